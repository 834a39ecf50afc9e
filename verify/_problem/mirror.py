"""The mirror symmetry of a problem, and its even and odd halves.

Suppose that the reflection x → a + b - x maps the problem on [a, b] to itself, once each unknown is given a sign: the
slope of a beam changes its sign where the deflection does not. Then the modes are even or odd, as their first unknown
is. Each kind solves a problem on the right half alone. Conditions that join the ends come apart there.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import TypeVar

from .._formulas.symbolic import X, minus, order_of, plus, times
from .._formulas.tree import substitute
from .layout import Layout
from .terms import Form, Forms, continuity, form, implied

Kind = TypeVar("Kind", bound=Layout)


def mirror_signs(system: Layout) -> tuple[int, ...] | None:
    """A sign for each unknown with which the reflection is proved to map the problem to itself; the first one is 1."""
    if not _has_mirrored_points(system):
        return None
    for others in product((1, -1), repeat=len(system.orders) - 1):
        signs = (1, *others)
        if is_mirrored(system, signs):
            return signs
    return None


def is_mirrored(system: Layout, signs: Sequence[int]) -> bool:
    """Whether the reflection maps the equations and the conditions to themselves, if the unknowns take these signs."""
    return _has_mirrored_conditions(system, signs) and _has_mirrored_equations(system, signs)


def _has_mirrored_points(system: Layout) -> bool:
    """Whether the two ends are of one kind, and the joints lie in pairs about the centre."""
    kept_left, kept_right = (len(end.kept) if end else 0 for end in system.singular)
    if kept_left != kept_right or system.infinite[0] != system.infinite[1]:
        return False
    joints = system.points[1:-1]
    sum_of_ends = times(2, system.centre)
    return all(order_of(plus(a, b), sum_of_ends) == 0 for a, b in zip(joints, reversed(joints)))


def _has_mirrored_conditions(system: Layout, signs: Sequence[int]) -> bool:
    def image(condition: Form) -> Form:
        """Odd derivatives change their sign, and the two sides change places."""
        signed = (term.times(signs[term.unknown] * (-1) ** term.derivative) for term in condition)
        return tuple(term._replace(side=1 - term.side) for term in signed)

    def mirror(these: Forms, those: Forms) -> bool:
        return implied(these, list(map(image, those))) and implied(those, list(map(image, these)))

    if len(system.left) != len(system.right):
        return False
    ends = (system.end_conditions, system.end_conditions)
    return all(mirror(these, those) for these, those in [ends, *zip(system.joints, reversed(system.joints))])


def _has_mirrored_equations(system: Layout, signs: Sequence[int]) -> bool:
    """Whether each equation is, up to its sign, the image of the same equation on the opposite piece."""
    reflection = {"x": minus(times(2, system.centre), X)}

    def image(equation: Form, sign: int) -> Form:
        moved = (term._replace(coefficient=substitute(term.coefficient, reflection)) for term in equation)
        return tuple(term.times(sign * signs[term.unknown] * (-1) ** term.derivative) for term in moved)

    def mirror(equation: Form, opposite: Form, piece: int) -> bool:
        return any(not form([*equation, *image(opposite, sign)], system.inside(piece)) for sign in (-1, 1))

    return all(
        mirror(equation, opposite, piece)
        for piece, equations in enumerate(system.equations)
        for equation, opposite in zip(equations, system.equations[-1 - piece])
    )


def halves(system: Kind, signs: Sequence[int]) -> dict[int, Kind]:
    """By parity, the right half of a mirrored problem; empty unless each half has the right number of conditions."""
    first = len(system.equations) // 2  # the piece that starts at the centre, or holds it
    has_central_joint = len(system.joints) % 2
    at_centre = system.joints[first - 1] if has_central_joint else continuity(system.orders)
    half = replace(
        system,
        points=(system.centre, *system.points[first + 1 :]),
        equations=system.equations[first:],
        joints=system.joints[first:],
        joined=(),
        singular=(None, system.singular[1]),
    )
    found = {}
    for parity in (1, -1):
        parities = [parity * sign for sign in signs]
        left = _folded(at_centre, parities)
        right = _folded(system.end_conditions, parities) if system.joined else system.right
        # Separate ends take half of the conditions each, whether they state them or are singular or infinite.
        wanted = system.order - len(right) if system.joined else system.order / 2
        if len(left) != wanted:
            return {}
        found[parity] = replace(half, left=left, right=right)
    return found


def _folded(conditions: Forms, parities: Sequence[int]) -> Forms:
    """What conditions on two mirrored sides say about the right one alone, for unknowns of these parities.

    Derivative d on the left side is parity·(-1)^d times that on the right.
    """
    kept: list[Form] = []
    # The lowest powers of z come first, so that a multiple of another condition by z is the one that is left out.
    for condition in sorted(conditions, key=lambda each: max(term.power for term in each)):
        terms = []
        for term in condition:
            sign = 1 if term.side else parities[term.unknown] * (-1) ** term.derivative
            terms.append(term.times(sign)._replace(side=0))
        folded = form(terms)
        if not implied(kept, [folded]):
            kept.append(folded)
    return tuple(kept)
