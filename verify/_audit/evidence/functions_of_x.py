"""A formula in x against the modes, on the whole interval.

Samples at a few points cannot certify a function. So, for each mode and on each stretch of the interval, `uniform.py`
bounds the distance between the formula and the mode. Where it finds no bound, as at a kink, the formula only `agrees`.

It also only agrees if part of the interval is left out: what lies beyond the cut at an infinite end, or a margin at a
singular end where the formula or the mode is not analytic.
"""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from flint import acb, arb

from ..._formulas.evaluate import ANALYTIC, REAL, Algebra, evaluate
from ..._formulas.symbolic import as_tree
from ..._formulas.symbolic import value as value_of
from ..._formulas.tree import Node, symbol, symbols, walk
from ..._modes.interface import Modes
from ..._numerics.arithmetic import Array, power, to_ball, to_fraction
from ..._numerics.decimals import show
from ..._numerics.precision import digits_of, to_float
from ..._numerics.stretches import Stretch
from ..._problem.system import System
from ..._verdicts import Check, refutation, unsettled, whole
from ..claims.claim import Claim
from ..truth.samples import Samples, factors
from .uniform import MOST_PANELS, Function, Panel, distance

_FEW_PANELS = 15  # once one mode has no bound, the others are only searched for a witness
_SPARE_DIGITS = 3  # of the interpolation, beyond those that the verdict needs
_MARGIN = Fraction(1, 256)  # of the stretch at a singular end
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


def _is_analytic_at_start(formula: Function, mode: Function, stretch: Stretch) -> bool:
    """Whether both functions are analytic around t = 0."""
    radius = to_ball(stretch.panel[1] * _MARGIN)
    box = acb(radius * arb(0, 1), radius * arb(0, 1))
    return formula.bound(box, radius).is_finite() and mode.bound(box, radius).is_finite()


def _singular_positions(system: System, stretches: list[Stretch]) -> list[int]:
    """Those of the stretches that start at a singular end."""
    return [position for position, end in zip((0, len(stretches) - 1), system.singular) if end]


def _place(claim: Claim, x: arb) -> str:
    return f"{claim.quantity.variable} = {to_float(x):.9g}"


def judge_function(claim: Claim, tree: Node, true: Samples, count: int, digits: int) -> Check:
    """The verdict on a formula in x for the first `count` modes. Digits count from each mode's largest sample."""
    if claim.own_modes:  # the bounds are on unit modes
        tree, true = _for_unit_modes(claim, tree, true)
    modes = true.modes.component(claim.quantity.unknown)
    derivative = claim.quantity.derivative
    without_x = [node for node in walk(tree) if "x" not in symbols(node)]
    held = math.inf  # the least digits so far
    unbounded_near = None  # a place at which no bound was found
    margins: dict[str, float] = {}  # for a singular end, how wide a part beside it was left out
    for row in range(count):
        constants = _constants(without_x, true, row)
        size = max(value.abs_lower() for value in true.true[row])
        tolerance = size * arb(10) ** -(digits + _SPARE_DIGITS)
        is_cursory = unbounded_near is not None
        most_panels = _FEW_PANELS if is_cursory else MOST_PANELS
        stretches = modes.stretches(slice(row, row + 1))
        for position, stretch in enumerate(stretches):
            formula = _formula(tree, true.algebra, constants, stretch)
            mode = _mode(stretch, derivative)
            low, high = stretch.panel
            error = stretch.error(derivative)[0]
            is_singular = position in _singular_positions(modes.system, stretches)
            if is_singular and not _is_analytic_at_start(formula, mode, stretch):
                low = high * _MARGIN
                margins[_place(claim, stretch.origin)] = float(abs(stretch.scale)) * float(low)
                error = arb(0)  # it may be infinite at the end, and the values hold it at each point
            found = distance(formula, mode, (low, high), tolerance, most_panels)
            if found.witness:
                t, claimed, value = found.witness
                return refutation(claim.id, "", {"m": row + 1, "x": show(stretch.x(t), _POINT_DIGITS)}, claimed, value)
            if not is_cursory:
                for gap in found.gaps:
                    unbounded_near = _place(claim, stretch.x(to_ball(gap[0])))
                    if not _is_bounded(tree, constants, stretch, gap):
                        summary = f"it may have no value near {unbounded_near}, for m = {row + 1}"
                        return Check(claim.id, "undecided", None, summary)
            held = min(held, digits_of(found.bound + error, size))
            if held < digits:
                return unsettled(claim.id)
    if unbounded_near:
        summary = f"matches at points for m ≤ {count}; no bound holds near {unbounded_near}"
        return Check(claim.id, "agrees", whole(held), summary)
    if margins or any(claim.engine.system.infinite):
        return Check(claim.id, "agrees", whole(held), f"matches for m ≤ {count} {_covered(claim, modes, margins)}")
    summary = f"holds for m ≤ {count} at every {claim.quantity.variable}; no exact proof applies"
    return Check(claim.id, "certified", whole(held), summary)


def _covered(claim: Claim, modes: Modes, margins: dict[str, float]) -> str:
    """The words for where the formula was compared, if that is not the whole interval."""
    words = f"at every {claim.quantity.variable}"
    if any(claim.engine.system.infinite):
        a, b = (float(value_of(as_tree(end)).real) for end in modes.system.interval)
        words += f" from {a:.4g} to {b:.4g}, beyond which the modes have faded"
    if margins:
        words += ", except " + " and ".join(f"within {width:.2g} of {end}" for end, width in margins.items())
    return words
