"""The usual reasons why a table is wrong. Each is a guess, named only if it explains the numbers."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction

import numpy as np
from flint import arb

from derivations._errors import InputError

from .._core.arithmetic import Array
from .._quantities import Quantity
from .._signs import flipped_modes
from .tables import Entries

Truth = Callable[[tuple[int, ...]], arb]
_FIRST = 150  # modes that the guesses look at in a matrix


def _listed(modes: list[int]) -> str:
    return ", ".join(map(str, modes[:8])) + (", …" if len(modes) > 8 else "")


def causes(
    entries: Entries, true: Truth, what: Quantity, order: int, families: Mapping[str, Callable[[], Truth]]
) -> list[str]:
    keys = [key for key in sorted(entries) if entries[key].is_finite() and (len(key) == 1 or max(key) <= _FIRST)]
    if not keys:
        return []
    values = np.array([float(entries[key]) for key in keys])
    tolerance = np.array([max(1e-6, min(0.01, 10.0 ** (1 - len(entries[key].as_tuple().digits)))) for key in keys])
    noise = 1e-13 * np.median(np.abs(values)) + 1e-300

    def table(truth: Truth, move: Callable[[tuple[int, ...]], tuple[int, ...]] = lambda key: key) -> Array:
        return np.array([float(truth(move(key))) for key in keys])

    def shifted(step: int, start: int) -> Array:
        return table(true, lambda key: tuple(i + step * (i >= start) for i in key))

    def near(expected: Array) -> Array:
        return np.abs(values - expected) <= tolerance * np.abs(expected) + np.where(expected == 0, 1e4 * noise, noise)

    def guesses() -> Iterator[tuple[str, Array]]:
        if len(keys[0]) == 2:
            yield (
                "the matrix is transposed; n, the mode that is differentiated, runs down the rows",
                table(true, lambda key: key[::-1]),
            )
        lowest = min(map(min, keys))
        if lowest < 1:
            yield "the index starts at 0, but modes are numbered from 1", shifted(1, lowest)
        else:
            yield "the table starts with the mode λ = 0, as if the index started at 0", shifted(-1, lowest)
        first = min(max(key) for key, right in zip(keys, near(expected)) if not right)
        yield f"root {first} is skipped", shifted(1, first)
        yield f"root {first - 1} is repeated", shifted(-1, first)
        if what.name == "lambda":
            for p in dict.fromkeys((order, 2, order // 2)):
                yield f"these are λ^{p}, not λ", expected**p
                yield f"these are -λ^{p}, not λ", -(expected**p)
        else:
            yield from _signs(keys, values, expected, lowest)
        for family, truth in families.items():
            with contextlib.suppress(InputError):
                yield f"these are the modes of the family {family}", table(truth())
        if what.name == "lambda":
            yield _renumbered(values, true, max(map(max, keys)))
        ratios = (values / expected)[np.abs(expected) > noise]
        if len(ratios) > 1 and (factor := np.median(ratios)) != 0 and np.isfinite(factor):
            simple = Fraction(factor).limit_denominator(64)
            name = str(simple) if abs(simple / factor - 1) < 1e-6 else f"{factor:.8g}"
            yield f"every value is too large by the constant factor {name}", expected * factor

    with np.errstate(all="ignore"):
        expected = table(true)
        wrong = int((~near(expected)).sum())
        explained = (cause for cause, guess in guesses() if (~near(guess)).sum() <= wrong // 10) if wrong else iter(())
        return [cause] if (cause := next(explained, None)) else []


def _signs(keys: list[tuple[int, ...]], values: Array, expected: Array, lowest: int) -> Iterator[tuple[str, Array]]:
    places = tuple(np.array([(*key, lowest)[:2] for key in keys]).T - lowest)
    flips = np.zeros([place.max() + 1 for place in places], int)
    flips[places] = np.nan_to_num(np.sign(values) * np.sign(expected))
    if (modes := flipped_modes(flips, len(keys[0]) == 2)) is not None:
        yield f"the sign of mode {_listed([m + lowest for m in modes])} is flipped", expected * flips[places]


def _renumbered(values: Array, true: Truth, last: int) -> tuple[str, Array]:
    """Each value is some eigenvalue, but several are skipped or repeated."""
    roots = np.array([float(true((m,))) for m in range(1, last + 9)])
    nearest = np.searchsorted((roots[1:] + roots[:-1]) / 2, values).clip(max=len(roots) - 1)
    counts = np.bincount(nearest)
    slips = [(np.flatnonzero(found) + 1).tolist() for found in (counts == 0, counts > 1)]
    words = [f"root {_listed(modes)} is {verb}" for modes, verb in zip(slips, ("skipped", "repeated")) if modes]
    return " and ".join(words) or "the roots are out of order", roots[nearest]
