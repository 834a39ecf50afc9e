"""Exact work on formula trees: sums, products, derivatives, and proofs that something is 0."""

from __future__ import annotations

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
from .formal import cancels
from .special import BESSEL_SLOPES
from .tree import BESSEL, SPECIAL, Node, has_finite_decimal, joined, number, rational, symbol, symbols

ZERO = number(0)
ONE = number(1)
X = symbol("x")
INFINITY = symbol("∞")  # as an end of an interval; no formula can name it, and it has no value
MINUS_INFINITY = Node("neg", (INFINITY,))
Point = Fraction | Node  # a tree only where it is not rational

_SCREENING_BITS = 256  # of the one value that shows most formulas not to be 0
_COMPARING_BITS = 4000  # of a difference of two constants, which may have 1000 digits
_LABEL_GUARD_BITS = 400  # for cancellation within a constant
_LABEL_EXTRA_DIGITS = 5
_FLOAT_DIGITS = 15


def as_tree(x: Point) -> Node:
    return x if isinstance(x, Node) else number(x)


def as_point(x: Node) -> Point:
    exact = rational(x)
    return x if exact is None else exact


def is_infinite(x: Point) -> bool:
    return x in (INFINITY, MINUS_INFINITY)


def point_text(x: Point) -> str:
    """A point in the plain syntax."""
    if is_infinite(x):
        return "inf" if x == INFINITY else "-inf"
    if not isinstance(x, Node):
        return str(x)
    return str(to_sympy(x)).replace("**", "^").replace("I", "i").replace("E", "e")


def plus(*terms: Node) -> Node:
    """The sum, with its rational terms gathered into the last one."""
    constant = Fraction(0)
    rest = []
    for term in terms:
        exact = rational(term)
        if exact is None:
            rest.append(term)
        elif exact:
            constant = constant + exact if constant else exact
    if constant != 0:
        rest.append(number(constant))
    return joined("add", rest)


def times(*factors: Node | Fraction | int) -> Node:
    """The product, with its rational factors gathered into the first one."""
    constant: Fraction | int = 1
    rest = []
    for factor in factors:
        simplest = as_point(factor) if isinstance(factor, Node) else factor
        if isinstance(simplest, Node):
            rest.append(simplest)
        elif simplest != 1:
            constant = simplest if constant == 1 else constant * simplest
    if constant == 0:
        return ZERO
    if constant != 1:
        rest.insert(0, number(constant))
    return joined("mul", rest)


def minus(a: Node, b: Node) -> Node:
    return plus(a, times(-1, b))


def over(a: Node, b: Node) -> Node:
    divisor = rational(b)
    return times(a, 1 / divisor) if divisor else Node("div", (a, b))


def differentiate(f: Node) -> Node:
    """The derivative with respect to x."""
    if "x" not in symbols(f):
        return ZERO
    slopes = list(map(differentiate, f.args))
    match f.op, f.args:
        case "symbol", _:
            return ONE
        case "add" | "named", _:
            return plus(*slopes)
        case "neg", _:
            return times(-1, *slopes)
        case "mul", factors:
            return plus(*(times(*factors[:j], slope, *factors[j + 1 :]) for j, slope in enumerate(slopes)))
        case "div", (_, below):  # (a/b)' = (a' - (a/b) b')/b
            return over(minus(slopes[0], times(f, slopes[1])), below)
        case "pow", (base, exponent):  # (a^b)' = b a^(b-1) a' + a^b log(a) b'
            lowered = Node("pow", (base, minus(exponent, ONE)))
            return plus(times(exponent, lowered, slopes[0]), times(f, Node("log", (base,)), slopes[1]))
    if f.op in SPECIAL:
        return times(_special_slope(f), slopes[-1])
    return _chain_rule(f, slopes[0])


def _chain_rule(f: Node, slope: Node) -> Node:
    """The derivative of an elementary function f = g(z), where z' is `slope`."""
    (z,) = f.args
    match f.op:
        case "sin":
            return times(Node("cos", (z,)), slope)
        case "cos":
            return times(-1, Node("sin", (z,)), slope)
        case "sinh":
            return times(Node("cosh", (z,)), slope)
        case "cosh":
            return times(Node("sinh", (z,)), slope)
        case "tan":
            return times(plus(ONE, times(f, f)), slope)
        case "cot":
            return times(-1, plus(ONE, times(f, f)), slope)
        case "tanh" | "coth":
            return times(plus(ONE, times(-1, f, f)), slope)
        case "exp":
            return times(f, slope)
        case "log":
            return over(slope, z)
        case "sqrt":
            return over(times(times(Fraction(1, 2), f), slope), z)
        case "abs":
            return over(times(f, slope), z)
    raise AssertionError(f"{f.op} is no elementary function")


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
    """The value of a formula in x and the imaginary unit i. It is not finite where the formula is not analytic."""
    return evaluate(tree, ANALYTIC, {"x": acb(x), "i": acb(0, 1)})


def to_sympy(tree: Node) -> Any:
    """The formula as a SymPy expression, with real symbols. Like `evaluate`, it runs none of the user's text."""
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
    """The tree of a SymPy expression. In lower case, SymPy's names of the operations are ours."""
    if formula.is_Rational:
        return number(Fraction(formula.p, formula.q))
    if not formula.args:
        name = str(formula).replace("lambda", "lam")
        return symbol({"I": "i", "E": "e"}.get(name, name))
    return Node(type(formula).__name__.lower(), tuple(map(from_sympy, formula.args)))


def vanishes(tree: Node, x: Node = ONE) -> bool:
    """Whether the formula is provably 0 for all x. Its value near `x` settles most cases without SymPy."""
    exact = None if "i" in symbols(tree) else polynomial(tree)
    if exact is not None:
        return exact.is_zero()
    with working_at(_SCREENING_BITS):
        if not value(tree, value(x)).contains(0):
            return False
    if cancels(tree):
        return True
    import sympy as sp

    return sp.expand(sp.numer(sp.together(sp.expand(to_sympy(tree))))) == 0


def order_of(a: Node, b: Node) -> int | None:
    """The sign of a - b for real constants, or None if they differ by too little to tell."""
    if is_infinite(a) or is_infinite(b):
        if a == b:
            return 0
        return 1 if a == INFINITY or b == MINUS_INFINITY else -1
    difference = minus(a, b)
    exact = rational(difference)
    if exact == 0:
        return 0
    if exact is not None:
        return 1 if exact > 0 else -1
    with working_at(_COMPARING_BITS):
        ball = value(difference).real
    if ball > 0:
        return 1
    if ball < 0:
        return -1
    return 0 if a == b or vanishes(difference) else None


def rank(rows: Sequence[Sequence[Node]]) -> int:
    """The rank of a matrix of constants. A relation between them that SymPy does not see can only make it too high."""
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
    if isinstance(x, Fraction) and has_finite_decimal(x):
        places = x.denominator.bit_length()  # more than enough
        padded = format(Decimal(f"{x * 10**places}e-{places}"), "f")
        return padded.rstrip("0").rstrip(".")
    shown = max(digits, _FLOAT_DIGITS) + _LABEL_EXTRA_DIGITS
    with working_at(bits(shown) + _LABEL_GUARD_BITS):
        return show(value(as_tree(x)).real, shown)
