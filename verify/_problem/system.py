"""A linear eigenvalue problem as exact data, and its symmetry.

Joints cut the interval into pieces. Each piece has one equation, and each end or joint has some conditions. Both are
sums of terms c·z^k·u^(d) that must vanish, where z is the eigenvalue or a power of it.

If the reflection x → a + b - x maps the problem on [a, b] to itself, its modes are even or odd. Each kind then solves a
problem on the right half alone.
"""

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


Form = tuple[Term, ...]  # a sum that must vanish; its terms are sorted, so the highest derivative comes last

_GENERIC_FRACTION = Fraction(37, 101)  # of an interval; no ordinary formula singles out this point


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
        """The conditions at each of the points, from left to right."""
        return [self.left, *self.joints, self.right]

    @property
    def symmetric(self) -> bool:
        """Whether the two halves of the problem are proved to mirror each other."""
        return bool(self.halves)

    @cached_property
    def real(self) -> bool:
        """Whether no coefficient names the imaginary unit."""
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
        if not self.symmetric:
            return {0: self}
        wanted = PARITY[family]  # 0 stands for both
        return {parity: half for parity, half in self.halves.items() if wanted in (0, parity)}

    def along(self, fraction: Fraction, piece: int | None = None) -> Node:
        """The point so far along one piece, or along the whole interval."""
        a, b = (self.points[0], self.points[-1]) if piece is None else self.points[piece : piece + 2]
        return plus(times(1 - fraction, a), times(fraction, b))

    def inside(self, piece: int | None = None) -> Node:
        """A point at which a formula is unlikely to vanish by chance."""
        return self.along(_GENERIC_FRACTION, piece)


def form(terms: Iterable[tuple[int, int, Node]], x: Node = ONE) -> Form:
    """The sum of these (derivative, power, coefficient), with like terms added up and without those that vanish.

    x is a point at which the coefficients can be evaluated, to see quickly that they do not.
    """
    groups: dict[tuple[int, int], list[Node]] = {}
    for d, k, coefficient in terms:
        groups.setdefault((d, k), []).append(coefficient)
    sums = (Term(d, k, plus(*groups[d, k])) for d, k in sorted(groups))
    return tuple(term for term in sums if not vanishes(term.coefficient, x))


def forms_of(end: End) -> tuple[Form, ...]:
    """The conditions at one end, from the rows in which the derivations hold them: a coefficient for each u^(d)."""

    def terms(d: int, c: Any, order: int) -> list[Term]:
        """The terms of c·u^(d), where c is a fraction or a SymPy polynomial in z = λ^order."""
        if isinstance(c, Fraction):
            return [Term(d, 0, number(c))]
        polynomial = c.as_poly(*c.free_symbols)
        return [Term(d, degree // order, from_sympy(factor)) for (degree,), factor in polynomial.terms()]

    return tuple(form(term for d, c in enumerate(row) for term in terms(d, c, len(row))) for row in end)


def independent(forms: Sequence[Form]) -> int:
    """How many of the conditions do not follow from the others by constant factors."""
    rows = [{(d, k): c for d, k, c in each} for each in forms]
    keys = sorted({key for row in rows for key in row})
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
    """Whether the reflection x → a + b - x is proved to map the problem to itself."""
    order = system.order
    sum_of_ends = plus(system.points[0], system.points[-1])
    reflection = {"x": minus(sum_of_ends, X)}

    def image(each: Form, at_joint: bool = False) -> Form:
        """The reflected sum. Odd derivatives change their sign, and the two sides of a joint change places."""
        terms = []
        for d, k, c in each:
            derivative = (d + order) % (2 * order) if at_joint else d
            terms.append(Term(derivative, k, times((-1) ** d, substitute(c, reflection))))
        return tuple(terms)

    def mirror_conditions(these: Sequence[Form], those: Sequence[Form], at_joint: bool = False) -> bool:
        return (
            len(these) == len(those)
            and implied(these, [image(each, at_joint) for each in those])
            and implied(those, [image(each, at_joint) for each in these])
        )

    def mirror_equations(piece: int) -> bool:
        negated_image = ((d, k, times(-1, c)) for d, k, c in image(system.equations[-1 - piece]))
        difference = form([*system.equations[piece], *negated_image], system.inside(piece))
        return not difference

    places = system.points[1:-1]
    return (
        mirror_conditions(system.left, system.right)
        and all(order_of(plus(a, b), sum_of_ends) == 0 for a, b in zip(places, reversed(places)))
        and all(mirror_conditions(a, b, at_joint=True) for a, b in zip(system.joints, reversed(system.joints)))
        and all(mirror_equations(piece) for piece in range(len(system.equations)))
    )


def _halves(system: System) -> dict[int, System]:
    """By parity, the right half of a mirrored problem; empty unless each parity gets N/2 conditions at the centre."""
    order = system.order
    first = len(system.equations) // 2  # the piece that starts at the centre, or holds it
    if len(system.joints) % 2:
        at_centre = system.joints[first - 1]
    else:  # no joint lies there, so each derivative is continuous
        at_centre = tuple((Term(d, 0, ONE), Term(order + d, 0, number(-1))) for d in range(order))
    half = replace(
        system,
        points=(system.along(Fraction(1, 2)), *system.points[first + 1 :]),
        equations=system.equations[first:],
        joints=system.joints[first:],
    )
    halves = {parity: replace(half, left=_folded(at_centre, order, parity)) for parity in (1, -1)}
    return halves if all(2 * len(each.left) == order for each in halves.values()) else {}


def _folded(at_centre: Sequence[Form], order: int, parity: int) -> tuple[Form, ...]:
    """What the conditions at the centre say about the right side alone, for a function of this parity.

    Derivative d on the left side is parity·(-1)^d times that on the right.
    """
    kept: list[Form] = []
    # The lowest powers of z come first, so that a multiple of another condition by z is the one that is left out.
    for condition in sorted(at_centre, key=lambda each: max(term.power for term in each)):
        terms = []
        for d, k, c in condition:
            sign = parity * (-1) ** d if d < order else 1
            terms.append((d % order, k, times(sign, c)))
        folded = form(terms)
        if not implied(kept, [folded]):
            kept.append(folded)
    return tuple(kept)
