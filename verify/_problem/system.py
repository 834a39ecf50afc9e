"""A linear eigenvalue problem as exact data, and its symmetry."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from derivations.conditions import End
from derivations.families import PARITY

from .._formulas.symbolic import ONE, ZERO, Point, X, as_point, from_sympy, minus, order_of, plus, rank, times, vanishes
from .._formulas.tree import Node, number, substitute, symbols
from .listing import Listing


class Term(NamedTuple):
    """coefficient · z^power · u^(derivative). At a joint, the derivatives from the order on are those of v."""

    derivative: int
    power: int
    coefficient: Node


Form = tuple[Term, ...]  # a sum that must vanish


@dataclass(frozen=True)
class System:
    """Equations in z = eigenvalue^power between the points, with conditions at each point."""

    order: int
    points: tuple[Node, ...]  # the left end, the joints, the right end
    equations: tuple[Form, ...]
    left: tuple[Form, ...]
    right: tuple[Form, ...]
    joints: tuple[tuple[Form, ...], ...] = ()
    power: int = 1
    near: Node = ZERO  # a value of z
    name: str = field(default="problem", compare=False)
    eigenvalue: str = field(default="lam", compare=False)
    listing: Listing = field(default_factory=Listing)
    wave_signs: tuple[int, int] | None = None  # of cos λx in even modes and sin λx in odd ones, if a source fixes them
    given: Mapping[str, Node] = field(default_factory=dict, compare=False)  # the parameters, which a point may name

    @property
    def interval(self) -> tuple[Point, Point]:
        return as_point(self.points[0]), as_point(self.points[-1])

    @property
    def conditions(self) -> list[tuple[Form, ...]]:
        """Those at each of the points."""
        return [self.left, *self.joints, self.right]

    @property
    def symmetric(self) -> bool:
        return bool(self.halves)

    @cached_property
    def real(self) -> bool:
        forms = (*self.equations, *self.left, *self.right, *(form for joint in self.joints for form in joint))
        return not any("i" in symbols(term.coefficient) for form in forms for term in form)

    @cached_property
    def halves(self) -> dict[int, System]:
        """For even (1) and odd (-1) modes, the problem right of the centre; empty unless the two halves mirror."""
        return _halves(self) if _mirrored(self) else {}

    @cached_property
    def from_zero(self) -> System:
        """The same problem, listed by rising distance from 0."""
        usual = self.near == ZERO and self.listing == Listing()
        return self if usual else replace(self, near=ZERO, listing=Listing())

    def branches(self, family: str) -> dict[int, System]:
        """By parity, the problems that make up a family. They differ only in their conditions at the left."""
        return {p: half for p, half in self.halves.items() if PARITY[family] in (0, p)} or {0: self}

    def along(self, fraction: Fraction, piece: int | None = None) -> Node:
        """The point so far along one piece, or along the whole interval."""
        a, b = (self.points[0], self.points[-1]) if piece is None else self.points[piece : piece + 2]
        return plus(times(1 - fraction, a), times(fraction, b))

    def inside(self, piece: int | None = None) -> Node:
        """A point at which a formula is unlikely to vanish by chance."""
        return self.along(Fraction(37, 101), piece)


def form(terms: Iterable[tuple[int, int, Node]], x: Node = ONE) -> Form:
    """With like terms added up, and without those that vanish."""
    groups: dict[tuple[int, int], list[Node]] = {}
    for d, k, coefficient in terms:
        groups.setdefault((d, k), []).append(coefficient)
    return tuple(Term(*key, total) for key in sorted(groups) if not vanishes(total := plus(*groups[key]), x))


def forms_of(end: End) -> tuple[Form, ...]:
    def terms(c: Any, order: int) -> list[tuple[int, Node]]:
        """A coefficient is a fraction, or a SymPy polynomial in λ^order."""
        if isinstance(c, Fraction):
            return [(0, number(c))]
        return [(k // order, from_sympy(factor)) for (k,), factor in c.as_poly(*c.free_symbols).terms()]

    return tuple(form((d, *term) for d, c in enumerate(row) for term in terms(c, len(row))) for row in end)


def independent(forms: Sequence[Form]) -> int:
    """How many of the conditions do not follow from the others by constant factors."""
    keys = sorted({term[:2] for each in forms for term in each})
    rows = [{term[:2]: term.coefficient for term in each} for each in forms]
    return rank([[row.get(key, ZERO) for key in keys] for row in rows]) if keys else 0


def implied(conditions: Sequence[Form], others: Sequence[Form]) -> bool:
    """Whether each of the others is a sum of the conditions, times polynomials in z."""
    highest = max((k for each in others for _, k, _ in each), default=0)
    multiples = [tuple(Term(d, k + j, c) for d, k, c in each) for each in conditions for j in range(highest + 1)]
    return independent([*multiples, *others]) == independent(multiples)


def forced_zero(conditions: Sequence[Form], derivative: int) -> bool:
    """Whether the conditions say that this derivative is 0, whatever the eigenvalue."""
    return implied(conditions, [(Term(derivative, 0, ONE),)])


def _mirrored(system: System) -> bool:
    order, points = system.order, system.points
    twice = plus(points[0], points[-1])

    def image(each: Form, joint: bool = False) -> Form:
        """Under x → a + b - x, which also exchanges the two sides of a joint."""
        return tuple(
            Term((d + order * joint) % (2 * order), k, times((-1) ** d, substitute(c, {"x": minus(twice, X)})))
            for d, k, c in each
        )

    def same(these: Sequence[Form], those: Sequence[Form], joint: bool = False) -> bool:
        pairs = ((these, those), (those, these))
        return len(these) == len(those) and all(implied(a, [image(each, joint) for each in b]) for a, b in pairs)

    def same_equation(piece: int) -> bool:
        negated = ((d, k, times(-1, c)) for d, k, c in image(system.equations[-1 - piece]))
        return not form([*system.equations[piece], *negated], system.inside(piece))

    return (
        same(system.left, system.right)
        and all(order_of(plus(a, b), twice) == 0 for a, b in zip(points[1:-1], points[-2:0:-1]))
        and all(same(a, b, joint=True) for a, b in zip(system.joints, system.joints[::-1]))
        and all(map(same_equation, range(len(system.equations))))
    )


def _halves(system: System) -> dict[int, System]:
    order, first = system.order, len(system.equations) // 2
    smooth = [(Term(d, 0, ONE), Term(order + d, 0, number(-1))) for d in range(order)]
    centre = system.joints[first - 1] if len(system.joints) % 2 else smooth
    half = replace(
        system,
        points=(system.along(Fraction(1, 2)), *system.points[first + 1 :]),
        equations=system.equations[first:],
        joints=system.joints[first:],
    )
    halves = {}
    for parity in (1, -1):
        left: list[Form] = []
        for each in sorted(
            centre, key=lambda each: max(k for _, k, _ in each)
        ):  # on the left side of the centre, u^(d) = ±v^(d)
            folded = form((d % order, k, times(parity * (-1) ** d if d < order else 1, c)) for d, k, c in each)
            left += [folded] if not implied(left, [folded]) else []
        halves[parity] = replace(half, left=tuple(left))
    return halves if all(2 * len(each.left) == order for each in halves.values()) else {}
