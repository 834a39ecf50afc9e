"""Inner products of modes in closed form, from their boundary values.

With Lψ = μψ, Green's identity says that ⟨Lf, ψ⟩ - μ⟨f, ψ⟩ is a sum of products of values at the two ends. For a
derivative f of another mode, Lf = μ_n f, so the integral is that sum divided by μ_n - μ_m. For a polynomial f, the
identity is applied again to Lf, L²f and so on, until nothing is left.
"""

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
_LEAST_WEIGHT_BITS = 128  # for the weights of a sum in float64, which are computed in balls


def inner(rows: ModeArrays, columns: ModeArrays, derivative: int) -> Array:
    """The matrix of ⟨ψ_n^(d), ψ_m⟩. Both sets come from one list of modes; the columns may be its duals."""
    ctx = rows.ctx
    order = rows.problem.order
    cycles, d = divmod(derivative, order)  # N more derivatives only multiply a mode by ±μ
    _, same_rows, same_columns = np.intersect1d(rows.index, columns.index, return_indices=True)
    matrix = _off_diagonal(rows, columns, d, same=(same_rows, same_columns))

    positive = rows.index[same_rows] > 0
    i = same_rows[positive]
    j = same_columns[positive]
    (diagonal,) = columns.routine(f"diagonal_{d}")(ctx, rows.lam[i], rows.jets[:, i], columns.jets[:, j])
    matrix[i, j] = ctx.zeros(len(i)) + diagonal

    for n, p, p_factor in rows.polynomials():
        for m, q, q_factor in columns.polynomials():
            matrix[n, m] = ctx.convert(integral(rows.problem, nth_derivative(p, d) * q)) * p_factor * q_factor
    for parity in (1, -1):  # the integrand is odd
        matrix[np.ix_(rows.parity == parity, columns.parity == -parity * (-1) ** d)] = ctx.convert(0)
    if cycles:
        return matrix * power((-1) ** (order // 2) * rows.mu, cycles)[:, None]
    return matrix


def _off_diagonal(rows: ModeArrays, columns: ModeArrays, d: int, same: tuple[Array, Array]) -> Array:
    """⟨ψ_n^(d), ψ_m⟩ by Green's identity. The entries for equal eigenvalues mean nothing, and must be replaced.

    `same` holds the rows and the columns at which n = m.
    """
    ctx = rows.ctx
    weights = columns.routine(f"inner_{d}")(ctx, rows.lam, rows.jets)  # of the open derivatives of ψ_m
    used = [k for k, weight in enumerate(weights) if not isinstance(weight, int)]  # the others are a plain 0
    if not used:
        return ctx.zeros(len(rows), len(columns))
    left = np.array([weights[k] for k in used]).T
    right = columns.jets[used]
    matrix = product(left, right) if ctx is BALLS and left.size and right.size else left @ right
    gaps = rows.mu[:, None] - columns.mu
    gaps[same] = ctx.convert(1)
    gaps[np.ix_(rows.index < 1, columns.index < 1)] = ctx.convert(1)
    matrix /= gaps
    return matrix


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
    both_ends = zip(free(problem.right), weights[:k], weights[k:])
    return [0] * k + [right + parity * (-1) ** d * left for d, left, right in both_ends]


def moments(modes: ModeArrays, polynomial: Any) -> Array:
    """⟨f, ψ_m⟩ for a polynomial with rational or ball coefficients, by μ⟨f, ψ⟩ = ⟨Lf, ψ⟩ - (boundary form)."""
    ctx = modes.ctx
    result = ctx.zeros(len(modes))
    if polynomial.degree() < 0:
        return result
    with working_at(max(flint.ctx.prec, _LEAST_WEIGHT_BITS) if ctx is FLOATS else flint.ctx.prec):
        for parity in set(modes.parity[modes.index > 0].tolist()):
            which = (modes.parity == parity) & (modes.index > 0)
            result[which] = _by_parts(modes[which], parity, polynomial)
        for i, shape, factor in modes.polynomials():
            result[i] = ctx.convert(_polynomial_integral(modes, polynomial, shape)) * factor
    return result


def _by_parts(modes: ModeArrays, parity: int, polynomial: Any) -> Array:
    """⟨f, ψ⟩ = -Σ (the boundary form of L^s f and ψ)/μ^(s+1), for modes of one parity with λ > 0."""
    ctx = modes.ctx
    order = modes.problem.order
    a, b = modes.problem.interval
    unit = (max(polynomial.degree(), 1) / to_fmpq(max(abs(a), abs(b)))) ** order  # about the size of Lf/f
    images = [polynomial]  # L^s f / unit^s, which stays in the range of floats
    while images[-1].degree() >= order:
        images.append(nth_derivative(images[-1], order) * ((-1) ** (order // 2) / unit))
    weights = [boundary_weights(modes, parity, image) for image in reversed(images)]
    if all(weight == 0 for row in weights for weight in row):
        return ctx.zeros(len(modes))
    ratio = ctx.number(unit) / modes.mu

    def series(rows: Any, jets: Array) -> Array:
        """The sum by Horner's rule in unit/μ, from a row of weights for each s, the highest first."""
        total = ctx.zeros(len(modes))
        for row in rows:
            total = total * ratio
            for weight, values in zip(row, jets):
                if weight == 0:  # for a ball, only if it is exactly 0
                    continue
                total = total + ctx.number(weight) * values
        return total / modes.mu

    if ctx is not FLOATS:
        return -series(weights, modes.jets)

    # The sum cancels where f varies faster than the mode. Balls notice, and get more precision. For floats, we compare
    # it with the sum of its terms' sizes.
    rows = np.array([[float(arb(weight)) for weight in row] for row in weights])
    values = -series(rows, modes.jets)
    sizes = series(np.abs(rows), np.maximum(np.abs(modes.jets), _typical_jets(modes)))
    reliable = sizes < _CANCELLATION * np.abs(values)
    scale = np.abs(values[reliable]).max(initial=0)
    lost = ~(sizes < _CANCELLATION * scale)  # a NaN is lost too
    if lost.any():
        values[lost] = _through_balls(modes[lost], parity, polynomial, scale)
    return values


def _typical_jets(modes: ModeArrays) -> list[Array]:
    """The size to expect of each open derivative at the ends. A smaller one has a rounding error of this scale."""
    a, b = modes.problem.interval
    ends = (modes.conditions.left, modes.conditions.right)
    return [modes.lam**d / float(b - a) ** 0.5 for end in ends for d in free(end)]


def _through_balls(modes: ModeArrays, parity: int, polynomial: Any, scale: float) -> Array:
    """⟨f, ψ⟩ for modes in float64, computed in balls. Each is right to the rounding of the largest, or of `scale`."""
    guesses, positions = np.unique(modes.lam, return_inverse=True)

    def in_balls() -> Array:
        balls = _enclosed(modes.problem, parity, tuple(guesses), flint.ctx.prec)
        exact = polynomial if isinstance(polynomial, fmpq_poly) else midpoints(polynomial)
        return np.array([*_by_parts(balls.dual if modes.is_dual else balls, parity, exact), arb(scale)])

    return rounded(in_balls)[positions]


@lru_cache(maxsize=16)
def _enclosed(problem: Pure, parity: int, guesses: tuple[float, ...], precision: int) -> ModeArrays:
    """The modes with these eigenvalues, as balls. `precision` is the working one, and only keys the cache."""
    lam = enclose(census(problem, BRANCH[parity]).relation, BALLS.array(guesses))
    index = np.arange(1, len(lam) + 1)  # only their sign matters here
    return normalized(ModeArrays(problem, BALLS, index, lam, np.full(len(lam), parity), amplitudes=None, jets=None))


def _polynomial_integral(modes: ModeArrays, f: Any, shape: fmpq_poly) -> Any:
    """∫ f·shape dx over the interval; exact if f is rational."""
    parts = (c * integral(modes.problem, shape.left_shift(p)) for p, c in enumerate(f.coeffs()))
    return sum(parts, fmpq() if isinstance(f, fmpq_poly) else arb())


def chi(modes: ModeArrays, p: int) -> Array:
    """⟨x^p, ψ_m⟩ for each mode."""
    return moments(modes, fmpq_poly([0] * p + [1]))
