"""Formulas as text: in the plain syntax of a claims file, and in LaTeX."""

from __future__ import annotations

import re
from itertools import accumulate

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.printer import Printer
from sympy.printing.str import StrPrinter

# Lengths of formulas, in operations.
_LONG_FACTOR = 12  # such a factor gets brackets of its own
_LONG_PRODUCT = 30  # a shorter one fits a line as a fraction

_LEAST_ROOM = 8  # characters on a line, however narrow the terminal is
_HANGING_INDENT = 4
# The cost of a line break is the number of brackets around it, plus one of these.
_COST_IN_PRODUCT = 1.5  # worse than a break in a sum one bracket deeper
_COST_AFTER_SEMICOLON = -1  # better than one after a comma


class _PositiveFirst(Printer):
    """Starts a sum with a term that has no minus sign, where there is such a term."""

    def _as_ordered_terms(self, expr: sp.Expr, order: str | None = None) -> list[sp.Expr]:
        terms = super()._as_ordered_terms(expr, order)
        first = next((term for term in terms if not term.could_extract_minus_sign()), terms[0])
        return sorted(terms, key=lambda term: term is not first)


class _Plain(_PositiveFirst, StrPrinter):
    pass


class _Latex(_PositiveFirst, LatexPrinter):
    pass


class _Derivative(sp.Symbol):
    """A symbol such as u''. It does not commute, and so is printed after its coefficient."""

    def __new__(cls, name: str) -> _Derivative:
        return super().__new__(cls, name, commutative=False)

    def _latex(self, printer: object) -> str:
        return self.name.replace("(", "{(").replace(")", ")}")


def condition_term(coefficient: sp.Expr, derivative: str) -> sp.Expr:
    """One term of a condition, ready for printing: the coefficient times the derivative of this name."""
    return sp.factor(coefficient) * _Derivative(derivative)


def plain_term(coefficient: sp.Expr, derivative: str) -> str:
    return plain(condition_term(coefficient, derivative))


def plain(formula: sp.Expr) -> str:
    return _Plain().doprint(formula).replace("**", "^").replace("lambda", "lam")


def latex(formula: sp.Expr) -> str:
    """The formula in LaTeX. A long product has its long factors last, in brackets inside which lines can break."""

    def bracketed(factor: sp.Expr) -> str:
        if isinstance(factor, sp.sign):
            return r"\operatorname{sign}" + bracketed(factor.args[0])
        base, exponent = factor.as_base_exp()
        superscript = "" if exponent == 1 else f"^{{{exponent}}}"
        return rf"\left({typeset(base)}\right){superscript}"

    typeset = _Latex({"long_frac_ratio": 3}).doprint
    short, long = sp.sift(sp.Mul.make_args(formula), lambda factor: sp.count_ops(factor) < _LONG_FACTOR, binary=True)
    if formula.is_Add or not long or sp.count_ops(formula) < _LONG_PRODUCT:
        return typeset(formula)
    front = sp.Mul(*short)
    if front == 1:
        lead = ""
    elif front == -1:
        lead = "-"
    else:
        lead = bracketed(front) if front.is_Add else typeset(front)
    return " ".join([lead, *map(bracketed, long)]).strip()


def _break_costs(text: str) -> dict[int, float]:
    """The places where a line may break, each with its cost: before a sign, after punctuation, or before a factor."""
    depth = list(accumulate({"(": 1, ")": -1}.get(character, 0) for character in text))
    costs: dict[int, float] = {}
    for found in re.finditer(r" (?=[-+] )|(?<=[,;:]) |[*/]", text):
        place = found.start()
        costs[place] = depth[place]
        if text[place] in "*/":
            costs[place] += _COST_IN_PRODUCT
        if text[place - 1] == ";":
            costs[place] += _COST_AFTER_SEMICOLON
    return costs


def wrapped(text: str, width: int, indent: int = 2) -> str:
    """The text in lines of this width, each broken inside as few brackets as it can be."""
    costs = _break_costs(text)
    lines: list[str] = []
    start = 0
    margin = indent
    while True:
        room = max(width - margin, _LEAST_ROOM)
        if len(text) - start <= room:
            return "\n".join([*lines, " " * margin + text[start:]])
        places = [i for i in range(start + room // 3, start + room + 1) if i in costs]  # fill a third at least
        end = min(places, key=lambda i: (costs[i], -i), default=start + room)
        lines.append(" " * margin + text[start:end])
        start = end + 1 if text[end] == " " else end
        margin = indent + _HANGING_INDENT
