"""The exponents of a singular end, against the equation as it was written.

At a small distance t from the end, the equation takes t^s to t^s Σ a_d t^(-d) s(s - 1)...(s - d + 1), up to signs. As t
shrinks, that polynomial in s becomes a multiple of the indicial one, whose roots are the exponents.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from flint import acb, acb_poly, arb

from ..._formulas.symbolic import value
from ..._numerics.decimals import show
from ..._numerics.precision import digits_of, largest, working_at
from ..._problem.layout import SingularEnd
from ..._problem.singular.wording import listed, place_of
from ..._problem.system import System
from ..._verdicts import Check, whole
from ..ends import SIDES

_CLOSENESS_BITS = 1024  # t is 2^-1024, so that the polynomial is its limit to all digits that matter
_SPARE_DIGITS = 8  # that are reported, beyond those that must be confirmed
_WITNESS_DIGITS = 10


def checks(system: System, digits: int) -> Iterator[Check]:
    """One for each singular end."""
    for side, end in enumerate(system.singular):
        if end:
            # As it is written, a coefficient may cancel down to a high power of t.
            with working_at(_CLOSENESS_BITS * (end.zero_order + system.order + 2)):
                check = _checked(system, side, end, digits)
            yield check


def _checked(system: System, side: int, end: SingularEnd, digits: int) -> Check:
    """All exponents must be the roots of the indicial polynomial, and the kept ones must be the largest of them."""
    id = f"exponents-{SIDES[side]}"
    summary = f"at {place_of(system, side)} the exponents are {listed(end.exponents)}; kept: {listed(end.kept)}"
    exponents = [value(s) for s in end.exponents]
    kept = [value(s) for s in end.kept]
    indicial = _indicial_polynomial(system, side)
    error = largest((indicial - acb_poly.from_roots(exponents)).coeffs()) / largest(indicial.coeffs())
    if not error.is_finite():
        return Check(id, "undecided", None, f"{summary}; but the equation has no value next to the end")

    def refuted(**witness: acb) -> Check:
        shown = {name: show(s.mid(), _WITNESS_DIGITS) for name, s in witness.items()}
        return Check(id, "refuted", None, summary, {"witness": shown})

    if error > arb(10) ** -digits or not all(_is_among(s, exponents) for s in kept):
        return refuted(**_farthest_from_a_root(exponents + kept, indicial))
    for other in exponents:
        # A solution can have a logarithm only if a larger exponent follows at a whole distance.
        may_have_logarithm = any(s.real > other.real and (s - other).contains_integer() for s in exponents)
        if other.real > kept[0].real and not (may_have_logarithm or _is_among(other, kept)):
            return refuted(claimed=kept[0], true=other)
    return Check(id, "agrees", whole(min(digits_of(error, arb(1)), digits + _SPARE_DIGITS)), summary)


def _is_among(s: acb, others: Sequence[acb]) -> bool:
    return any(s.overlaps(other) for other in others)


def _farthest_from_a_root(claims: Sequence[acb], polynomial: acb_poly) -> dict[str, acb]:
    """For a witness: that claim and its nearest root, in float64."""
    roots = np.roots([complex(c) for c in reversed(polynomial.coeffs())])
    distances = np.abs(np.array([[complex(s)] for s in claims]) - roots)
    worst = int(distances.min(axis=1).argmax())
    return {"claimed": claims[worst], "true": acb(complex(roots[distances[worst].argmin()]))}


def _indicial_polynomial(system: System, side: int) -> acb_poly:
    """With the leading coefficient 1. The terms with the eigenvalue, for which 1 stands here, must not matter."""
    offset = (-1 if side else 1) * arb(2) ** -_CLOSENESS_BITS  # x - end
    x = value(system.points[-side]) + offset
    total = acb_poly()
    for term in system.equations[-side][0]:
        falling = acb_poly.from_roots(list(range(term.derivative)))
        total += falling * (value(term.coefficient, x) / offset**term.derivative)
    return total * (1 / total[system.order])
