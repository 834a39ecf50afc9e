"""The figures that any problem has."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from derivations.errors import InputError
from derivations.families import branches

from .._display import plots
from .._formulas.symbolic import label
from .._modes.interface import ClosedForms, Engine, Modes
from .._modes.quantities import Quantity
from .._modes.values import first_modes
from .._numerics.arithmetic import Array
from .._numerics.precision import in_float64
from .._problem.numbers import evenly

_FIRST_MODES = 4  # of each family, in the figure of a basis or a run
_FEW_MODES = 12  # fewer need only the coarse grid
_COARSE_POINTS = 301
_FINE_POINTS = 1001
_CURVE_DIGITS = 8  # more than the eye can tell apart
_DECAY_MODES = 100
_DECAY_ROWS = {r"\beta_{5m}": (5, 2), r"\gamma_{3m}": (3, 4)}  # each with its n and its derivative


def eigenfunctions(engine: Engine, family: str, unknown: str | None = None) -> Any:
    """A figure of the first four modes of each family."""
    return modes(engine, branches(engine.system, family), _FIRST_MODES, Quantity("psi").of(engine.system, unknown))


def modes(
    engine: Engine, families: Sequence[str], most: int, what: Quantity, zero: bool = True, digits: int = _CURVE_DIGITS
) -> Any:
    """A figure of a derivative of the first modes. With the `digits` of a table, its modes are not computed again."""
    panels = {
        family: curves(engine, family, count, what, zero, digits)
        for family, count in _counts(engine, families, most).items()
    }
    return plots.modes(panels, what.derivative, what.letter, what.variable)


def _counts(engine: Engine, families: Sequence[str], most: int) -> dict[str, int]:
    """How many modes each family has to draw. A shallow well has no odd one, and then gets no panel for them."""
    counts = {}
    errors = []
    for family in families:
        try:
            counts[family] = engine.extent(family, most).count
        except InputError as error:
            errors.append(error)
    if not counts:
        raise errors[0]
    return counts


def curves(
    engine: Engine, family: str, count: int, what: Quantity, zero: bool = True, digits: int = _CURVE_DIGITS
) -> plots.Curves:
    """The values of the first modes on a grid. One that is infinite at a singular end is NaN, and leaves a gap."""
    x = evenly(*engine.window(family, count), _COARSE_POINTS if count < _FEW_MODES else _FINE_POINTS)
    if forms := engine.closed_forms:
        rows = forms.floats(family, count, lambda found: found.psi_on(x, what.derivative), zero)
    else:
        chosen = first_modes(engine, family, count, digits, zero).component(what.unknown)
        rows = in_float64(chosen.psi_on(x, what.derivative))
    first_index = count + 1 - len(rows)  # below 1 if modes with λ = 0 come first
    places = np.array([float(label(point, sys.float_info.dig)) for point in x])
    return plots.Curves(places, dict(enumerate(rows, first_index)))


def decay(forms: ClosedForms, family: str) -> Any:
    """A figure of how one row of β and one of γ fall off."""
    branch = branches(forms.system, family)[0]

    def rows(found: Modes) -> list[Array]:
        return [found.inner(d, rows=slice(n - 1, n))[0] for n, d in _DECAY_ROWS.values()]

    found = forms.floats(branch, _DECAY_MODES, rows)
    return plots.decay({f"$|{name}|$, {branch} modes": row for name, row in zip(_DECAY_ROWS, found)})


def of_a_run(engine: Engine, family: str) -> list[tuple[Any, str]]:
    """The figures on the page of a run, each with its caption."""
    found = [(eigenfunctions(engine, family), "The first modes, each with unit norm.")]
    if forms := engine.closed_forms:
        found.append((decay(forms, family), "The decay of β and γ, with least-squares lines for m = 50 to 100."))
    return found
