"""A set of normalized modes in one arithmetic, and their values.

A mode with λ > 0 is a sum over a few shapes (g, w, anchor): a wave, and boundary layers that decay from the ends. With
y = λ(x - anchor), each adds exp(gy)·(A cos wy + B sin wy). The generated code gives the amplitudes A and B, and the
jets: those derivatives at the two ends that the conditions leave open. A mode with λ = 0 is an exact polynomial.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np
from flint import arb, arb_poly, fmpq_poly

from derivations.conditions import free, pivot, to_fmpq
from derivations.families import BRANCH, branches
from derivations.problem import Pure, is_plain
from derivations.zero_modes import ZeroMode, jet, zero_modes

from .._numerics.arithmetic import FLOATS, RATIONALS, Arithmetic, Array, each, power
from .._numerics.precision import rounded
from .code import generated
from .eigenvalues import eigenvalues

Arrays = TypeVar("Arrays", bound="ModeArrays")


@dataclass(frozen=True, eq=False)
class ModeArrays:
    """Several modes of one problem. Each array has one entry, or one column, for each mode."""

    problem: Pure
    ctx: Arithmetic
    index: Array  # m; the modes with λ = 0 come first and end at m = 0
    lam: Array
    parity: Array  # 1, -1, or 0 where the problem has no symmetry
    amplitudes: Array  # rows A, B for each shape; zero where λ = 0
    jets: Array  # rows for the open derivatives at the left end, then at the right one
    null: tuple[ZeroMode, ...] = ()  # the modes with λ = 0, by index from the end
    is_dual: bool = False

    def __len__(self) -> int:
        return len(self.index)

    def __getitem__(self, which: Any) -> Self:
        fields = ("index", "lam", "parity", "amplitudes", "jets")
        return replace(self, **{name: getattr(self, name)[..., which] for name in fields})

    @property
    def conditions(self) -> Pure:
        """The problem whose conditions these modes meet."""
        return self.problem.adjoint if self.is_dual else self.problem

    @cached_property
    def mu(self) -> Array:
        """λ^N."""
        return power(self.lam, self.problem.order)

    def routine(self, name: str) -> Callable[..., Any]:
        """The generated routine that integrates against these modes."""
        return getattr(generated(self.problem), f"dual_{name}" if self.is_dual else name)

    def polynomials(self) -> list[tuple[int, fmpq_poly, Any]]:
        """(position, exact polynomial, factor) for each mode with λ = 0."""
        found = []
        for i in np.flatnonzero(self.index < 1).tolist():
            mode = self.null[self.index[i] - 1]
            (root,) = np.ravel(self.ctx.sqrt(self.ctx.number(mode.norm)))  # mpmath's constants are arrays
            found.append((i, mode.dual, root) if self.is_dual else (i, mode.shape, 1 / root))
        return found

    @cached_property
    def dual(self) -> Self:
        """The biorthogonal partners: modes of the adjoint problem with ⟨ψ_n, ψ*_m⟩ = δ_nm."""
        if self.problem.self_adjoint:
            return self
        raw = _unnormalized(replace(self, is_dual=True))
        own = self[self.index > 0]
        (pairing,) = raw.routine("diagonal_0")(self.ctx, own.lam, own.jets, raw.jets[:, self.index > 0])
        return _scaled(raw, 1 / pairing)


def build(problem: Pure, family: str, count: int, ctx: Arithmetic, zero: bool = False) -> ModeArrays:
    """The first `count` modes with λ > 0, after those with λ = 0 if these are wanted."""
    lam, parity = eigenvalues(problem, family, count, ctx)
    null = null_modes(problem, family) if zero else ()
    lam = np.concatenate([ctx.zeros(len(null)), lam if ctx is FLOATS else ctx.array(lam)])
    parity = np.concatenate([np.array([mode.parity for mode in null], int), parity])
    index = np.arange(1 - len(null), count + 1)
    return normalized(ModeArrays(problem, ctx, index, lam, parity, amplitudes=None, jets=None, null=null))


def null_modes(problem: Pure, family: str) -> tuple[ZeroMode, ...]:
    """The family's modes with λ = 0, by rising degree."""
    modes = (mode for branch in branches(problem, family) for mode in zero_modes(problem, branch))
    return tuple(sorted(modes, key=lambda mode: mode.shape.degree()))


def normalized(outline: Arrays) -> Arrays:
    """The modes with norm 1 and the conventional sign, for an outline: eigenvalues without amplitudes or jets."""
    ctx = outline.ctx
    raw = _unnormalized(outline)
    waves = raw[raw.index > 0]
    (squared_norm,) = raw.routine("diagonal_0")(ctx, waves.lam, waves.jets, waves.jets)
    if outline.problem.wave_signs:
        cosine_sign, sine_sign = outline.problem.wave_signs
        to_be_positive = cosine_sign * waves.amplitudes[0] + sine_sign * waves.amplitudes[1]
    else:
        # The lowest open derivative is the lowest that does not vanish: a condition gives its highest from lower ones.
        to_be_positive = waves.jets[0]
    return _scaled(raw, ctx.sign(to_be_positive) / ctx.sqrt(squared_norm))


def _unnormalized(outline: Arrays) -> Arrays:
    """Fills in the amplitudes and the jets, in the scale of the generated code. Those with λ = 0 are final."""
    ctx = outline.ctx
    order = outline.problem.order
    code = generated(outline.problem)
    amplitude_rows = 2 * len(code.shapes(FLOATS))
    data = ctx.zeros(amplitude_rows + order, len(outline))  # the amplitudes, and below them the jets
    kind = "dual_mode" if outline.is_dual else "mode"
    for parity in set(outline.parity.tolist()):
        which = (outline.parity == parity) & (outline.index > 0)
        if which.any():
            routine = getattr(code, f"{BRANCH[parity]}_{kind}")
            for row, values in zip(data, routine(ctx, outline.lam[which])):
                row[which] += values
    ends = list(zip(outline.problem.interval, (outline.conditions.left, outline.conditions.right)))
    for i, shape, factor in outline.polynomials():
        values = [jet(shape, to_fmpq(x), order)[d] for x, end in ends for d in free(end)]
        data[amplitude_rows:, i] = ctx.array(values) * factor
    return replace(outline, amplitudes=data[:amplitude_rows], jets=data[amplitude_rows:])


def _scaled(raw: Arrays, factors: Array) -> Arrays:
    """The modes with λ > 0 times these factors, and the others as they are."""
    scale = raw.ctx.zeros(len(raw)) + 1
    scale[raw.index > 0] = factors
    return replace(raw, amplitudes=raw.amplitudes * scale, jets=raw.jets * scale)


def differentiated(modes: ModeArrays, derivative: int) -> list[Array]:
    """The amplitudes of ψ^(d)."""
    rows = []
    shapes = generated(modes.problem).shapes(modes.ctx)
    for (g, w, _), a, b in zip(shapes, modes.amplitudes[::2], modes.amplitudes[1::2]):
        for _ in range(derivative):
            a, b = modes.lam * (g * a + w * b), modes.lam * (g * b - w * a)
        rows += [a, b]
    return rows


def _shapes(problem: Pure, ctx: Arithmetic, lam: Array, x: Array) -> list[Array]:
    """The functions that the amplitudes multiply, each as a matrix with a row for each λ and a column for each x."""
    code = generated(problem)
    if ctx is FLOATS and x.dtype == object:  # far from 0, a rational point must not be rounded before it is shifted
        offsets = [ctx.array(x - anchor) for _, _, anchor in code.shapes(RATIONALS)]
    else:
        offsets = [x - anchor for _, _, anchor in code.shapes(ctx)]

    def argument(rate: Array, offset: Array) -> Array:
        """rate·λ·offset. A plain 0 spares a whole matrix of exponentials or sines."""
        return 0 if np.all(rate == 0) else (rate * lam)[:, None] * offset

    values: list[Array] = []
    for (growth, frequency, _), offset in zip(code.shapes(ctx), offsets):
        values += ctx.spiral(argument(growth, offset), argument(frequency, offset))
    return values


def psi(modes: ModeArrays, x: Array, derivatives: Sequence[int]) -> list[Array]:
    """For each d, the matrix of ψ_m^(d)(x_j).

    The points are in the modes' arithmetic. Modes in float64 also take rationals.
    """
    shapes = _shapes(modes.problem, modes.ctx, modes.lam, x)
    tables = []
    for d in derivatives:
        parts = (a[:, None] * shape for a, shape in zip(differentiated(modes, d), shapes) if not np.all(a == 0))
        first = next(parts, modes.ctx.zeros(len(modes), len(x)))  # starting from it saves a sum of matrices
        table = sum(parts, first)
        for i, polynomial, factor in modes.polynomials():
            table[i] = horner(modes.ctx, nth_derivative(polynomial, d), x) * factor
        tables.append(table)
    return tables


def nth_derivative(polynomial: Any, d: int) -> Any:
    """Derivative d of one of FLINT's polynomials."""
    for _ in range(d):
        polynomial = polynomial.derivative()
    return polynomial


def midpoints(polynomial: Any) -> arb_poly:
    """The polynomial with no error but that of the working precision."""
    return arb_poly([c.mid() if isinstance(c, arb) else arb(c) for c in polynomial.coeffs()])


def horner(ctx: Arithmetic, polynomial: Any, x: Array) -> Array:
    """The polynomial's values. Powers of x cancel without bound, so floats are rounded from balls."""
    if ctx is FLOATS:
        if polynomial.degree() < 1:
            return np.full(len(x), float(polynomial[0]))
        return rounded(lambda: each(midpoints(polynomial), each(arb, x)))
    value = ctx.zeros(len(x))
    for c in reversed(polynomial.coeffs()):
        value = value * x + ctx.number(c)
    return value


def exact_points(ctx: Arithmetic, x: Sequence[Fraction]) -> Array:
    """Points for `psi` that lose nothing to their distance from 0."""
    return (RATIONALS if ctx is FLOATS else ctx).array([to_fmpq(point) for point in x])


def psi_at(modes: ModeArrays, x: Fraction, derivative: int) -> Array:
    """ψ_m^(d) at an exact point, with an exact 0 wherever a condition or a symmetry says so."""
    ctx = modes.ctx
    order = modes.problem.order
    a, b = modes.problem.interval
    if x in (a, b):
        cycles, d = divmod(derivative, order)  # N more derivatives only multiply a mode by ±μ
        at_ends = modes.routine("ends")(ctx, modes.jets)  # all N derivatives at a, and then at b
        value = at_ends[d] if x == a else at_ends[order + d]
        return ctx.zeros(len(modes)) + value * power((-1) ** (order // 2) * modes.mu, cycles)
    (table,) = psi(modes, exact_points(ctx, [x]), [derivative])
    values = table[:, 0]
    values[_nodes(modes, x, derivative)] = ctx.convert(0)
    return values


def _nodes(modes: ModeArrays, x: Fraction, derivative: int) -> Array:
    """For each mode, whether ψ^(d) is known to be exactly 0 at this inner point."""
    problem = modes.conditions
    a, b = problem.interval
    is_odd = modes.parity * (-1) ** derivative == -1
    vanishing = is_odd & (2 * x == a + b)
    left_parities = {pivot(condition) % 2 for condition in problem.left}
    right_parities = {pivot(condition) % 2 for condition in problem.right}
    if is_plain(problem) and len(left_parities) == len(right_parities) == 1:
        # Only even or only odd derivatives vanish at each end: the modes are sinusoids of whole quarter waves.
        (start,) = left_parities  # the phase at a in quarter waves: 0 for a sine, 1 for a cosine
        for i in np.flatnonzero(modes.index > 0):
            quarters = round(2 * float(modes.lam[i]) * float(b - a) / np.pi)
            phase = start + quarters * (x - a) / (b - a) + derivative  # each derivative adds a quarter wave
            vanishing[i] = phase % 2 == 0
    return vanishing
