"""A formula in x against the modes, on the whole interval."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from flint import acb, arb

from ..._formulas.evaluate import ANALYTIC, REAL, Algebra, evaluate
from ..._formulas.tree import Node, symbol, symbols, walk
from ..._numerics.arithmetic import Array, power, to_ball, to_fraction
from ..._numerics.decimals import show
from ..._numerics.precision import digits_of
from ..._numerics.stretches import Stretch
from ..._verdicts import UNSETTLED, Check, refutation, whole
from ..claims.claim import Claim
from ..truth.samples import Samples, factors
from .uniform import MOST_PANELS, Function, distance

_FEW_PANELS = 15  # once one mode has no bound, the others are only searched for a witness


def _analytic_power(base: acb, exponent: acb) -> acb:
    if exponent.imag.is_zero() and exponent.real.is_integer():
        return power(base, int(to_fraction(exponent.real)))
    return (exponent * base.log(analytic=True)).exp()


def _root(base: arb, exponent: arb) -> arb:
    return base.abs_upper() ** exponent * arb(0, 1) if 0 in base and exponent.real > 0 else base**exponent


_ANALYTIC = replace(ANALYTIC, general_power=_analytic_power)
# The modulus of a complex function has no analytic continuation.
_NO_MODULUS = replace(
    _ANALYTIC, function=lambda name, z: acb(arb.nan()) if name == "abs" else ANALYTIC.function(name, z)
)
# Finite where a root's argument touches 0, but not at a pole.
_BOUNDED = replace(
    REAL, function=lambda name, x: _root(x, arb(0.5)) if name == "sqrt" else REAL.function(name, x), general_power=_root
)


def _formula(tree: Node, algebra: Algebra, constants: dict[int, Any], stretch: Stretch) -> Function:
    """`constants` holds the value of each node without x."""
    lifted = {node: acb(value) for node, value in constants.items()}
    analytic = _ANALYTIC if all(value.imag.is_zero() for value in lifted.values()) else _NO_MODULUS

    def values(t: Array) -> Array:
        return np.broadcast_to(
            np.asarray(evaluate(tree, algebra, {"x": stretch.x(t)}, dict(constants)), object), t.shape
        )

    return Function(values, lambda box, _: abs(evaluate(tree, analytic, {"x": stretch.x(box)}, dict(lifted))))


def _mode(stretch: Stretch, derivative: int) -> Function:
    """The stretch's one mode. Its values hold the mode itself, so that a witness is one against that."""
    return Function(
        lambda t: stretch.values(t, [derivative])[0][0], lambda box, reach: stretch.bound(derivative, box, reach)[0]
    )


def judge_shapes(claim: Claim, tree: Node, true: Samples, count: int, digits: int) -> Check:
    """For the first `count` modes. Digits count from each mode's largest sample."""
    if claim.own_modes:  # the bounds are on unit modes
        own = factors(claim, true.modes)[:, None]
        true = replace(true, true=true.true / own, symbols={**true.symbols, "factor": own})
        tree = Node("div", (tree, symbol("factor")))
    fixed = [node for node in walk(tree) if "x" not in symbols(node)]
    held, gap, needed = np.inf, None, arb(10) ** -(digits + 3)
    for row in range(count):
        values = {name: np.broadcast_to(v, true.true.shape)[row, 0] for name, v in true.symbols.items()}
        known = dict[int, Any]()
        constants = {id(node): evaluate(node, true.algebra, values, known) for node in fixed}
        cursory = bool(gap)
        size = max(value.abs_lower() for value in true.true[row])
        for stretch in true.modes.stretches(slice(row, row + 1)):
            formula, most = _formula(tree, true.algebra, constants, stretch), _FEW_PANELS if cursory else MOST_PANELS
            found = distance(formula, _mode(stretch, claim.quantity.derivative), stretch.panel, size * needed, most)
            if found.witness:
                t, claimed, value = found.witness
                return refutation(claim.id, "", {"m": row + 1, "x": show(stretch.x(t), 40)}, claimed, value)
            for low, high in () if cursory else found.gaps:
                gap, x = f"x = {float(stretch.x(to_ball(low))):.9g}", stretch.x(to_ball(low).union(to_ball(high)))
                if not evaluate(tree, _BOUNDED, {"x": x}, dict(constants)).is_finite():
                    return Check(claim.id, "undecided", None, f"it may have no value near {gap}, for m = {row + 1}")
            if (held := min(held, digits_of(found.bound + stretch.error(claim.quantity.derivative)[0], size))) < digits:
                return Check(claim.id, "undecided", None, UNSETTLED)
    if gap:
        return Check(claim.id, "agrees", whole(held), f"matches at points for m ≤ {count}; no bound holds near {gap}")
    return Check(claim.id, "certified", whole(held), f"holds for m ≤ {count} at every x; no exact proof applies")
