"""Every closed-form integral against Gauss–Legendre quadrature, which knows nothing of Green's identity."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from flint import arb, fmpq_poly

from .._closed.integrals import chi, inner
from .._closed.modes import ModeArrays
from .._numerics.arithmetic import BALLS, Array
from .._numerics.precision import largest
from .._verdicts import Check, certify, decided
from .grid import MOST_POWER, Grid, grid_for
from .settings import Settings, name, sample

POWERS = range(MOST_POWER + 1)
NAMES = {2: "beta", 4: "gamma"}


def by_quadrature(modes: ModeArrays, derivatives: Sequence[int], powers: Sequence[int]) -> Iterator[Array]:
    """Against the modes, and then against their duals if those differ: each ψ_n^(d), and then all x^p."""

    def on(grid: Grid) -> list[Array]:
        orders = sorted({0, *derivatives})
        tables = dict(zip(orders, grid.modes(modes, orders)))
        rows = [tables[d] for d in derivatives]
        rows += [grid.polynomials([fmpq_poly([0] * p + [1]) for p in powers])] if powers else []
        tests = [tables[0], *(grid.modes(modes.dual, [0]) if modes.dual is not modes else [])]
        return [grid.inner(f, test) for test in tests for f in rows]

    return iter(grid_for(modes).summed(on))


def _matrix(
    id: str, summary: str, modes: ModeArrays, claimed: Array, true: Array, derivative: int, digits: int
) -> Check:
    a, b = modes.problem.interval
    scale = (modes.lam[:, None] + BALLS.number(1 / (b - a))) ** derivative
    return certify(id, summary, claimed, true, scale, digits, lambda n, m: name(modes, n, "n") | name(modes, m))


def orthonormality(settings: Settings) -> list[Check]:
    def compute() -> list[Check]:
        modes, which = sample(settings.balls())
        identity, digits = BALLS.array([0, 1])[np.eye(len(modes), dtype=int)], settings.digits
        gram = next(true := by_quadrature(modes, [0], ()))
        if settings.problem.self_adjoint:
            return [_matrix("gram", f"the Gram matrix of {which} is the identity", modes, identity, gram, 0, digits)]
        summary = f"not self-adjoint: {which} are biorthogonal to the adjoint ones"
        return [
            _matrix("biorthogonality", summary, modes, identity, next(true), 0, digits),
            certify(
                "unit-norms", f"{which} have norm 1", arb(1), np.diag(gram), arb(1), digits, lambda m: name(modes, m)
            ),
        ]

    return decided(settings.digits, compute)


def _expansions(
    modes: ModeArrays, which: str, derivatives: Sequence[int], powers: Sequence[int], digits: int
) -> Iterator[Check]:
    true = by_quadrature(modes, derivatives, powers)
    tests = [("", "ψ_m", modes), ("adjoint-", "ψ*_m", modes.dual)]
    for prefix, symbol, columns in tests[: 1 + (modes.dual is not modes)]:
        for d in derivatives:
            id = prefix + NAMES.get(d, f"inner-{d}")
            summary = f"every ⟨ψ_n^({d}), {symbol}⟩ of {which} matches quadrature"
            yield _matrix(id, summary, modes, inner(modes, columns, d), next(true), d, digits)
        if powers:
            a, b = map(BALLS.number, modes.problem.interval)
            yield certify(
                prefix + "chi",
                f"every ⟨x^p, {symbol}⟩ for p ≤ {powers[-1]} and {which} matches quadrature",
                [chi(columns, p) for p in powers],
                next(true),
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
