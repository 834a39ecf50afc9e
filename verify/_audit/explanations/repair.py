"""The search for the smallest repair of a false formula. It proposes; only a proof accepts.

Edits are tried against a few samples: single ones first, then single ones within a definition, then pairs. A wrong
coefficient is not guessed. It is solved for from a sample, and kept if it turns out to be a simple fraction.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import chain, combinations, islice, product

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

MOST_TRIALS = 25_000  # of each kind
MOST_PROPOSALS = 6
MOST_DEFINITIONS = 12
_USUAL_NODES = 200  # a longer formula gets fewer trials, as each costs more
# What a candidate costs, in trials.
_COST_OF_SCALING = 8
_COST_OF_FACTOR = 2
_COST_IN_DEFINITION = 100

_PLACES = 4  # that a repair must fit
_MOST_CANDIDATE_PLACES = 40
_SHAPE_COLUMNS = (2, 3)  # of the samples of a function: points well away from the ends
_PIVOT_COLUMN = 4
_FIT = 1e-40  # the widest ball around 0 that counts as no miss

# A solved factor is recognized if its ball is sharp, its size moderate, and a short fraction very close to it.
_SHARP = 1e-60
_MOST_SIZE = 1e15
_MOST_DENOMINATOR = 10**12
_CLOSE = 1e-50
_EXPONENTS = (*range(-12, 0), *range(1, 13))  # of a missing power of λ
_EXPONENTS_IN_PAIRS = (1, -1, 2, -2)

Edits = tuple[Edit, ...]
Repair = tuple[Node, list[str]]  # the repaired formula, and the words for each of its edits


@dataclass(frozen=True)
class _Place:
    """One sample. Only the edited branches of a tree are evaluated again."""

    symbols: dict[str, arb]
    true: arb
    known: dict[int, arb] = field(default_factory=dict)  # the values of the unedited formula's nodes
    pivot: _Place | None = None  # another point of the same mode, which fixes the factor of a shape
    whole: Callable[[Node], Node] = lambda tree: tree  # the formula, where a definition is what is edited

    def miss(self, tree: Node) -> arb:
        """The formula's value less the true one."""
        tree = self.whole(tree)
        value = evaluate(tree, REAL, self.symbols, dict(self.known))
        if self.pivot:
            value *= self.pivot.true / evaluate(tree, REAL, self.pivot.symbols, dict(self.pivot.known))
        return value - self.true


def _place(tree: Node, samples: Samples, row: int, column: int) -> _Place:
    shape = samples.true.shape
    values = {name: np.broadcast_to(array, shape)[row, column] for name, array in samples.symbols.items() if array.size}
    known: dict[int, arb] = {}
    evaluate(tree, REAL, values, known)
    return _Place(values, samples.true[row, column], known)


def _places_of_shape(tree: Node, samples: Samples) -> list[_Place]:
    """For each of the first modes, one of two inner points in turn, with a third as its pivot."""
    return [
        replace(_place(tree, samples, n, _SHAPE_COLUMNS[n % 2]), pivot=_place(tree, samples, n, _PIVOT_COLUMN))
        for n in range(_PLACES)
    ]


def _places(tree: Node, samples: Samples) -> list[_Place]:
    """A few samples in different early rows and scattered columns. Zeros come last, as they fix no factor."""

    def is_zero(at: tuple[int, int]) -> bool:
        return 0 in samples.true[at]

    def preference(at: tuple[int, int]) -> tuple[bool, int, int]:
        row, column = at
        scatter = (7 * row + 3 * column) % 5  # any rule would do that favours no parity and no diagonal
        return is_zero(at), scatter, row + column

    candidates = sorted(map(tuple, np.argwhere(samples.wanted)), key=preference)
    best_column: dict[int, int] = {}
    for row, column in candidates[:_MOST_CANDIDATE_PLACES]:
        best_column.setdefault(row, column)
    chosen = sorted(best_column.items(), key=lambda at: (is_zero(at), at[0]))
    return [_place(tree, samples, row, column) for row, column in chosen[:_PLACES]]


def _fits(tree: Node, places: list[_Place]) -> bool:
    misses = (place.miss(tree) for place in places)
    return all(0 in miss and miss.rad() < _FIT for miss in misses)


def _times(path: Path, factor: int) -> Edit:
    multiplier = number(factor)
    return Edit(path, lambda node: Node("mul", (multiplier, node)))


def _factor(tree: Node, path: Path, place: _Place, *others: Edit) -> arb:
    """The t by which the term must be multiplied. A formula is a Möbius function of t, so three values give it."""
    a, b, c = (place.miss(apply(tree, _times(path, t), *others)) for t in (1, 2, 3))
    # The cross ratios of (t, 1, 2, 3) and of (0, a, b, c) are equal.
    return (3 * a * (b - c) + c * (b - a)) / (a * (b - c) + c * (b - a))


def _rational(value: arb) -> Fraction | None:
    """The simple fraction other than 1 that the ball is, if it is one."""
    if not (value.rad() < _SHARP and 1 / _MOST_SIZE < abs(value) < _MOST_SIZE):
        return None
    middle = to_fraction(value)
    guess = middle.limit_denominator(_MOST_DENOMINATOR)
    return guess if guess != 1 and abs(middle - guess) < _CLOSE else None


def _eigenvalues(tree: Node) -> list[str]:
    return sorted(symbols(tree) & EIGENVALUES) or ["lam_m"]


def _two_factors(tree: Node, first: Path, second: Path, places: list[_Place]) -> Iterator[Edits]:
    """Two wrong coefficients: the miss is a + bs + ct + dst in their excesses s and t, and two samples fix both."""

    def coefficients(place: _Place) -> tuple[arb, arb, arb, arb]:
        def miss(s: int, t: int) -> arb:
            return place.miss(apply(tree, _times(first, 1 + s), _times(second, 1 + t)))

        a = miss(0, 0)
        b = miss(1, 0) - a
        c = miss(0, 1) - a
        return a, b, c, miss(1, 1) - a - b - c

    (a, b, c, d), (e, f, g, h) = map(coefficients, places[:2])
    # Eliminating t leaves a quadratic equation for s.
    square = b * h - f * d
    linear = a * h + b * g - e * d - f * c
    constant = a * g - e * c
    root = (linear * linear - 4 * square * constant).sqrt()
    for sign in (1, -1):
        s = 2 * constant / (sign * root - linear)  # this form also holds where `square` is 0
        t = -(a + b * s) / (c + d * s)
        first_factor = _rational(1 + s)
        second_factor = _rational(1 + t)
        if first_factor and second_factor:
            yield scaling(tree, first, first_factor), scaling(tree, second, second_factor)


@dataclass(frozen=True)
class _Search:
    """The candidates for the repair of one tree: the whole formula, or the body of a definition."""

    tree: Node
    places: list[_Place]
    two_indices: bool
    trials: int

    @cached_property
    def _simple(self) -> list[Edit]:
        return simple_edits(self.tree, self.two_indices)[: self.trials]

    @cached_property
    def _terms(self) -> list[Path]:
        """Those that may lack a factor."""
        return terms(self.tree, inside_functions=False)[: self.trials // _COST_OF_SCALING]

    @cached_property
    def _scalings(self) -> tuple[list[Edit], list[Edit]]:
        """Those by a fraction or by a power of λ, which count as one edit; and those by both, which count as two."""
        tree = self.tree
        place = self.places[0]
        powers = list(product(_eigenvalues(tree), _EXPONENTS))
        single = []
        double = []
        for path in self._terms:
            needed = _factor(tree, path, place)
            factor = _rational(needed)
            if factor is not None:
                single.append(scaling(tree, path, factor))
            for lam, exponent in powers:
                rest = needed / place.symbols[lam] ** exponent
                factor = _rational(rest)
                if abs(rest - 1) < _CLOSE:
                    single.append(scaling(tree, path, Fraction(1), lam, exponent))
                elif factor is not None:
                    double.append(scaling(tree, path, factor, lam, exponent))
        return single, double

    def singles(self) -> Iterator[Edits]:
        yield from ((edit,) for edit in self._simple)
        single_scalings, _ = self._scalings
        yield from ((edit,) for edit in single_scalings)

    def pairs(self) -> Iterator[Edits]:
        """Two guessed edits; a fraction with a power of λ; two solved factors; a guessed edit and a solved factor."""
        tree = self.tree
        powers = product(_EXPONENTS_IN_PAIRS, _eigenvalues(tree), self._terms)
        guessed = self._simple + [scaling(tree, path, Fraction(1), lam, exponent) for exponent, lam, path in powers]
        yield from islice(_likeliest_pairs(guessed), self.trials)

        _, double_scalings = self._scalings
        yield from ((edit,) for edit in double_scalings)

        whole_formula_last = sorted(combinations(self._terms, 2), key=lambda pair: () in pair)
        for first, second in whole_formula_last[: self.trials // _COST_OF_SCALING]:
            yield from _two_factors(tree, first, second, self.places)

        for edit, path in islice(product(guessed, reversed(self._terms)), self.trials // _COST_OF_FACTOR):
            factor = _rational(_factor(tree, path, self.places[0], edit))
            if factor is not None:
                yield edit, scaling(tree, path, factor)

    def fitting(self, candidates: Iterable[Edits], prefix: str = "") -> Iterator[Repair]:
        """The whole formula after each candidate that fits the samples. The `prefix` leads the words for each edit."""
        for edits in candidates:
            repaired = apply(self.tree, *edits)
            if _fits(repaired, self.places):
                yield self.places[0].whole(repaired), [prefix + describe(self.tree, edit) for edit in edits]


def _likeliest_pairs(edits: list[Edit]) -> Iterator[Edits]:
    """Pairs of edits at different nodes. All those of the first k edits come before any with a later one."""
    for j, second in enumerate(edits):
        for first in edits[:j]:
            if first.path != second.path:
                yield first, second


def _proposals(search: _Search) -> Iterator[Repair]:
    yield from search.fitting(search.singles())
    for use in definitions(search.tree)[:MOST_DEFINITIONS]:
        places = [replace(place, whole=partial(redefined, search.tree, use.name)) for place in search.places]
        inner = _Search(use.args[0], places, two_indices=False, trials=search.trials // _COST_IN_DEFINITION)
        yield from inner.fitting(inner.singles(), f"in the definition of {use.name}: ")
    yield from search.fitting(search.pairs())


def repairs(claim: Claim, tree: Node, samples: Samples) -> Iterator[Repair]:
    """Repaired formulas that fit a few samples, fewest edits first, each with the words for its edits."""
    while tree.op == "named":
        tree = tree.args[0]
    tree, family_edits = own_family(tree, claim.family)
    places = _places_of_shape(tree, samples) if claim.shape else _places(tree, samples)
    size = sum(1 for _ in nodes(tree))
    search = _Search(tree, places, claim.two_indices, MOST_TRIALS * _USUAL_NODES // max(_USUAL_NODES, size))

    proposals = _proposals(search)
    if family_edits:  # those alone may be enough
        proposals = chain(search.fitting([()]), proposals)
    for repaired, edits in islice(proposals, MOST_PROPOSALS):
        yield repaired, family_edits + edits
