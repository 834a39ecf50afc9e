"""The generated code in mpmath and in float64, measured against its enclosure in Arb."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

import flint
import numpy as np
from flint import arb

from ..._modes.interface import ClosedForms, ClosedModes
from ..._numerics.arithmetic import FLOATS, Array, each, mpmath_arithmetic
from ..._numerics.precision import accurate, kept_digits, largest, refine, size_of, to_float
from ..._verdicts import Check, certify, decided, whole
from ..integrals import POWERS
from ..settings import Settings, marked, sample

# Float64 must keep so many digits for so many modes. Beyond, the rounding of λ costs more for each factor of ten.
PROMISED = 12
_PROMISED_MODES = 100
_DIGITS_LOST_PER_DECADE = 2

_REFERENCE_DIGITS = 17  # they fix a float64
_SMALL_IN_ROW = 1e-10  # of the largest in its row; a smaller entry needs no digits of its own
_VANISHING = 1e-20  # of the largest entry; `certify` too counts the digits of a smaller one from that
_POINTS = [Fraction(j, 256) for j in (0, 9, 100, 128, 163, 255)]  # along the interval


def _psi(modes: ClosedModes, derivative: int) -> Array:
    a, b = modes.problem.interval
    return modes.psi_on([a + (b - a) * fraction for fraction in _POINTS], derivative)


# Each gives one row for each mode, except χ, whose row is a power.
QUANTITIES: dict[str, Callable[[ClosedModes], Array]] = {
    "lambda": lambda modes: modes.lam[:, None],
    "psi": lambda modes: _psi(modes, 0),
    "psi-3": lambda modes: _psi(modes, 3),
    "beta": lambda modes: modes.inner(2),
    "gamma": lambda modes: modes.inner(4),
    "chi": lambda modes: np.array([modes.chi(p) for p in POWERS]),
}


def _entry(quantity: str, row: int, column: int) -> dict[str, Any]:
    return {"quantity": quantity, "row": row + 1, "column": column + 1}


def in_mpmath(settings: Settings) -> list[Check]:
    """For one branch: the balls must hold what the same code gives in mpmath."""
    forms = settings.forms
    branch = settings.family

    def compute() -> list[Check]:
        ctx = mpmath_arithmetic(flint.ctx.prec)
        balls, wording = sample(forms.modes(branch, settings.modes, zero=True))
        numbers, _ = sample(forms.modes_in(ctx, branch, settings.modes, zero=True))
        pairs = {name: (quantity(numbers), quantity(balls)) for name, quantity in QUANTITIES.items()}
        # The eigenvalues in mpmath are copies of the balls. A step of Newton's method lets the relation have its say.
        lam = numbers.lam[numbers.index > 0]
        value, slope = forms.census(branch).relation(ctx, lam)
        pairs["lambda"] = (lam - value / slope)[:, None], balls.lam[balls.index > 0, None]
        summary = f"Arb encloses mpmath's λ, ψ, ψ''', β, γ and χ for {wording}"
        found = [_enclosure(f"mpmath-{branch}", summary, name, *pair, settings.digits) for name, pair in pairs.items()]
        refuted = [check for check in found if check.verdict == "refuted"]
        worst = refuted[0] if refuted else min(found, key=lambda check: check.digits or 0)
        return marked([worst], balls.index)

    return decided(settings.digits, compute)


def _enclosure(id: str, summary: str, quantity: str, numbers: Array, true: Array, digits: int) -> Check:
    """An mpmath number claims the requested digits and one more, not all that it has."""
    scale = size_of(true[true != arb(0)])
    sizes = np.where(np.abs(true) > scale * _VANISHING, true, np.array(scale, object))
    claimed = each(arb, numbers) + sizes * arb(0, arb(10) ** -(digits + 1))
    return certify(id, summary, claimed, true, scale, digits, partial(_entry, quantity))


def in_float64(settings: Settings) -> list[Check]:
    """For one branch: the digits that each quantity keeps."""
    forms = settings.forms
    branch = settings.family
    with np.errstate(all="ignore"):  # what is not finite keeps no digit
        modes, wording = sample(forms.modes_in(FLOATS, branch, settings.modes))
        pairs = {name: (QUANTITIES[name](modes), _reference(forms, branch, modes.index, name)) for name in QUANTITIES}
        kept = {name: float(kept_digits(*pair).min()) for name, pair in pairs.items()}
        shortfalls = [_shortfall(name, *pair, modes.index) for name, pair in pairs.items()]
    missing, witness = max(shortfalls, key=lambda shortfall: shortfall[0])
    shown = {name: round(digits, 1) for name, digits in kept.items()}
    id = f"float64-{branch}"
    digits = whole(min(kept.values()))
    summary = f"{wording}: " + ", ".join(f"{name} {digits}" for name, digits in shown.items())
    if missing <= 0:
        return marked([Check(id, "agrees", digits, summary, {"digits kept": shown})], modes.index)
    detail = {"digits kept": shown, "witness": witness}
    if not forms.has_springs:
        return marked([Check(id, "refuted", digits, summary, detail)], modes.index)
    # With a spring, right formulas can cancel. That is no pass, but no fault of theirs or of the library's values.
    summary += "; a spring makes the formulas cancel, so the library rounds certified values"
    return marked([Check(id, "undecided", digits, summary, detail)], modes.index)


def _reference(forms: ClosedForms, branch: str, index: Array, name: str) -> Array:
    """The certified value of a quantity for the modes with these numbers, rounded to float64."""

    def in_balls() -> Array:
        return QUANTITIES[name](forms.modes(branch, int(index[-1]))[index - 1])

    def is_accurate(row: Array) -> bool:
        """Digits count from the largest in a row, so an entry that just vanishes needs no more precision."""
        if accurate(row, _REFERENCE_DIGITS):
            return True
        return accurate(np.abs(row) + largest(row) * _SMALL_IN_ROW, _REFERENCE_DIGITS)

    return each(to_float, refine(_REFERENCE_DIGITS, in_balls, lambda rows: all(map(is_accurate, rows))), float)


def _shortfall(name: str, values: Array, true: Array, index: Array) -> tuple[float, dict[str, Any]]:
    """By how many digits the worst entry misses the promise for its own modes, and that entry."""
    row_modes = np.ones(len(true), int) if name == "chi" else index
    column_modes = index if name in ("beta", "gamma", "chi") else np.ones(true.shape[1], int)
    highest = np.maximum.outer(row_modes, column_modes)
    promised = PROMISED - _DIGITS_LOST_PER_DECADE * np.log10(np.maximum(highest / _PROMISED_MODES, 1))
    missing = promised - kept_digits(values, true)
    # The first modes are also judged alone, as later ones can make a row much larger.
    first = np.ix_(row_modes <= _PROMISED_MODES, column_modes <= _PROMISED_MODES)
    missing[first] = PROMISED - kept_digits(values[first], true[first])
    worst = np.unravel_index(missing.argmax(), missing.shape)
    numbers = {"claimed": repr(float(values[worst])), "true": repr(float(true[worst]))}
    return missing[worst], _entry(name, *map(int, worst)) | numbers
