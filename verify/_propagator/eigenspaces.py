"""The modes of eigenvalues that lie too close to be told apart.

No precision shows that they are equal, and the modes of two that differ slightly could be any pair of a rotated basis.
But a problem may fall into parts, so that Δ is the product of their determinants. Each part with a simple root there
then has its own mode, whether or not the roots are equal. The mirror's two branches are one such split. Here are three
more:

- Spans with a clamp between them, or unknowns that are not coupled. The matrix of the conditions has blocks then.
- A ring that repeats itself q times. Its modes are Bloch waves, which each period multiplies by a q-th root of ω,
  where Y(b) = ωY(a).
- Constant coefficients between two ends that reflect. The modes are standing waves, and each wave number is a part.

Modes of different parts are orthogonal: they live in different places, or have different factors of modulus 1, or are
sines or cosines of different wave numbers.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import flint
from flint import acb, acb_poly, arb

from .._formulas.symbolic import ONE, X, minus, order_of, over, plus, times, value, vanishes
from .._formulas.tree import Node, number, substitute, symbol
from .._numerics.arithmetic import power
from .._numerics.precision import STEERING_BITS, working_at
from .._problem.definition import MOST_JOINTS
from .._problem.reflecting import parities_about, vanishes_by_parity
from .._problem.system import System
from .._problem.terms import Forms, Term, continuity, form, implied
from .eigenfunctions import null_vector
from .search.disc import Eigenvalue
from .search.roots import Enclosure
from .steps.cell import Cell
from .steps.conditions import Row, steps
from .steps.determinant import determinant, matrix
from .steps.mesh import mesh

_MOST_PERIODS = MOST_JOINTS
_DISC_SHARE = 3  # the parts' roots are counted in a disc that holds a third of the working bits
_SPARE_WAVES = 4  # beyond twice the cells' estimate of the highest wave number
_I = symbol("i")


class Member(NamedTuple):
    """One mode of a cluster, by its value for each column of the matrix of the conditions."""

    blocks: list[acb]
    starts_at_zero: bool = False  # whether the first value that the conditions leave open is exactly 0


def members(system: System, cells: Sequence[Cell], cluster: Eigenvalue) -> list[Member] | None:
    """As many modes as the cluster has eigenvalues, in a fixed order; None if no split gives them."""
    if cluster.z.contains(0):
        return None
    conditions = _conditions_near(system, cells, cluster.z)
    by_blocks = _in_blocks(conditions, cluster.z)
    if by_blocks is not None and len(by_blocks) == cluster.multiplicity:
        return list(map(Member, by_blocks))
    for periods in _repeats(system.from_zero):
        waves = _bloch_waves(system, periods, cluster.z)
        if waves is not None and len(waves) == cluster.multiplicity:
            return waves
    standing = _standing_waves(system, cells, cluster.z)
    # Only some wave numbers were tried, so another count must show that their roots are those of the cluster.
    if len(standing) == cluster.multiplicity == _roots(conditions):
        return list(map(Member, standing))
    return None


def _disc(z: acb) -> acb_poly:
    """A small disc as z(w) for |w| ≤ 1. Its inner half holds the ball z."""
    radius = (abs(z) * arb(2) ** -(flint.ctx.prec // _DISC_SHARE)).max(4 * z.rad()).upper()
    return acb_poly([z.mid(), radius])


def _conditions_near(system: System, cells: Sequence[Cell], z: acb) -> list[Row]:
    """The matrix of the conditions on the disc around z."""
    disc = _disc(z)
    return matrix(system, cells, steps(system, cells, disc), disc)


def _roots(rows: Sequence[Row]) -> int | None:
    """How many roots the determinant has in the inner half of the disc; None if the count fails."""
    return Enclosure(determinant(rows)).count(arb(0.5))


def _in_blocks(rows: Sequence[Row], z: acb) -> list[list[acb]] | None:
    """A null vector for each block with a root in the disc around z; None if one has several, or the count fails."""
    disc = _disc(z)
    w = (z - disc[0]) / disc[1]
    vectors = []
    for own_rows, columns in _blocks(rows):
        block = [[rows[i][j] for j in columns] for i in own_rows]
        count = _roots(block) if len(own_rows) == len(columns) else None
        if count not in (0, 1):
            return None
        if count:
            entries = dict(zip(columns, null_vector([[entry(w) for entry in row] for row in block])))
            vectors.append([entries.get(j, acb(0)) for j in range(len(rows))])
    return vectors


def _blocks(rows: Sequence[Row]) -> list[tuple[list[int], list[int]]]:
    """The rows and the columns of each block outside which all entries are exactly 0, from the first column."""
    supports = [{j for j, entry in enumerate(row) if entry.length()} for row in rows]
    groups = [{j} for j in range(len(rows))]
    for support in supports:
        joined = set().union(*(group for group in groups if group & support))
        groups = [group for group in groups if not group & support] + ([joined] if joined else [])
    found = []
    for group in sorted(groups, key=min):
        found.append(([i for i, support in enumerate(supports) if support & group], sorted(group)))
    return found


def _bloch_conditions(orders: Sequence[int], factor: Node) -> Forms:
    """factor·Y(a) = Y(b)."""
    return tuple((left.times(factor), right) for left, right in continuity(orders))


@lru_cache(maxsize=64)
def _turn(system: System) -> Node | None:
    """The θ of conditions that say Y(b) = exp(iπθ)·Y(a), for a real θ; None for any others."""
    first = next((each for each in system.joined if len(each) == 2 and each[0].kind[1:] == each[1].kind[1:]), None)
    if first is None or len(system.joined) != system.order:
        return None
    factor = times(-1, over(first[0].coefficient, first[1].coefficient))
    conjugate = substitute(factor, {"i": Node("neg", (_I,))})
    has_modulus_1 = vanishes(minus(times(factor, conjugate), ONE))
    if not (has_modulus_1 and implied(system.joined, _bloch_conditions(system.orders, factor))):
        return None
    for turn, exact in enumerate((ONE, number(-1))):
        if vanishes(minus(factor, exact)):
            return number(turn)
    return over(Node("log", (factor,)), times(_I, symbol("pi")))


@lru_cache(maxsize=64)
def _repeats(system: System) -> list[int]:
    """The numbers of equal periods into which the problem is proved to divide, if it is a ring."""
    if _turn(system) is None:
        return []
    return [periods for periods in range(2, _MOST_PERIODS + 1) if _has_periods(system, periods)]


def _has_periods(system: System, periods: int) -> bool:
    """Whether a shift by one period takes each joint and each equation to the one that lies there."""
    per_period, rest = divmod(len(system.joints), periods)
    if rest:
        return False
    shift = minus(system.along(Fraction(1, periods)), system.points[0])
    inner = system.points[1:-1]
    if per_period and order_of(inner[per_period - 1], system.along(Fraction(1, periods))) != -1:
        return False
    if any(order_of(plus(a, shift), b) != 0 for a, b in zip(inner, inner[per_period:]) if per_period):
        return False
    if not all(implied(a, b) and implied(b, a) for a, b in zip(system.joints, system.joints[per_period:])):
        return False

    def moved_back(term: Term) -> Term:
        return term._replace(coefficient=substitute(term.coefficient, {"x": plus(X, shift)})).times(-1)

    return not any(
        form([*equation, *map(moved_back, later)], system.inside(piece))
        for piece, pair in enumerate(zip(system.equations, system.equations[per_period:]))
        for equation, later in zip(*pair)
    )


def _bloch_waves(system: System, periods: int, z: acb) -> list[Member] | None:
    """The waves with an eigenvalue next to z, by rising phase from one period to the next.

    In a real problem, a complex wave and its conjugate give way to its real and its imaginary part.
    """
    turn = _turn(system.from_zero)
    assert turn
    is_real = system.real and z.imag.is_zero()
    found: list[Member] = []
    for index in range(periods):
        phase = times(Fraction(1, periods), plus(turn, number(2 * index)))  # in units of π
        if is_real and order_of(phase, ONE) == 1:
            continue
        factor = Node("exp", (times(_I, symbol("pi"), phase),))
        vectors = _on_one_period(system, periods, factor, z)
        if vectors is None:
            return None
        for vector in vectors:
            found += _real_waves(vector, phase) if is_real else [Member(vector)]
    return found


def _on_one_period(system: System, periods: int, factor: Node, z: acb) -> list[list[acb]] | None:
    """The null vectors of the waves that each period multiplies by this factor, continued around the ring."""
    joints = len(system.joints) // periods
    period = replace(
        system,
        points=(*system.points[: joints + 1], system.along(Fraction(1, periods))),
        equations=system.equations[: joints + 1],
        joints=system.joints[:joints],
        joined=_bloch_conditions(system.orders, factor),
    )
    with working_at(STEERING_BITS):
        cells = mesh(period, (2 * abs(z)).upper())
    vectors = _in_blocks(_conditions_near(period, cells, z), z)
    if vectors is None:
        return None
    order = system.order
    return [
        vector[:order] + [entry * value(factor) ** copy for copy in range(periods) for entry in vector[order:]]
        for vector in vectors
    ]


def _real_waves(vector: Sequence[acb], phase: Node) -> Iterator[Member]:
    """The real and the imaginary part of a wave that starts with a real value; only the first if it is real."""
    start = next(entry for entry in vector if not entry.is_zero())
    yield Member([acb((entry / start).real) for entry in vector])
    if order_of(phase, number(0)) == order_of(ONE, phase) == 1:
        yield Member([acb((entry / start).imag) for entry in vector], starts_at_zero=True)


def _standing_waves(system: System, cells: Sequence[Cell], z: acb) -> list[list[acb]]:
    """The jets at the left end a of the modes next to z that are standing waves, by rising wave number k.

    In such a wave, each unknown is an amplitude times cos k(x - a) or sin k(x - a), as its parity there says.
    """
    left = parities_about(system, 0)
    right = parities_about(system, 1)
    if system.joints or left is None or right is None:
        return []
    changes = {(a + b) % 2 for a, b in zip(left, right)}
    if len(changes) != 1:
        return []
    (first,) = changes  # an odd number of quarter waves turns a sine into a cosine
    length = value(minus(system.points[1], system.points[0])).real
    most_half_waves = int(2 * sum(cell.rate for cell in cells) / math.pi) + _SPARE_WAVES
    jets = []
    for quarters in range(first, 2 * most_half_waves, 2):
        k = quarters * arb.pi() / (2 * length)
        for amplitudes in _in_blocks(_on_amplitudes(system, left, k, z), z) or []:
            jets.append(_jet_of_wave(system.orders, left, k, amplitudes))
    return [jet for jet in jets if not all(entry.is_zero() for entry in jet)]  # for k = 0, a sine is no mode


def _wave_factor(k: arb, derivative: int, parity: int) -> arb:
    """The factor ±k^d in derivative d of cos kx (parity 0) or of sin kx (parity 1).

    An even result is this factor times cos kx, and an odd one is this factor times -sin kx.
    """
    quarter_turns = derivative - parity  # each derivative advances the phase by π/2, and a sine lags by one
    half_turns = quarter_turns // 2
    sign = -1 if half_turns % 2 else 1
    return sign * k**derivative


def _on_amplitudes(system: System, parities: Sequence[int], k: arb, z: acb) -> list[Row]:
    """The matrix of the equations for the amplitudes of a standing wave, on the disc around z."""
    disc = _disc(z)
    rows = []
    for equation in system.equations[0]:
        row = [acb_poly()] * len(parities)
        for term in equation:
            factor = value(term.coefficient) * _wave_factor(k, term.derivative, parities[term.unknown])
            row[term.unknown] += power(disc, term.power) * factor
        rows.append(row)
    return rows


def _jet_of_wave(orders: Sequence[int], parities: Sequence[int], k: arb, amplitudes: Sequence[acb]) -> list[acb]:
    """A standing wave and its derivatives at the left end."""
    return [
        acb(0) if vanishes_by_parity(d, parity) else amplitude * _wave_factor(k, d, parity)
        for order, parity, amplitude in zip(orders, parities, amplitudes)
        for d in range(order)
    ]
