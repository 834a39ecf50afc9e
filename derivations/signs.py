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

EARLY = 8  # so many roots are enclosed one by one
PERIOD = 4  # the later ones fall into classes by m modulo this, as the waves of half the span repeat after four steps

_BITS = 53
_BISECTIONS = 24  # these leave an early root's cell narrow enough to show the signs of the usual sums
# A cell in units of the roots' spacing. It reaches less than half way to its neighbours, so that no two overlap, and
# by different amounts, so that no bisection lands on a root that equals its asymptote.
_REACH_BELOW = 0.45
_REACH_ABOVE = 0.4
_CLEAR_OF_ZERO = 1 / 64  # the first cell starts no lower, as the determinant may vanish at 0
_MOST_DECAYING_SHARE = 0.5  # of the leading wave; then a late root is within a sixth of the spacing from its asymptote

Term = tuple[sp.Expr, sp.Expr, sp.Expr]  # c, g and w of c·exp((g + iw)λ)


@contextmanager
def _enough_bits() -> Iterator[None]:
    """The precision is global, so it is left alone unless a caller has set it too low."""
    with ctx.workprec(_BITS) if ctx.prec < _BITS else nullcontext():
        yield


def _ball(number: sp.Expr) -> acb:
    """A ball around a number that is built from fractions, roots and i."""
    if number.is_Rational:
        return acb(number.p) / number.q
    if number.is_Pow:
        return _ball(number.base) ** _ball(number.exp)
    if number == sp.I:
        return acb(0, 1)
    first, rest = map(_ball, number.as_two_terms())
    return first + rest if number.is_Add else first * rest


def _value(balls: Sequence[Sequence[acb]], lam: arb) -> acb:
    """The sum of c·exp((g + iw)λ) over the balls (c, g, w)."""
    return sum((c * ((g + w * 1j) * lam).exp() for c, g, w in balls), acb(0))


@dataclass(frozen=True)
class Cells:
    """Balls that hold all the eigenvalues of a branch."""

    early: tuple[arb, ...]  # λ_1 to λ_EARLY
    late: tuple[arb, ...]  # λ_m modulo PERIOD·π/span, for each class of the m beyond
    span: sp.Rational

    @_enough_bits()
    def values(self, terms: Sequence[Term]) -> list[acb]:
        """Positive multiples of the sum at m = 1, 2, ..., the last PERIOD of which stand for their whole class."""
        top = max((g for _, g, _ in terms), key=float)
        balls = [(_ball(c), _ball(g - top), _ball(w)) for c, g, w in terms]  # divided by exp(top·λ), so none grows
        periodic = [(PERIOD * w / self.span / 2).is_Integer for _, _, w in terms]
        result = [_value(balls, lam) for lam in self.early]
        for angle in self.late:
            total = acb(0)
            for (c, g, w), repeats in zip(balls, periodic):
                wave = (w * angle * 1j).exp() if repeats else acb(arb(0, 1), arb(0, 1))
                total += c * self._late_size(g) * wave
            result.append(total)
        return result

    def _late_size(self, growth: acb) -> arb:
        """A ball that holds exp(growth·λ) for every λ beyond the early roots."""
        if growth.is_zero():
            return arb(1)
        if growth.real < 0:
            return (growth.real * self.early[-1]).exp().union(0)
        return arb.nan()

    def sign(self, terms: Sequence[Term]) -> tuple[int, int] | None:
        """The sign of a real sum for even m and for odd m, or None unless the parity of m decides it."""
        values = [value.real for value in self.values(terms)]
        if not all(value > 0 or value < 0 for value in values):
            return None
        signs = [1 if value > 0 else -1 for value in values]
        if signs[2:] != signs[:-2]:
            return None
        odd, even = signs[:2]
        return even, odd


@_enough_bits()
def cells(branch: Branch) -> Cells | None:
    """The cells of a branch, or None if its determinant has powers of λ or does not change its sign in each cell."""
    terms = [(c - sp.I * s, g, w) for (g, w), (c, s) in branch.relation.items()]
    if any(c.free_symbols for c, _, _ in terms):
        return None
    balls = [[_ball(part) for part in term] for term in terms]
    step = arb.pi() / _ball(branch.span).real
    centres = [(m + _ball(branch.shift).real) * step for m in range(1, EARLY + PERIOD + 1)]
    early = []
    for centre in centres[:EARLY]:
        low = (centre - _REACH_BELOW * step).max(_CLEAR_OF_ZERO * step)
        root = _enclosed_root(balls, low, centre + _REACH_ABOVE * step)
        if root is None:
            return None
        early.append(root)
    # At a later root, the sine of the leading wave's phase is at most the share of the decaying terms.
    (amplitude, _, _), *decaying = balls
    share = sum((abs(c) * (g.real * early[-1]).exp() for c, g, _ in decaying), arb(0)) / abs(amplitude)
    if not share < _MOST_DECAYING_SHARE:
        return None
    drift = share.asin() / arb.pi() * step * arb(0, 1)
    return Cells(tuple(early), tuple(centre + drift for centre in centres[EARLY:]), branch.span)


def _enclosed_root(balls: Sequence[Sequence[acb]], low: arb, high: arb) -> arb | None:
    """A narrow ball around a zero of the sum's real part, or None unless that changes its sign from low to high."""
    at_low = _value(balls, low).real
    if not (low < high and at_low * _value(balls, high).real < 0):
        return None
    for _ in range(_BISECTIONS):
        middle = ((low + high) / 2).mid()
        agreement = at_low * _value(balls, middle).real
        if agreement > 0:
            low = middle
        elif agreement < 0:
            high = middle
    return low.union(high)
