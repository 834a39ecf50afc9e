"""The Galerkin solution of a steady problem, as a polynomial plus a series of modes."""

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
from ..linear import galerkin_matrix, is_symmetric, solve_system
from ..right_side.projection import Projection, project
from ..right_side.sampling import offset_bits, scattered
from ..statement.equation import Equation
from .boundary import correctors, lift
from .variable import tested

_TOO_FEW = "the boundary terms could not be determined; try more modes"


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
        """At points as `psi` takes them."""
        return self.image(x, {derivative: 1}, precision)

    def image(self, x: Array, terms: Mapping[int, Any], precision: int | None = None) -> Array:
        """Σ terms[d]·u^(d)."""
        ctx = self.modes.ctx
        used = np.array([not c == 0 for c in self.coefficients])  # noqa: SIM201 (balls can be neither equal nor not)
        with working_at(self.precision):
            total = horner(ctx, _image(self.polynomial, terms), x)
        with working_at(min(precision or self.precision, self.precision)):
            for part in np.array_split(np.arange(len(x)), len(x) // 500 + 1) if used.any() else ():  # bounds memory
                for c, table in zip(terms.values(), psi(self.modes[used], x[part], list(terms))):
                    total[part] += self.coefficients[used] @ table * ctx.convert(c)
        return total


def _image(polynomial: arb_poly, terms: Mapping[int, Any]) -> arb_poly:
    return sum((nth_derivative(polynomial, d) * c for d, c in terms.items()), arb_poly())


def _holds_in_floats(equation: Equation) -> bool:
    """Whether the constants survive their own cancellation at this precision, and float64's range."""
    x = to_ball(scattered(equation.problem.interval, 1)[0])
    constants = [*equation.balls(x).values(), *map(ball, equation.values)]
    return all(c.is_zero() or (c.rel_accuracy_bits() > 60 and abs(c) > 1e-290) for c in constants)


def galerkin(equation: Equation, family: str, modes: int, digits: int | None, corrected: bool = False) -> Series:
    """With `digits`, the series is enclosed in balls; without, it is in float64 wherever that is safe."""
    problem, (a, b) = equation.problem, equation.problem.interval
    count = modes * len(branches(problem, family))
    if digits is None and not corrected:
        with working_at(200), contextlib.suppress(Imprecise, OverflowError):
            if (basis := float_modes(problem, family, count, zero=True)) is not None and _holds_in_floats(equation):
                return _solve(equation, family, basis, 16, 0)
    digits = digits or 16
    # The series of a function that vanishes to this order at the ends converges fast enough, and the modes resolve it.
    contact = max(problem.order + 1, min(digits + 2 * problem.order, modes)) if corrected else 0
    far = max(0, offset_bits(problem.interval) - 1)  # the bits that each degree of a lift or a corrector costs

    def enough(series: Series) -> bool:
        """Digits count from the size of the whole solution. More precision cannot mend a quadrature's own error."""
        values = [*series.values(np.array([to_ball(a + (b - a) * j / 7) for j in (1, 4)])), *series.coefficients]
        size, radius = largest(values), largest([value.rad() for value in values])
        return digits_of(radius, size) >= digits + 10 or bool(radius < 1e6 * series.source.error)

    return refine(
        digits,
        lambda: _solve(equation, family, ball_modes(problem, family, count, zero=True), digits, contact),
        enough,
        guard=80 + contact * (contact.bit_length() + 12) + 2 * max(contact, problem.order) * far,
    )


def _solve(equation: Equation, family: str, modes: ModeArrays, digits: int, contact: int) -> Series:
    problem, ctx, a = equation.problem, modes.ctx, equation.balls()
    count = int(modes.index[-1])
    source = project(equation.source, modes.dual, digits, lambda: ball_modes(problem, family, count, zero=True).dual)
    polynomials = (
        correctors(equation, family, contact) if contact else [arb_poly() if equation.homogeneous else lift(equation)]
    )
    images = [_image(p, a) for p in polynomials]
    right = np.array([-moments(modes.dual, image) for image in images]).T
    right[:, 0] += source.values
    varying = None
    if equation.variable:
        varying, lifted = np.hsplit(tested(equation.variable, modes, polynomials), [len(modes)])
        right -= lifted
    solutions, structure = _by_blocks(equation, modes, varying, right)
    weights = np.array([ctx.convert(1)])
    if contact:
        # The polynomial has the right open derivatives exactly when the series has none left to add.
        jets = modes.jets[problem.order // 2 * abs(PARITY[family]) :] @ solutions
        try:
            found, unit = solve_system(jets[:, 1:], -jets[:, :1], ctx, False)[0][:, 0], flint.arb(10) ** -digits
        except Imprecise:
            raise Imprecise(_TOO_FEW) from None
        if not largest([w.rad() for w in found]) < (largest(found) + unit) * unit + 1e6 * source.error:
            raise Imprecise(_TOO_FEW)
        # Any weights give a valid series. Exact ones keep their radii from growing in the polynomial's cancellation.
        weights = np.concatenate([weights, [w.mid() for w in found]])
    polynomial = sum((p * flint.arb(w) for p, w in zip(polynomials, weights)), arb_poly())
    coefficients = solutions @ weights
    if ctx is FLOATS and not np.isfinite(coefficients).all():
        raise Imprecise
    return Series(modes, coefficients, polynomial, structure, source, max(flint.ctx.prec, bits(digits)))


def _by_blocks(equation: Equation, modes: ModeArrays, varying: Array | None, right: Array) -> tuple[Array, str]:
    """`varying` is the matrix of the terms with variable coefficients."""
    a = {d: modes.ctx.convert(c) for d, c in equation.balls().items()}
    split = equation.keeps_parity and len(set(modes.parity.tolist())) > 1
    blocks = [modes.parity == parity for parity in (1, -1)] if split else [np.full(len(modes), True)]
    if (
        equation.problem.order in equation.coefficients
    ):  # the solution is known to be unique, so it is 0 where nothing drives it
        blocks = [block for block in blocks if not all(value == 0 for value in right[block].flat)] or blocks[:1]
    solutions, structures = modes.ctx.zeros(*right.shape), []
    symmetric = varying is None and is_symmetric(equation.problem, list(a))
    for block in blocks:
        matrix = galerkin_matrix(modes[block], a)
        if varying is not None:
            matrix = varying[np.ix_(block, block)] + (np.diag(matrix) if matrix.ndim == 1 else matrix)
        if modes.ctx is FLOATS:
            _check_cancellation(modes[block], matrix, a)
        solutions[block], structure = solve_system(matrix, right[block], modes.ctx, symmetric)
        structures.append(structure)
    return solutions, " and ".join(dict.fromkeys(structures)) + (", split by parity" if split else "")


def _check_cancellation(modes: ModeArrays, matrix: Array, a: dict[int, float]) -> None:
    """Near a resonance the diagonal cancels, and floats lose their digits unseen. Balls then take over."""
    sizes = sum(abs(c) * modes.lam**d for d, c in a.items())
    if np.any(np.abs(matrix if matrix.ndim == 1 else matrix.diagonal()) < 1e-4 * sizes):
        raise Imprecise
