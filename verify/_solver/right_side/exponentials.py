"""Sums of polynomials times exponentials, and their inner products with the modes in closed form.

Such sums are closed under addition and multiplication, and with complex rates they include sines and cosines. A mode
is such a sum too, so each inner product is a sum of integrals ∫ t^j exp(zt) dt.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from flint import acb, acb_poly, arb, arb_poly

from derivations.limits import LIMITS

from ..._closed.code import generated
from ..._closed.integrals import moments
from ..._closed.modes import ModeArrays
from ..._formulas.evaluate import ANALYTIC, Algebra, Inexpressible, evaluate
from ..._formulas.tree import Node
from ..._numerics.arithmetic import BALLS, Array, to_ball

MOST_TERMS = 64  # beyond this, quadrature is cheaper


@dataclass(frozen=True)
class Exponentials:
    """Σ p(x) exp(rate·x). Each term is a pair (rate, p)."""

    terms: tuple[tuple[acb, acb_poly], ...]

    def __add__(self, other: Exponentials) -> Exponentials:
        return _collected(self.terms + other.terms)

    def __mul__(self, other: Exponentials) -> Exponentials:
        return _collected((r + s, p * q) for r, p in self.terms for s, q in other.terms)

    def __neg__(self) -> Exponentials:
        return Exponentials(tuple((rate, -p) for rate, p in self.terms))


def _collected(terms: Iterable[tuple[acb, acb_poly]]) -> Exponentials:
    """The sum of the terms, with those of equal rates merged."""
    kept: list[tuple[acb, acb_poly]] = []
    for rate, p in terms:
        same = next((i for i, (other, _) in enumerate(kept) if other == rate), None)  # only exact rates are equal
        if same is None:
            kept.append((rate, p))
        else:
            kept[same] = (rate, kept[same][1] + p)
        if len(kept) > MOST_TERMS or p.degree() > LIMITS["power"][1]:
            raise Inexpressible
    return Exponentials(tuple(kept))


def _constant(value: acb | arb | int) -> Exponentials:
    return Exponentials(((acb(0), acb_poly([value])),))


def _function(name: str, f: Exponentials) -> Exponentials:
    """A function of f, which must be a constant, or else linear in x within an exponential, a sine or a cosine."""
    (rate, p), *others = f.terms
    if others or not rate.is_zero() or p.degree() > 1:
        raise Inexpressible
    if p.degree() < 1:
        return _constant(ANALYTIC.function(name, p[0]))
    i = _constant(acb(0, 1))
    half = _constant(arb(0.5))
    if name == "exp":  # exp(p0 + p1·x) = exp(p0)·exp(p1·x)
        return Exponentials(((p[1], acb_poly([p[0].exp()])),))
    if name == "cosh":
        return half * _function("exp", f) + half * _function("exp", -f)
    if name == "sinh":
        return half * _function("exp", f) + -half * _function("exp", -f)
    if name == "cos":
        return _function("cosh", i * f)
    if name == "sin":
        return -i * _function("sinh", i * f)
    raise Inexpressible


def _divide(f: Exponentials, g: Exponentials) -> Exponentials:
    """f/g, where g must be a constant times one exponential."""
    (rate, p), *others = g.terms
    if others or p.degree() != 0:
        raise Inexpressible
    return f * Exponentials(((-rate, acb_poly([1 / p[0]])),))


def _power(f: Exponentials, n: int) -> Exponentials:
    result = _constant(1)
    for _ in range(n):
        result *= f
    return result


_ALGEBRA = Algebra(lambda value: _constant(to_ball(value)), lambda: _constant(arb.pi()), _function, _divide, _power)


def decompose(tree: Node) -> Exponentials | None:
    """The formula as a sum of polynomials times exponentials; None if it is no such sum, or too long a one."""
    x = Exponentials(((acb(0), acb_poly([0, 1])),))
    try:
        f = evaluate(tree, _ALGEBRA, {"x": x})
    except Inexpressible:
        return None
    is_finite = all(c.is_finite() for rate, p in f.terms for c in (rate, *p.coeffs()))
    return f if is_finite else None


def _integral(q: acb_poly, z: acb, length: arb) -> acb:
    """∫ q(t) exp(zt) dt from 0 to the length."""
    w = z * length
    at_end = w.exp()
    total = acb(0)
    moment = acb(0)  # ∫ s^j exp(ws) ds from 0 to 1
    for j, c in enumerate(q.coeffs()):
        if abs(w) > j + 1:  # integration by parts is stable
            lower_term = j * moment if j else 1
            moment = (at_end - lower_term) / w
        else:  # Kummer's function, which also covers a resonance with a mode, where w = 0
            moment = w.hypgeom_1f1(j + 1, j + 2) / (j + 1)
        total += c * moment * length ** (j + 1)
    return total


def project(f: Exponentials, modes: ModeArrays) -> Array:
    """⟨f, ψ_m⟩ for each mode. The terms of f add up to a real function, so each gives only its real part."""
    a, b = map(BALLS.number, modes.problem.interval)
    shift = acb_poly([a, 1])  # x = a + t
    shapes = generated(modes.problem).shapes(BALLS)
    result = BALLS.zeros(len(modes))
    for rate, p in f.terms:
        if rate.is_zero():  # a polynomial, for which there is a far quicker way
            result += moments(modes, arb_poly([c.real for c in p.coeffs()]))
            continue
        q = p(shift) * (rate * a).exp()  # the term is q(t) exp(rate·t)
        for i in np.flatnonzero(modes.index > 0).tolist():
            cosines = modes.amplitudes[::2, i]
            sines = modes.amplitudes[1::2, i]
            # The mode is the real part of Σ (cosine - i·sine) exp(r(x - anchor)).
            for (growth, frequency, anchor), cosine, sine in zip(shapes, cosines, sines):
                r = acb(growth, frequency) * modes.lam[i]
                at_left_end = acb(cosine, -sine) * (r * (a - anchor)).exp()
                result[i] += (at_left_end * _integral(q, rate + r, b - a)).real
        for i, shape, factor in modes.polynomials():
            result[i] += factor * _integral(q * acb_poly(shape)(shift), rate, b - a).real
    return result
