"""The digits that exported formulas keep, measured by running them against certified values."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from derivations.problem import Pure

from .._core.arithmetic import Array
from .._core.integrals import chi, inner
from .._core.modes import Modes, psi
from .._core.values import kept_digits, reference

MODES = 100
_ROWS = np.array([1, 2, 3, 4, 9, 20, 43, 70, 99, 100])
_POWERS = (0, 1, 2, 3, 4, 5, 8, 13, 24, 49, 100, 199, 200)
_MARGIN = 0.5  # digits, for the arguments between the samples and for another compiler's rounding


def highest_power(problem: Pure) -> int:
    """Up to here, x^p stays well within the range of float64."""
    decades = abs(math.log10(max(map(abs, problem.interval))))
    return min(_POWERS[-1], int(280 / max(decades, 1)))


def measured(python: str, problem: Pure, family: str) -> dict[str, int]:
    """For each function of this exported text, the fewest digits. C and Fortran have the same formulas."""
    code: dict[str, Any] = {}
    exec(compile(python, "<exported>", "exec"), code)  # our own text, with nothing of the user's in it but numbers
    indices, (a, b) = range(1, MODES + 1), problem.interval
    x = [float(a + (b - a) * j / 1009) for j in (0, 3, 41, 170, 333, 504, 611, 787, 930, 1002, 1009)]
    powers = sorted({min(p, highest_power(problem)) for p in _POWERS})

    def digits(values: Callable[[], list], true: Callable[[Modes], Array]) -> int:
        try:
            found = np.array(values(), float)
        except (ArithmeticError, ValueError):  # so much has cancelled that a norm is not positive
            return 0
        return max(0, int(kept_digits(found, reference(problem, family, MODES, true)).min() - _MARGIN))

    return {
        "eigenvalue": digits(lambda: [[code["eigenvalue"](m)] for m in indices], lambda modes: modes.lam[:, None]),
        "psi": digits(
            lambda: [[code["psi"](m, point, d) for point in x] for d in range(4) for m in indices],
            lambda modes: np.vstack(psi(modes, modes.ctx.array(x), range(4))),
        ),
        "inner": digits(
            lambda: [[code["inner"](n, m, d) for m in indices] for d in range(1, 5) for n in _ROWS.tolist()],
            lambda modes: np.vstack([inner(modes[_ROWS - 1], modes, d) for d in range(1, 5)]),
        ),
        "chi": digits(
            lambda: [[code["chi"](m, p) for m in indices] for p in powers],
            lambda modes: np.array([chi(modes, p) for p in powers]),
        ),
    }
