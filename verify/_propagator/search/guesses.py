"""Approximate roots of an enclosure's polynomial. No proof rests on them.

Their moduli are known from Graeffe's method, so only their directions are sought. Eigenvalues tend to lie along a few
curves, and each is first tried in the directions of those before it. Newton's method takes it from there, with the
known roots divided out.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence

import flint
import numpy as np
from flint import acb, arb

from .roots import Enclosure

_RECENT = 4  # so many of the latest roots lend their directions
_FIRST_TURN = 0.1  # radians, which keep further directions off the real axis
_DIRECTIONS = 16  # at first; while roots are missing, their number doubles
_MOST_DIRECTIONS = 1024
_BEST_STARTS = 4  # among those directions
_SAME_MODULUS = 0.25  # a root is taken for that of a modulus within this share of a typical gap
_PATIENCE = 12  # steps of Newton's method that do not halve the shortest one so far
_FLOAT_GAP = 1e-9  # floats resolve this relative distance between two roots,
_LEAST_FLOAT_GAP = 1e-290  # if it does not underflow


class _Deflated:
    """The polynomial over its known roots."""

    def __init__(self, enclosure: Enclosure, known: Sequence[acb]) -> None:
        self.enclosure = enclosure
        self.roots = list(known)
        self._rough = np.array(list(map(complex, known)), complex)
        self._slope = enclosure.slope()

    def add(self, root: acb) -> None:
        self.roots.append(root)
        self._rough = np.append(self._rough, complex(root))

    def within(self, circle: arb) -> list[acb]:
        return [root for root in self.roots if abs(root) < circle]

    def _pull(self, w: acb) -> acb:
        """Σ 1/(w - root). Floats serve for the roots that lie well apart from w."""
        gaps = complex(w) - self._rough
        apart = np.abs(gaps) > _FLOAT_GAP * abs(complex(w)) + _LEAST_FLOAT_GAP
        pull = acb(complex(np.sum(1 / gaps[apart])))
        return sum((1 / (w - self.roots[j]) for j in np.flatnonzero(~apart)), pull)

    def move(self, w: acb, is_real: bool = False) -> acb:
        """Newton's step from w; 0 where the polynomial is as small as its error."""
        height = self.enclosure.middle(w).mid()
        if not abs(height) > self.enclosure.error(abs(w).upper()):
            return acb(0)
        pull = self._pull(w)
        return (1 / (self._slope(w).mid() / height - (pull.real if is_real else pull))).mid()

    def root_from(self, w: acb) -> acb | None:
        """Where Newton's method ends, unless it wanders. A real start stays real if the polynomial is real."""
        is_real = w.imag.is_zero() and self._slope(w).imag.is_zero()
        shortest = arb.pos_inf()
        idle_steps = 0
        while idle_steps < _PATIENCE:
            move = self.move(w, is_real)
            if not move.is_finite():
                return None
            if not abs(move) > abs(w) * arb(2) ** -flint.ctx.prec:
                return w
            idle_steps += 1
            if abs(move) < shortest / 2:
                shortest = abs(move).mid()
                idle_steps = 0
            w = (w - move).mid()
        return None


def polished(enclosure: Enclosure, start: acb) -> acb | None:
    """The root to which Newton's method leads from a good guess."""
    return _Deflated(enclosure, []).root_from(start)


def roots_within(enclosure: Enclosure, circle: arb, count: int, known: Sequence[acb]) -> list[acb]:
    """The `count` roots with |w| < circle, of which some are known; fewer if the search fails."""
    deflated = _Deflated(enclosure, known)
    moduli = enclosure.moduli[:count]
    directions = _DIRECTIONS
    with np.errstate(all="ignore"):
        while len(deflated.within(circle)) < count and directions <= _MOST_DIRECTIONS:
            known_before = len(deflated.roots)
            for position in _unmatched(moduli, deflated, circle):
                roots = map(deflated.root_from, _starts(deflated, moduli[position], directions))
                root = next((root for root in roots if root is not None), None)
                if root is not None:
                    deflated.add(root)
            # A root outside the circle is a gain too, as it draws Newton's method no more.
            if len(deflated.roots) == known_before or len(deflated.roots) > enclosure.middle.degree():
                directions *= 2
    return deflated.within(circle)


def _unmatched(moduli: Sequence[arb], deflated: _Deflated, circle: arb) -> Iterator[int]:
    """The positions of the moduli that no root accounts for, as the roots come in."""
    logs = np.array([float(modulus.log()) if modulus > 0 else -math.inf for modulus in moduli])
    free = np.full(len(moduli), True)
    seen = 0
    for position in range(len(moduli)):
        for root in deflated.roots[seen:]:
            if free.any() and abs(root) < circle:
                size = -math.inf if root.is_zero() else float(abs(root).log())
                distances = np.where(free, np.nan_to_num(np.abs(logs - size), nan=0, posinf=1e300), math.inf)
                free[np.argmin(distances)] = False
        seen = len(deflated.roots)
        if free[position]:
            yield position


def _starts(deflated: _Deflated, modulus: arb, directions: int) -> Iterator[acb]:
    """Points of this modulus, the likeliest first."""

    def nearness(w: acb) -> arb:
        move = abs(deflated.move(w)).mid()
        return move if move.is_finite() else arb.pos_inf()

    recent = [root / abs(root) for root in deflated.roots[-_RECENT:] if not root.is_zero()] or [acb(1), acb(-1)]
    turns = {complex(turn) for each in recent for turn in (each, each.conjugate())}
    likely = [(modulus * acb(turn)).mid() for turn in sorted(turns, key=cmath.phase)]
    best = min(likely, key=nearness) if len(likely) > 1 else likely[0]
    if directions == _DIRECTIONS and nearness(best) < modulus * _SAME_MODULUS / math.sqrt(len(deflated.roots) + 1):
        yield best
    angles = (2 * math.pi * j / directions + _FIRST_TURN for j in range(directions))
    around = [(modulus * acb(cmath.exp(1j * angle))).mid() for angle in angles]
    yield from sorted(around, key=nearness)[:_BEST_STARTS]
