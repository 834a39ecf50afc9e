"""The exponents of a singular end, and the rule that says which are kept."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import Any

import sympy as sp
from flint import acb_poly

from derivations.errors import InputError

from ..._formulas.symbolic import from_sympy
from ..._numerics.precision import working_at
from .series import BITS, LOG, LocalEquation, R, ball, is_zero
from .wording import listed

_MOST_GAP = 200  # between two exponents, for the exact series that crosses it


def exponents_of(local: LocalEquation, place: str) -> list[Any]:
    """All of them by rising real part. A repeated one comes as often as it is repeated, and in one spelling."""
    indicial = sp.Poly(local.polynomial(0), R)
    found: list[Any] = []
    # Without `trig`, three real roots of a cubic would be written with the imaginary unit.
    for formula, multiplicity in sp.roots(indicial, trig=True).items():
        if formula.atoms(sp.Piecewise):
            break
        root = formula.replace(_is_root_of_negative, lambda power: (-power.base) ** power.exp * sp.I ** (2 * power.exp))
        if not ball(root).is_finite():
            break
        same = next((other for other in found if whole_gap(root, other) == 0), root)
        found += [same] * multiplicity
    if len(found) != local.order or not _are_roots(found, indicial):
        raise InputError(f"the exponents of the singular end at {place} cannot be found exactly")
    return sorted(found, key=lambda exponent: (ball(exponent).real.mid(), ball(exponent).imag.mid()))


def _is_root_of_negative(part: Any) -> bool:
    """Whether it is a half power of a negative number. That lies on the branch cut, where a tree has no value."""
    return bool(part.is_Pow and (2 * part.exp).is_odd and part.base.is_negative)


def _are_roots(roots: Sequence[Any], monic: Any) -> bool:
    """A guard against a wrong branch in SymPy's radicals: in balls, the roots must give the polynomial back."""
    with working_at(BITS):
        product = acb_poly.from_roots([ball(root) for root in roots])
    return all(product[j].overlaps(ball(monic.nth(j))) for j in range(len(roots)))


def whole_gap(low: Any, high: Any) -> int | None:
    """high - low, if that is an integer."""
    difference = sp.expand(high - low)
    enclosure = ball(difference)
    nearest = enclosure.unique_fmpz()
    if nearest is None and enclosure.contains_integer():
        raise InputError("the exponents of a singular end are too large to be compared")
    return int(nearest) if nearest is not None and is_zero(difference - int(nearest)) else None


def resonances(exponent: Any, exponents: Sequence[Any]) -> frozenset[int]:
    """The n > 0 for which exponent + n is an exponent too."""
    gaps = (whole_gap(exponent, other) for other in exponents)
    return frozenset(gap for gap in gaps if gap is not None and gap > 0)


def first_terms(local: LocalEquation, exponent: Any, logarithms: int, count: int, place: str) -> list[Any]:
    """So many terms of one solution."""
    if count > _MOST_GAP:
        raise InputError(f"two exponents of the singular end at {place} are more than {_MOST_GAP} apart")
    return list(islice(local.solution(exponent, logarithms), max(count, 0)))


def kept_exponents(local: LocalEquation, exponents: Sequence[Any], count: int, place: str) -> list[Any]:
    """The largest distinct exponents whose solutions have no logarithm for any z, by rising real part."""
    candidates = list(dict.fromkeys(exponents))
    kept: list[Any] = []
    while candidates and len(kept) < count:
        exponent = candidates.pop()
        last_resonance = max(resonances(exponent, exponents), default=0)
        if not any(term.has(LOG) for term in first_terms(local, exponent, 0, last_resonance + 1, place)):
            kept.insert(0, exponent)
    found = f"at the singular end {place}, the exponents are {listed(list(map(from_sympy, exponents)))}"
    if len(kept) < count:
        raise InputError(f"too many conditions: {found}; only {len(kept)} of the solutions can be kept, not {count}")
    if candidates and not ball(candidates[-1]).real < ball(kept[0]).real:
        raise InputError(f"{found}; the solutions oscillate without end there, and none is more regular than the other")
    return kept
