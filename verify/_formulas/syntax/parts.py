"""A linear expression in unknown functions u, multiplied out into parts c(x) λ^k u^(d).

The operator D may stand apart from u, as in (D² - 1)² u. So a part may also be an operator c(x) λ^k D^d that waits for
its function, and a product is a composition, by Leibniz's rule: D^n (b f) = Σ_j C(n, j) b^(j) D^(n-j) f.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import reduce
from typing import NamedTuple

from derivations.errors import InputError

from ..symbolic import ONE, differentiate, times
from ..tree import Node, joined, rational, size, symbols, walk
from .limits import MAX_SIZE
from .unknown import Function, derivative_named

MOST_POWER = 32  # of the eigenvalue, and of D
# The symbols of the eigenvalue and of D, by names that nothing else can have.
EIGENVALUE = "(eigenvalue)"
OPERATOR = "(D)"
_NONLINEAR = "it is not linear in u; write a derivative as u'' or u^(2)"


class Part(NamedTuple):
    """coefficient · eigenvalue^power · D^derivative, applied to the function if there is one."""

    function: Function | None = None
    derivative: int = 0
    power: int = 0
    coefficient: Node = ONE

    @property
    def is_operator(self) -> bool:
        """Whether it has a power of D that is not applied to a function."""
        return self.derivative > 0 and not self.function


def multiplied_out(tree: Node, eigenvalue: str) -> list[Part]:
    """The parts of a tree. `eigenvalue` is the user's name for it, for errors."""
    if _is_coefficient(tree):
        return [Part(coefficient=tree)]
    if derivative := derivative_named(tree.name):
        return [Part(*derivative)]
    if tree.op == "symbol":
        return [Part(derivative=1) if tree.name == OPERATOR else Part(power=1)]
    first, *others = (multiplied_out(argument, eigenvalue) for argument in tree.args)
    first_is_operator = any(part.is_operator for part in first)
    match tree.op, tree.args:
        case "add", _:
            return _added(part for parts in (first, *others) for part in parts)
        case "mul", _:
            return reduce(_composed, others, first)
        case "neg", _:
            return [part._replace(coefficient=Node("neg", (part.coefficient,))) for part in first]
        case "prime", _ if not first_is_operator:
            # Primes act on their bracket alone, so no D is left over for what follows.
            parts = _composed([Part(derivative=int(tree.value))], first)
            return [part for part in parts if not part.is_operator]
        case "div", (above, below) if _is_coefficient(below):
            if first_is_operator and "x" in symbols(below) and not _divides_operator(above):
                raise InputError("ambiguous whether D acts on the divisor; put the quotient in brackets")
            return [part._replace(coefficient=Node("div", (part.coefficient, below))) for part in first]
        case "pow", (_, exponent):
            n = rational(exponent)
            if n is not None and n in range(1, MOST_POWER + 1):
                return reduce(_composed, [first] * int(n))
    raise _why_not_linear(tree, eigenvalue)


def _is_coefficient(tree: Node) -> bool:
    """Whether the tree is free of the functions, of the eigenvalue, of D and of primes."""
    return not any(
        node.op == "prime" or derivative_named(node.name) or node.name in (EIGENVALUE, OPERATOR) for node in walk(tree)
    )


def _why_not_linear(tree: Node, eigenvalue: str) -> InputError:
    culprit = tree.args[1] if tree.op == "div" else tree
    if any(map(derivative_named, symbols(culprit))):
        return InputError(_NONLINEAR)
    if EIGENVALUE in symbols(tree):
        return InputError(f"it must be a polynomial in {eigenvalue}, of degree at most {MOST_POWER}")
    return InputError("D may only be added, multiplied, and raised to a whole power")


def _check_limits(part: Part) -> None:
    if part.power > MOST_POWER or size(part.coefficient) > MAX_SIZE:
        raise InputError(f"multiplied out, it has a power above {MOST_POWER} or more than {MAX_SIZE} operations")


def _added(parts: Iterable[Part]) -> list[Part]:
    """The sum, in which parts that differ only in their coefficients have become one."""
    groups: dict[tuple[Function | None, int, int], list[Node]] = {}
    for part in parts:
        _check_limits(part)
        groups.setdefault((part.function, part.derivative, part.power), []).append(part.coefficient)
    return [Part(*key, joined("add", coefficients)) for key, coefficients in groups.items()]


def _composed(left: list[Part], right: list[Part]) -> list[Part]:
    """The product of two sums, in which a D on the left acts on all that follows it."""
    return _added([part for a in left for b in right for part in _product(a, b)])


def _product(a: Part, b: Part) -> Iterator[Part]:
    """The terms of Leibniz's rule for one pair of parts."""
    if a.function and b.function:
        raise InputError(_NONLINEAR)
    if a.function and b.derivative:
        raise InputError("D must stand before what it differentiates")
    n = 0 if a.function else a.derivative  # how often a differentiates b
    derivative = b.coefficient  # the j-th
    for j in range(n + 1):
        if j > 0:
            derivative = differentiate(derivative)
            _check_limits(Part(coefficient=derivative))
            if rational(derivative) == 0:
                return
        factors = [factor for factor in (a.coefficient, times(math.comb(n, j)), derivative) if factor != ONE]
        yield Part(a.function or b.function, a.derivative - j + b.derivative, a.power + b.power, joined("mul", factors))


def _divides_operator(above: Node) -> bool:
    """Whether a quotient can only mean 1/below times the operator above, as D/x and 2*D^3/x do.

    In D*x/(1 + x), the writer may mean that D acts on the whole quotient.
    """
    if above.op in ("neg", "div"):
        return _divides_operator(above.args[0])
    if above.op != "mul":
        return True
    first = next(j for j, factor in enumerate(above.args) if OPERATOR in symbols(factor))
    later_are_constant = not any(symbols(factor) & {"x", OPERATOR} for factor in above.args[first + 1 :])
    return later_are_constant and _divides_operator(above.args[first])
