"""Every closed-form integral against Gauss–Legendre quadrature, which knows nothing of Green's identity."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import flint
import numpy as np
from flint import arb, fmpq_poly

from .._core import gauss
from .._core.arithmetic import BALLS, Array
from .._core.integrals import chi, inner
from .._core.modes import Modes, horner, psi
from .._core.precision import largest
from .._core.verdicts import Check, certify, decided
from .settings import Settings, name, sample

POWERS = range(13)
NAMES = {2: "beta", 4: "gamma"}


@dataclass(frozen=True)
class Sampled:
    """Functions by their values at the nodes, one row each, and by a bound for each on the ellipse."""

    values: Array
    bounds: Array


@dataclass(frozen=True)
class Grid:
    """A rule fine enough for the product of any two of the modes, or of one and a polynomial."""

    nodes: Array
    weights: Array
    reach: arb  # the ellipse stays within this distance of the interval
    error: arb  # per unit of the integrand's bound

    def modes(self, modes: Modes, derivatives: Sequence[int]) -> list[Sampled]:
        tables = psi(modes, self.nodes, derivatives, mirrored=True)
        return [Sampled(table, gauss.bound_near(modes, d, self.reach)) for d, table in zip(derivatives, tables)]

    def polynomials(self, modes: Modes, polynomials: Sequence[fmpq_poly]) -> Sampled:
        values = np.array([horner(BALLS, p, self.nodes) for p in polynomials])
        return Sampled(values, np.array([gauss.polynomial_bound(modes, p, self.reach) for p in polynomials]))

    def inner(self, f: Sampled, g: Sampled) -> Array:
        sums = gauss.product(f.values, (g.values * self.weights).T)
        return gauss.widened(sums, (self.error * f.bounds)[:, None] * g.bounds)


def grid_for(modes: Modes) -> Grid:
    a, b = map(BALLS.number, modes.problem.interval)
    count, rho = gauss.cheapest_ellipse(float(modes.lam[-1] * (b - a)), max(POWERS), flint.ctx.prec)
    half = (b - a) / 2
    return Grid(*gauss.rule(count, a, b), half * (rho - 1 / rho) / 2, half * gauss.error_factor(count, rho))


def _matrix(id: str, summary: str, modes: Modes, claimed: Array, true: Array, derivative: int, digits: int) -> Check:
    a, b = modes.problem.interval
    scale = (modes.lam[:, None] + BALLS.number(1 / (b - a))) ** derivative
    return certify(id, summary, claimed, true, scale, digits, lambda n, m: name(modes, n, "n") | name(modes, m))


def orthonormality(settings: Settings) -> list[Check]:
    def compute() -> list[Check]:
        modes, which = sample(settings.balls())
        grid, identity = grid_for(modes), BALLS.array(np.eye(len(modes), dtype=int).tolist())
        (values,) = grid.modes(modes, [0])
        gram, digits = grid.inner(values, values), settings.digits
        if settings.problem.self_adjoint:
            return [_matrix("gram", f"the Gram matrix of {which} is the identity", modes, identity, gram, 0, digits)]
        pairing = grid.inner(values, *grid.modes(modes.dual, [0]))
        summary = f"not self-adjoint: {which} are biorthogonal to the adjoint ones"
        return [
            _matrix("biorthogonality", summary, modes, identity, pairing, 0, digits),
            certify(
                "unit-norms", f"{which} have norm 1", arb(1), np.diag(gram), arb(1), digits, lambda m: name(modes, m)
            ),
        ]

    return decided(settings.digits, compute)


def _expansions(
    modes: Modes, which: str, derivatives: Sequence[int], powers: Sequence[int], digits: int
) -> Iterator[Check]:
    grid = grid_for(modes)
    tables = dict(zip([0, *derivatives], grid.modes(modes, [0, *derivatives])))
    tests = [("", "ψ_m", modes, tables[0])]
    if modes.dual is not modes:
        tests.append(("adjoint-", "ψ*_m", modes.dual, grid.modes(modes.dual, [0])[0]))
    for prefix, symbol, columns, values in tests:
        for d in derivatives:
            summary = f"every ⟨ψ_n^({d}), {symbol}⟩ of {which} matches quadrature"
            true = grid.inner(tables[d], values)
            yield _matrix(
                prefix + NAMES.get(d, f"inner-{d}"), summary, modes, inner(modes, columns, d), true, d, digits
            )
        if powers:
            a, b = map(BALLS.number, modes.problem.interval)
            yield certify(
                prefix + "chi",
                f"every ⟨x^p, {symbol}⟩ for p ≤ {powers[-1]} and {which} matches quadrature",
                [chi(columns, p) for p in powers],
                grid.inner(grid.polynomials(modes, [fmpq_poly([0] * p + [1]) for p in powers]), values),
                [[largest([a, b]) ** p * (b - a).sqrt()] for p in powers],
                digits,
                lambda p, m: {"p": p} | name(modes, m),
            )


def expansions(settings: Settings, branch: str) -> list[Check]:
    """β, γ and χ, within one family."""

    def compute() -> list[Check]:
        modes, which = sample(Settings(settings.problem, branch, settings.modes, settings.digits).balls())
        found = _expansions(modes, which, list(NAMES), POWERS, settings.digits)
        return [replace(check, id=f"{check.id}-{branch}") for check in found]

    return decided(settings.digits, compute)


def other_derivatives(settings: Settings) -> list[Check]:
    """The remaining derivatives up to the order; the odd ones couple the two families."""
    derivatives = [d for d in range(settings.problem.order + 1) if d not in NAMES]

    def compute() -> list[Check]:
        modes = settings.balls()
        modes = modes[modes.index <= 24]
        return list(_expansions(modes, f"the first {len(modes)} modes", derivatives, (), settings.digits))

    return decided(settings.digits, compute)
