"""The search for zeros of a function on the positive axis.

An interval is halved until ball arithmetic clears each part of zeros. A part that is tiny and still not cleared is a
*suspect*. A change of sign across a suspect shows that it does hold a zero.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from flint import arb, fmpq_mpoly

from ..._formulas.evaluate import Inexpressible
from ..._numerics.subdivision import subdivide
from .nonzero import Term, function, nonzero_beyond, rate, terms_of
from .ring import Ring

Interval = tuple[arb, arb]

SIGN_MARGIN = 8  # in radii of a suspect: so far outside it, a simple zero within it leaves the sign plain
WITNESS_MARGIN = 16  # likewise; a witness is this wide, so that it holds the points whose signs were read
_MOST_PARTS = 40_000
_TINY = 1e-13  # the relative width of a suspect
_WIDE_RATIO = 4  # an interval whose ends differ by a larger factor is cut at their geometric mean
_MOST_HALVINGS = 200  # of an interval that starts at 0
_MOST_DOUBLINGS = 120  # of the point beyond which the leading terms must outweigh the rest
_MOST_ORDER = 60  # of a zero at λ = 0
_LAST_RESORT = 100  # times the first eigenvalue: how far to search if there is no such point


def suspects(is_clear: Callable[[arb], bool], low: arb, high: arb) -> Iterator[arb]:
    """Tiny intervals, from left to right, that cover whatever part of [low, high] cannot be cleared of zeros.

    If the search takes too long, the last of them is all of [low, high].
    """

    def examine(part: Interval) -> bool | None:
        return True if is_clear(part[0].union(part[1])) else None

    for (a, b), cleared in subdivide((low, high), examine, _halves, _MOST_PARTS):
        if cleared:
            continue
        if not _is_tiny(a, b):
            yield low.union(high)
            return
        yield a.union(b)


def _is_tiny(a: arb, b: arb) -> bool:
    return b - a < a * _TINY


def _halves(part: Interval) -> tuple[Interval, Interval] | None:
    a, b = part
    if _is_tiny(a, b):
        return None
    mean = (a * b).sqrt() if b > _WIDE_RATIO * a else (a + b) / 2
    middle = mean.mid()
    return (a, middle), (middle, b)


def widened(x: arb, margin: int) -> arb:
    """The ball, extended on each side by `margin` times its radius."""
    return x + x.rad() * arb(0, margin)


def changes_sign(f: Callable[[arb], arb], around: arb) -> bool:
    """Whether f has a value on all of a slightly wider ball, and opposite signs at its ends."""
    wider = widened(around, SIGN_MARGIN)
    return f(wider).is_finite() and f(wider.lower()) * f(wider.upper()) < 0


def nonzero_from_origin(f: Callable[[arb], object], first: arb) -> arb | None:
    """A δ < `first` such that f has no zero on [0, δ], if one is found.

    If f is the first derivative of some g that is not 0 at 0, then g has no zero in (0, δ].
    """
    for halvings in range(1, _MOST_HALVINGS):
        delta = (first / 2**halvings).mid()
        if f(arb(0).union(delta)) != 0:
            return delta
    return None


def possible_zeros(ring: Ring, p: fmpq_mpoly, first: arb, name: str = "lam_m") -> Iterator[arb]:
    """Suspects that cover all zeros of p on the whole positive axis, as a function of the symbol `name`.

    `first` is a typical size of that symbol. If the axis near 0 or far out cannot be cleared, Inexpressible is raised
    after the suspects that were found.
    """
    terms = terms_of(ring, p, name)
    high = _last_zero_bound(terms, first)
    lowest_derivative = function(terms_of(ring, _first_nonzero_derivative(ring, p, name), name))
    low = nonzero_from_origin(lowest_derivative, first)
    if low is None:
        raise Inexpressible
    level = function(_without_growth(terms))
    end = (_LAST_RESORT * first).mid() if high is None else high
    yield from suspects(lambda lam: level(lam) != 0, low, end)
    if high is None:
        raise Inexpressible


def _last_zero_bound(terms: list[Term], first: arb) -> arb | None:
    """A point beyond which the sum has no zero."""
    for doublings in range(_MOST_DOUBLINGS):
        end = (first * 2**doublings).mid()
        if nonzero_beyond(terms, end):
            return end
    return None


def _without_growth(terms: list[Term]) -> list[Term]:
    """The sum over its fastest exponential. It has the same zeros, and varies slowly, so wide balls can clear it."""
    fastest = max(terms, key=lambda term: rate(term).real.mid()).growth
    return [replace(term, growth=tuple(a - b for a, b in zip(term.growth, fastest))) for term in terms]


def _first_nonzero_derivative(ring: Ring, p: fmpq_mpoly, name: str) -> fmpq_mpoly:
    """The lowest derivative of p that is not 0 at λ = 0. There each exponential is 1, so the test is exact."""
    at_zero: dict[str | int, int] = {name: 0}
    for j in range(len(ring.exponentials)):
        at_zero[j] = 1
    for _ in range(_MOST_ORDER):
        if not p.subs(at_zero).is_zero():
            break
        p = _derivative(ring, p, name)
    return p


def _derivative(ring: Ring, p: fmpq_mpoly, name: str) -> fmpq_mpoly:
    """dp/dλ by the chain rule, where each exponential is w = exp(cλ), so that dw/dλ = cw."""
    result = p.derivative(name)
    for j, exponential in enumerate(ring.exponentials):
        *_, power_of_r2, power_of_r3 = exponential.monomial
        surd = ring.variable["r2"] ** power_of_r2 * ring.variable["r3"] ** power_of_r3
        c = surd * exponential.unit.numerator / exponential.unit.denominator
        if exponential.imaginary:
            c *= ring.i
        result += c * ring.variable[f"w{j}"] * p.derivative(f"w{j}")
    return ring.reduced(result)
