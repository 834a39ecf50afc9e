"""Conventions under which a false formula would be right. Each is offered only if it was seen to fit."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np
from flint import acb, arb

from derivations.conditions import derivative_name

from ..._formulas.names import EIGENVALUES, split
from ..._formulas.symbolic import point_text
from ..._formulas.syntax.printing import to_plain
from ..._formulas.tree import Node, number, substitute, symbol, walk
from ..._numerics.arithmetic import to_fraction
from ..._numerics.decimals import show
from ..._numerics.precision import largest
from ..._numerics.signs import flipped_modes
from ..claims.claim import Claim
from ..truth.samples import Samples, factors

Holds = Callable[[Claim], bool]
SIGNS = "differs only by the sign convention of the modes"


def only_signs(claim: Claim, tree: Node, true: Samples) -> bool:
    """Whether flipping some modes makes the formula right."""
    if not claim.modes_in_it or claim.shape or claim.case == "diagonal":
        return False
    claimed, flips = true.of(tree), np.zeros(true.true.shape, int)
    for n, m in np.argwhere(true.wanted):
        size = largest([true.true[n, m], true.scale[n, m] * 1e-10])
        same, opposite = (abs(claimed[n, m] - sign * true.true[n, m]) < size * 1e-40 for sign in (1, -1))
        if not (same or opposite):
            return False
        flips[n, m] = int(same) - int(opposite)
    return flipped_modes(flips, claim.two_indices) is not None


def _constant(values: list[arb | acb]) -> str | None:
    """The value that they share; exactly, if its square is a simple fraction."""
    first = values[0]
    if not all(abs(value - first) < abs(first) * 1e-30 for value in values):
        return None
    square = to_fraction(abs(first) ** 2).limit_denominator(10**4)
    if not abs(first**2 * square.denominator - square.numerator) < abs(first**2) * 1e-30:
        return show(first, 10)
    return "-" * (first.real < 0) + point_text(Node("sqrt", (number(square),)))


def _factor(values: list[arb | acb]) -> str:
    return _constant(values) or ", ".join(show(value, 10) for value in values[:3]) + ", … for m = 1, 2, 3, …"


def _key(mode: Claim) -> str:
    assert mode.tree
    return f'mode{"" if mode.family == "all" else "." + mode.family} = "{to_plain(mode.tree)}"'


def _scales(claim: Claim, true: Samples, holds: Holds, repaired: bool) -> Iterator[str]:
    if claim.is_mode and holds(shape := replace(claim, shape=True, scales=())):
        factor = _factor(list(factors(shape, true.modes) / factors(claim, true.modes)))
        yield f'it is ψ_m times the factor {factor}; it passes with quantity = "mode", or with the key {_key(shape)}'
    for scales in claim.other_scales:
        if holds(other := replace(claim, scales=scales)) and all(map(holds, scales)):  # the likelier failure first
            factor = _factor(list(factors(other, true.modes)))
            keys = " and ".join(map(_key, scales))
            yield f"it holds for modes that are ψ_m times the factor {factor}; it passes with the key {keys}"
    if claim.tree and not (claim.scales or claim.other_scales or claim.is_mode):
        pairs = zip(true.of(claim.tree)[true.wanted], true.true[true.wanted])
        ratios = [a / b for a, b in pairs if 0 not in a or 0 not in b]
        norm = claim.quantity.is_norm and claim.case != "constant" and len(ratios) == len(true.modes)
        possible = all(r.is_finite() and 0 not in r and (claim.modes_in_it == 1 or r.real > 0) for r in ratios)
        # Beside a repair, one wrong coefficient in an integral is no sign of another scale.
        plausible = not repaired or claim.quantity.name == "psi"
        if len(ratios) > 1 and possible and (norm or (plausible and _constant(ratios))):
            yield (
                f"it is the true value times the factor {_factor(ratios)}; "
                'if the modes are not of unit norm, give their formula in the key mode = "…"'
            )


def _powers(claim: Claim, holds: Holds) -> Iterator[str]:
    """A formula in the eigenvalue of the operator, where the problem has a root of it, or the other way round."""
    assert claim.tree
    order = claim.engine.system.order
    # As the source writes it: its own name for λ comes before the symbol that it stands for.
    uses = [node for node in walk(claim.tree) if node.name in EIGENVALUES or node.op == "named"]
    name = next((use.name for use in uses if (use.args or [use])[0].name in EIGENVALUES), "lam")
    root = "_".join(["kappa" if split(name)[0] == "k" else "k", *name.split("_")[1:]])
    for p in dict.fromkeys(Fraction(k) ** sign for sign in (1, -1) for k in (order, 2, order // 2)):
        powers = {lam: Node("pow", (symbol(lam), number(p))) for lam in EIGENVALUES}
        if p != 1 and holds(replace(claim, tree=substitute(claim.tree, powers))):
            power = f"^{p}" if p > 1 else f"^({p})"
            keys = f'the keys eigenvalue = "{split(root)[0]}" and, under [define], {name} = "{root}{power}"'
            if claim.has_closed_forms and p == order:
                keys += f', or with equation = "{"-" * (order % 4 > 0)}{derivative_name(order)} = lam*u" in the problem'
            yield f"it holds if its λ is the problem's λ{power}; it passes with {keys}"


def convention(claim: Claim, true: Samples, holds: Holds, repaired: bool) -> str | None:
    if claim.modes_in_it and not claim.shape:
        return next(_scales(claim, true, holds, repaired), None)
    return next(_powers(claim, holds), None) if claim.quantity.name == "relation" else None
