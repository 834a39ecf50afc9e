"""The usual reasons why a table is wrong. Each is a guess, named only if it explains the numbers."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from derivations.errors import InputError

from .._core.arithmetic import Array
from .._core.propagator.system import System
from .._core.quantities import Quantity
from .._core.signs import flipped_modes
from .._readers.cells import significant_digits
from .._readers.tables import Entries, Place
from .rule import USUAL_DIGITS, Rule
from .truth import Truth

Guesses = Iterator[tuple[str, Array]]  # a cause, and the table that it would give
_FIRST = 150  # modes that the guesses look at in a matrix
_CONSTANTS = {"": 1.0, "π": math.pi, "π²": math.pi**2, "√2": math.sqrt(2), "√π": math.sqrt(math.pi)}


def _floats(numbers: Iterable[Any]) -> Array:
    """Real, if they all are."""
    values = np.array(list(map(complex, numbers)))
    return values if np.nan_to_num(values.imag).any() else values.real


@dataclass(frozen=True)
class _Evidence:
    places: list[Place]
    values: Array
    units: Array

    @property
    def lowest(self) -> int:
        return min(min(place.modes) for place in self.places)

    def table(self, true: Truth, move: Callable[[tuple[int, ...]], tuple[int, ...]] = tuple) -> Array:
        return _floats(true(Place(x, move(modes))) for x, modes in self.places)

    def tolerance(self, guess: Array) -> Array:
        """Wider than the pass rule, as a cause may come on top of poor digits, but too narrow to fit by chance."""
        noise = 1e-9 * np.median(np.abs(self.values)) + 1e-300
        rounding = np.where(self.values == 0, self.units, np.minimum(self.units, 0.01 * np.abs(guess)))
        return np.maximum(rounding, 1e-6 * np.abs(guess)) + noise

    def fits(self, guess: Array) -> Array:
        return np.isfinite(guess) & (np.abs(self.values - guess) <= self.tolerance(guess))


def explain(entries: Entries, true: Truth, rule: Rule) -> tuple[str, dict[Place, str]] | None:
    """The cause that explains most, and the right value of each entry that stays wrong with it."""
    places = [p for p in sorted(entries) if entries[p].is_finite() and (len(p.modes) == 1 or max(p.modes) <= _FIRST)]
    if not places:
        return None
    values, units = _floats(entries[p] for p in places), _floats(rule.unit(entries[p]) for p in places)
    seen = _Evidence(places, values, units)
    with np.errstate(all="ignore"):
        expected = seen.table(true)
        wrong, candidates = ~seen.fits(expected), []
        for cause, guess in _guesses(seen, true, expected) if wrong.any() else ():
            fits = seen.fits(guess)
            left, explained = (~fits).sum(), (fits & wrong).sum()
            if explained >= max(1, 3 * left):
                candidates.append((left, cause, guess))
                if not left:
                    break
        if not candidates:
            return None
        _, cause, guess = min(candidates, key=lambda candidate: candidate[0])
        errors = np.abs(values - guess)
        stays = np.flatnonzero(np.where((units > 0) & (guess != 0), errors > 1.001 * units, ~seen.fits(guess)))
        worst_first = sorted(stays, key=lambda i: -errors[i] / np.abs(guess[i]))
    return cause, {places[i]: _like(guess[i], units[i], significant_digits(entries[places[i]])) for i in worst_first}


def _like(value: complex, unit: float, digits: int) -> str:
    """A value in the format of the entry that it corrects."""
    form = f".{round(-math.log10(unit))}f" if 1e-12 < unit < 1 else f".{min(max(digits, 6), USUAL_DIGITS)}g"
    return format(value if value.imag else value.real, form).replace("j", "i")


def _guesses(seen: _Evidence, true: Truth, expected: Array) -> Guesses:
    if np.iscomplexobj(expected):
        yield "these are the real parts of complex values", expected.real
        yield "these are the moduli of complex values", np.abs(expected)
        cause = "these are the complex conjugates"
        pairs = true.what.name == "lambda" and getattr(true.problem, "real", False)
        yield cause + "; of a pair, the one with the positive imaginary part comes first" * pairs, expected.conj()
    if true.what.name == "inner":
        cause = "the matrix is transposed; n, the mode that is differentiated, runs down the rows"
        yield cause, seen.table(true, lambda modes: modes[::-1])
    yield from _shifts(seen, true, expected)
    if true.what.as_:
        yield f"these are λ, not {true.what}", seen.table(replace(true, what=Quantity("lambda"), digits=17))
    elif true.what.name == "lambda":
        power = true.problem.power if isinstance(true.problem, System) else true.problem.order
        for p in dict.fromkeys((max(2, power), 2, max(2, power // 2))):
            yield f"these are λ^{p}, not λ", expected**p
            yield f"these are -λ^{p}, not λ", -(expected**p)
        for p in dict.fromkeys((2, max(2, true.problem.order))) if power == 1 else ():
            yield f"these are λ^(1/{p}), not λ", np.emath.power(expected, 1 / p)
    else:
        yield from _signs(seen, expected)
    for family in ("all", "even", "odd"):
        if true.problem.symmetric and family != true.family:
            with contextlib.suppress(InputError):
                yield f"these are the modes of the family {family}", seen.table(replace(true, family=family, digits=17))
    if true.what == Quantity("lambda"):
        yield from _renumbered(seen, true)
    yield from _factor(seen, expected)


def _listed(modes: list[Any]) -> str:
    return ", ".join(map(str, modes[:8])) + (", …" if len(modes) > 8 else "")


def _shifts(seen: _Evidence, true: Truth, expected: Array) -> Guesses:
    def shifted(step: int, start: int) -> Array:
        return seen.table(true, lambda modes: tuple(i + step * (i >= start) for i in modes))

    lowest, counts = seen.lowest, range(1, true.zero_modes + 1)
    if true.what.name == "lambda":
        # A code finds λ = 0 only roughly, and also where it is a root of the relation but no eigenvalue.
        zeros = int(np.cumprod(np.abs(seen.values) < 0.01 * float(abs(true(Place(None, (1,)))))).sum())
        counts = range(zeros, zeros + (0 < zeros < len(seen.values)))
    for count in counts if lowest <= 1 and 1 - lowest not in counts else ():
        guess = shifted(1 - count - lowest, lowest)
        if true.what.name == "lambda":
            guess[:count] = seen.values[:count]
        if count > true.zero_modes:
            start = f"{count} zero{'s' * (count > 1)}, but the modes with λ = 0 number {true.zero_modes}"
        else:
            start = f"{count} rigid-body mode{'s' * (count > 1)} with λ = 0"
        yield f"the table starts with {start}; m = 1 is the first mode with λ ≠ 0", guess
    if lowest < 1:
        yield "the index starts at 0, but modes are numbered from 1", shifted(1, lowest)
    # A typo may come before the slip, so try the first few wrong modes.
    for first in sorted({max(place.modes) for place, fits in zip(seen.places, seen.fits(expected)) if not fits})[:3]:
        if first > 0:
            yield f"root {first} is skipped", shifted(1, first)
        if first > max(lowest, 1):
            yield f"root {first - 1} is repeated", shifted(-1, first)


def _signs(seen: _Evidence, expected: Array) -> Guesses:
    lowest, matrix = seen.lowest, len(seen.places[0].modes) == 2
    points = {x: i for i, x in enumerate({place.x for place in seen.places})}
    pairs = [(modes[0] - lowest, modes[1] - lowest if matrix else points[x]) for x, modes in seen.places]
    cells = tuple(np.array(pairs).T)
    flips = np.zeros([cell.max() + 1 for cell in cells], int)
    flips[cells] = seen.fits(expected).astype(int) - seen.fits(-expected)
    if modes := flipped_modes(flips, matrix):
        signs = np.where(np.isin(np.arange(max(flips.shape)), modes), -1, 1)
        guess = expected * signs[cells[0]] * (signs[cells[1]] if matrix else 1)
        yield f"the sign of mode {_listed([m + lowest for m in modes])} is flipped", guess


def _renumbered(seen: _Evidence, true: Truth) -> Guesses:
    """Each value is some eigenvalue, but several are skipped or repeated."""
    roots = _floats(true(Place(None, (m,))) for m in range(1, true.count + 1))
    nearest = np.array([np.abs(roots - value).argmin() for value in seen.values])
    for i in range(1, len(nearest)):  # the members of a cluster take turns
        if (j := nearest[i - 1] + 1) < len(roots) and roots[j] == roots[nearest[i]]:
            nearest[i] = j
    if seen.fits(roots[nearest]).all() and seen.lowest == 1 and seen.places[-1].modes == (len(nearest),):
        counts = np.bincount(nearest)
        slips = [(np.flatnonzero(found) + 1).tolist() for found in (counts == 0, counts > 1)]
        words = [f"root {_listed(modes)} is {verb}" for modes, verb in zip(slips, ("skipped", "repeated")) if modes]
        yield " and ".join(words) or "the roots are out of order", roots[nearest]


def _factor(seen: _Evidence, expected: Array) -> Guesses:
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
    size, power = (abs(factor), 1) if abs(factor) > 1 else (1 / abs(factor), -1)
    ratios = {name: Fraction(size / constant).limit_denominator(8) for name, constant in _CONSTANTS.items()}
    names = {}
    for name, ratio in sorted(ratios.items(), key=lambda item: item[1].numerator * item[1].denominator):
        if 0 < ratio.numerator * ratio.denominator <= 64:
            top = name if name and ratio.numerator == 1 else f"{ratio.numerator}{name}"
            names[f"{top}/{ratio.denominator}".removesuffix("/1")] = float(ratio) * _CONSTANTS[name]
    names.setdefault(f"{size:.{math.ceil(-math.log10(blur[middle]))}g}", size)
    for name, value in names.items():
        faults = ["has the wrong sign"] * bool(factor < 0)
        faults += [f"is too {'large' if power > 0 else 'small'} by the constant factor {name}"] * (name != "1")
        yield f"every value {' and '.join(faults)}", expected * math.copysign(value**power, factor)
