"""The true values of what a claim speaks of, and the values of its symbols at the same places."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb

from derivations.problem import branches

from .._core.arithmetic import BALLS, Array, to_ball
from .._core.census import census
from .._core.evaluate import REAL, ball, evaluate
from .._core.integrals import chi
from .._core.modes import Modes, psi_at
from .._core.tree import Node, symbols
from .._core.values import ball_modes
from .._readers.claims import Claim
from .._readers.formulas.names import split
from .derived import derived_tree

ARRAYS = replace(REAL, function=np.frompyfunc(REAL.function, 2, 1))


@dataclass(frozen=True)
class Samples:
    """A matrix of places: rows are modes n or m, columns are modes m or points x, or there is just one."""

    modes: Modes
    true: Array
    scale: Array
    symbols: Mapping[str, Array]
    wanted: Array  # the places that the claim covers
    columns: tuple[dict[str, Any], ...]
    letter: str

    def where(self, row: int, column: int) -> dict[str, Any]:
        return {self.letter: row + 1} | self.columns[column]

    def of(self, tree: Node) -> Array:
        return np.broadcast_to(np.asarray(evaluate(tree, ARRAYS, self.symbols), object), self.true.shape)


def _points(claim: Claim) -> list[Any]:
    a, b = claim.problem.interval
    # Prime denominators keep the inner points off the nodes of the modes, and leave them no short common period.
    steps = ((3, 1009), (97, 1013), (331, 1019), (499, 1021), (613, 1031), (907, 1033), (1032, 1039))
    inside = [a + (b - a) * Fraction(*step) for step in steps]
    return [*inside, a, b] if claim.quantity.at is None else [claim.quantity.at]


def asymptote(claim: Claim) -> tuple[arb, arb]:
    """(shift, span) of the claim's family. Merging even and odd modes adds up their counting functions."""
    parts = [census(claim.problem, branch).asymptote() for branch in branches(claim.problem, claim.family)]
    return sum((shift + 0.5 for shift, _ in parts), arb(-0.5)), sum((span for _, span in parts), arb(0))


def _true(claim: Claim, modes: Modes) -> Array:
    what, (a, b) = claim.quantity, claim.problem.interval
    if what.name == "psi":
        return np.array([replace(what, at=x)(modes) for x in _points(claim)]).T
    if what.name == "asymptote":
        shift, span = asymptote(claim)
        return (BALLS.array(modes.index.tolist()) + shift) * arb.pi() / span
    if what.name == "relation":
        return BALLS.zeros(len(modes))
    if what.name == "c":
        return modes.amplitudes[int(claim.family == "odd")]
    if what.name == "d":
        return np.array([ball(derived_tree(claim, claim.family, claim.family), lam_m=lam) for lam in modes.lam])
    if claim.case == "constant":
        d = what.derivative - 1
        return psi_at(modes, b, d) - psi_at(modes, a, d) if d >= 0 else chi(modes, 0)
    if claim.case == "diagonal":
        return np.concatenate([what(modes[i : i + 50]).diagonal() for i in range(0, len(modes), 50)])
    return what(modes)


def samples(claim: Claim, count: int) -> Samples:
    """At the current precision."""
    problem, what = claim.problem, claim.quantity
    modes = ball_modes(problem, claim.family, count)
    true = _true(claim, modes).reshape(count, -1)
    x = _points(claim) if what.name == "psi" else []
    tags = {split(name)[2] for name in symbols(claim.tree)} if claim.tree else set()
    values: dict[str, Array] = {"x": np.array([to_ball(point) for point in x])}
    rows, columns = (count, 1), (1, count) if claim.two_indices else (count, 1)
    for tag in tags | {""}:
        lam, suffix = ball_modes(problem, tag, count).lam if tag else modes.lam, f"_{tag}" * bool(tag)
        values |= {
            f"lam_n{suffix}": lam.reshape(rows),
            f"lam_m{suffix}": lam.reshape(columns),
            f"lam{suffix}": lam.reshape(rows),
        }
    index = BALLS.array(modes.index.tolist())
    values |= {"n": index.reshape(rows), "m": index.reshape(columns)}
    reach = to_ball(max(map(abs, problem.interval)))
    scale = (modes.lam**what.derivative * reach**what.power)[:, None]
    labels: list[dict[str, Any]] = (
        [{"m": m} for m in range(1, count + 1)] if claim.two_indices else [{"x": str(p)} for p in x] or [{}]
    )
    wanted = ~np.eye(count, dtype=bool) if claim.case == "off-diagonal" else np.full(true.shape, True)
    letter = "n" if what.name == "inner" else "m"
    return Samples(modes, true, np.broadcast_to(scale, true.shape), values, wanted, tuple(labels), letter)
