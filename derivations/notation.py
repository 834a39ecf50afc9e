"""The symbols in which formulas are shown, and the ways of arranging a formula that leave its value alone.

The derivation knows one λ, one scale N and one sign (-1)^m. A formula may hold two modes, so here each of those gets
the index n or m.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import sympy as sp

from .conditions import derivative_name
from .constants import ADJOINT_NAMES, NAMES, N, tidy
from .determinants import lam
from .long_forms import LAM, m
from .reduction import ALTERNATING, shortest, squares_removed

PAIRING = sp.Symbol("P.", real=True)  # the inner product of a mode with its adjoint mode as that is written
SIGN = {index: sp.Symbol(f"(-1)^{index}") for index in "nm"}
INDEX = {"n": sp.Symbol("n", integer=True, positive=True), "m": m}

_MOST_TERMS_TO_DIVIDE = 16  # a longer numerator is slow to divide by a factor of the gap, and gains little


def _symbols_of(index: str) -> dict[sp.Symbol, sp.Symbol]:
    constants = (N, PAIRING, *NAMES, *ADJOINT_NAMES)
    symbols = {name: sp.Symbol(name.name.replace(".", f"_{index}"), real=True) for name in constants}
    return symbols | {lam: LAM[index], ALTERNATING: SIGN[index]}


_SYMBOLS = {index: _symbols_of(index) for index in "nm"}
CONSTANT_NAMES = {_SYMBOLS[index][name] for index in "nm" for name in (PAIRING, *NAMES, *ADJOINT_NAMES)}


def indexed(index: str, f: sp.Expr) -> sp.Expr:
    """A formula of the derivation, in the symbols of the mode n or m."""
    return f.xreplace(_SYMBOLS[index])


def reindexed(index: str, f: sp.Expr) -> sp.Expr:
    """A formula in the symbols of the mode m, moved to the mode with this index."""
    renaming = {_SYMBOLS["m"][key]: symbol for key, symbol in _SYMBOLS[index].items()}
    return f.xreplace(renaming | {m: INDEX[index]})


class EndValue(sp.Function):
    """A derivative of a mode at an end. The arguments are the index, the derivative, x, and 1 for an adjoint mode."""

    def _sympystr(self, printer: object) -> str:
        index, d, point, adjoint = self.args
        function = f"adjoint_psi_{index}" if adjoint else f"psi_{index}"
        return f"{derivative_name(int(d), function)}({point})"

    def _latex(self, printer: object) -> str:
        index, d, point, adjoint = self.args
        marks = "*" if adjoint else ""
        if d:
            marks += f"({d})"
        superscript = f"^{{{marks}}}" if marks else ""
        return rf"\psi_{index}{superscript}({sp.latex(point)})"

    def sort_key(self, order: object = None) -> tuple:
        """SymPy's key for the order of factors, changed so that ψ_n is printed before ψ_m."""
        is_m = self.args[0] == m
        return self.class_key(), (1, (str(is_m),)), *super().sort_key()[2:], str(self)


def with_powers_of_minus_one(f: sp.Expr) -> sp.Expr:
    """With the symbols in SIGN as powers of -1. A power that stands before the whole formula takes in its minus."""
    signs = SIGN.values()

    def rewritten(g: sp.Expr) -> sp.Expr:
        if not g.has(*signs):
            return g
        if not (g.is_Mul or g.is_Symbol):
            return g.func(*map(rewritten, g.args))
        exponent = sum(INDEX[index] for index in "nm" if SIGN[index] in sp.Mul.make_args(g))
        free_of_signs, _ = g.as_independent(*signs, as_Add=False)
        nested = [factor for factor in sp.Mul.make_args(g / free_of_signs) if factor not in signs]
        if g is f and exponent != 0 and free_of_signs.could_extract_minus_sign():
            free_of_signs = -free_of_signs
            exponent += 1
        return sp.Mul(free_of_signs, sp.Pow(-1, exponent), *map(rewritten, nested))

    return rewritten(f)


def over_surd(f: sp.Expr) -> sp.Expr:
    """A sum with its terms in √k/k gathered over √k. It is left unevaluated, or SymPy would undo that."""
    terms = sp.Add.make_args(f)
    for surd in (sp.sqrt(2), sp.sqrt(3)):
        gathered = [term for term in terms if term.as_independent(LAM["m"])[0] == 1 / surd]
        rest = [term for term in terms if term not in gathered]
        if gathered and rest:
            numerator = sp.Add(*(term * surd for term in gathered))
            quotient = sp.Mul(numerator, sp.Pow(surd, -1, evaluate=False), evaluate=False)
            return sp.Add(*rest, quotient, evaluate=False)
    return f


def by_parameters(f: sp.Expr, parameters: Sequence[sp.Symbol]) -> sp.Expr:
    """A sum with one term for each product of parameters."""
    groups = defaultdict(list)
    for term in sp.Add.make_args(f):
        product = term.as_independent(*parameters, as_Add=False)[1] if parameters else 1
        groups[product].append(term)
    without_parameters = groups.pop(1, [])
    return sp.Add(*without_parameters, *(sp.factor_terms(sp.Add(*terms)) for terms in groups.values()))


def over_gap(numerator: sp.Expr, order: int, gaps: int) -> sp.Expr:
    """The shortest form of numerator/(λ_n^N - λ_m^N)^gaps.

    With N = 2k, the gap is (λ_n^k - t λ_m^k)(λ_n^k + t λ_m^k) for any sign t, and one of those factors may cancel.
    """
    a, b = (LAM[index] ** (order // 2) for index in "nm")
    signs = SIGN.values()
    denominator = (a * a - b * b) ** gaps
    forms = [tidy(numerator, *signs) / denominator]
    if len(sp.Add.make_args(numerator)) <= _MOST_TERMS_TO_DIVIDE:
        t = SIGN["n"] * SIGN["m"]
        for kept in (a - b, a + b, a - t * b, a + t * b):
            top, bottom = sp.fraction(sp.together(squares_removed(sp.expand(numerator * kept**gaps), *signs)))
            quotient, remainder = sp.div(top, denominator, LAM["n"])
            if remainder == 0:
                forms.append(tidy(quotient / bottom, *signs) / kept**gaps)
    return shortest(*forms)
