"""From an equation with a singular end to the solutions that are kept there.

Every fact that a `SingularEnd` states is proved in exact arithmetic. What SymPy cannot settle is refused.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from derivations.errors import InputError

from ..._formulas.symbolic import from_sympy
from ..layout import SingularEnd
from ..system import System
from ..terms import Form, Forms
from .clearing import are_proportional, cleared
from .exponents import exponents_of, kept_exponents, resonances
from .limits import selects
from .series import LocalEquation, is_analytic
from .wording import behaviours, listed, place_of

_END_NAMES = ("left", "right")


def with_singular_ends(system: System, singular: Sequence[bool], regular: Sequence[bool]) -> System:
    """The system with the kept solutions of its singular ends, in place of any conditions that were stated there.

    An end that is not marked `regular` needs conditions that select the same solutions.
    """
    stated = (system.left, system.right)
    ends: list[SingularEnd | None] = [None, None]
    for side in (0, 1):
        if singular[side]:
            conditions = None if regular[side] and not stated[side] else stated[side]
            (equation,) = system.equations[-side]
            ends[side] = singular_end(system, side, equation, _count_kept(system, singular, side), conditions)
    left, right = (() if end else conditions for end, conditions in zip(ends, stated))
    return replace(system, left=left, right=right, singular=(ends[0], ends[1]))


def _count_kept(system: System, singular: Sequence[bool], side: int) -> int:
    """As many as the conditions at the other end, so that the determinant is square."""
    if all(singular):
        if system.order % 2:
            raise InputError("two singular ends need an equation of even order, as each keeps half of the solutions")
        return system.order // 2
    return 1 if system.infinite[1 - side] else len((system.left, system.right)[1 - side])


def singular_end(system: System, side: int, equation: Form, count: int, conditions: Forms | None = None) -> SingularEnd:
    """The left end (side 0) or the right one, for an equation that keeps so many solutions there.

    If there are `conditions`, they must select just those.
    """
    point = system.points[-side]
    place = place_of(system, side)
    inwards = -1 if side else 1
    written = equation
    equation, _ = cleared(written)
    if not is_analytic(equation, point):
        raise InputError(f"a coefficient is not analytic (it has a kink, a logarithm or a branch point) at {place}")
    if not are_proportional(written, equation, system.inside(len(system.joints) if side else 0)):
        raise InputError(f"a coefficient is not analytic (it has a pole or a branch cut) on the way to {place}")
    local = LocalEquation(equation, point, inwards)
    if not local.is_regular:
        raise InputError(f"the equation has an irregular singular end at {place}; only regular ones are supported")
    if not local.has_fixed_exponents:
        raise InputError(f"an exponent of the singular end depends on the eigenvalue {system.eigenvalue} at {place}")
    if conditions is None and not local.zero_order:
        raise InputError(
            f'{_END_NAMES[side]}: "regular" is for a singular end, but {place} is an ordinary one. State its condition '
            "instead; that also serves for values of the parameters at which the end is singular"
        )
    if local.order == 1:
        raise InputError(f"a singular end, such as {place}, needs an equation of order 2 or more")
    if not 0 < count < local.order:
        amount = "many" if count else "few"
        raise InputError(
            f"too {amount} conditions: with the singular end at {place}, the other end needs "
            f"{'1' if local.order == 2 else f'from 1 to {local.order - 1}'}, not {count}"
        )

    exponents = exponents_of(local, place)
    kept = kept_exponents(local, exponents, count, place)
    end = SingularEnd(
        equation,
        local.zero_order,
        tuple(map(from_sympy, exponents)),
        tuple(map(from_sympy, kept)),
        tuple(resonances(exponent, exponents) for exponent in kept),
    )
    if conditions is not None and not selects(conditions, local, exponents, kept, point, inwards, place):
        if not local.zero_order:
            raise InputError(
                f"the equation is singular at {place} only as it is written; cancel the common factor of its terms, "
                "or write each coefficient so that it has a value there"
            )
        fault = "its conditions do not select" if conditions else "no condition selects"
        raise InputError(
            f"the equation is singular at {place}, with the exponents {listed(end.exponents)}, and {fault} the regular "
            f'solutions. Write {_END_NAMES[side]} = "regular" to keep {behaviours(system, side, end)}'
        )
    return end
