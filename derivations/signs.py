"""The sign of a sum of exponentials at every eigenvalue of a plain problem. The argument is in docs/derive.md.

Each λ_m lies in a cell around its asymptote. The first ones are enclosed singly, and all later ones as four classes.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass

import sympy as sp
from flint import acb, arb, ctx

from .determinants import Branch

EARLY, PERIOD = 8, 4

Term = tuple[sp.Expr, sp.Expr, sp.Expr]  # c, g and w of c·exp((g + iw)λ)


@contextmanager
def _enough_bits() -> Iterator[None]:
    """The precision is global, so it is left alone unless a caller has set it too low."""
    with ctx.workprec(53) if ctx.prec < 53 else nullcontext():
        yield


def _ball(number: sp.Expr) -> acb:
    if number.is_Rational:
        return acb(number.p) / number.q
    if number.is_Pow:
        return _ball(number.base) ** _ball(number.exp)
    if number == sp.I:
        return acb(0, 1)
    first, rest = map(_ball, number.as_two_terms())
    return first + rest if number.is_Add else first * rest


def _value(balls: Sequence[Sequence[acb]], lam: arb) -> acb:
    return sum((c * ((g + w * 1j) * lam).exp() for c, g, w in balls), acb(0))


@dataclass(frozen=True)
class Cells:
    early: tuple[arb, ...]
    late: tuple[arb, ...]  # λ_m modulo PERIOD·π/span, for each class of the m beyond
    span: sp.Rational

    @_enough_bits()
    def values(self, terms: Sequence[Term]) -> list[acb]:
        """Positive multiples of the sum at m = 1, 2, ..., the last PERIOD of which stand for their whole class."""
        top = max((g for _, g, _ in terms), key=float)
        balls = [(_ball(c), _ball(g - top), _ball(w)) for c, g, w in terms]
        result = [_value(balls, lam) for lam in self.early]
        for angle in self.late:
            result.append(acb(0))
            for (c, g, w), (_, _, wave) in zip(balls, terms):
                size = arb(1) if g.is_zero() else (g.real * self.early[-1]).exp().union(0) if g.real < 0 else arb.nan()
                periodic = (PERIOD * wave / self.span / 2).is_Integer
                result[-1] += c * size * ((w * angle * 1j).exp() if periodic else acb(arb(0, 1), arb(0, 1)))
        return result

    def sign(self, terms: Sequence[Term]) -> tuple[int, int] | None:
        """Of a real sum: its sign for even m and for odd m, if parity decides it."""
        signs = [(value.real > 0) - (value.real < 0) for value in self.values(terms)]
        return (signs[1], signs[0]) if all(signs) and signs[2:] == signs[:-2] else None


@_enough_bits()
def cells(branch: Branch) -> Cells | None:
    """None if the determinant has powers of λ, or does not change its sign in each cell."""
    terms = [(c - sp.I * s, g, w) for (g, w), (c, s) in branch.relation.items()]
    if any(c.free_symbols for c, _, _ in terms):
        return None
    balls = [[_ball(part) for part in term] for term in terms]
    step = arb.pi() / _ball(branch.span).real
    centres = [(m + _ball(branch.shift).real) * step for m in range(1, EARLY + PERIOD + 1)]
    early = []
    for centre in centres[:EARLY]:
        low, high = (centre - 0.45 * step).max(step / 64), centre + 0.4 * step
        before = _value(balls, low).real
        if not (low < high and before * _value(balls, high).real < 0):
            return None
        for _ in range(24):
            middle = ((low + high) / 2).mid()
            side = before * _value(balls, middle).real
            low, high = middle if side > 0 else low, middle if side < 0 else high
        early.append(low.union(high))
    rest = sum((abs(c) * (g.real * early[-1]).exp() for c, g, _ in balls[1:]), arb(0)) / abs(balls[0][0])
    drift = rest.asin() / arb.pi() * step * arb(0, 1)
    return Cells(tuple(early), tuple(centre + drift for centre in centres[EARLY:]), branch.span) if rest < 0.5 else None
