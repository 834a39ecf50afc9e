"""Inner products of modes in closed form, from their boundary values."""

from __future__ import annotations

from typing import Any

import numpy as np
from flint import arb, fmpq, fmpq_poly

from derivations._conditions import free, to_fmpq
from derivations._zero_modes import integral, jet

from . import gauss
from .arithmetic import BALLS, FLOATS, RATIONALS, Array, power
from .modes import Modes, horner, nth_derivative, psi
from .precision import working_at


def inner(rows: Modes, columns: Modes, derivative: int) -> Array:
    """The matrix of ⟨ψ_n^(d), ψ_m⟩. Both sets come from one list of modes; the columns may be its duals."""
    ctx, order = rows.ctx, rows.problem.order
    cycles, d = divmod(derivative, order)
    weights = columns.routine(f"inner_{d}")(ctx, rows.lam, rows.jets)
    used = [j for j, weight in enumerate(weights) if not isinstance(weight, int)]
    _, i, j = np.intersect1d(rows.index, columns.index, return_indices=True)
    if used:
        matrix = np.array([weights[j] for j in used]).T @ columns.jets[used]
        gaps = rows.mu[:, None] - columns.mu
        gaps[i, j] = gaps[np.ix_(rows.index < 1, columns.index < 1)] = ctx.convert(1)  # these are filled in below
        matrix /= gaps
    else:
        matrix = ctx.zeros(len(rows), len(columns))
    i, j = i[rows.index[i] > 0], j[rows.index[i] > 0]
    (diagonal,) = columns.routine(f"diagonal_{d}")(ctx, rows.lam[i], rows.jets[:, i], columns.jets[:, j])
    matrix[i, j] = ctx.zeros(len(i)) + diagonal
    for n, p, p_factor in rows.polynomials():
        for m, q, q_factor in columns.polynomials():
            matrix[n, m] = ctx.convert(integral(rows.problem, nth_derivative(p, d) * q)) * p_factor * q_factor
    for parity in (1, -1):  # the integrand is odd
        matrix[np.ix_(rows.parity == parity, columns.parity == -parity * (-1) ** d)] = ctx.convert(0)
    return matrix * power((-1) ** (order // 2) * rows.mu, cycles)[:, None] if cycles else matrix


def boundary_weights(modes: Modes, parity: int, polynomial: Any) -> list[Any]:
    """⟨Lf, ψ⟩ - μ⟨f, ψ⟩ as weights of the open derivatives of ψ; exact for a rational polynomial f."""
    problem = modes.conditions
    ctx = RATIONALS if isinstance(polynomial, fmpq_poly) else BALLS
    jets = [value for x in problem.interval for value in jet(polynomial, ctx.number(x), problem.order)]
    weights = modes.routine("green")(ctx, jets)
    if not parity:
        return list(weights)
    # Folded onto the right end, so that what cancels by symmetry cancels exactly.
    k = problem.order // 2
    return [0] * k + [b + parity * (-1) ** d * a for d, a, b in zip(free(problem.right), weights[:k], weights[k:])]


def moments(modes: Modes, polynomial: Any) -> Array:
    """⟨f, ψ_m⟩ for a polynomial with rational or ball coefficients, by μ⟨f, ψ⟩ = ⟨Lf, ψ⟩ - (boundary form)."""
    ctx, problem, order = modes.ctx, modes.problem, modes.problem.order
    result = ctx.zeros(len(modes))
    if polynomial.degree() < 0:
        return result
    # Below this λ the recurrence cancels. Balls notice, and get more precision; floats need another way.
    turning = fmpq(max(polynomial.degree(), 1)) / to_fmpq(max(map(abs, problem.interval)))
    slow = (modes.index > 0) & (modes.lam < float(turning)) if ctx is FLOATS else np.zeros(len(modes), bool)
    images = [polynomial]  # L^s f, scaled to stay in the range of floats
    while images[-1].degree() >= order:
        images.append(nth_derivative(images[-1], order) * ((-1) ** (order // 2) / turning**order))
    for parity in set(modes.parity.tolist()):
        which = (modes.parity == parity) & (modes.index > 0)
        weights = [boundary_weights(modes, parity, image) for image in images]
        if all(weight == 0 for row in weights for weight in row):
            slow &= ~which
            continue
        some = modes[which & ~slow]
        total, ratio = ctx.zeros(len(some)), ctx.number(turning**order) / some.mu
        for row in reversed(weights):
            total = sum((ctx.number(w) * u for w, u in zip(row, some.jets) if not w == 0), total * ratio)  # noqa: SIM201
        result[which & ~slow] = -total / some.mu
    if slow.any():
        result[slow] = _gauss_moments(modes[slow], polynomial)
    for i, shape, factor in modes.polynomials():
        result[i] = ctx.convert(_polynomial_integral(modes, polynomial, shape)) * factor
    return result


def _polynomial_integral(modes: Modes, f: Any, shape: fmpq_poly) -> Any:
    parts = (c * integral(modes.problem, shape.left_shift(p)) for p, c in enumerate(f.coeffs()))
    return sum(parts, fmpq() if isinstance(f, fmpq_poly) else arb())


def _gauss_moments(modes: Modes, polynomial: Any) -> Array:
    a, b = map(float, modes.problem.interval)
    with working_at(64):
        count = int(polynomial.degree() / 2 + modes.lam.max() * (b - a) / 2) + 16
        x, weights = (np.asarray(part, float) for part in gauss.rule(count, arb(a), arb(b)))
    return psi(modes, x, [0])[0] @ (horner(FLOATS, polynomial, x) * weights)


def chi(modes: Modes, p: int) -> Array:
    return moments(modes, fmpq_poly([0] * p + [1]))
