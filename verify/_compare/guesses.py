"""The usual slips behind a wrong table, each with the table that it would give."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from derivations.errors import InputError

from .._modes.quantities import Quantity
from .._numerics.arithmetic import Array
from .._numerics.signs import flipped_modes
from .evidence import Evidence, floats
from .tables import Place
from .truth import Truth

Guesses = Iterator[tuple[str, Array]]  # a cause, and the table that it would give
GUESS_DIGITS = 17
_MOST_LISTED = 8
_ROUGH_ZERO = 0.01  # of the first eigenvalue
_CONSTANTS = {"": 1.0, "π": math.pi, "π²": math.pi**2, "√2": math.sqrt(2), "√π": math.sqrt(math.pi)}
_SIMPLE_DENOMINATOR = 8
_SIMPLE_HEIGHT = 64  # numerator times denominator


def abridged(items: Sequence[object]) -> str:
    listed = ", ".join(map(str, items[:_MOST_LISTED]))
    return f"{listed}, …" if len(items) > _MOST_LISTED else listed


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def guesses(seen: Evidence, truth: Truth, expected: Array) -> Guesses:
    """Of two that explain equally much, the earlier one is named."""
    if np.iscomplexobj(expected):
        yield from _complex_slips(truth, expected)
    if truth.what.name == "inner":
        cause = "the matrix is transposed; n, the mode that is differentiated, runs down the rows"
        yield cause, seen.table(truth, lambda modes: modes[::-1])
    yield from _leading_zeros(seen, truth)
    yield from _shifts(seen, truth, expected)
    if truth.what.as_:
        yield f"these are λ, not {truth.what}", seen.table(replace(truth, what=Quantity("lambda"), digits=GUESS_DIGITS))
    elif truth.what.name == "lambda":
        yield from _powers(truth, expected)
    else:
        yield from _signs(seen, expected)
    yield from _families(seen, truth)
    if truth.what == Quantity("lambda"):
        yield from _renumbered(seen, truth)
    yield from _factor(seen, expected)


def other_modes(seen: Evidence, truth: Truth) -> Guesses:
    """For a single entry, as each value of a parameter has in a table without a column m."""
    (place,) = seen.places
    for m in range(1, truth.count + 1) if len(place.modes) == 1 else ():
        yield f"these are the values of mode {m}", floats([truth(Place(place.x, (m,)))])


def _complex_slips(truth: Truth, expected: Array) -> Guesses:
    yield "these are the real parts of complex values", expected.real
    yield "these are the moduli of complex values", np.abs(expected)
    cause = "these are the complex conjugates"
    if truth.what.name == "lambda" and truth.engine.system.real:
        cause += "; of a pair, the one with the positive imaginary part comes first"
    yield cause, expected.conj()


def _powers(truth: Truth, expected: Array) -> Guesses:
    order = truth.engine.system.order
    power = truth.engine.system.power  # of λ in the equation
    for p in dict.fromkeys((max(2, power), 2, max(2, power // 2))):
        yield f"these are λ^{p}, not λ", expected**p
        yield f"these are -λ^{p}, not λ", -(expected**p)
    if power == 1:
        for p in dict.fromkeys((2, max(2, order))):
            yield f"these are λ^(1/{p}), not λ", np.emath.power(expected, 1 / p)


def _families(seen: Evidence, truth: Truth) -> Guesses:
    for family in ("all", "even", "odd"):
        if truth.engine.system.symmetric and family != truth.family:
            with contextlib.suppress(InputError):
                other = replace(truth, family=family, digits=GUESS_DIGITS)
                yield f"these are the modes of the family {family}", seen.table(other)


def _shifted(seen: Evidence, truth: Truth, step: int, start: int) -> Array:
    """The table in which the modes from `start` on are those `step` places further."""
    return seen.table(truth, lambda modes: tuple(m + step if m >= start else m for m in modes))


def _leading_zeros(seen: Evidence, truth: Truth) -> Guesses:
    counts = list(range(1, truth.zero_modes + 1))
    if truth.what.name == "lambda":
        # A code finds λ = 0 only roughly, and also where it is a root of the relation but no eigenvalue.
        is_tiny = np.abs(seen.values) < _ROUGH_ZERO * float(abs(truth(Place(None, (1,)))))
        zeros = int(np.cumprod(is_tiny).sum())
        counts = [zeros] if 0 < zeros < len(seen.values) else []
    lowest = seen.lowest
    if lowest > 1 or 1 - lowest in counts:  # the table leaves the zeros out, or numbers them as we do
        return
    for count in counts:
        guess = _shifted(seen, truth, 1 - count - lowest, lowest)
        if truth.what.name == "lambda":
            guess[:count] = seen.values[:count]
        if count > truth.zero_modes:
            start = f"{_counted(count, 'zero')}, but the modes with λ = 0 number {truth.zero_modes}"
        else:
            start = f"{_counted(count, 'rigid-body mode')} with λ = 0"
        yield f"the table starts with {start}; m = 1 is the first mode with λ ≠ 0", guess


def _shifts(seen: Evidence, truth: Truth, expected: Array) -> Guesses:
    lowest = seen.lowest
    if lowest < 1:
        yield "the index starts at 0, but modes are numbered from 1", _shifted(seen, truth, 1, lowest)
    wrong_modes = {max(place.modes) for place, fits in zip(seen.places, seen.fits(expected)) if not fits}
    for first in sorted(wrong_modes)[:3]:  # a typo may come before the slip
        if first > 0:
            yield f"root {first} is skipped", _shifted(seen, truth, 1, first)
        if first > max(lowest, 1):
            yield f"root {first - 1} is repeated", _shifted(seen, truth, -1, first)


def _signs(seen: Evidence, expected: Array) -> Guesses:
    """Each row of `flips` is a mode, and each column a second mode or a point."""
    lowest = seen.lowest
    is_matrix = len(seen.places[0].modes) == 2
    points = {x: i for i, x in enumerate({place.x for place in seen.places})}
    rows = np.array([place.modes[0] - lowest for place in seen.places])
    columns = np.array([place.modes[1] - lowest if is_matrix else points[place.x] for place in seen.places])
    flips = np.zeros((rows.max() + 1, columns.max() + 1), int)
    flips[rows, columns] = seen.fits(expected).astype(int) - seen.fits(-expected)
    if modes := flipped_modes(flips, is_matrix):
        signs = np.where(np.isin(np.arange(max(flips.shape)), modes), -1, 1)
        guess = expected * signs[rows] * (signs[columns] if is_matrix else 1)
        yield f"the sign of mode {abridged([m + lowest for m in modes])} is flipped", guess


def _renumbered(seen: Evidence, truth: Truth) -> Guesses:
    """Each value is some eigenvalue, but several are skipped or repeated."""
    if seen.lowest != 1 or seen.places[-1].modes != (len(seen.places),):
        return
    roots = floats(truth(Place(None, (m,))) for m in range(1, truth.count + 1))
    nearest = np.array([np.abs(roots - value).argmin() for value in seen.values])
    for i in range(1, len(nearest)):  # the members of a cluster take turns
        following = nearest[i - 1] + 1
        if following < len(roots) and roots[following] == roots[nearest[i]]:
            nearest[i] = following
    if not seen.fits(roots[nearest]).all():
        return
    counts = np.bincount(nearest)
    slips = {"skipped": np.flatnonzero(counts == 0) + 1, "repeated": np.flatnonzero(counts > 1) + 1}
    words = [f"root {abridged(modes.tolist())} is {verb}" for verb, modes in slips.items() if len(modes)]
    yield " and ".join(words) or "the roots are out of order", roots[nearest]


def _factor(seen: Evidence, expected: Array) -> Guesses:
    """A free factor fits one entry for nothing, and a factor near 1 hides in the rounding of the others."""
    blur = seen.tolerance(seen.values) / np.abs(seen.values)
    usable = np.flatnonzero((blur < 0.1) & np.isfinite(seen.values / expected))
    if len(usable) < 2:
        return
    sharpest = usable[np.argsort(blur[usable], kind="stable")[:5]]
    quotients = (seen.values / expected).real
    middle = sharpest[np.argsort(quotients[sharpest])[len(sharpest) // 2]]
    factor = quotients[middle]
    if not (1e-300 < abs(factor) < 1e300 and abs(factor - 1) > 10 * np.median(blur[usable])):
        return
    too_large = abs(factor) > 1
    size = abs(factor) if too_large else 1 / abs(factor)
    digits = math.ceil(-math.log10(blur[middle]))
    for name, value in _names_of(size, digits).items():
        faults = ["has the wrong sign"] if factor < 0 else []
        if name != "1":
            faults.append(f"is too {'large' if too_large else 'small'} by the constant factor {name}")
        guess = expected * math.copysign(value if too_large else 1 / value, factor)
        yield f"every value {' and '.join(faults)}", guess


def _names_of(size: float, digits: int) -> dict[str, float]:
    """Simple multiples of the usual constants near this size, the simplest first, and last its decimals."""
    ratios = {name: Fraction(size / value).limit_denominator(_SIMPLE_DENOMINATOR) for name, value in _CONSTANTS.items()}
    heights = {name: ratio.numerator * ratio.denominator for name, ratio in ratios.items()}
    names = {}
    for constant in sorted(ratios, key=heights.__getitem__):
        ratio = ratios[constant]
        if 0 < heights[constant] <= _SIMPLE_HEIGHT:
            top = constant if constant and ratio.numerator == 1 else f"{ratio.numerator}{constant}"
            name = top if ratio.denominator == 1 else f"{top}/{ratio.denominator}"
            names[name] = float(ratio) * _CONSTANTS[constant]
    names.setdefault(f"{size:.{digits}g}", size)
    return names
