"""A formula in x against the modes, on the whole interval."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from flint import acb, arb

from .._core.arithmetic import Array, power, to_ball, to_fraction
from .._core.decimals import show
from .._core.evaluate import ANALYTIC, REAL, evaluate
from .._core.gauss import bound_near
from .._core.modes import Modes, psi
from .._core.precision import digits_of
from .._core.tree import Node, symbols, walk
from .._core.verdicts import UNSETTLED, Check, refutation, whole
from .._readers.claims import Claim
from .truth import ARRAYS, Samples
from .uniform import MOST_PANELS, Function, distance

_FEW_PANELS = 15  # once one mode has no bound, the others are only searched for a witness


def _analytic_power(base: acb, exponent: acb) -> acb:
    if exponent.imag.is_zero() and exponent.real.is_integer():
        return power(base, int(to_fraction(exponent.real)))
    return (exponent * base.log(analytic=True)).exp()


def _root(base: arb, exponent: arb) -> arb:
    return base.abs_upper() ** exponent * arb(0, 1) if 0 in base and exponent > 0 else base**exponent


_ANALYTIC = replace(ANALYTIC, general_power=_analytic_power)
# Finite where a root's argument touches 0, but not at a pole.
_BOUNDED = replace(
    REAL, function=lambda name, x: _root(x, arb(0.5)) if name == "sqrt" else REAL.function(name, x), general_power=_root
)


def _formula(tree: Node, constants: dict[int, arb]) -> Function:
    """`constants` holds the value of each node without x."""
    lifted = {node: acb(value) for node, value in constants.items()}
    return Function(
        lambda x: np.broadcast_to(np.asarray(evaluate(tree, ARRAYS, {"x": x}, dict(constants)), object), x.shape),
        lambda box, _: abs(evaluate(tree, _ANALYTIC, {"x": box}, dict(lifted))),
    )


def _mode(mode: Modes, derivative: int) -> Function:
    def values(x: Array) -> Array:
        return psi(mode, x, [derivative])[0][0]

    return Function(values, lambda _, reach: bound_near(mode, derivative, reach)[0])


def judge_shapes(claim: Claim, tree: Node, true: Samples, count: int, digits: int) -> Check:
    """For the first `count` modes. Digits count from each mode's largest sample."""
    fixed = [node for node in walk(tree) if "x" not in symbols(node)]
    held, gap, needed = np.inf, None, arb(10) ** -(digits + 3)
    for row in range(count):
        values, known = {name: v[row, 0] for name, v in true.symbols.items() if name != "x"}, dict[int, arb]()
        constants = {id(node): evaluate(node, REAL, values, known) for node in fixed}
        size = max(value.abs_lower() for value in true.true[row])
        mode = _mode(true.modes[row : row + 1], claim.quantity.derivative)
        most = _FEW_PANELS if gap else MOST_PANELS
        found = distance(_formula(tree, constants), mode, claim.problem.interval, size * needed, most)
        if found.witness:
            x, claimed, value = found.witness
            return refutation(claim.id, "", {"m": row + 1, "x": show(x, 40)}, claimed, value)
        for low, high in () if gap else found.gaps:
            gap, x = f"x = {float(low):.9g}", to_ball(low).union(to_ball(high))
            if not evaluate(tree, _BOUNDED, {"x": x}, dict(constants)).is_finite():
                return Check(claim.id, "undecided", None, f"it may have no value near {gap}, for m = {row + 1}")
        if (held := min(held, digits_of(found.bound, size))) < digits:
            return Check(claim.id, "undecided", None, UNSETTLED)
    if gap:
        return Check(claim.id, "agrees", whole(held), f"matches at points for m ≤ {count}; no bound holds near {gap}")
    return Check(claim.id, "certified", whole(held), f"holds for m ≤ {count} at every x; no exact proof applies")
