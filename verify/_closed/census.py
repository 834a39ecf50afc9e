"""Account for every eigenvalue of a family, in the whole complex plane. The argument is in docs/soundness.md.

From some λ on, the relation is |A(λ)| sin(phase) plus a smaller term, so it changes sign once for each π of phase.
The phase also says how many eigenvalues there are in all. If the positive roots below that λ make up the number,
then no eigenvalue is negative, complex or repeated, and none is missing.
"""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import acb, acb_poly, arb

from derivations.errors import InputError
from derivations.problem import Pure
from derivations.zero_modes import zero_modes

from .._numerics.arithmetic import BALLS, FLOATS, Array
from .._numerics.newton import Relation, enclose
from .._numerics.precision import Imprecise, working_at
from .._numerics.winding import winding
from .code import generated
from .problems import system_of

_BITS = 128

# The proof needs these two. At the start of the tail, the rest of the relation is at most this share of |A|,
_MOST_REST = 0.125
_PHASE_TOLERANCE = 0.25  # and the phase lies so near to the middle between two roots, in units of π.
# A bound on the drift of the roots is given only where A is nearly constant, and the rest is smaller still.
_DRIFT_BEND = 0.25
_DRIFT_REST = 0.01

# These steer the search.
_LOW_COUNTS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256)  # of roots before the tail, as tried
_PHASE_ITERATIONS = 60
_LEAST_PHASE = 0.1  # in radians; it keeps a guess away from λ = 0
_WINDING_BUDGET = 5000
_SCAN_POINTS_PER_ROOT = 16
_SCAN_SPARE_POINTS = 9
_SCAN_NOISE = 1e-9  # a smaller change of the relation may be rounding
_PROPAGATOR_BITS = 200
_CLOSE_ROOT_BITS = (512, 2048, 8192)  # the precisions at which roots that escaped the scan are enclosed

# These only shape the message of a refusal.
_SECTOR_MARGIN = 1.001  # so that a zero on the edge of the sector 0 < arg λ ≤ π/N counts
_SAME_VALUE = 1e-15  # relative
_REAL_VALUE = 1e-9  # relative
_MOST_CAUSES = 4


class Envelope(NamedTuple):
    phase: arb  # at λ, in units of π: it is about m at λ_m
    rest: arb  # a bound on (the rest of the relation)/|A|, from λ to infinity


@dataclass(frozen=True)
class Census:
    """All roots of one family: the low ones enclosed, and the later ones near λ_m = (m + shift)π/span."""

    problem: Pure
    branch: str
    shift: float
    span: float
    poles: Array  # the zeros of A, as floats: they serve for guesses only
    start: float = 0.0  # halfway between two roots; the sine dominates from here on
    low: tuple[arb, ...] = ()  # all roots below `start`

    @property
    def relation(self) -> Relation:
        """The generated routine for the scaled determinant and its slope."""
        return getattr(generated(self.problem), f"{self.branch}_relation")

    def asymptotic(self, index: Array) -> Array:
        """The λ at which the phase is index·π, in floating point. A's share of the phase is found by iteration."""
        plain = (index + self.shift) * np.pi / self.span
        if not len(self.poles):
            return plain
        lam = plain
        for _ in range(_PHASE_ITERATIONS):
            lam = np.maximum(lam, max(self.start, _LEAST_PHASE / self.span))
            turn = np.angle(1 - self.poles / np.asarray(lam)[..., None]).sum(axis=-1)
            lam = plain + turn / self.span
        return lam

    def asymptote(self) -> tuple[arb, arb]:
        """The shift and the span, as balls."""
        shift, span = getattr(generated(self.problem), f"{self.branch}_asymptote")(BALLS)
        return arb(shift), arb(span)

    def envelope(self, lam: arb) -> Envelope:
        """The sine's phase at λ, and how far the sine dominates the relation from there on."""
        shift, span = self.asymptote()
        (_, leading), *decaying = _terms(self.problem, self.branch)
        turn, least = winding(lambda t: leading(acb(t)), arb(0), 1 / lam, budget=_WINDING_BUDGET)  # A at t = 1/λ
        size = arb(0)
        for growth, polynomial in decaying:  # each part falls with λ
            size += (growth * lam).exp() * sum(abs(c) / lam**p for p, c in enumerate(polynomial.coeffs()))
        return Envelope(phase=(span * lam - turn) / arb.pi() - shift, rest=size / least)

    def drift(self, lam: arb) -> arb | None:
        """For the roots from λ on, a bound on |span·λ_m - (m + shift)π|; None unless the sine rules the slope too."""
        (_, leading), *_ = _terms(self.problem, self.branch)
        beyond = acb(arb(0).union(1 / lam))  # all later values of 1/λ
        bend = abs(leading(beyond) / leading[0] - 1).upper()  # how far A strays from its limit
        rest = self.envelope(lam).rest
        if lam > self.start and bend < _DRIFT_BEND and rest < _DRIFT_REST:
            return (bend.asin() + rest.asin()).upper()
        return None


def _terms(problem: Pure, branch: str) -> list[tuple[arb, acb_poly]]:
    """(growth, C + iS as a polynomial in 1/λ) for each term of the relation; the first one is A."""
    terms = getattr(generated(problem), f"{branch}_terms")(BALLS)
    return [(arb(g), acb_poly(list(c)) + acb_poly(list(s)) * acb(0, 1)) for g, c, s in terms]


@lru_cache(maxsize=128)
def census(problem: Pure, branch: str) -> Census:
    """Proves that all eigenvalues of the family but 0 are positive and simple. An InputError says why not."""
    if not problem.has_eigenvalue:  # else the shift comes from the determinant's own order at 0
        zero_modes(problem, branch)  # refuses a Jordan block, which would upset the count
    with working_at(_BITS), np.errstate(all="ignore"):
        count, tail = _tail(problem, branch)
        with contextlib.suppress(Imprecise):
            guesses = _scan(tail, count)
            if len(guesses) == count:
                return _with_roots(tail, guesses)
        return _with_propagated_roots(tail, count)


def _with_propagated_roots(tail: Census, count: int) -> Census:
    """Takes the guesses from the propagator. A scan misses roots that lie close together, near 0 or off the axis."""
    from .._propagator.search.spectrum import spectrum  # few problems need it

    order = tail.problem.order
    found = spectrum(system_of(tail.problem), tail.branch, count, _PROPAGATOR_BITS).eigenvalues
    low = [each.z for each in found if abs(each.z) < arb(tail.start) ** order]
    positive = [mu.real for mu in low if mu.imag.is_zero() and mu.real > 0]
    if len(positive) == count:
        for precision in _CLOSE_ROOT_BITS:
            with working_at(precision), contextlib.suppress(Imprecise):
                return _with_roots(tail, sorted(mu.mid().root(order).mid() for mu in positive))
    raise InputError(_refusal(tail, low))


def _tail(problem: Pure, branch: str) -> tuple[int, Census]:
    """How many eigenvalues other than 0 lie before the sine takes over, and a census that knows where it does."""
    (_, leading), *_ = _terms(problem, branch)
    shift, span = getattr(generated(problem), f"{branch}_asymptote")(FLOATS)
    poles = np.roots([complex(c) for c in leading.coeffs()]) if leading.degree() else np.zeros(0, complex)
    tail = Census(problem, branch, shift, span, poles)
    for count in _LOW_COUNTS:
        start = float(tail.asymptotic(count + 0.5))
        # A steady phase is no part of the proof, but Newton's method needs it: arg A must turn slower than the sine.
        distance = np.abs(poles - np.maximum(poles.real, start))
        turning_speed = np.sum(np.abs(poles.imag) / distance**2)
        if start > 0 and turning_speed < span / 2:
            with contextlib.suppress(Imprecise):
                phase, rest = tail.envelope(arb(start))
                if rest < _MOST_REST and abs(phase - count - 0.5) < _PHASE_TOLERANCE:
                    return count, replace(tail, start=start)
    if _far_eigenvalues(tail):
        raise InputError(_refusal(tail, []))
    raise InputError(f"the eigenvalues of {problem.name} are still irregularly spaced after {_LOW_COUNTS[-1]} modes")


def _scan(tail: Census, count: int) -> list[arb]:
    """A guess at each root before the tail across which the relation changes sign on a grid, by the secant."""
    grid = np.linspace(0, tail.start, _SCAN_POINTS_PER_ROOT * count + _SCAN_SPARE_POINTS)[1:]
    f, _ = tail.relation(FLOATS, grid)
    changes_sign = (f[:-1] * f[1:] < 0) & (np.abs(f[:-1] - f[1:]) > _SCAN_NOISE)
    return [arb(grid[i] - f[i] * (grid[i + 1] - grid[i]) / (f[i + 1] - f[i])) for i in np.flatnonzero(changes_sign)]


def _with_roots(tail: Census, guesses: list[arb]) -> Census:
    """The census with a distinct root near each guess, all before the tail; or Imprecise."""
    roots = enclose(tail.relation, guesses)
    if not roots[-1] < tail.start:
        raise Imprecise
    return replace(tail, low=tuple(roots))


def _far_eigenvalues(tail: Census) -> list[complex]:
    """Estimates of λ^N far from the real axis. The relation is A times an exponential there, so A's zeros mark them."""
    order = tail.problem.order
    far = [z for z in map(complex, tail.poles) if z.imag * tail.span > 1]
    return [z**order for z in far if np.angle(z) < _SECTOR_MARGIN * math.pi / order]


def _refusal(tail: Census, near: list[acb]) -> str:
    """Why the census fails, given the values of λ^N before the tail."""
    order = tail.problem.order
    found = []
    values = [complex(mu) for mu in near]
    values += [mu for mu in _far_eigenvalues(tail) if abs(mu) > tail.start**order]
    for i, mu in enumerate(values):
        if any(abs(mu - other) < _SAME_VALUE * abs(mu) for other in values[:i]):
            found.append(f"a repeated eigenvalue, λ^{order} ≈ {mu.real:.8g}")
        elif abs(mu.imag) > _REAL_VALUE * abs(mu):
            found.append(f"complex eigenvalues, λ^{order} ≈ {mu.real:.8g} ± {abs(mu.imag):.8g}i")
        elif mu.real < 0:
            found.append(f"a negative eigenvalue, λ^{order} ≈ {mu.real:.8g}")
    distinct = list(dict.fromkeys(found))
    cause = "; ".join(distinct[:_MOST_CAUSES]) or "an eigenvalue that is negative, complex or repeated"
    family = "" if tail.branch == "all" else f"the {tail.branch} family of "
    return f"{family}{tail.problem.name} has {cause}"
