"""The pure equation (-1)^k u^(2k) = λ^(2k) u with rational data, which is what `order` states and the presets are."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from derivations.conditions import End

from .._formulas.symbolic import plus, times, vanishes
from .._formulas.tree import number, rational
from .system import System
from .terms import Form, Term, forms_of

PURE_SCOPE = (
    "They exist for (-1)^k u^(2k) = λ^(2k) u up to the order 8, with rational ends, "
    "and k conditions with rational coefficients at each"
)
# Beyond these sizes the exact arithmetic of a derivation is slow, and the propagator serves better.
_MOST_ORDER = 8
_MOST_HEIGHT = 10**30  # of a numerator or a denominator
_MOST_LENGTH = 10**9  # of the interval, and the reciprocal of its least


def pure_equation(
    order: int,
    interval: tuple[Fraction, Fraction],
    ends: tuple[End, End],
    name: str,
    wave_signs: tuple[int, int] | None = None,
) -> System:
    """The pure equation with conditions that are given as rows of coefficients of u, u', u'', ..."""
    equation = (Term(0, 1, number(-1)), Term(order, 0, number((-1) ** (order // 2))))
    points = tuple(map(number, interval))
    left, right = map(forms_of, ends)
    return System((order,), points, ((equation,),), left, right, power=order, name=name, wave_signs=wave_signs)


def rational_ends(system: System) -> tuple[End, End] | None:
    """The conditions as rows of fractions, if this is the pure equation and is listed from its first eigenvalue."""
    if rational(system.near) != 0 or system.listing.sort not in ("nearest", "lowest"):
        return None
    if not has_pure_equation(system) or system.power != system.order or len(system.left) != len(system.right):
        return None
    terms = [term for condition in system.left + system.right for term in condition]
    if any(term.power or not _is_modest(rational(term.coefficient)) for term in terms):
        return None
    return _rows(system.left, system.order), _rows(system.right, system.order)


def has_pure_equation(system: System) -> bool:
    """Whether the equation is (-1)^k u^(2k) = z u, on one piece with rational ends. The conditions may be anything."""
    if not system.is_classical or system.joints or system.order % 2 or system.order > _MOST_ORDER:
        return False
    (equation,) = system.all_equations
    if [(term.derivative, term.power) for term in equation] != [(0, 1), (system.order, 0)]:
        return False
    lowest, highest = (term.coefficient for term in equation)
    if rational(lowest) is None or not vanishes(plus(times((-1) ** (system.order // 2), lowest), highest)):
        return False
    a, b = map(rational, system.points)
    if a is None or b is None or not (_is_modest(a) and _is_modest(b)):
        return False
    return Fraction(1, _MOST_LENGTH) <= b - a <= _MOST_LENGTH


def _is_modest(constant: Fraction | None) -> bool:
    return constant is not None and max(abs(constant.numerator), constant.denominator) <= _MOST_HEIGHT


def _rows(conditions: Sequence[Form], order: int) -> End:
    tables = [{term.derivative: rational(term.coefficient) for term in condition} for condition in conditions]
    return tuple(tuple(table.get(d) or Fraction(0) for d in range(order)) for table in tables)
