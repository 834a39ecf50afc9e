"""A real equation of order 2, u'' + B u' + (C + z W) u = 0, which an integrating factor always makes self-adjoint.

The factor is p = exp ∫B, and the equation becomes -(p u')' - p (C + z W) u = 0. It need not have a formula. The forces
are -p u', so at each point p is just a positive factor. And for a function that vanishes at both ends of an interval,
the energy is that of y = √p u in Liouville's normal form, -y'' + (B²/4 + B'/2 - C - z W) y = 0.
"""

from __future__ import annotations

from fractions import Fraction

from ..._formulas.evaluate import polynomial
from ..._formulas.symbolic import ONE, ZERO, differentiate, minus, over, plus, times, value, vanishes
from ..._formulas.tree import Node, number, substitute, symbols
from ..._numerics.precision import STEERING_BITS, working_at
from ..layout import SingularEnd
from ..system import System
from ..terms import Form, Term
from .signs import sign_between

_KINDS = {(2, 0), (1, 0), (0, 0), (0, 1)}  # the derivative and the power of z, in the terms that may occur


def applies(system: System) -> bool:
    """Whether the problem is one such equation on each piece, and keeps the principal solution at a singular end."""
    if system.orders != (2,):
        return False
    terms = [term for equation in system.all_equations for term in equation]
    if any((term.derivative, term.power) not in _KINDS or "i" in symbols(term.coefficient) for term in terms):
        return False
    return all(_keeps_principal_solution(end) for end in system.singular if end)


def _keeps_principal_solution(end: SingularEnd) -> bool:
    """Whether the exponents are real, and the larger one alone is kept. Complex ones would have equal real parts."""
    smaller, larger = end.exponents
    if end.kept != (larger,):
        return False
    with working_at(STEERING_BITS):
        return bool(value(larger).real > value(smaller).real) or vanishes(minus(larger, smaller))


def _coefficient(equation: Form, derivative: int, power: int = 0) -> Node:
    return next((term.coefficient for term in equation if (term.derivative, term.power) == (derivative, power)), ZERO)


def normal_form(system: System, piece: int) -> Form | None:
    """Liouville's normal form of a piece's equation; None unless the factors of u'' and of z u have one sign each.

    Next to a singular end, the equation without denominators may show those signs better. It comes second, as it is
    multiplied out, and so cancels near the end.
    """
    cleared = [end.equation for end in system.singular_ends(piece) if end]
    for equation in (*system.equations[piece], *cleared):
        signed = [term.coefficient for term in equation if term.derivative == 2 or term.power]
        if all(sign_between(c, *system.points[piece : piece + 2]) for c in signed):
            return _normal_form(equation)
    return None


def _normal_form(equation: Form) -> Form:
    leading = _coefficient(equation, 2)

    def relative(derivative: int, power: int = 0) -> Node:
        c = _coefficient(equation, derivative, power)
        return c if c == ZERO else over(c, leading)

    drift = relative(1)
    potential = plus(times(Fraction(1, 4), drift, drift), times(Fraction(1, 2), differentiate(drift)))
    terms = (Term(0, 0, minus(potential, relative(0))), Term(0, 1, times(-1, relative(0, 1))), Term(2, 0, number(-1)))
    return tuple(term for term in terms if term.coefficient != ZERO)


def growth(system: System, piece: int) -> Node | None:
    """p at the upper end of a piece over p at its lower end, if B is a_2'/a_2 or a polynomial."""
    (equation,) = system.equations[piece]
    leading = _coefficient(equation, 2)
    first = _coefficient(equation, 1)
    start, stop = system.points[piece : piece + 2]
    if first == ZERO:
        return ONE
    if vanishes(minus(first, differentiate(leading)), system.inside(piece)):
        return over(substitute(leading, {"x": stop}), substitute(leading, {"x": start}))
    drift = polynomial(over(first, leading))
    if drift is None:
        return None
    integral = [Fraction(int(c.p), int(c.q)) for c in drift.integral().coeffs()]
    parts = (times(c, minus(times(*[stop] * n), times(*[start] * n))) for n, c in enumerate(integral))
    return Node("exp", (plus(*parts),))
