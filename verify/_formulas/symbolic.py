"""Exact work on formula trees: sums, products, derivatives, and proofs that something is 0."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from flint import acb, arb, fmpq_mat

from derivations.conditions import to_fmpq
from derivations.errors import InputError

from .._numerics.decimals import show
from .._numerics.precision import bits, working_at
from .evaluate import ANALYTIC, Algebra, evaluate, polynomial
from .special import BESSEL_SLOPES
from .tree import BESSEL, SPECIAL, Node, number, rational, symbol, symbols

ZERO, ONE, X = number(0), number(1), symbol("x")
Point = Fraction | Node  # a tree only where it is not rational


def as_tree(x: Point) -> Node:
    return x if isinstance(x, Node) else number(x)


def as_point(x: Node) -> Point:
    return x if (exact := rational(x)) is None else exact


def point_text(x: Point) -> str:
    return str(to_sympy(x)).replace("**", "^").replace("I", "i").replace("E", "e") if isinstance(x, Node) else str(x)


def plus(*terms: Node) -> Node:
    constant = sum((value for term in terms if (value := rational(term)) is not None), Fraction(0))
    rest = [term for term in terms if rational(term) is None] + [number(constant)] * bool(constant)
    return Node("add", tuple(rest)) if len(rest) > 1 else rest[0] if rest else ZERO


def times(*factors: Node | Fraction | int) -> Node:
    values = [rational(factor) if isinstance(factor, Node) else factor for factor in factors]
    constant = math.prod((value for value in values if value is not None), start=Fraction(1))
    rest = [factor for factor, value in zip(factors, values) if value is None and isinstance(factor, Node)]
    rest = [number(constant)] * (constant != 1) + rest * bool(constant)
    return Node("mul", tuple(rest)) if len(rest) > 1 else rest[0] if rest else ONE


def minus(a: Node, b: Node) -> Node:
    return plus(a, times(-1, b))


def over(a: Node, b: Node) -> Node:
    return times(a, 1 / divisor) if (divisor := rational(b)) else Node("div", (a, b))


def differentiate(f: Node) -> Node:
    """With respect to x."""
    if "x" not in symbols(f):
        return ZERO
    slopes = list(map(differentiate, f.args))
    match f.op, f.args:
        case "symbol", _:
            return ONE
        case "add" | "named" | "neg", _:
            return times(-1 if f.op == "neg" else 1, plus(*slopes))
        case "mul", factors:
            return plus(*(times(*factors[:j], slope, *factors[j + 1 :]) for j, slope in enumerate(slopes)))
        case "div", (_, below):
            return over(minus(slopes[0], times(f, slopes[1])), below)
        case "pow", (base, exponent):
            lowered = Node("pow", (base, minus(exponent, ONE)))
            return plus(times(exponent, lowered, slopes[0]), times(f, Node("log", (base,)), slopes[1]))
    if f.op in SPECIAL:
        return times(_special_slope(f), slopes[-1])
    if f.op in ("sin", "cos", "sinh", "cosh"):
        partner = {"sin": "cos", "cos": "sin", "sinh": "cosh", "cosh": "sinh"}[f.op]
        return times(-1 if f.op == "cos" else 1, Node(partner, f.args), slopes[0])
    if f.op in ("tan", "cot", "tanh", "coth"):
        return times(-1 if f.op == "cot" else 1, plus(ONE, times(-1 if "h" in f.op else 1, f, f)), slopes[0])
    if f.op == "exp":
        return times(f, slopes[0])
    return over(times({"log": ONE, "sqrt": times(Fraction(1, 2), f), "abs": f}[f.op], slopes[0]), f.args[0])


def _special_slope(f: Node) -> Node:
    """The derivative of a special function with respect to its last argument."""
    z = f.args[-1]
    square = times(z, z)

    def over_root(numerator: int, radicand: Node) -> Node:
        return over(number(numerator), Node("sqrt", (radicand,)))

    match f.op:
        case name if name in BESSEL and "x" not in symbols(f.args[0]):
            below, above = (Node(name, (plus(f.args[0], number(step)), z)) for step in (-1, 1))
            a, b = BESSEL_SLOPES[name]
            return plus(times(Fraction(a, 2), below), times(Fraction(b, 2), above))
        case "airyai" | "airybi":
            return Node(f"{f.op}prime", (z,))
        case "airyaiprime" | "airybiprime":
            return times(z, Node(f.op.removesuffix("prime"), (z,)))
        case "erf" | "erfc" | "erfi":
            bell = Node("exp", (square if f.op == "erfi" else times(-1, square),))
            return times(over_root(-2 if f.op == "erfc" else 2, symbol("pi")), bell)
        case "asin" | "acos":
            return over_root(1 if f.op == "asin" else -1, minus(ONE, square))
        case "asinh":
            return over_root(1, plus(ONE, square))
        case "acosh":
            return times(over_root(1, minus(z, ONE)), over_root(1, plus(z, ONE)))
        case "atan":
            return over(ONE, plus(ONE, square))
        case "atanh":
            return over(ONE, minus(ONE, square))
    raise InputError(f"the derivative of {f.op} has no formula here")


def value(tree: Node, x: acb | arb | int = 0) -> acb:
    """Of a formula in x and the imaginary unit i; not finite where it is not analytic."""
    return evaluate(tree, ANALYTIC, {"x": acb(x), "i": acb(0, 1)})


def to_sympy(tree: Node) -> Any:
    import sympy as sp

    def function(name: str, argument: Any) -> Any:
        return getattr(sp, name.replace("abs", "Abs"))(argument)

    def special(name: str, arguments: Sequence[Any]) -> Any:
        return getattr(sp, name)(*arguments)

    algebra = Algebra(
        sp.Rational, lambda: sp.pi, function, power=operator.pow, general_power=operator.pow, special=special
    )
    return evaluate(tree, algebra, {name: sp.Symbol(name, real=True) for name in symbols(tree)} | {"i": sp.I})


def from_sympy(formula: Any) -> Node:
    if formula.is_Rational:
        return number(Fraction(formula.p, formula.q))
    if not formula.args:
        return symbol({"I": "i", "E": "e"}.get(str(formula), str(formula).replace("lambda", "lam")))
    return Node(type(formula).__name__.lower(), tuple(map(from_sympy, formula.args)))


def vanishes(tree: Node, x: Node = ONE) -> bool:
    """Whether the formula is provably 0 for all x. Its value near `x` settles most cases without SymPy."""
    if "i" not in symbols(tree) and (exact := polynomial(tree)) is not None:
        return exact.is_zero()
    with working_at(256):
        if not value(tree, value(x)).contains(0):
            return False
    import sympy as sp

    return sp.expand(sp.numer(sp.together(sp.expand(to_sympy(tree))))) == 0


def order_of(a: Node, b: Node) -> int | None:
    """The sign of a - b for real constants, or None if they differ by too little to tell."""
    difference = minus(a, b)
    if (exact := rational(difference)) is not None:
        return (exact > 0) - (exact < 0)
    with working_at(4000):
        ball = value(difference).real
    return 1 if ball > 0 else -1 if ball < 0 else 0 if a == b or vanishes(difference) else None


def rank(rows: Sequence[Sequence[Node]]) -> int:
    """Of a matrix of constants. A relation between them that SymPy does not see can only make it too high."""
    exact = [[rational(entry) for entry in row] for row in rows]
    if all(entry is not None for row in exact for entry in row):
        return fmpq_mat([[to_fmpq(entry or 0) for entry in row] for row in exact]).rank()
    return domain_matrix([[to_sympy(entry) for entry in row] for row in rows]).rank()


def domain_matrix(rows: Sequence[Sequence[Any]]) -> Any:
    from sympy import Matrix
    from sympy.polys.matrices import DomainMatrix

    return DomainMatrix.from_Matrix(Matrix(rows)).to_field()


def label(x: Point, digits: int) -> str:
    """A point or a parameter as a decimal: exactly if that ends, else to five digits more than the values have."""
    if isinstance(x, Fraction) and not pow(10, places := x.denominator.bit_length(), x.denominator):
        return format(Decimal(f"{x * 10**places}e-{places}"), "f").rstrip("0").rstrip(".")
    with working_at(bits(digits := max(digits, 15) + 5) + 400):
        return show(value(as_tree(x)).real, digits)
