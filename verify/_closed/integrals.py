"""Inner products of modes in closed form, from their boundary values."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import flint
import numpy as np
from flint import arb, fmpq, fmpq_poly

from derivations.conditions import free, to_fmpq
from derivations.families import BRANCH
from derivations.problem import Pure
from derivations.zero_modes import integral, jet

from .._numerics.arithmetic import BALLS, FLOATS, RATIONALS, Array, power
from .._numerics.gauss import product
from .._numerics.newton import enclose
from .._numerics.precision import rounded, working_at
from .census import census
from .modes import ModeArrays, midpoints, normalized, nth_derivative

_CANCELLATION = 32  # the most that a sum in float64 may lose


def inner(rows: ModeArrays, columns: ModeArrays, derivative: int) -> Array:
    """The matrix of ⟨ψ_n^(d), ψ_m⟩. Both sets come from one list of modes; the columns may be its duals."""
    ctx, order = rows.ctx, rows.problem.order
    cycles, d = divmod(derivative, order)
    weights = columns.routine(f"inner_{d}")(ctx, rows.lam, rows.jets)
    used = [j for j, weight in enumerate(weights) if not isinstance(weight, int)]
    _, i, j = np.intersect1d(rows.index, columns.index, return_indices=True)
    if used:
        left, right = np.array([weights[j] for j in used]).T, columns.jets[used]
        matrix = product(left, right) if ctx is BALLS and left.size and right.size else left @ right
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


def boundary_weights(modes: ModeArrays, parity: int, polynomial: Any) -> list[Any]:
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


def moments(modes: ModeArrays, polynomial: Any) -> Array:
    """⟨f, ψ_m⟩ for a polynomial with rational or ball coefficients, by μ⟨f, ψ⟩ = ⟨Lf, ψ⟩ - (boundary form)."""
    ctx = modes.ctx
    result = ctx.zeros(len(modes))
    if polynomial.degree() < 0:
        return result
    with working_at(max(flint.ctx.prec, 128) if ctx is FLOATS else flint.ctx.prec):
        for parity in set(modes.parity[modes.index > 0].tolist()):
            which = (modes.parity == parity) & (modes.index > 0)
            result[which] = _by_parts(modes[which], parity, polynomial)
        for i, shape, factor in modes.polynomials():
            result[i] = ctx.convert(_polynomial_integral(modes, polynomial, shape)) * factor
    return result


def _by_parts(modes: ModeArrays, parity: int, polynomial: Any) -> Array:
    ctx, order, (a, b) = modes.ctx, modes.problem.order, modes.problem.interval
    unit = (max(polynomial.degree(), 1) / to_fmpq(max(abs(a), abs(b)))) ** order
    images = [polynomial]  # L^s f, scaled to stay in the range of floats
    while images[-1].degree() >= order:
        images.append(nth_derivative(images[-1], order) * ((-1) ** (order // 2) / unit))
    weights = [boundary_weights(modes, parity, image) for image in reversed(images)]
    if all(weight == 0 for row in weights for weight in row):
        return ctx.zeros(len(modes))
    ratio = ctx.number(unit) / modes.mu

    def series(rows: Any, jets: Array) -> Array:
        total = ctx.zeros(len(modes))
        for row in rows:
            total = sum((ctx.number(w) * u for w, u in zip(row, jets) if not w == 0), total * ratio)  # noqa: SIM201
        return total / modes.mu

    if ctx is not FLOATS:
        return -series(weights, modes.jets)
    # The sum cancels where f varies faster than the mode. Balls notice, and get more precision; floats must ask.
    rows = np.array([[float(arb(w)) for w in row] for row in weights])
    typical = [
        modes.lam**d / float(b - a) ** 0.5 for end in (modes.conditions.left, modes.conditions.right) for d in free(end)
    ]
    values, sizes = -series(rows, modes.jets), series(np.abs(rows), np.maximum(np.abs(modes.jets), typical))
    scale = np.abs(values[sizes < _CANCELLATION * np.abs(values)]).max(initial=0)
    if (lost := ~(sizes < _CANCELLATION * scale)).any():
        guesses, positions = np.unique(modes.lam[lost], return_inverse=True)

        def in_balls() -> Array:
            balls = _enclosed(modes.problem, parity, tuple(guesses), flint.ctx.prec)
            exact = polynomial if isinstance(polynomial, fmpq_poly) else midpoints(polynomial)
            return np.array([*_by_parts(balls.dual if modes.is_dual else balls, parity, exact), arb(scale)])

        values[lost] = rounded(in_balls)[positions]
    return values


@lru_cache(maxsize=16)
def _enclosed(problem: Pure, parity: int, guesses: tuple[float, ...], precision: int) -> ModeArrays:
    """The modes with these eigenvalues, as balls."""
    lam = enclose(census(problem, BRANCH[parity]).relation, BALLS.array(guesses))
    return normalized(ModeArrays(problem, BALLS, np.arange(len(lam)) + 1, lam, np.full(len(lam), parity), None, None))


def _polynomial_integral(modes: ModeArrays, f: Any, shape: fmpq_poly) -> Any:
    parts = (c * integral(modes.problem, shape.left_shift(p)) for p, c in enumerate(f.coeffs()))
    return sum(parts, fmpq() if isinstance(f, fmpq_poly) else arb())


def chi(modes: ModeArrays, p: int) -> Array:
    return moments(modes, fmpq_poly([0] * p + [1]))
