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

import numpy as np
from flint import acb, acb_poly, arb

from derivations.errors import InputError
from derivations.problem import Pure
from derivations.zero_modes import zero_modes

from .._numerics.arithmetic import BALLS, FLOATS, Array
from .._numerics.newton import Relation, enclose
from .._numerics.precision import Imprecise, working_at
from .._numerics.winding import winding
from .._propagator.spectrum import spectrum
from .code import generated
from .problems import system_of

_BITS = 128


@dataclass(frozen=True)
class Census:
    problem: Pure
    branch: str
    shift: float
    span: float
    poles: Array  # the zeros of A, as floats: they serve for guesses only
    start: float = 0.0  # halfway between two roots; the sine dominates from here on
    low: tuple[arb, ...] = ()  # all roots below `start`

    @property
    def relation(self) -> Relation:
        return getattr(generated(self.problem), f"{self.branch}_relation")

    def asymptotic(self, index: Array) -> Array:
        """The λ at which the phase is index·π, in floating point."""
        lam = plain = (index + self.shift) * np.pi / self.span
        for _ in range(60 if len(self.poles) else 0):
            lam = np.maximum(lam, max(self.start, 0.1 / self.span))
            lam = plain + np.angle(1 - self.poles / np.asarray(lam)[..., None]).sum(axis=-1) / self.span
        return lam

    def asymptote(self) -> tuple[arb, arb]:
        shift, span = getattr(generated(self.problem), f"{self.branch}_asymptote")(BALLS)
        return arb(shift), arb(span)

    def envelope(self, lam: arb) -> tuple[arb, arb]:
        """The phase at λ in units of π, and a bound on (the rest of the relation)/|A| from there to infinity."""
        (shift, span), ((_, leading), *rest) = self.asymptote(), _terms(self.problem, self.branch)
        turn, least = winding(lambda t: leading(acb(t)), arb(0), 1 / lam, budget=5000)
        size = arb(0)
        for growth, polynomial in rest:  # each part falls with λ
            size += (growth * lam).exp() * sum(abs(c) / lam**p for p, c in enumerate(polynomial.coeffs()))
        return (span * lam - turn) / arb.pi() - shift, size / least

    def drift(self, lam: arb) -> arb | None:
        """For the roots from λ on, a bound on |span·λ_m - (m + shift)π|, if the sine rules the slope there too."""
        leading = _terms(self.problem, self.branch)[0][1]
        bend, rest = abs(leading(acb(arb(0).union(1 / lam))) / leading[0] - 1).upper(), self.envelope(lam)[1]
        return (bend.asin() + rest.asin()).upper() if lam > self.start and bend < 0.25 and rest < 0.01 else None


def _terms(problem: Pure, branch: str) -> list[tuple[arb, acb_poly]]:
    """(growth, C + iS as a polynomial in 1/λ) for each term of the relation; the first one is A."""
    terms = getattr(generated(problem), f"{branch}_terms")(BALLS)
    return [(arb(g), acb_poly(list(c)) + acb_poly(list(s)) * acb(0, 1)) for g, c, s in terms]


@lru_cache(maxsize=128)
def census(problem: Pure, branch: str) -> Census:
    if not problem.has_eigenvalue:  # else the shift comes from the determinant's own order at 0
        zero_modes(problem, branch)  # refuses a Jordan block, which would upset the count
    with working_at(_BITS), np.errstate(all="ignore"):
        count, tail = _tail(problem, branch)
        with contextlib.suppress(Imprecise):
            if len(guesses := _scan(tail, count)) == count:
                return _with_roots(tail, guesses)
        # Roots close together or close to zero escape the scan, and so do eigenvalues off the axis.
        found = spectrum(system_of(problem), branch, count, 200).eigenvalues
        eigenvalues = [each.z for each in found if abs(each.z) < arb(tail.start) ** problem.order]
        positive = [mu.real for mu in eigenvalues if mu.imag.is_zero() and mu.real > 0]
        for precision in (512, 2048, 8192) if len(positive) == count else ():
            with working_at(precision), contextlib.suppress(Imprecise):
                return _with_roots(tail, sorted(mu.mid().root(problem.order).mid() for mu in positive))
        raise InputError(_refusal(tail, eigenvalues))


def _tail(problem: Pure, branch: str) -> tuple[int, Census]:
    """Where the sine takes over, and how many eigenvalues other than 0 the sign changes beyond leave unexplained."""
    leading = _terms(problem, branch)[0][1]
    shift, span = getattr(generated(problem), f"{branch}_asymptote")(FLOATS)
    poles = np.roots([complex(c) for c in leading.coeffs()]) if leading.degree() else np.zeros(0, complex)
    tail = Census(problem, branch, shift, span, poles)
    for count in (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256):
        start = float(tail.asymptotic(count + 0.5))
        distance = np.abs(poles - np.maximum(poles.real, start))
        # A steady phase is no part of the proof, but Newton's method needs it.
        if start > 0 and np.sum(np.abs(poles.imag) / distance**2) < span / 2:
            with contextlib.suppress(Imprecise):
                phase, rest = tail.envelope(arb(start))
                if rest < 0.125 and abs(phase - count - 0.5) < 0.25:
                    return count, replace(tail, start=start)
    raise InputError(
        _refusal(tail, [])
        if _far_eigenvalues(tail)
        else f"the eigenvalues of {problem.name} are still irregularly spaced after 256 modes"
    )


def _scan(tail: Census, count: int) -> list[arb]:
    grid = np.linspace(0, tail.start, 16 * count + 9)[1:]
    f = tail.relation(FLOATS, grid)[0]
    (left,) = np.nonzero((f[:-1] * f[1:] < 0) & (np.abs(f[:-1] - f[1:]) > 1e-9))
    return [arb(grid[i] - f[i] * (grid[i + 1] - grid[i]) / (f[i + 1] - f[i])) for i in left]


def _with_roots(tail: Census, guesses: list[arb]) -> Census:
    roots = enclose(tail.relation, guesses)
    if not roots[-1] < tail.start:
        raise Imprecise
    return replace(tail, low=tuple(roots))


def _far_eigenvalues(tail: Census) -> list[complex]:
    """Away from the real axis the relation is A times an exponential, so zeros of A there mark eigenvalues."""
    order = tail.problem.order
    return [
        z**order for z in map(complex, tail.poles) if z.imag * tail.span > 1 and np.angle(z) < 1.001 * math.pi / order
    ]


def _refusal(tail: Census, near: list[acb]) -> str:
    order, found = tail.problem.order, []
    values = [complex(mu) for mu in near]
    values += [mu for mu in _far_eigenvalues(tail) if abs(mu) > tail.start**order]
    for i, mu in enumerate(values):
        if any(abs(mu - other) < 1e-15 * abs(mu) for other in values[:i]):
            found.append(f"a repeated eigenvalue, λ^{order} ≈ {mu.real:.8g}")
        elif abs(mu.imag) > 1e-9 * abs(mu):
            found += [f"complex eigenvalues, λ^{order} ≈ {mu.real:.8g} ± {abs(mu.imag):.8g}i"]
        elif mu.real < 0:
            found.append(f"a negative eigenvalue, λ^{order} ≈ {mu.real:.8g}")
    cause = "; ".join(list(dict.fromkeys(found))[:4]) or "an eigenvalue that is negative, complex or repeated"
    family = "" if tail.branch == "all" else f"the {tail.branch} family of "
    return f"{family}{tail.problem.name} has {cause}"
