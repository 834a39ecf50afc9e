"""Conventions under which a false formula would be right. Each is offered only if it was seen to fit."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np
from flint import acb, arb

from derivations.conditions import derivative_name

from ..._formulas.names import EIGENVALUES
from ..._formulas.symbolic import point_text
from ..._formulas.syntax.printing import to_plain
from ..._formulas.tree import Node, number, substitute, symbol, walk
from ..._numerics.arithmetic import to_fraction
from ..._numerics.decimals import show
from ..._numerics.precision import largest
from ..._numerics.signs import flipped_modes
from ..claims.claim import Claim
from ..truth.samples import Samples, factors

Holds = Callable[[Claim], bool]  # whether a claim passes
SIGNS = "differs only by the sign convention of the modes"
_EQUAL = 1e-40  # the relative difference below which two values differ at most by their sign
_LEAST_SIZE = 1e-10  # of its scale: what a smaller value is measured against
_CONSTANT = 1e-30  # the relative difference below which factors count as the same
_MOST_DENOMINATOR = 10**4  # of the square of a factor that is shown exactly
_FACTOR_DIGITS = 10  # of any other


def only_signs(claim: Claim, tree: Node, true: Samples) -> bool:
    """Whether flipping some modes makes the formula right."""
    if not claim.modes_in_it or claim.shape or claim.case == "diagonal":
        return False
    if claim.has_scale_of_another_unknown:
        return False  # one unknown cannot change its sign without the others
    claimed = true.of(tree)
    flips = np.zeros(true.true.shape, int)
    for n, m in np.argwhere(true.wanted):
        tolerance = largest([true.true[n, m], true.scale[n, m] * _LEAST_SIZE]) * _EQUAL
        is_same = abs(claimed[n, m] - true.true[n, m]) < tolerance
        is_opposite = abs(claimed[n, m] + true.true[n, m]) < tolerance
        if not (is_same or is_opposite):
            return False
        if is_same != is_opposite:  # a zero is both, and has no sign
            flips[n, m] = 1 if is_same else -1
    return flipped_modes(flips, claim.two_indices) is not None


def convention(claim: Claim, true: Samples, holds: Holds, repaired: bool) -> str | None:
    """The words for a convention that fits the claim. `repaired` says that a repair of it has been found."""
    if claim.modes_in_it and not claim.shape:
        return (
            _as_unscaled_mode(claim, true, holds)
            or _in_scale_of_printed_mode(claim, true, holds)
            or _in_unknown_scale(claim, true, repaired)
        )
    if claim.quantity.name == "relation":
        return _in_power_of_eigenvalue(claim, holds)
    return None


def _constant(values: list[arb | acb]) -> str | None:
    """The value that they share, as text; exactly, if its square is a simple fraction."""
    first = values[0]
    if not all(abs(value - first) < abs(first) * _CONSTANT for value in values):
        return None
    square = to_fraction(abs(first) ** 2).limit_denominator(_MOST_DENOMINATOR)
    is_simple = abs(first**2 * square.denominator - square.numerator) < abs(first**2) * _CONSTANT
    if not is_simple:
        return show(first, _FACTOR_DIGITS)
    modulus = point_text(Node("sqrt", (number(square),)))
    return f"-{modulus}" if first.real < 0 else modulus


def _factor(values: list[arb | acb]) -> str:
    """The factor of each mode as text: the constant, or else the first three."""
    constant = _constant(values)
    if constant:
        return constant
    return ", ".join(show(value, _FACTOR_DIGITS) for value in values[:3]) + ", … for m = 1, 2, 3, …"


def _key(mode: Claim) -> str:
    """The line of a claims file that makes this formula the source's mode."""
    assert mode.tree
    key = "mode" if mode.family == "all" else f"mode.{mode.family}"
    if mode.quantity.unknown:
        key += f".{mode.quantity.letter}"
    return f'{key} = "{to_plain(mode.tree)}"'


def _as_unscaled_mode(claim: Claim, true: Samples, holds: Holds) -> str | None:
    """For a formula for ψ_m that is right up to a factor."""
    shape = replace(claim, shape=True, scales=())
    if not (claim.is_mode and holds(shape)):
        return None
    factor = _factor(list(factors(shape, true.modes) / factors(claim, true.modes)))
    finding = f"it is {claim.quantity.letter}_m times the factor {factor}"
    if claim.has_scale_of_another_unknown:
        return f"{finding}, but all unknowns must have the same factor"
    return f'{finding}; it passes with quantity = "mode", or with the key {_key(shape)}'


def _in_scale_of_printed_mode(claim: Claim, true: Samples, holds: Holds) -> str | None:
    """For a formula that is right for the modes that another claim of the source prints."""
    for scales in claim.other_scales:
        other = replace(claim, scales=scales)
        if holds(other) and all(map(holds, scales)):  # the likelier failure first
            factor = _factor(list(factors(other, true.modes)))
            keys = " and ".join(map(_key, scales))
            return f"it holds for modes that are ψ_m times the factor {factor}; it passes with the key {keys}"
    return None


def _in_unknown_scale(claim: Claim, true: Samples, repaired: bool) -> str | None:
    """For a formula whose ratio to the true value could come from a scale that the source does not give."""
    if not claim.tree or claim.scales or claim.other_scales or claim.is_mode:
        return None
    pairs = zip(true.of(claim.tree)[true.wanted], true.true[true.wanted])
    ratios = [claimed / value for claimed, value in pairs if 0 not in claimed or 0 not in value]
    if len(ratios) < 2 or not all(ratio.is_finite() and 0 not in ratio for ratio in ratios):
        return None
    if claim.modes_in_it == 2 and not all(ratio.real > 0 for ratio in ratios):
        return None

    # Any positive numbers may be the squared norms. Elsewhere only a constant ratio suggests a scale.
    is_squared_norm = claim.quantity.is_norm and claim.case != "constant" and len(ratios) == len(true.modes)
    # Beside a repair, one wrong coefficient in an integral is no sign of another scale.
    is_explained = repaired and claim.quantity.name != "psi"
    if not is_squared_norm and (is_explained or not _constant(ratios)):
        return None
    return (
        f"it is the true value times the factor {_factor(ratios)}; "
        'if the modes are not of unit norm, give their formula in the key mode = "…"'
    )


def _in_power_of_eigenvalue(claim: Claim, holds: Holds) -> str | None:
    """For a relation in the eigenvalue of the operator, where the problem has a root of it, or the other way round."""
    assert claim.tree
    order = claim.engine.system.order
    degrees = [Fraction(k) for k in (order, 2, order // 2)]
    for p in dict.fromkeys([*degrees, *(1 / k for k in degrees)]):
        powers = {lam: Node("pow", (symbol(lam), number(p))) for lam in EIGENVALUES}
        if p == 1 or not holds(replace(claim, tree=substitute(claim.tree, powers))):
            continue
        power = f"^{p}" if p > 1 else f"^({p})"
        name = _written_eigenvalue(claim.tree)
        stem, *subscripts = name.split("_")
        root_stem = "kappa" if stem == "k" else "k"
        root = "_".join([root_stem, *subscripts])
        keys = f'the keys eigenvalue = "{root_stem}" and, under [define], {name} = "{root}{power}"'
        if claim.engine.closed_forms and p == order:  # the equation is (-1)^k u^(2k) = λ^(2k) u
            sign = "" if order % 4 == 0 else "-"
            keys += f', or with equation = "{sign}{derivative_name(order)} = lam*u" in the problem'
        return f"it holds if its λ is the problem's λ{power}; it passes with {keys}"
    return None


def _written_eigenvalue(tree: Node) -> str:
    """The name of λ as the source writes it. A name of its own comes before the symbol that it stands for."""
    for node in walk(tree):
        meaning = node.args[0] if node.op == "named" else node
        if meaning.name in EIGENVALUES:
            return node.name
    return "lam"
