"""Limits that keep a hostile or mistyped formula from exhausting time, memory or the stack."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from ..tree import Node, fold
from .source import Refusal

MAX_LENGTH = 20_000  # characters of one formula
MAX_DEPTH = 100  # levels of brackets, and of operations once definitions are expanded
MAX_SIZE = 20_000  # nodes once definitions are expanded, a shared one counted at each use
MAX_STEPS = 100_000  # nodes visited while expanding
MAX_DEFINITIONS = 500
MAX_DIGITS = 1000  # of a number written out in full
MAX_EXPONENT = 1000  # of one power, and of the product over nested powers
MAX_BITS = 50_000  # of the operands of one exact operation

TOO_DEEP = f"nested more than {MAX_DEPTH} levels deep"
_HUGE = 1e300  # magnitudes stop here, so that they stay floats
_GROWING = ("exp", "sinh", "cosh", "gamma", "erfi", "besseli", "airybi", "airybiprime")  # at least exponentially


@dataclass(frozen=True)
class Measured:
    """A tree with what the limits need to know about it, so that no check walks it again."""

    node: Node
    size: int
    depth: int
    constant: bool
    exact: Fraction | None
    magnitude: float  # rough, with variables taken as 1
    degree: float  # the largest product of nested exponents


def check_length(text: str) -> None:
    if len(text) > MAX_LENGTH:
        raise Refusal(f"longer than {MAX_LENGTH} characters", MAX_LENGTH)


def measure(node: Node, args: Sequence[Measured], at: int) -> Measured:
    """Measure a node from its arguments, and refuse it if it is over a limit."""
    size = 1 + sum(arg.size for arg in args)
    depth = 1 + max((arg.depth for arg in args), default=0)
    if size > MAX_SIZE:
        raise Refusal(f"more than {MAX_SIZE} operations once definitions are expanded", at)
    if depth > MAX_DEPTH:
        raise Refusal(TOO_DEEP, at)
    degree = _degree(node, args)
    if degree > MAX_EXPONENT:
        raise Refusal(f"an exponent, or the product of nested exponents, is larger than {MAX_EXPONENT}", at)
    constant = node.name in ("pi", "e") if node.op == "symbol" else all(arg.constant for arg in args)
    exact = _exact(node, args, at)
    magnitude = _magnitude(node, args) if exact is None else abs(exact)
    return Measured(node, size, depth, constant, exact, float(min(magnitude, _HUGE)), degree)


def _degree(node: Node, args: Sequence[Measured]) -> float:
    """The largest product of nested exponents. The constant argument of a growing function counts as one."""
    inner = max((arg.degree for arg in args), default=1.0)
    if node.op in _GROWING or (node.op == "pow" and node.args[0] == Node("symbol", name="e")):
        # exp(-5000*x^2) is an ordinary function; only exp(exp(100)) and its like are out of reach.
        return max(inner, args[-1].magnitude) if args[-1].constant else inner
    if node.op == "pow":
        base, exponent = args
        return max(inner, base.degree * exponent.magnitude)
    return inner


def _exact(node: Node, args: Sequence[Measured], at: int) -> Fraction | None:
    """The node's rational value, if it has one. One that would be too long is refused before it is computed."""
    if node.op == "number":
        return node.value
    if node.op == "div" and args[1].exact == 0:
        raise Refusal("division by zero", at)
    values = [arg.exact for arg in args if arg.exact is not None]
    all_exact = len(values) == len(args)
    if node.op != "pow":
        _check_bits(sum(map(_bits, values)), at)  # the rational terms of any sum or product are gathered later
    elif all_exact:
        base, exponent = values
        _check_bits(_bits(base) * abs(exponent), at)
        if base == 0 and exponent < 0:
            raise Refusal("division by zero", at)
    return fold(node.op, values) if all_exact else None


def _bits(value: Fraction) -> int:
    return max(abs(value.numerator), value.denominator).bit_length()


def _check_bits(bits: Fraction | int, at: int) -> None:
    if bits > MAX_BITS:
        raise Refusal(f"a constant needs more than {MAX_BITS} bits", at)


def _magnitude(node: Node, args: Sequence[Measured]) -> float:
    """A rough size of the node's value, with variables taken as 1. It only serves to find huge exponents."""
    sizes = [max(arg.magnitude, 1 / _HUGE) for arg in args]
    match node.op:
        case "symbol":
            return {"pi": math.pi, "e": math.e}.get(node.name, 1.0)
        case "add" | "neg" | "abs" | "named":
            return sum(sizes)
        case "mul":
            return _exp(sum(map(math.log, sizes)))
        case "div":
            return sizes[0] / sizes[1]
        case "pow":
            return _exp(abs(math.log(sizes[0])) * sizes[1])
        case "sqrt":
            return math.sqrt(sizes[0])
        case "log":
            return abs(math.log(sizes[0]))
        case "gamma":
            return _exp(abs(math.lgamma(sizes[0])))
        case name if name in _GROWING:
            return _exp(sizes[-1])
    return 1.0


def _exp(x: float) -> float:
    return math.exp(min(x, math.log(_HUGE)))
