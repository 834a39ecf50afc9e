"""The true values of what a claim speaks of, and the values of its symbols at the same places."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import pairwise, starmap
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


@dataclass(frozen=True)
class Samples:
    """A matrix of places: rows are modes n or m, columns are modes m or points x, or there is just one."""

    modes: Any  # of either source
    true: Array
    scale: Array
    symbols: Mapping[str, Array]
    wanted: Array  # the places that the claim covers
    columns: tuple[dict[str, Any], ...]
    letter: str
    algebra: Algebra
    _last: dict[int, tuple[Node, Array]] = field(default_factory=dict, init=False)  # a proof asks for it again

    @property
    def is_real(self) -> bool:
        """Whether a formula must have a real value, and so may take no root of a negative number."""
        return self.algebra is ARRAYS

    def where(self, row: int, column: int) -> dict[str, Any]:
        return {self.letter: row + 1} | self.columns[column]

    def of(self, tree: Node) -> Array:
        if id(tree) not in self._last:
            self._last.clear()
            self._last[id(tree)] = tree, np.asarray(evaluate(tree, self.algebra, self.symbols), object)
        return np.broadcast_to(self._last[id(tree)][1], self.true.shape)


def listed(claim: Claim, count: int) -> int:
    """This many modes, or fewer if the problem lists no more."""
    return claim.engine.extent(claim.family, count).count


def _points(claim: Claim) -> list[Point]:
    a, b = claim.engine.system.interval
    # Prime denominators keep the inner points off the nodes of the modes, and leave them no short common period.
    steps = ((3, 1009), (97, 1013), (331, 1019), (499, 1021), (613, 1031), (907, 1033), (1032, 1039))
    inside = [as_point(plus(times(1 - t, as_tree(a)), times(t, as_tree(b)))) for t in starmap(Fraction, steps)]
    return [*inside, a, b] if claim.quantity.at is None else [claim.quantity.at]


def asymptote(claim: Claim) -> tuple[arb, arb]:
    """(shift, span) of the claim's family. Merging even and odd modes adds up their counting functions."""
    parts = [claim.forms.census(branch).asymptote() for branch in branches(claim.exact, claim.family)]
    return sum((shift + 0.5 for shift, _ in parts), arb(-0.5)), sum((span for _, span in parts), arb(0))


def _against_one(modes: Modes, d: int) -> Array:
    """⟨ψ_m^(d), 1⟩. For d > 0 it is what ψ_m^(d-1) gains across each piece."""
    if not d:
        return each(lambda z: narrowed(acb(z).conjugate()), modes.chi(0))
    ends = pairwise(map(as_point, modes.system.points))
    gains: Array = sum(modes.psi_at(b, d - 1, -1) - modes.psi_at(a, d - 1, 1) for a, b in ends)
    gains[modes.parity == -((-1) ** d)] = arb(0)
    return gains


def _true(claim: Claim, modes: Modes) -> Array:
    what = claim.quantity
    if what.name == "psi":
        return np.array([replace(what, at=x)(modes) for x in _points(claim)]).T
    if what.name == "asymptote":
        shift, span = asymptote(claim)
        return (BALLS.array(modes.index.tolist()) + shift) * arb.pi() / span
    if what.name == "relation":
        return BALLS.zeros(len(modes))
    if what.name == "c":
        return claim.forms.modes(claim.family, len(modes)).amplitudes[int(claim.family == "odd")]
    if what.name == "d":
        return np.array([ball(derived_tree(claim, claim.family, claim.family), lam_m=lam) for lam in modes.lam])
    if claim.case == "constant":
        return _against_one(modes, what.derivative)
    if claim.case == "diagonal":
        return modes.diagonal(what.derivative, what.test_derivative, what.power)
    return what(modes)


def _own_factors(mode: Claim, count: int) -> Array:
    """A formula for the modes over ψ_m, each where ψ_m is largest. A formula that is just 0 there gets the factor 1."""
    assert mode.tree
    unit = _unit_samples(mode, count)
    places = np.arange(count), each(lambda z: float(abs(z)), unit.true[:, :-2], float).argmax(axis=1)
    return each(
        lambda z: arb(1) if z.is_zero() else arb.nan() if 0 in z else z, unit.of(mode.tree)[places] / unit.true[places]
    )


def factors(claim: Claim, modes: Modes) -> Array:
    """The source's modes over ours."""
    found = BALLS.zeros(len(modes)) + 1
    if claim.length and not claim.own_modes:
        return found / to_ball(claim.length.value).sqrt()
    for mode in (replace(mode, engine=claim.engine) for mode in claim.own_modes):
        if mode.family == claim.family:
            found = _own_factors(mode, len(modes))
        elif mode.family == "all":
            count = 2 * len(modes)
            while (own := claim.engine.modes("all", count).parity == PARITY[claim.family]).sum() < len(modes):
                count += 2
            found = _own_factors(mode, count)[own][: len(modes)]
        elif (own := modes.parity == PARITY[mode.family]).any():
            found[own] = _own_factors(mode, int(own.sum()))
    return found


def samples(claim: Claim, count: int) -> Samples:
    """At the current precision, in the source's scale and at its length."""
    unit, what, weight = _unit_samples(claim, count), claim.quantity, arb(1)
    if claim.length:
        weight = to_ball(claim.length.value) ** to_ball(
            -claim.length.rate if what.name == "asymptote" else what.dimension
        )
    elif not claim.own_modes:
        return unit
    if claim.modes_in_it:
        own = factors(claim, unit.modes)[:, None]
        test = each(lambda z: z.conjugate() if isinstance(z, acb) else z, own)
        both = own * (test.T if claim.two_indices else test)
        weight = (both if claim.modes_in_it == 2 else test if what.name == "chi" else own) * weight
    return replace(unit, true=unit.true * weight, scale=unit.scale * abs(weight))


def _unit_samples(claim: Claim, count: int) -> Samples:
    what = claim.quantity
    modes = claim.engine.modes(claim.family, count)
    true = _true(claim, modes).reshape(count, -1)
    x = _points(claim) if what.name == "psi" else []
    tags = {split(name)[2] for name in symbols(claim.tree)} if claim.tree else set()
    values: dict[str, Array] = {"x": np.array([value(as_tree(point)).real for point in x]), "i": np.array([acb(0, 1)])}
    rows, columns = (count, 1), (1, count) if claim.two_indices else (count, 1)
    for tag in tags | {""}:
        lam, suffix = claim.engine.modes(tag, count).lam if tag else modes.lam, f"_{tag}" * bool(tag)
        values |= {
            f"lam_n{suffix}": lam.reshape(rows),
            f"lam_m{suffix}": lam.reshape(columns),
            f"lam{suffix}": lam.reshape(rows),
        }
    index = BALLS.array(modes.index.tolist())
    values |= {"n": index.reshape(rows), "m": index.reshape(columns)}
    scale = what.scale(modes)[:, None]
    labels: list[dict[str, Any]] = (
        [{"m": m} for m in range(1, count + 1)] if claim.two_indices else [{"x": point_text(p)} for p in x] or [{}]
    )
    wanted = ~np.eye(count, dtype=bool) if claim.case == "off-diagonal" else np.full(true.shape, True)
    letter = "n" if what.name == "inner" else "m"
    algebra = ARRAYS if claim.has_closed_forms else PRINCIPAL
    return Samples(modes, true, np.broadcast_to(scale, true.shape), values, wanted, tuple(labels), letter, algebra)
