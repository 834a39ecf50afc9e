"""Float estimates from the local wave numbers, in the manner of WKB. They steer the search, and no proof rests on them.

On a short part of the interval the coefficients are nearly constant, and the solutions are like exp(r·t) for N numbers
r. The determinant Δ(z) then grows like the product of the faster half of them.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from derivations.errors import InputError

from ..._formulas.symbolic import value
from ..._numerics.arithmetic import Array, power
from ..._numerics.precision import STEERING_BITS, largest, working_at
from ..._problem.system import System
from ..._problem.terms import depends_on_x
from .local import Local, frozen, in_t

_PARTS = 48  # of a piece with variable coefficients; they are shorter towards its ends
_PART_OFFSET = 0.47  # the coefficients are taken off the middle of a part, so at no simple fraction
_NUDGE = 1e-6  # relative
_MOST_DAMPING = 0.3  # of a wave, against its wave number; at the order 12, the next r has 0.58
_DIRECTIONS = 8  # in which the rim of a disc is sampled


class _Frozen(NamedTuple):
    """On each part, Y' = Σ matrix_k (z/unit)^k Y, where the part has the length 1."""

    unit: arb
    matrices: Array  # by power, part, row and column


@lru_cache(maxsize=64)
def _frozen(system: System) -> _Frozen:
    with working_at(STEERING_BITS):
        parts = [part for piece in range(len(system.equations)) for part in _parts(system, piece)]
        with_z = [term for part in parts for term in part.terms if term.power]
        unit = 1 / largest([term.size.root(term.power) for term in with_z]) if with_z else arb(1)
        degree = max((term.power for term in with_z), default=0)
        matrices = np.zeros((degree + 1, len(parts), system.order, system.order), complex)
        for unknown, order in enumerate(system.orders):
            for d in range(order - 1):
                matrices[0, :, system.slot(unknown, d), system.slot(unknown, d + 1)] = 1
        for position, part in enumerate(parts):
            for term in part.terms:
                row = system.slot(term.row, system.orders[term.row] - 1)
                column = system.slot(term.unknown, term.derivative)
                matrices[term.power, position, row, column] = -complex(term.taylor[0] * power(unit, term.power))
    return _Frozen(unit.mid(), matrices)


def _parts(system: System, piece: int) -> list[Local]:
    equations = system.equations[piece]
    a, b = (value(point).real for point in system.points[piece : piece + 2])
    count = _PARTS if depends_on_x(equations) else 1
    cuts = [a + (b - a) * math.sin(math.pi * j / (2 * count)) ** 2 for j in range(count + 1)]
    return [
        in_t(equations, system.orders, low + (high - low) * _PART_OFFSET, high - low, frozen)
        for low, high in pairwise(cuts)
    ]


def unit_of_z(system: System) -> arb:
    """About the z that turns the solutions by one radian on a part."""
    return _frozen(system.from_zero).unit


def _exponents(system: System, points: Sequence[arb | acb], nudged: bool = False) -> Array:
    """The numbers r by point z and part; if `nudged`, for a slightly higher z."""
    unit, matrices = _frozen(system.from_zero)
    z = np.array([complex(point / unit) for point in points])
    if nudged:
        z += _NUDGE * (np.abs(z) + 1)
    if not (z.imag.any() or matrices.imag.any()):  # real matrices are quicker
        z = z.real
        matrices = matrices.real
    with np.errstate(all="ignore"):
        at_points = sum(np.multiply.outer(z**k, matrix) for k, matrix in enumerate(matrices))
    if not np.all(np.isfinite(at_points)):
        raise InputError("the numbers of the problem are too large, or cancel to too many digits")
    return np.linalg.eigvals(at_points)


def half_waves(system: System, points: Sequence[arb]) -> Array:
    """How many half waves fit into the interval at each real z. A self-adjoint problem has an eigenvalue for each.

    Only the r count that are nearly imaginary, apart from a growth that all share. Each counts with the sign of its
    change with z: a wave that gets longer as z rises, as one does in a compressed beam, takes eigenvalues away.
    """
    here, ahead = (_wave_numbers(_exponents(system, points, nudged)) for nudged in (False, True))
    return np.abs((np.sign(ahead - here) * here).sum(axis=(-1, -2))) / (2 * math.pi)


def _wave_numbers(exponents: Array) -> Array:
    """The sorted imaginary parts, with 0 for the solutions that grow or decay."""
    centred = exponents - exponents.mean(axis=-1, keepdims=True)
    is_wave = np.abs(centred.real) < _MOST_DAMPING * np.abs(centred.imag)
    return np.sort(np.where(is_wave, centred.imag, 0), axis=-1)


def bits_on_rim(system: System, centre: acb, radius: arb) -> tuple[int, int]:
    """The bits by which Δ on the rim of a disc falls short of the largest products in it, and those that it spans."""
    rim = [centre + radius * (acb(2 * j) / _DIRECTIONS).exp_pi_i() for j in range(_DIRECTIONS)]
    rates = np.sort(_exponents(system, rim).real, axis=-1)
    carried = system.order if system.joined else max(1, system.order - len(system.left))
    if system.singular[0]:
        carried = len(system.singular[0].kept)
    in_products = carried * np.maximum(rates[..., -1], 0).sum(axis=-1)
    in_determinant = np.maximum(rates[..., -carried:], 0).sum(axis=(-1, -2))
    cancelled = in_products.max() - in_determinant.max()
    return math.ceil(cancelled / math.log(2)), math.ceil(np.ptp(in_determinant) / math.log(2))
