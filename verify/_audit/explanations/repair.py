"""The search for the smallest repair of a false formula. It proposes; only a proof accepts."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import combinations, islice, product, takewhile
from typing import Any

import numpy as np
from flint import arb

from ..._formulas.evaluate import REAL, evaluate
from ..._formulas.names import EIGENVALUES
from ..._formulas.tree import Node, number, symbols
from ..._numerics.arithmetic import to_fraction
from ..claims.claim import Claim
from ..truth.samples import Samples
from .edits import Edit, Path, apply, definitions, describe, own_family, redefined, scaling, simple_edits, terms
from .edits import places as nodes

MOST_TRIALS = 25_000  # of each kind; fewer for a formula of more than 200 nodes, where each costs more
MOST_PROPOSALS = 6
MOST_DEFINITIONS = 12


@dataclass(frozen=True)
class _Place:
    """One sample. Only the edited branches of a tree are evaluated again."""

    symbols: dict[str, arb]
    true: arb
    known: dict[int, arb] = field(default_factory=dict)
    pivot: _Place | None = None  # another point of the same mode, which fixes the factor of a shape
    whole: Callable[[Node], Node] = lambda tree: tree  # the formula, where a definition is what is edited

    def miss(self, tree: Node) -> arb:
        tree = self.whole(tree)
        value = evaluate(tree, REAL, self.symbols, dict(self.known))
        if self.pivot:
            value *= self.pivot.true / evaluate(tree, REAL, self.pivot.symbols, dict(self.pivot.known))
        return value - self.true


def _places(tree: Node, samples: Samples, shape: bool) -> list[_Place]:
    def place(at: tuple[int, int]) -> _Place:
        values = {name: np.broadcast_to(v, samples.true.shape)[at] for name, v in samples.symbols.items() if v.size}
        evaluate(tree, REAL, values, known := dict[int, arb]())
        return _Place(values, samples.true[at], known)

    if shape:
        return [replace(place((n, 2 + n % 2)), pivot=place((n, 4))) for n in range(4)]
    candidates = sorted(
        map(tuple, np.argwhere(samples.wanted)),
        key=lambda at: (0 in samples.true[at], (7 * at[0] + 3 * at[1]) % 5, sum(at)),
    )
    chosen = list({n: (n, m) for n, m in reversed(candidates[:40])}.values())[::-1]
    return list(map(place, sorted(chosen, key=lambda at: (0 in samples.true[at], at[0]))[:4]))


def _fits(tree: Node, places: list[_Place]) -> bool:
    return all(0 in (miss := place.miss(tree)) and miss.rad() < 1e-40 for place in places)


def _times(path: Path, factor: int) -> Edit:
    return Edit(path, partial(lambda factor, node: Node("mul", (factor, node)), number(factor)))


def _factor(tree: Node, path: Path, place: _Place, others: tuple[Edit, ...]) -> arb:
    """The t by which the term must be multiplied. A formula is a Möbius function of t, so three values give it."""
    a, b, c = (place.miss(apply(tree, _times(path, t), *others)) for t in (1, 2, 3))
    # The cross ratios of (t, 1, 2, 3) and of (0, a, b, c) are equal.
    return (3 * a * (b - c) + c * (b - a)) / (a * (b - c) + c * (b - a))


def _rational(value: arb) -> Fraction | None:
    if not (value.rad() < 1e-60 and 1e-15 < abs(value) < 1e15):
        return None
    guess = to_fraction(value).limit_denominator(10**12)
    return guess if guess != 1 and abs(to_fraction(value) - guess) < 1e-50 else None


def _eigenvalues(tree: Node) -> list[str]:
    return sorted(symbols(tree) & EIGENVALUES) or ["lam_m"]


def _scalings(tree: Node, path: Path, place: _Place) -> Iterator[tuple[int, Edit]]:
    """A rational factor or a power of λ, each one edit, or both, which makes two."""
    t = _factor(tree, path, place, ())
    if (factor := _rational(t)) is not None:
        yield 1, scaling(tree, path, factor)
    for lam, exponent in product(_eigenvalues(tree), (*range(-12, 0), *range(1, 13))):
        rest = t / place.symbols[lam] ** exponent
        if abs(rest - 1) < 1e-50:
            yield 1, scaling(tree, path, Fraction(1), lam, exponent)
        elif (factor := _rational(rest)) is not None:
            yield 2, scaling(tree, path, factor, lam, exponent)


def _two_factors(tree: Node, first: Path, second: Path, places: list[_Place]) -> Iterator[tuple[Edit, Edit]]:
    """Two wrong coefficients: the miss is a + bs + ct + dst in their excesses s and t, and two samples fix both."""
    rows = []
    for place in places[:2]:
        a, s, t, st = (place.miss(apply(tree, _times(first, i), _times(second, j))) for j in (1, 2) for i in (1, 2))
        rows.append((a, s - a, t - a, st - s - t + a))
    (a, b, c, d), (e, f, g, h) = rows
    square, linear, constant = b * h - f * d, a * h + b * g - e * d - f * c, a * g - e * c
    for sign in (1, -1):
        s = 2 * constant / (sign * (linear * linear - 4 * square * constant).sqrt() - linear)
        if (one := _rational(1 + s)) and (other := _rational(1 - (a + b * s) / (c + d * s))):
            yield scaling(tree, first, one), scaling(tree, second, other)


def _candidates(tree: Node, places: list[_Place], two_indices: bool, trials: int) -> Iterator[tuple[Edit, ...] | None]:
    """Single edits, then None, then pairs."""
    simple, scalable = simple_edits(tree, two_indices)[:trials], terms(tree, inside_functions=False)[: trials // 8]
    yield from ((edit,) for edit in simple)
    scalings = [found for path in scalable for found in _scalings(tree, path, places[0])]
    yield from ((edit,) for count, edit in scalings if count == 1)
    yield None
    powers = product((1, -1, 2, -2), _eigenvalues(tree), scalable)
    simple += [scaling(tree, path, Fraction(1), lam, exponent) for exponent, lam, path in powers]
    pairs = ((first, second) for j, second in enumerate(simple) for first in simple[:j] if first.path != second.path)
    yield from islice(pairs, trials)
    yield from ((edit,) for count, edit in scalings if count == 2)
    for first, second in islice(sorted(combinations(scalable, 2), key=lambda pair: () in pair), trials // 8):
        yield from _two_factors(tree, first, second, places)
    for edit, path in islice(product(simple, scalable[::-1]), trials // 2):
        if (factor := _rational(_factor(tree, path, places[0], (edit,)))) is not None:
            yield edit, scaling(tree, path, factor)


def repairs(claim: Claim, tree: Node, samples: Samples) -> Iterator[tuple[Node, list[str]]]:
    """Repaired formulas that fit a few samples, fewest edits first, each with the words for its edits."""
    while tree.op == "named":
        tree = tree.args[0]
    tree, said = own_family(tree, claim.family)
    places = _places(tree, samples, claim.shape)
    trials = MOST_TRIALS * 200 // max(200, sum(1 for _ in nodes(tree)))

    def fitting(
        part: Node, at: list[_Place], tries: Iterator[Any], where: str = ""
    ) -> Iterator[tuple[Node, list[str]]]:
        for edits in tries:
            if _fits(repaired := apply(part, *edits), at):
                yield at[0].whole(repaired), said + [where + describe(part, edit) for edit in edits]

    def proposals() -> Iterator[tuple[Node, list[str]]]:
        own = _candidates(tree, places, claim.two_indices, trials)
        yield from fitting(tree, places, iter([()] * bool(said)))
        yield from fitting(tree, places, takewhile(bool, own))
        for use in definitions(tree)[:MOST_DEFINITIONS]:
            at = [replace(place, whole=partial(redefined, tree, use.name)) for place in places]
            singles = takewhile(bool, _candidates(use.args[0], at, False, trials // 100))
            yield from fitting(use.args[0], at, singles, f"in the definition of {use.name}: ")
        yield from fitting(tree, places, own)

    return islice(proposals(), MOST_PROPOSALS)
