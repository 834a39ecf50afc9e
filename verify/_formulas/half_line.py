"""Rigorous bounds of a formula on a half-line: its least and largest value, its size and its limit.

The formula is evaluated in the sums of `growth.py`. A function g of a sum f that has a finite limit c follows from the
mean value theorem: g(f) = g(c) + g'(ξ)·(f - c), with ξ among the values of f. Powers and logarithms first take out the
fastest growth of f, and the exponential function takes out its linear term.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from flint import arb, fmpq

from derivations.conditions import to_fmpq

from .._numerics.arithmetic import power
from .._numerics.intervals import NOT_NEGATIVE, Interval, between, hull
from . import special
from .evaluate import Algebra, derivatives, evaluate
from .growth import Constant, Far, Growth, Term, constant_of
from .symbolic import X
from .tree import Node

_LOG_POWER = fmpq(1, 8)  # a logarithm is bounded by this power
_EXP_POWER = 8  # an exponential of less than linear growth, such as exp(√y), is compared with this power


class _NoBound(Exception):
    """The formula is not shown to be real and continuous on the whole half-line."""


def on_half_line(tree: Node, origin: Fraction, start: Fraction, sign: int = 1) -> Far | None:
    """The formula at x = origin + sign·y, for y ≥ start > 0; None unless it is shown real and continuous there.

    Every origin gives true bounds. They are sharpest if the formula is simple in y, as (x - 100)² is for 100.
    """
    zero = Far(arb(to_fmpq(start)), ())
    algebra = Algebra(
        number=lambda value: zero.term(to_fmpq(value)),
        pi=lambda: zero.term(arb.pi()),
        function=_function,
        divide=lambda f, g: f * _reciprocal(g),
        power=_whole_power,
        general_power=_general_power,
        special=_special,
    )
    x = zero.term(to_fmpq(origin)) + zero.term(sign, Growth(power=fmpq(1)))
    try:
        return evaluate(tree, algebra, {"x": x})
    except _NoBound:
        return None


def _constant(f: Far) -> Constant | None:
    """The value of a function that does not depend on y."""
    settled = f.settled()
    return settled[0] if settled and not settled[1].terms else None


def _composed(f: Far, at: Callable[[Constant], Constant], values: Interval, slopes: Interval) -> Far:
    """g(f), where `at` computes g at a constant, and the intervals hold g and g' for all values of f."""
    settled = f.settled()
    if settled is None or not slopes.is_finite:
        return f.term(values)
    limit, rest = settled
    return (f.term(at(limit)) + f.term(slopes) * rest).within(values)


def _whole_power(f: Far, exponent: int) -> Far:
    result = power(f, exponent)
    return result if exponent % 2 else result.within(NOT_NEGATIVE)


def _reciprocal(f: Far) -> Far:
    _, quotient = f.factored()
    if quotient.bounds.sign < 0 or f.bounds.sign < 0:
        return -_real_power(-f, fmpq(-1))
    return _real_power(f, fmpq(-1))


def _real_power(f: Far, exponent: Constant) -> Far:
    """The power of a function that is positive, or not negative if the exponent is positive."""

    def at(base: Constant) -> Constant:
        return 1 / base if exponent == -1 else arb(base) ** exponent

    growth, quotient = f.factored()
    bases = quotient.bounds
    if not (bases.low > 0 or f.bounds.low > 0 or (exponent > 0 and bases.low >= 0)):
        raise _NoBound
    bases &= NOT_NEGATIVE
    slopes = hull(exponent) * bases.power(exponent - 1)
    result = _composed(quotient, at, bases.power(exponent), slopes) * f.term(1, growth.raised(exponent))
    return result.within((f.bounds & NOT_NEGATIVE).power(exponent))


def _general_power(base: Far, exponent: Far) -> Far:
    constant = _constant(exponent)
    return _exp(exponent * _log(base)) if constant is None else _real_power(base, constant)


def _exp(f: Far) -> Far:
    def is_linear(term: Term) -> bool:
        return not term.varies and term.growth.power == 1 and term.growth.rate == 0

    rate = constant_of(filter(is_linear, f.terms))
    rest = f.sum_of(term for term in f.terms if not is_linear(term))
    return (_exp_of_rest(rest) * f.term(1, Growth(rate=rate))).within(f.bounds.image(arb.exp) & NOT_NEGATIVE)


def _exp_of_rest(f: Far) -> Far:
    """The exponential of a function that has no linear term."""
    values = f.bounds.image(arb.exp) & NOT_NEGATIVE
    if f.bounds.is_finite:
        return _composed(f, lambda limit: fmpq(1) if limit == 0 else arb(limit).exp(), values, values)
    slopes = (f * f.term(1, Growth(power=fmpq(-1)))).bounds
    if slopes.sign < 0:
        return f.term(hull(0, 1), Growth(rate=slopes.high))
    if slopes.sign > 0:
        return f.term(hull(1, arb.pos_inf()), Growth(rate=slopes.low))
    factorial = math.factorial(_EXP_POWER)  # exp(t) ≥ t^n/n! for t > 0
    if f.bounds.sign < 0:
        return f.term(hull(0, factorial)) * _real_power(-f, fmpq(-_EXP_POWER))
    if f.bounds.sign > 0:
        return f.term(hull(fmpq(1, factorial), arb.pos_inf())) * _real_power(f, fmpq(_EXP_POWER))
    return f.term(values)


def _log(f: Far) -> Far:
    growth, quotient = f.factored()
    arguments = quotient.bounds
    if not arguments.low > 0:
        raise _NoBound
    of_quotient = _composed(quotient, lambda c: arb(c).log(), arguments.image(arb.log), arguments.power(fmpq(-1)))
    # log y = log Y + log t for t = y/Y ≥ 1, and 0 ≤ log t ≤ t^p/(e·p).
    most = 1 / (arb.const_e() * _LOG_POWER * f.start**_LOG_POWER)
    log_y = f.term(f.start.log()) + f.term(between(arb(0), most), Growth(power=_LOG_POWER))
    result = of_quotient + f.term(growth.power) * log_y + f.term(growth.rate, Growth(power=fmpq(1)))
    return result.within(f.bounds.image(arb.log)) if f.bounds.low > 0 else result


def _abs(f: Far) -> Far:
    if f.bounds.low >= 0:
        return f
    if f.bounds.high <= 0:
        return -f
    return (f * f.term(hull(-1, 1))).within(NOT_NEGATIVE)


def _function(name: str, f: Far) -> Far:
    """An elementary function."""
    one = f.term(1)
    match name:
        case "exp":
            return _exp(f)
        case "log":
            return _log(f)
        case "sqrt":
            return _real_power(f, fmpq(1, 2))
        case "abs":
            return _abs(f)
        case "cosh":
            return (_exp(f) + _exp(-f)) * f.term(fmpq(1, 2))
        case "sinh":
            return (_exp(f) - _exp(-f)) * f.term(fmpq(1, 2))
        case "tanh" if f.bounds.sign < 0:
            return -_function(name, -f)
        case "tanh":
            small = _exp(f * f.term(-2))
            return (one - f.term(2) * small * _reciprocal(one + small)).within(f.bounds.image(arb.tanh))
        case "coth":
            return _reciprocal(_function("tanh", f))
        case "sin" | "cos" if not f.bounds.is_finite:
            return f.term(hull(-1, 1))
    return _of_bounded(name, f)


def _of_bounded(name: str, f: Far) -> Far:
    """Any function of one argument that is smooth on a ball around all values of f."""
    g = Node(name, (X,))
    values, slopes = derivatives(g, f.bounds.low.union(f.bounds.high), 2)
    if not (f.bounds.is_finite and values.is_finite()):
        raise _NoBound
    return _composed(f, lambda limit: derivatives(g, arb(limit), 1)[0], hull(values), hull(slopes))


def _special(name: str, arguments: Sequence[Far]) -> Far:
    """A special function. Of an argument without bounds, only those that wells and steps are made of."""
    f = arguments[-1]
    constants = [_constant(argument) for argument in arguments]
    if all(constant is not None for constant in constants):
        value = special.real(name, [arb(constant) for constant in constants])
        if not value.is_finite():
            raise _NoBound
        return f.term(value)
    if len(arguments) > 1:
        raise _NoBound
    match name:
        case _ if f.bounds.is_finite:
            return _of_bounded(name, f)
        case "erf" | "atan" | "asinh" if f.bounds.sign < 0:
            return -_special(name, [-f])
        case "erf" if f.bounds.sign > 0:  # 0 < erfc t < exp(-t²) for t > 0
            return f.term(1) - f.term(hull(0, 1)) * _exp(-_whole_power(f, 2))
        case "erfc":
            return f.term(1) - _special("erf", arguments)
        case "atan" if f.bounds.sign > 0:  # atan t = π/2 - atan(1/t), and 0 < atan s < s
            return f.term(arb.pi() / 2) - f.term(hull(0, 1)) * _reciprocal(f)
        case "asinh":
            return _log(f + _function("sqrt", _whole_power(f, 2) + f.term(1)))
    raise _NoBound
