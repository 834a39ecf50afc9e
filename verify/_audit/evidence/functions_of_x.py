"""A formula in x against the modes, on the whole interval.

Samples at a few points cannot certify a function. So, for each mode and on each stretch of the interval, `uniform.py`
bounds the distance between the formula and the mode. Where it finds no bound, as at a kink, the formula only `agrees`.
"""

from __future__ import annotations

import math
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
from ..._verdicts import Check, refutation, unsettled, whole
from ..claims.claim import Claim
from ..truth.samples import Samples, factors
from .uniform import MOST_PANELS, Function, Panel, distance

_FEW_PANELS = 15  # once one mode has no bound, the others are only searched for a witness
_SPARE_DIGITS = 3  # of the interpolation, beyond those that the verdict needs
_POINT_DIGITS = 40  # of the x in a witness

Constants = dict[int, Any]  # for one mode, the value of each part of the formula without x, by the id of its node


def _analytic_power(base: acb, exponent: acb) -> acb:
    """A power that is finite only where it is analytic in its base."""
    if exponent.imag.is_zero() and exponent.real.is_integer():
        return power(base, int(to_fraction(exponent.real)))
    return (exponent * base.log(analytic=True)).exp()


def _without_modulus(name: str, z: acb) -> acb:
    """The modulus of a complex function has no analytic continuation."""
    return acb(arb.nan()) if name == "abs" else ANALYTIC.function(name, z)


def _bounded_power(base: arb, exponent: arb) -> arb:
    """A power that stays finite where the base of a root touches 0, but not at a pole."""
    if 0 in base and exponent.real > 0:
        return base.abs_upper() ** exponent * arb(0, 1)
    return base**exponent


def _bounded_function(name: str, x: arb) -> arb:
    return _bounded_power(x, arb(0.5)) if name == "sqrt" else REAL.function(name, x)


_ANALYTIC = replace(ANALYTIC, general_power=_analytic_power)
_NO_MODULUS = replace(_ANALYTIC, function=_without_modulus)
_BOUNDED = replace(REAL, function=_bounded_function, general_power=_bounded_power)


def _formula(tree: Node, algebra: Algebra, constants: Constants, stretch: Stretch) -> Function:
    """The formula for one mode, as a function of the stretch's own variable."""
    complex_constants = {node: acb(value) for node, value in constants.items()}
    is_real = all(value.imag.is_zero() for value in complex_constants.values())
    analytic = _ANALYTIC if is_real else _NO_MODULUS

    def values(t: Array) -> Array:
        found = evaluate(tree, algebra, {"x": stretch.x(t)}, dict(constants))
        return np.broadcast_to(np.asarray(found, object), t.shape)

    def bound(box: acb, _: arb) -> arb:
        return abs(evaluate(tree, analytic, {"x": stretch.x(box)}, dict(complex_constants)))

    return Function(values, bound)


def _mode(stretch: Stretch, derivative: int) -> Function:
    """The stretch's one mode. Its values hold the mode itself, so that a witness is one against that."""

    def values(t: Array) -> Array:
        return stretch.values(t, [derivative])[0][0]

    def bound(box: acb, reach: arb) -> arb:
        return stretch.bound(derivative, box, reach)[0]

    return Function(values, bound)


def _for_unit_modes(claim: Claim, tree: Node, true: Samples) -> tuple[Node, Samples]:
    """The formula and the samples, each divided by the factor of the source's modes."""
    factor = factors(claim, true.modes)[:, None]
    unit = replace(true, true=true.true / factor, symbols={**true.symbols, "factor": factor})
    return Node("div", (tree, symbol("factor"))), unit


def _constants(without_x: list[Node], true: Samples, row: int) -> Constants:
    values = {name: np.broadcast_to(array, true.true.shape)[row, 0] for name, array in true.symbols.items()}
    known: Constants = {}
    return {id(node): evaluate(node, true.algebra, values, known) for node in without_x}


def _is_bounded(tree: Node, constants: Constants, stretch: Stretch, gap: Panel) -> bool:
    low, high = map(to_ball, gap)
    return evaluate(tree, _BOUNDED, {"x": stretch.x(low.union(high))}, dict(constants)).is_finite()


def judge_function(claim: Claim, tree: Node, true: Samples, count: int, digits: int) -> Check:
    """The verdict on a formula in x for the first `count` modes. Digits count from each mode's largest sample."""
    if claim.own_modes:  # the bounds are on unit modes
        tree, true = _for_unit_modes(claim, tree, true)
    derivative = claim.quantity.derivative
    without_x = [node for node in walk(tree) if "x" not in symbols(node)]
    held = math.inf  # the least digits so far
    unbounded_near = None  # a place at which no bound was found
    for row in range(count):
        constants = _constants(without_x, true, row)
        size = max(value.abs_lower() for value in true.true[row])
        tolerance = size * arb(10) ** -(digits + _SPARE_DIGITS)
        is_cursory = unbounded_near is not None
        most_panels = _FEW_PANELS if is_cursory else MOST_PANELS
        for stretch in true.modes.stretches(slice(row, row + 1)):
            formula = _formula(tree, true.algebra, constants, stretch)
            found = distance(formula, _mode(stretch, derivative), stretch.panel, tolerance, most_panels)
            if found.witness:
                t, claimed, value = found.witness
                return refutation(claim.id, "", {"m": row + 1, "x": show(stretch.x(t), _POINT_DIGITS)}, claimed, value)
            if not is_cursory:
                for gap in found.gaps:
                    unbounded_near = f"x = {float(stretch.x(to_ball(gap[0]))):.9g}"
                    if not _is_bounded(tree, constants, stretch, gap):
                        summary = f"it may have no value near {unbounded_near}, for m = {row + 1}"
                        return Check(claim.id, "undecided", None, summary)
            held = min(held, digits_of(found.bound + stretch.error(derivative)[0], size))
            if held < digits:
                return unsettled(claim.id)
    if unbounded_near:
        summary = f"matches at points for m ≤ {count}; no bound holds near {unbounded_near}"
        return Check(claim.id, "agrees", whole(held), summary)
    return Check(claim.id, "certified", whole(held), f"holds for m ≤ {count} at every x; no exact proof applies")
