"""Sums of polynomials times exponentials, and their inner products with the modes in closed form."""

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
    """Σ p(x) exp(rate·x), as (rate, p)."""

    terms: tuple[tuple[acb, acb_poly], ...]

    def __add__(self, other: Exponentials) -> Exponentials:
        return _collected(self.terms + other.terms)

    def __mul__(self, other: Exponentials) -> Exponentials:
        return _collected((r + s, p * q) for r, p in self.terms for s, q in other.terms)

    def __neg__(self) -> Exponentials:
        return Exponentials(tuple((rate, -p) for rate, p in self.terms))


def _collected(terms: Iterable[tuple[acb, acb_poly]]) -> Exponentials:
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
    (rate, p), *others = f.terms
    if others or not rate.is_zero() or p.degree() > 1:
        raise Inexpressible
    if p.degree() < 1:
        return _constant(ANALYTIC.function(name, p[0]))
    if name == "exp":
        return Exponentials(((p[1], acb_poly([p[0].exp()])),))
    if name in ("sin", "cos"):
        i = _constant(acb(0, 1))
        return _function("cosh", i * f) if name == "cos" else -i * _function("sinh", i * f)
    if name in ("sinh", "cosh"):
        return _constant(arb(0.5)) * _function("exp", f) + _constant(arb(0.5 if name == "cosh" else -0.5)) * _function(
            "exp", -f
        )
    raise Inexpressible


def _divide(f: Exponentials, g: Exponentials) -> Exponentials:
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
    try:
        f = evaluate(tree, _ALGEBRA, {"x": Exponentials(((acb(0), acb_poly([0, 1])),))})
    except Inexpressible:
        return None
    return f if all(c.is_finite() for rate, p in f.terms for c in (rate, *p.coeffs())) else None


def _integral(q: acb_poly, z: acb, length: arb) -> acb:
    """∫ q(t) exp(zt) dt from 0 to the length."""
    w = z * length
    total, moment, end = acb(0), acb(0), w.exp()
    for j, c in enumerate(q.coeffs()):
        # By parts where that is stable. Kummer's function covers the rest, resonance with a mode included.
        moment = (end - (j * moment if j else 1)) / w if abs(w) > j + 1 else w.hypgeom_1f1(j + 1, j + 2) / (j + 1)
        total += c * moment * length ** (j + 1)
    return total


def project(f: Exponentials, modes: ModeArrays) -> Array:
    a, b = map(BALLS.number, modes.problem.interval)
    shift, result = acb_poly([a, 1]), BALLS.zeros(len(modes))
    shapes = generated(modes.problem).shapes(BALLS)
    for rate, p in f.terms:
        if rate.is_zero():  # a polynomial, for which there is a far quicker way
            result += moments(modes, arb_poly([c.real for c in p.coeffs()]))
            continue
        q = p(shift) * (rate * a).exp()
        for i in np.flatnonzero(modes.index > 0).tolist():
            for (g, w, anchor), cosine, sine in zip(shapes, modes.amplitudes[::2, i], modes.amplitudes[1::2, i]):
                r = acb(g, w) * modes.lam[i]
                # The terms of f add up to a real function, so the real part may be taken term by term.
                result[i] += (acb(cosine, -sine) * (r * (a - anchor)).exp() * _integral(q, rate + r, b - a)).real
        for i, shape, factor in modes.polynomials():
            result[i] += factor * _integral(q * acb_poly(shape)(shift), rate, b - a).real
    return result
