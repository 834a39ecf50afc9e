"""The zeros of a function that a polynomial with ball coefficients encloses on the unit disc.

Pellet's theorem does all the counting: if one term c_k w^k outweighs all the others together on a circle, then there
are exactly k zeros inside. Around one root or a tight cluster, a term of the Taylor series does. On a large circle none
does at first, so Graeffe's method squares the roots until those inside and those outside are far apart.

The test holds for every polynomial within the balls, and so none of them vanishes on the circle. At each point the
function equals one of them. So it can be deformed into the balls' midpoints without a zero crossing the circle, and
has as many inside. docs/soundness.md has more, under "Counting in a disc".
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import count, islice, pairwise

import flint
from flint import acb, acb_poly, arb, arb_poly

from ..._numerics.precision import working_at

# These steer the search only; the counts are proved whatever they are.
_LEAST_SIGNAL_BITS = 24  # that the largest coefficient must hold
_SQUARING_GUARD_BITS = 64
_MOST_SQUARINGS = 22
_SPARE_SQUARINGS = 4  # beyond those that set apart evenly spaced moduli
_MOST_FURTHER_TERMS = 16  # of a Taylor series, beyond the one that is to outweigh the others
_CIRCLE_ROOM = 4  # a small circle is so many times wider than it must be, for each zero inside


class Enclosure:
    """A function on the disc |w| ≤ 1, whose value at each w lies in that of the polynomial."""

    def __init__(self, polynomial: acb_poly) -> None:
        balls = polynomial.coeffs()
        self.middle = acb_poly([c.mid() for c in balls])
        self._radii = arb_poly([c.rad() for c in balls])
        self._squared = [polynomial]  # with the roots to the powers 1, 2, 4, ...
        self._taylor = [self.middle]  # derivative j over j!
        self._majorants = [arb_poly([c.abs_upper() for c in self.middle.coeffs()])]

    @cached_property
    def signal_bits(self) -> float:
        """By how many bits the polynomial's size on the unit circle exceeds its error."""
        size = self._majorants[0](1)
        ratio = size / self.error(arb(1))
        return float(ratio.log_base(2).mid()) if ratio > 1 else 0.0

    @property
    def has_signal(self) -> bool:
        """Whether the function can be told from 0."""
        return self.signal_bits > _LEAST_SIGNAL_BITS

    def error(self, size: arb) -> arb:
        """A bound on the function's distance from the midpoints' polynomial, for |w| up to this size."""
        return (self._radii(size) + self._majorants[0](size) * arb(2) ** -flint.ctx.prec).upper()

    def may_vanish_at(self, w: acb) -> bool:
        """False only if the function is not 0 at this point of the unit disc."""
        return not abs(self.middle(w)) > self.error(abs(w).upper())

    def slope(self) -> acb_poly:
        """The derivative of the midpoints' polynomial."""
        return self._taylor_term(1)[0]

    def _taylor_term(self, j: int) -> tuple[acb_poly, arb_poly]:
        """Derivative j over j!, of the midpoints' polynomial and of the one with their moduli."""
        while len(self._taylor) <= j:
            self._majorants.append(self._majorants[-1].derivative() * (arb(1) / len(self._taylor)))
            self._taylor.append(self._taylor[-1].derivative() * (arb(1) / len(self._taylor)))
        return self._taylor[j], self._majorants[j]

    def radius_around(self, centre: acb, zeros: int) -> arb | None:
        """A small radius within which there are exactly so many zeros; None if none is found."""
        with working_at(flint.ctx.prec + self.middle.length() // 2):  # each complex product widens a box by up to √2
            sizes = [abs(self._taylor_term(j)[0](centre)) for j in range(zeros + 1)]
            leading = sizes.pop().lower()
            padded = [sizes[0] + self.error(abs(centre)), *sizes[1:]]
            radii = [(size.upper() / leading).root(zeros - j).upper() for j, size in enumerate(padded)]
            radius = (_CIRCLE_ROOM * zeros * max(radii) + arb(2) ** -flint.ctx.prec).upper()
            farthest = (abs(centre) + radius).upper()
            if not (leading > 0 and radius > 0 and farthest <= 1):
                return None
            room = leading * radius**zeros - self.error(farthest) - arb_poly(sizes)(radius)
            for j in range(zeros + 1, zeros + _MOST_FURTHER_TERMS):
                term, majorant = self._taylor_term(j)
                if majorant(farthest) * radius**j < room:  # that bounds all terms from this one on
                    return radius
                room -= abs(term(centre)) * radius**j
                if not room > 0:
                    break
        return None

    def _iterates(self) -> Iterator[acb_poly]:
        """Graeffe's polynomials. If p(w) = e(w²) + w·o(w²), then e² - w·o² has the squares of its roots."""
        for squarings in count():
            if squarings == len(self._squared):
                with working_at(int(self.signal_bits) + _SQUARING_GUARD_BITS):
                    coefficients = [+c for c in self._squared[-1].coeffs()]
                    even = acb_poly(coefficients[0::2])
                    odd = acb_poly(coefficients[1::2])
                    self._squared.append(even * even - (odd * odd).left_shift(1))
            yield self._squared[squarings]

    def count(self, circle: arb) -> int | None:
        """The zeros with |w| < circle ≤ 1; None if the precision does not show them, or one lies too near the rim."""
        if not 0 < circle <= 1:
            return None
        first = max(0, len(self._squared) - 1)
        for squarings, polynomial in islice(enumerate(self._iterates()), first, max(first + 1, _MOST_SQUARINGS)):
            radius = circle ** (2**squarings)
            terms = [abs(c) * radius**k for k, c in enumerate(polynomial.coeffs())]
            largest = max(range(len(terms)), key=lambda k: terms[k].upper())
            if terms[largest] > sum((term.upper() for k, term in enumerate(terms) if k != largest), arb(0)):
                return largest
            if not terms[largest] > 0:
                break
        return None

    @cached_property
    def moduli(self) -> list[arb]:
        """Estimates of |w| for the roots, rising, as far as the precision shows them.

        Each edge of the Newton polygon, the upper hull of the points (k, log |c_k|), gives a modulus and its number of
        roots. After some squarings that is accurate.
        """
        squarings = math.ceil(math.log2(self.middle.length() + 1)) + _SPARE_SQUARINGS
        coefficients = next(islice(self._iterates(), squarings, None)).coeffs()
        hull: list[tuple[int, float]] = []
        with working_at(_SQUARING_GUARD_BITS):
            for k, c in enumerate(coefficients):
                if not c.is_zero():
                    point = (k, float(c.abs_upper().log()) / 2**squarings)
                    while len(hull) > 1 and _is_below_chord(hull[-2], hull[-1], point):
                        hull.pop()
                    hull.append(point)
            while hull and coefficients[hull[-1][0]].contains(0):  # these corners may be noise
                hull.pop()
            found = [arb(0)] * (hull[0][0] if hull else 0)
            for (j, low), (k, high) in pairwise(hull):
                found += [arb((low - high) / (k - j)).exp().mid()] * (k - j)
        return found


def _is_below_chord(left: tuple[int, float], middle: tuple[int, float], right: tuple[int, float]) -> bool:
    return (middle[1] - left[1]) * (right[0] - left[0]) <= (right[1] - left[1]) * (middle[0] - left[0])
