"""The Galerkin solution of a steady problem Au = f, as a polynomial plus a series of modes.

Write u = P + Σ c_n ψ_n, where the polynomial P takes the boundary values. Testing the equation against each adjoint
mode gives the linear system Σ_n ⟨Aψ_n, ψ*_m⟩ c_n = ⟨f - AP, ψ*_m⟩.

In the corrected series P = P_0 + Σ z_i P_i, where the z_i are the derivatives at the ends that the conditions leave
open. The system is solved for each P_i, and the z_i are those with which the series adds nothing to these derivatives.
"""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import flint
import numpy as np
from flint import arb_poly

from derivations.families import PARITY, branches

from ..._closed.integrals import moments
from ..._closed.modes import ModeArrays, horner, nth_derivative, psi
from ..._closed.values import ball_modes, float_modes
from ..._formulas.evaluate import ball
from ..._numerics.arithmetic import FLOATS, Array, to_ball
from ..._numerics.precision import Imprecise, bits, digits_of, largest, refine, working_at
from ..linear import galerkin_matrix, in_full, is_symmetric, solve_system
from ..right_side.projection import Projection, project
from ..right_side.sampling import FLOAT64_DIGITS, batches, offset_bits, scattered, widest_radius
from ..statement.equation import Equation
from .boundary import correctors, lift
from .variable import tested

_TOO_FEW = "the boundary terms could not be determined; try more modes"
_POINTS_PER_BATCH = 500
# Float64 is used only if the equation's constants, computed with so many bits, fill a float and are far from underflow.
_BITS_FOR_FLOATS = 200
_LEAST_ACCURACY_BITS = 60
_LEAST_CONSTANT = 1e-290
_MOST_CANCELLATION = 1e-4  # of a diagonal entry in float64, relative to its terms
# In balls:
_GUARD_BITS = 80
_BITS_PER_CONTACT = 12  # that the correctors cancel, beyond the growth of the factorials
_SPARE_DIGITS = 10
_QUADRATURE_GAIN = 1e6  # a radius below this multiple of the quadrature's error is put down to that error


@dataclass(frozen=True, eq=False)
class Series:
    """polynomial + Σ coefficients[n]·ψ_n."""

    modes: ModeArrays
    coefficients: Array
    polynomial: arb_poly
    structure: str
    source: Projection
    precision: int  # the polynomial cancels, and needs all of it

    def values(self, x: Array, derivative: int = 0, precision: int | None = None) -> Array:
        """The derivative of the series, at points in the form that `psi` takes."""
        return self.image(x, {derivative: 1}, precision)

    def image(self, x: Array, terms: Mapping[int, Any], precision: int | None = None) -> Array:
        """Σ terms[d]·u^(d) at the points x. The modes may be summed at a lower precision than the polynomial."""
        ctx = self.modes.ctx
        with working_at(self.precision):
            total = horner(ctx, _image(self.polynomial, terms), x)
        used = ~np.array([c == 0 for c in self.coefficients])  # `!=` would also leave out a ball around 0
        if not used.any():
            return total
        with working_at(min(precision or self.precision, self.precision)):
            for part in batches(len(x), _POINTS_PER_BATCH):
                tables = psi(self.modes[used], x[part], list(terms))
                for c, table in zip(terms.values(), tables):
                    total[part] += self.coefficients[used] @ table * ctx.convert(c)
        return total


def _image(polynomial: arb_poly, terms: Mapping[int, Any]) -> arb_poly:
    return sum((nth_derivative(polynomial, d) * c for d, c in terms.items()), arb_poly())


def galerkin(equation: Equation, family: str, modes: int, digits: int | None, corrected: bool = False) -> Series:
    """The series with so many modes of each parity. It is in float64 if no `digits` are asked and that is safe."""
    count = modes * len(branches(equation.problem, family))
    if digits is None and not corrected:
        series = _in_floats(equation, family, count)
        if series is not None:
            return series
    digits = digits or FLOAT64_DIGITS
    contact = _contact(equation.problem.order, modes, digits) if corrected else 0
    return _in_balls(equation, family, count, digits, contact)


def _contact(order: int, modes: int, digits: int) -> int:
    """How many derivatives the correctors match: enough for the digits, but no more than the modes can resolve."""
    return max(order + 1, min(digits + 2 * order, modes))


def _in_floats(equation: Equation, family: str, count: int) -> Series | None:
    """The series in float64; None if floats would lose its digits."""
    with working_at(_BITS_FOR_FLOATS), contextlib.suppress(Imprecise, OverflowError):
        modes = float_modes(equation.problem, family, count, zero=True)
        if modes is not None and _holds_in_floats(equation):
            return _solve(equation, family, modes, FLOAT64_DIGITS, contact=0)
    return None


def _holds_in_floats(equation: Equation) -> bool:
    """Whether the constants survive their own cancellation at this precision, and float64's range."""
    (x,) = scattered(equation.problem.interval, 1)
    constants = [*equation.balls(to_ball(x)).values(), *map(ball, equation.values)]
    nonzero = [c for c in constants if not c.is_zero()]
    return all(c.rel_accuracy_bits() > _LEAST_ACCURACY_BITS and abs(c) > _LEAST_CONSTANT for c in nonzero)


def _in_balls(equation: Equation, family: str, count: int, digits: int, contact: int) -> Series:
    """The series in balls, at a precision that rises until they hold the digits."""
    problem = equation.problem
    a, b = problem.interval

    def compute() -> Series:
        return _solve(equation, family, ball_modes(problem, family, count, zero=True), digits, contact)

    def enough(series: Series) -> bool:
        """Digits count from the size of the whole solution. More precision cannot mend a quadrature's own error."""
        inside = np.array([to_ball(a + (b - a) * j / 7) for j in (1, 4)])  # two points that no symmetry singles out
        values = [*series.values(inside), *series.coefficients]
        radius = widest_radius(values)
        if digits_of(radius, largest(values)) >= digits + _SPARE_DIGITS:
            return True
        return bool(radius < _QUADRATURE_GAIN * series.source.error)

    corrector_bits = contact * (contact.bit_length() + _BITS_PER_CONTACT)
    # On an interval far from 0, each degree of the polynomial cancels so many bits more.
    bits_per_degree = max(0, offset_bits(problem.interval) - 1)
    degree = 2 * max(contact, problem.order)
    return refine(digits, compute, enough, guard=_GUARD_BITS + corrector_bits + degree * bits_per_degree)


def _polynomials(equation: Equation, family: str, contact: int) -> list[arb_poly]:
    """P_0, P_1, ... of the corrected series, or else P alone."""
    if contact:
        return correctors(equation, family, contact)
    if equation.homogeneous:
        return [arb_poly()]
    return [lift(equation)]


def _solve(equation: Equation, family: str, modes: ModeArrays, digits: int, contact: int) -> Series:
    """The series in the arithmetic of these modes. A `contact` of 0 means that it is not corrected."""
    ctx = modes.ctx
    count = int(modes.index[-1])

    def adjoint_balls() -> ModeArrays:
        return ball_modes(equation.problem, family, count, zero=True).dual

    source = project(equation.source, modes.dual, digits, adjoint_balls)
    polynomials = _polynomials(equation, family, contact)

    # One column for each polynomial: ⟨-AP_i, ψ*_m⟩. The first one gains the source.
    constant_terms = equation.balls()
    right = np.array([-moments(modes.dual, _image(p, constant_terms)) for p in polynomials]).T
    right[:, 0] += source.values
    varying = None
    if equation.variable:
        varying, of_polynomials = np.hsplit(tested(equation.variable, modes, polynomials), [len(modes)])
        right -= of_polynomials
    solutions, structure = _by_blocks(equation, modes, varying, right)

    weights = np.array([ctx.convert(1)])
    if contact:
        weights = np.concatenate([weights, _open_derivatives(modes, family, solutions, digits, source.error)])
    polynomial = sum((p * flint.arb(w) for p, w in zip(polynomials, weights)), arb_poly())
    coefficients = solutions @ weights
    if ctx is FLOATS and not np.isfinite(coefficients).all():
        raise Imprecise
    return Series(modes, coefficients, polynomial, structure, source, max(flint.ctx.prec, bits(digits)))


def _open_derivatives(
    modes: ModeArrays, family: str, solutions: Array, digits: int, quadrature_error: float
) -> list[flint.arb]:
    """The z_i for which the series with the coefficients solutions·(1, z_1, z_2, ...) has no open derivatives."""
    jets = modes.jets  # a row for each open derivative, those of the left end first
    if PARITY[family]:  # the left end only mirrors the right one
        jets = jets[modes.problem.order // 2 :]
    added = jets @ solutions
    try:
        columns, _ = solve_system(added[:, 1:], -added[:, :1], modes.ctx, symmetric=False)
    except Imprecise:
        raise Imprecise(_TOO_FEW) from None
    z = columns[:, 0]
    unit = flint.arb(10) ** -digits
    if not widest_radius(z) < (largest(z) + unit) * unit + _QUADRATURE_GAIN * quadrature_error:
        raise Imprecise(_TOO_FEW)
    # Any z_i give a valid series. Exact ones keep their radii from growing in the polynomial's cancellation.
    return [value.mid() for value in z]


def _by_blocks(equation: Equation, modes: ModeArrays, varying: Array | None, right: Array) -> tuple[Array, str]:
    """Solve the Galerkin system, for the even and the odd modes apart if the equation does not couple them.

    `varying` is the matrix of the terms with variable coefficients. The result is as for `solve_system`.
    """
    constant_terms = {d: modes.ctx.convert(c) for d, c in equation.balls().items()}
    split = equation.keeps_parity and len(set(modes.parity.tolist())) > 1
    blocks = [modes.parity == 1, modes.parity == -1] if split else [np.full(len(modes), True)]
    if equation.statement.full_order:
        # The solution is known to be unique, so it is 0 where nothing drives it.
        driven = [block for block in blocks if not all(value == 0 for value in right[block].flat)]
        blocks = driven or blocks[:1]
    symmetric = varying is None and is_symmetric(equation.problem, list(constant_terms))
    solutions = modes.ctx.zeros(*right.shape)
    structures = []
    for block in blocks:
        matrix = galerkin_matrix(modes[block], constant_terms)
        if varying is not None:
            matrix = varying[np.ix_(block, block)] + in_full(matrix)
        if modes.ctx is FLOATS:
            _check_cancellation(modes[block], matrix, constant_terms)
        solutions[block], structure = solve_system(matrix, right[block], modes.ctx, symmetric)
        if structure not in structures:
            structures.append(structure)
    description = " and ".join(structures)
    return solutions, f"{description}, split by parity" if split else description


def _check_cancellation(modes: ModeArrays, matrix: Array, terms: dict[int, float]) -> None:
    """Raise Imprecise near a resonance, where the diagonal cancels and floats would lose their digits unseen."""
    diagonal = matrix if matrix.ndim == 1 else matrix.diagonal()
    sizes = sum(abs(c) * modes.lam**d for d, c in terms.items())
    if np.any(np.abs(diagonal) < _MOST_CANCELLATION * sizes):
        raise Imprecise
