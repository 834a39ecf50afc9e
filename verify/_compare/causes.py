"""Why a table is wrong. Each cause is a guess, named only if it explains the numbers."""

from __future__ import annotations

import contextlib
import math
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from derivations.errors import InputError

from .._io.cells import significant_digits
from .._numerics.arithmetic import Array
from .._numerics.precision import working_at
from .entries import Comparison, Entry, working_bits
from .evidence import Evidence, floats
from .guesses import GUESS_DIGITS, Guesses, guesses, other_modes
from .rule import USUAL_DIGITS
from .tables import Place
from .truth import Truth

_MATRIX_MODES = 150  # that the guesses look at
_SPARE_PROPAGATED = 2
_MENDED_FOR_EACH_LEFT = 3  # a cause must mend so many entries for each that stays wrong
_FEWEST_SHOWN_DIGITS = 6


class Explanation(NamedTuple):
    cause: str
    typos: list[tuple[Entry, str]]  # the entries that stay wrong with it, worst first, each with its right value


def explain(found: Comparison, one_mode: bool = False) -> Explanation | None:
    """The cause that explains most. With `one_mode`, the table's single entry may belong to any other mode."""
    values = found.table.entries
    finite = (place for place in sorted(values) if values[place].is_finite())
    places = [place for place in finite if len(place.modes) == 1 or max(place.modes) <= _MATRIX_MODES]
    if not places:
        return None
    units = floats(found.rule.unit(values[place]) for place in places)
    seen = Evidence(places, floats(values[place] for place in places), units)
    with working_at(working_bits(found.truth.digits)), np.errstate(all="ignore"):
        truth = _with_spare_modes(found.truth)
        expected = seen.table(truth)
        candidates = chain(other_modes(seen, truth) if one_mode else (), guesses(seen, truth, expected))
        best = _best(seen, expected, candidates)
        if best is None:
            return None
        cause, guess = best
        typos = []
        for i in _still_wrong(seen, guess):
            right = _like(guess[i], units[i], significant_digits(values[places[i]]))
            typos.append((found.entries[places[i]], right))
    return Explanation(cause, typos)


def _with_spare_modes(truth: Truth) -> Truth:
    """To recognize skipped modes. The propagator's are costly, and a problem may have no more."""
    if truth.engine.pace.spare_modes:
        return truth
    wider = replace(truth, count=truth.count + _SPARE_PROPAGATED, digits=GUESS_DIGITS)
    with contextlib.suppress(InputError):
        wider(Place(next(iter(truth.points)), (1, 1) if truth.what.name == "inner" else (1,)))
        return wider
    return truth


def _best(seen: Evidence, expected: Array, candidates: Guesses) -> tuple[str, Array] | None:
    """The first of the guesses that leave the fewest entries wrong."""
    wrong = ~seen.fits(expected)
    if not wrong.any():
        return None
    best = None
    fewest_left = math.inf
    for cause, guess in candidates:
        fits = seen.fits(guess)
        left = (~fits).sum()
        mended = (fits & wrong).sum()
        if mended >= max(1, _MENDED_FOR_EACH_LEFT * left) and left < fewest_left:
            best = cause, guess
            fewest_left = left
        if fewest_left == 0:
            break
    return best


def _still_wrong(seen: Evidence, guess: Array) -> list[int]:
    """The positions of the entries that miss the guess, worst first. A printed one is held to its last place."""
    errors = np.abs(seen.values - guess)
    is_printed = (seen.units > 0) & (guess != 0)
    misses = np.where(is_printed, errors > 1.001 * seen.units, ~seen.fits(guess))
    return sorted(np.flatnonzero(misses).tolist(), key=lambda i: -errors[i] / np.abs(guess[i]))


def _like(value: complex, unit: float, digits: int) -> str:
    """A value in the format of the entry that it corrects."""
    if 10**-USUAL_DIGITS < unit < 1:
        form = f".{round(-math.log10(unit))}f"
    else:
        form = f".{min(max(digits, _FEWEST_SHOWN_DIGITS), USUAL_DIGITS)}g"
    return format(value if value.imag else value.real, form).replace("j", "i")
