"""The right side of a steady problem at a singular end, and the regular solution that it drives."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from itertools import islice

from derivations.errors import InputError

from ..._formulas.symbolic import ZERO, to_sympy
from ..._formulas.tree import Node
from ..layout import Forcing, SingularEnd
from ..system import System
from ..terms import Form, Term
from .clearing import cleared
from .ends import singular_end
from .exponents import resonances
from .series import LOG, LocalEquation, Taylor, ball, is_analytic
from .wording import listed, place_of


def forced_end(system: System, side: int, equation: Form, source: Node) -> SingularEnd:
    """The singular end of equation = source, which keeps as many solutions as that end of the system does."""
    own = system.singular[side]
    assert own
    end = singular_end(system, side, equation, len(own.kept))
    _, source = cleared(equation, source)
    if source == ZERO:
        return end
    point = system.points[-side]
    place = place_of(system, side)
    inwards = -1 if side else 1
    if not is_analytic((Term(0, 0, source),), point):
        raise InputError(f"the right side, as it is written, is not analytic at the singular end {place}")
    local = LocalEquation(end.equation, point, inwards)
    taylor = Taylor(Term(0, 0, source), point, inwards)
    zero_order = taylor.zero_order()
    exponent = zero_order - local.zero_order + local.order

    # Adding a solution that is not kept must make it less regular, or nothing would single this one out.
    exponents = list(map(to_sympy, end.exponents))
    # A repeated exponent can be both kept and dropped, as 2 is for r² and r² log r.
    dropped = list(map(to_sympy, Counter(end.exponents) - Counter(end.kept)))
    gaps = resonances(exponent, exponents)
    terms = islice(local.forced(taylor, exponent), max(gaps, default=0) + 1)
    if not all(ball(each).real < exponent for each in dropped) or any(term.has(LOG) for term in terms):
        raise InputError(
            f"the right side drives a logarithm, or a solution that is not regular, at the singular end {place}, where "
            f"the exponents are {listed(end.exponents)}"
        )
    return replace(end, forcing=Forcing(source, zero_order, exponent, gaps))
