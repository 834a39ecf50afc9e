"""Inner products of piecewise functions. Those of the polynomials are exact, and the errors only widen the result.

On a cell, ∫ t^σ f conj(g) dt is the sum of f's coefficients times the moments ∫ t^(σ + m) conj(g) dt. The moments are
the costly part. They are kept as long as g is, since most integrals have the modes themselves for g.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import product
from weakref import WeakKeyDictionary

import flint
import numpy as np
from flint import acb, acb_mat, acb_poly, arb

from .._formulas.symbolic import plus, value
from .._formulas.tree import Node, number
from .._numerics.arithmetic import Array, power, spread
from .piecewise import Patch, Shape, Solution
from .steps.cell import END, norm, trimmed

_MOMENT_STEP = 64  # moments are computed in multiples of this, so that they serve slightly longer polynomials too


class _Factor:
    """The analytic factor of one power of t in a function, as a polynomial and a bound on its error."""

    def __init__(self, polynomial: acb_poly, error: arb) -> None:
        self.polynomial, self.error = trimmed(polynomial, error)
        self.size = norm(self.polynomial)
        self._moments: dict[tuple[Node, Node], list[acb]] = {}

    def moments(self, exponents: tuple[Node, Node], count: int) -> list[acb]:
        """∫ t^(σ + m) conj(polynomial) dt for m < count, where σ is the sum for these exponents.

        One product of polynomials gives them all: that of the reversed coefficients with the integrals of the powers.
        """
        if len(self._moments.get(exponents, [])) < count:
            backwards = [c.conjugate() for c in reversed(self.polynomial.coeffs())]
            known = _rounded_up(count)
            of_powers = _integrals_of_powers(exponents, _rounded_up(len(backwards) + known), flint.ctx.prec)
            sums = acb_poly(backwards) * of_powers
            self._moments[exponents] = [sums[max(0, len(backwards) - 1) + m] for m in range(known)]
        return self._moments[exponents][:count]


# For a patch, by the derivative and the precision, its factors by their exponents.
_known_factors: WeakKeyDictionary[Patch, dict[tuple[int, int], dict[Node, _Factor]]] = WeakKeyDictionary()


def solution_products(rows: Sequence[Solution], columns: Sequence[Solution]) -> Array:
    """∫ f conj(g) dx, summed over the unknowns, for f in the rows and g in the columns."""
    return sum(products(f, g) for f, g in zip(zip(*rows), zip(*columns)))


def products(rows: Sequence[Shape], columns: Sequence[Shape], d: int = 0, j: int = 0, p: int = 0) -> Array:
    """∫ x^p f^(d) conj(g^(j)) dx for f in the rows and g in the columns, which all have the same cells.

    An integral that may diverge at a singular end is NaN.
    """
    total = np.full((len(rows), len(columns)), acb(0))
    for row_patches, column_patches in zip(zip(*rows), zip(*columns)):
        patch = row_patches[0]
        weight = power(acb_poly([patch.origin, patch.scale]), p)
        for (r, f), (s, g) in product(_factors(row_patches, d).items(), _factors(column_patches, j).items()):
            # Where x vanishes at t = 0, its power may be what makes the integral converge. It then joins the exponent.
            joining = p if patch.origin.is_zero() and not _sum_of((r, s)).real >= 0 else 0
            exponents = (plus(r, number(joining)), s)
            total += _cell_products(f, g, weight.right_shift(joining), exponents) * abs(patch.scale)
    return total


def _factors(patches: Sequence[Patch], d: int) -> dict[Node, list[_Factor]]:
    """By exponent, the factor in derivative d of each function."""
    key = (d, flint.ctx.prec)
    derivatives = []
    for patch in patches:
        known = _known_factors.setdefault(patch, {})
        if key not in known:
            known[key] = {s: _Factor(series.polynomial, series.error) for s, series in patch.derivative(d).items()}
        derivatives.append(known[key])
    exponents = dict.fromkeys(s for factors in derivatives for s in factors)
    absent = _Factor(acb_poly(), arb(0))
    return {s: [factors.get(s, absent) for factors in derivatives] for s in exponents}


def _cell_products(f: Sequence[_Factor], g: Sequence[_Factor], weight: acb_poly, exponents: tuple[Node, Node]) -> Array:
    """∫ weight·t^r f·conj(t^s g) dt from 0 to END for the exponents r and s, for each f and each g."""
    sigma = _sum_of(exponents)
    if not sigma.real > -1:
        return np.full((len(f), len(g)), acb(arb.nan()))
    weighted = [each.polynomial * weight for each in f]
    length = max(1, *map(len, weighted))
    coefficients = acb_mat([polynomial.coeffs() + [0] * (length - len(polynomial)) for polynomial in weighted])
    of_polynomials = coefficients * acb_mat([each.moments(exponents, length) for each in g]).transpose()
    errors = np.array([[a.error * (b.size + b.error) + a.size * b.error for b in g] for a in f])
    return np.array(of_polynomials.tolist()) + errors * spread(norm(weight) / (sigma.real + 1))


def _sum_of(exponents: tuple[Node, Node]) -> acb:
    """The σ of t^σ = t^r conj(t^s)."""
    r, s = exponents
    return value(r) + value(s).conjugate()


@lru_cache(maxsize=16)
def _integrals_of_powers(exponents: tuple[Node, Node], count: int, precision: int) -> acb_poly:
    """Coefficient k is ∫ t^(σ + k) dt from 0 to END."""
    sigma = _sum_of(exponents)
    at_end = acb(END) ** sigma
    integrals = []
    for k in range(count):
        at_end *= END
        integrals.append(at_end / (sigma + k + 1))
    return acb_poly(integrals)


def _rounded_up(count: int) -> int:
    return _MOMENT_STEP * math.ceil(count / _MOMENT_STEP)
