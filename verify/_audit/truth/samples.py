"""The true values of what a claim speaks of, and the values of its symbols at the same places.

The values are first computed for our unit modes at the length 1. They then take on the factors of the source's own
modes and of its length, so that the source's formula can be compared with them as it stands.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
from flint import acb, arb

from derivations.families import PARITY, branches

from ..._formulas.evaluate import REAL, Algebra, ball, evaluate
from ..._formulas.names import split
from ..._formulas.symbolic import Point, as_point, as_tree, plus, point_text, times, value
from ..._formulas.tree import Node, symbols
from ..._modes.interface import Modes
from ..._modes.quantities import PRINCIPAL
from ..._numerics.arithmetic import BALLS, Array, each, narrowed, to_ball
from ..claims.claim import Claim
from .derived import derived_tree

ARRAYS = replace(REAL, function=np.frompyfunc(REAL.function, 2, 1))
# Where a function is sampled, as shares of the interval. Prime denominators keep these points off the nodes of the
# modes, and leave them no short common period.
_SHARES = tuple(map(Fraction, ("3/1009", "97/1013", "331/1019", "499/1021", "613/1031", "907/1033", "1032/1039")))


@dataclass(frozen=True)
class Samples:
    """A matrix of places: rows are modes n or m, columns are modes m or points x, or there is just one."""

    modes: Any  # of either engine
    true: Array
    scale: Array  # the natural size of each value
    symbols: Mapping[str, Array]
    wanted: Array  # the places that the claim covers
    columns: tuple[dict[str, Any], ...]  # how a witness names each
    letter: str  # the index of the rows
    algebra: Algebra  # in which a formula is evaluated
    _last: dict[int, tuple[Node, Array]] = field(default_factory=dict, init=False)  # a proof asks for it again

    @property
    def is_real(self) -> bool:
        """Whether a formula must have a real value, and so may take no root of a negative number."""
        return self.algebra is ARRAYS

    def where(self, row: int, column: int) -> dict[str, Any]:
        """A place, as a witness names it."""
        return {self.letter: row + 1} | self.columns[column]

    def of(self, tree: Node) -> Array:
        """The values of a formula at all places."""
        if id(tree) not in self._last:
            self._last.clear()
            self._last[id(tree)] = tree, np.asarray(evaluate(tree, self.algebra, self.symbols), object)
        return np.broadcast_to(self._last[id(tree)][1], self.true.shape)


def listed(claim: Claim, count: int) -> int:
    """This many modes, or fewer if the problem lists no more."""
    return claim.engine.extent(claim.family, count).count


def _points(claim: Claim, count: int) -> list[Point]:
    """The claim's own point; or else some where the first modes are large, and then the ordinary ends.

    At a singular end, a right formula such as sin(λr)/r may have no value.
    """
    if claim.quantity.at is not None:
        return [claim.quantity.at]
    system = claim.engine.system
    a, b = claim.engine.window(claim.family, count)
    inside = [as_point(plus(times(1 - share, as_tree(a)), times(share, as_tree(b)))) for share in _SHARES]
    ends = [end for side, end in enumerate(system.interval) if not (system.singular[side] or system.infinite[side])]
    return [*inside, *ends]


def asymptote(claim: Claim) -> tuple[arb, arb]:
    """The shift and the span with which λ_m tends to (m + shift)π/span in the claim's family.

    A branch has about λ·span/π - (shift + ½) eigenvalues below λ, and in a family of two branches these counts add up.
    """
    shift = arb(-0.5)
    span = arb(0)
    for branch in branches(claim.exact, claim.family):
        own_shift, own_span = claim.forms.census(branch).asymptote()
        shift += own_shift + 0.5
        span += own_span
    return shift, span


def _against_one(modes: Modes, d: int) -> Array:
    """⟨ψ_m^(d), 1⟩. For d > 0 it is what ψ_m^(d-1) gains across each piece."""
    if d == 0:
        return each(lambda z: narrowed(acb(z).conjugate()), modes.chi(0))
    pieces = pairwise(map(as_point, modes.system.points))
    gains: Array = sum(modes.psi_at(b, d - 1, side=-1) - modes.psi_at(a, d - 1, side=1) for a, b in pieces)
    gains += modes.tail(d) * arb(0, 1)  # the pieces stop short of an infinite end
    integrand_is_odd = modes.parity * (-1) ** d == -1
    gains[integrand_is_odd] = arb(0)
    return gains


def _true(claim: Claim, modes: Modes) -> Array:
    """The claim's quantity for unit modes."""
    what = claim.quantity
    if what.name == "psi":
        return np.array([replace(what, at=x)(modes) for x in _points(claim, len(modes))]).T
    if what.name == "asymptote":
        shift, span = asymptote(claim)
        return (BALLS.array(modes.index.tolist()) + shift) * arb.pi() / span
    if what.name == "relation":
        return BALLS.zeros(len(modes))
    if what.name == "c":
        amplitudes = claim.forms.modes(claim.family, len(modes)).amplitudes
        return amplitudes[1 if claim.family == "odd" else 0]  # of the sine, or of the cosine
    if what.name == "d":
        return np.array([ball(derived_tree(claim, claim.family, claim.family), lam_m=lam) for lam in modes.lam])
    if claim.case == "constant":
        return _against_one(modes.component(what.unknown), what.derivative)
    if claim.case == "diagonal":
        return modes.component(what.unknown).diagonal(what.derivative, what.test_derivative, what.power)
    return what(modes)


def _own_factors(mode: Claim, count: int) -> Array:
    """A formula for the modes over ψ_m, each at the inner sample where ψ_m is largest."""
    assert mode.tree
    unit = _unit_samples(mode, count)
    sizes = each(lambda z: float(abs(z)), unit.true[:, : len(_SHARES)], float)
    places = np.arange(count), sizes.argmax(axis=1)
    return each(_as_factor, unit.of(mode.tree)[places] / unit.true[places])


def _as_factor(ratio: arb | acb) -> arb | acb:
    """A formula that is exactly 0 gets the factor 1, which refutes it. One that only may be 0 gets none."""
    if ratio.is_zero():
        return arb(1)
    return arb.nan() if 0 in ratio else ratio


def _factors_within_all(mode: Claim, family: str, count: int) -> Array:
    """The factors of the first modes of one family, from a formula for the modes of both."""
    total = listed(mode, 2 * count)  # a well may have no more
    while True:
        is_in_family = mode.engine.modes("all", total).parity == PARITY[family]
        if is_in_family.sum() >= count:
            return _own_factors(mode, total)[is_in_family][:count]
        total += 1


def factors(claim: Claim, modes: Modes) -> Array:
    """The source's modes over ours."""
    found = BALLS.zeros(len(modes)) + 1
    if claim.length and not claim.own_modes:
        return found / to_ball(claim.length.value).sqrt()  # for the norm 1 at that length
    for own_mode in claim.own_modes:
        mode = replace(own_mode, engine=claim.engine)
        if mode.family == claim.family:
            found = _own_factors(mode, len(modes))
        elif mode.family == "all":
            found = _factors_within_all(mode, claim.family, len(modes))
        else:
            is_in_family = modes.parity == PARITY[mode.family]
            if is_in_family.any():
                found[is_in_family] = _own_factors(mode, int(is_in_family.sum()))
    return found


def samples(claim: Claim, count: int) -> Samples:
    """The samples of the first `count` modes at the working precision, in the source's scale and at its length."""
    unit = _unit_samples(claim, count)
    if not (claim.length or claim.own_modes):
        return unit
    weight = arb(1)
    if claim.length:
        dimension = -claim.length.rate if claim.quantity.name == "asymptote" else claim.quantity.dimension
        weight = to_ball(claim.length.value) ** to_ball(dimension)
    if claim.modes_in_it:
        weight = _factors_in_quantity(claim, unit.modes) * weight
    return replace(unit, true=unit.true * weight, scale=unit.scale * abs(weight))


def _factors_in_quantity(claim: Claim, modes: Modes) -> Array:
    """The product of the factors of the modes in the quantity. An inner product conjugates its second mode."""
    own = factors(claim, modes)[:, None]
    conjugate = each(lambda z: z.conjugate() if isinstance(z, acb) else z, own)
    if claim.two_indices:
        return own * conjugate.T
    if claim.modes_in_it == 2:
        return own * conjugate
    return conjugate if claim.quantity.name == "chi" else own


def _unit_samples(claim: Claim, count: int) -> Samples:
    """The samples for unit modes at the length 1."""
    what = claim.quantity
    modes = claim.engine.modes(claim.family, count)
    true = _true(claim, modes).reshape(count, -1)
    points = _points(claim, count) if what.name == "psi" else []
    columns: list[dict[str, Any]]
    if claim.two_indices:
        columns = [{"m": m} for m in range(1, count + 1)]
    elif points:
        columns = [{"x": point_text(point)} for point in points]
    else:
        columns = [{}]
    return Samples(
        modes=modes,
        true=true,
        scale=np.broadcast_to(what.scale(modes, claim.engine.window(claim.family, count))[:, None], true.shape),
        symbols=_symbols(claim, modes, points),
        wanted=~np.eye(count, dtype=bool) if claim.case == "off-diagonal" else np.full(true.shape, True),
        columns=tuple(columns),
        letter="n" if what.name == "inner" else "m",
        algebra=ARRAYS if claim.engine.closed_forms else PRINCIPAL,
    )


def _symbols(claim: Claim, modes: Modes, points: list[Point]) -> dict[str, Array]:
    """The values of the symbols, in shapes that broadcast to the places."""
    count = len(modes)
    shape_of_n = (count, 1)
    shape_of_m = (1, count) if claim.two_indices else (count, 1)
    index = BALLS.array(modes.index.tolist())
    values = {
        "x": np.array([value(as_tree(point)).real for point in points]),
        "i": np.array([acb(0, 1)]),
        "n": index.reshape(shape_of_n),
        "m": index.reshape(shape_of_m),
    }
    # A formula may name the eigenvalues of a family, as in lam_m_odd.
    eigenvalues = {"": modes.lam}
    tags = {split(name)[2] for name in symbols(claim.tree)} if claim.tree else set()
    for family in tags - {""}:
        eigenvalues[f"_{family}"] = claim.engine.modes(family, count).lam
    for suffix, lam in eigenvalues.items():
        values[f"lam_n{suffix}"] = lam.reshape(shape_of_n)
        values[f"lam_m{suffix}"] = lam.reshape(shape_of_m)
        values[f"lam{suffix}"] = lam.reshape(shape_of_n)
    return values
