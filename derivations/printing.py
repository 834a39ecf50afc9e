"""Formulas as text: in the plain syntax of a claims file, and in LaTeX."""

from __future__ import annotations

import re
from itertools import accumulate

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.printer import Printer
from sympy.printing.str import StrPrinter


class _PositiveFirst(Printer):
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
    """A long product has its short factors first, then each long one in brackets, inside which lines can break."""

    def bracketed(factor: sp.Expr) -> str:
        if isinstance(factor, sp.sign):
            return r"\operatorname{sign}" + bracketed(factor.args[0])
        base, exponent = factor.as_base_exp()
        return rf"\left({typeset(base)}\right)" + f"^{{{exponent}}}" * (exponent != 1)

    typeset = _Latex({"long_frac_ratio": 3}).doprint
    short, long = sp.sift(sp.Mul.make_args(formula), lambda factor: sp.count_ops(factor) < 12, binary=True)
    if formula.is_Add or not long or sp.count_ops(formula) < 30:
        return typeset(formula)
    front = sp.Mul(*short)
    lead = {1: "", -1: "-"}.get(front, bracketed(front) if front.is_Add else typeset(front))
    return " ".join([lead, *map(bracketed, long)]).strip()


def wrapped(text: str, width: int, indent: int = 2) -> str:
    """Broken inside as few brackets as it can be: before a sign, after a comma, or else before a factor."""
    depth = list(accumulate((c == "(") - (c == ")") for c in text))
    breaks = {
        found.start(): depth[found.start()] + 1.5 * (found[0] in "*/") - (text[found.start() - 1] == ";")
        for found in re.finditer(r" (?=[-+] )|(?<=[,;:]) |[*/]", text)
    }
    lines, start, margin = [], 0, indent
    while len(text) - start > (room := max(width - margin, 8)):
        places = [i for i in range(start + room // 3, start + room + 1) if i in breaks]
        end = min(places, key=lambda i: (breaks[i], -i), default=start + room)
        lines.append(" " * margin + text[start:end])
        start, margin = end + (text[end] == " "), indent + 4
    return "\n".join([*lines, " " * margin + text[start:]])
