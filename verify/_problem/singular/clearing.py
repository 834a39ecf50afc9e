"""An equation without denominators, so that its coefficients are analytic at a singular end, and often polynomials."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import sympy as sp

from ..._formulas.symbolic import ZERO, to_sympy, value
from ..._formulas.tree import Node
from ..._numerics.precision import working_at
from ..terms import Form
from .series import BITS, checked_tree

_QUOTIENTS = {
    sp.tan: (sp.sin, sp.cos),
    sp.cot: (sp.cos, sp.sin),
    sp.tanh: (sp.sinh, sp.cosh),
    sp.coth: (sp.cosh, sp.sinh),
}


@lru_cache(maxsize=64)
def cleared(equation: Form, source: Node = ZERO) -> tuple[Form, Node]:
    """Divides the equation by its leading coefficient, and multiplies it by the least common denominator.

    A common factor such as x^(1/3) or exp(-x) cancels on the way. The right side `source` is treated alike.
    """
    roots: dict[Any, Any] = {}
    coefficients = [_as_rational_function(to_sympy(term.coefficient), roots) for term in equation]
    ratios = [sp.cancel(sp.together(c / coefficients[-1])) for c in coefficients]
    # A factor such as 2 + |x|/x makes the flux jump, so no |...| may cancel: the steps must still meet its kink.
    cancelled = sp.Tuple(*coefficients).atoms(sp.Abs) - sp.Tuple(*ratios).atoms(sp.Abs)
    denominator = sp.lcm_list([sp.denom(ratio) for ratio in ratios]) * sp.Mul(*cancelled)

    def as_tree(formula: Any) -> Node:
        return checked_tree(sp.cancel(formula).xreplace({name: root for root, name in roots.items()}))

    terms = (term._replace(coefficient=as_tree(ratio * denominator)) for term, ratio in zip(equation, ratios))
    right_side = _as_rational_function(to_sympy(source), roots) * denominator / coefficients[-1]
    return tuple(terms), as_tree(sp.together(right_side))


def are_proportional(equation: Form, other: Form, point: Node) -> bool:
    """Whether two equations with the same kinds of terms have values at the point, and may differ by a factor there."""
    with working_at(BITS):
        x = value(point)
        these = [value(term.coefficient, x) for term in equation]
        those = [value(term.coefficient, x) for term in other]
        minors = [a * those[-1] - b * these[-1] for a, b in zip(these, those)]
    return all(minor.is_finite() and minor.contains(0) for minor in minors)


def _as_rational_function(formula: Any, roots: dict[Any, Any]) -> Any:
    """Writes tan as sin/cos, and so on, and a power b^(n + f) with 0 < f < 1 as b^n times a symbol for b^f.

    `roots` gains those symbols.
    """

    def is_root(part: Any) -> bool:
        return bool(part.is_Pow and part.base.free_symbols and part.exp.is_number and not part.exp.is_integer)

    def split(power: Any) -> Any:
        whole = sp.floor(power.exp.as_coeff_Add()[0])
        root = sp.Pow(power.base, power.exp - whole).xreplace({name: each for each, name in roots.items()})
        return power.base**whole * roots.setdefault(root, sp.Dummy())

    for function, (above, below) in _QUOTIENTS.items():
        formula = formula.replace(function, lambda x, above=above, below=below: above(x) / below(x))
    return formula.replace(is_root, split)
