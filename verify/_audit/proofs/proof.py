"""Exact proofs that a formula holds for every mode, at the given values of the parameters.

The claim F and the derived formula T become fractions of polynomials. They are equal at every mode if F has a value at
each, and F - T leaves no remainder modulo the relation. With square roots only F² = T² can be shown in this way. The
samples then tell the sign, at each early mode and along each class of late ones. docs/soundness.md has the argument.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from derivations.families import PARITY
from derivations.ring import Element

from ..._formulas.evaluate import Inexpressible
from ..._formulas.tree import Node, number, substitute, symbol, symbols
from ..._modes.interface import ClosedModes
from ..._numerics.arithmetic import Array
from ..claims.claim import Claim
from ..truth.derived import derived_tree
from ..truth.samples import Samples
from .blocks import Block, blocks, untagged
from .divisors import Roots, is_defined, nonzero_at_modes, roots_of_block
from .indices import by_parity, explicit_indices, is_explicit, keeps_parity, spacing
from .modulo import vanishes
from .ring import Ring, irreducible_factors
from .scale import in_our_scale


@dataclass(frozen=True)
class ParityClass:
    """The modes for which the powers of -1 make the claim into `formula`, and what the samples show.

    An array has a row for each n and a column for each m, or one column if the claim has one index.
    """

    formula: Node
    own: Array  # which samples belong to the class
    same_sign: Array  # where the claim and the true value have the same sign, and are not 0
    apart: Array  # where `formula` differs from the true value and from its negative


def prove(claim: Claim, tree: Node, samples: Samples) -> bool:
    """Whether the formula holds for all modes. The samples must have agreed with it. False means no proof, no more."""
    try:
        if claim.quantity.as_:
            return _equals_function_of_lambda(claim, tree, claim.quantity.as_, samples.modes)
        if claim.quantity.name in ("lambda", "asymptote"):
            return _is_asymptote(claim, untagged(claim, tree), samples.modes)
        classes = _parity_classes(claim, tree, samples)
        for block in blocks(claim, claim.exact):
            true = block.restricted(derived_tree(claim, block.row, block.column, block.case))
            own_classes = _on_block(claim, classes, block, samples.modes)
            if not _identical(claim, own_classes, true, block, samples.modes):
                return False
    except Inexpressible:
        return False
    return True


def _equals_function_of_lambda(claim: Claim, tree: Node, function: Node, modes: ClosedModes) -> bool:
    """Whether the formula minus the function of λ that it claims to be is 0 at every mode."""
    difference = untagged(claim, Node("add", (tree, Node("neg", (function,)))))
    nowhere = np.full(1, False)  # against 0, the samples have nothing to tell
    whole = ParityClass(difference, own=nowhere, same_sign=nowhere, apart=nowhere)
    return all(_identical(claim, [whole], number(0), block, modes) for block in blocks(claim, claim.exact))


def _is_asymptote(claim: Claim, tree: Node, modes: ClosedModes) -> bool:
    """Whether the formula is (m + shift)·π·step; and, if it claims to be λ_m, whether that is so too."""
    shift, step = spacing(claim)
    true = Node("mul", (Node("add", (symbol("m"), number(shift))), symbol("pi"), number(step)))
    ring = Ring([tree])
    difference = ring.convert(tree) + -ring.convert(true)
    if difference.constant or not is_defined(ring, []):
        return False
    return claim.quantity.name == "asymptote" or is_explicit(claim, modes)


def _parity_classes(claim: Claim, tree: Node, samples: Samples) -> list[ParityClass]:
    """One class for each distinct formula that the parities of n and m make of the claim."""
    modes = samples.modes
    formulas = by_parity(tree)
    has_powers_of_minus_one = formulas[0, 0] is not tree
    distinct = list(dict.fromkeys(formulas.values())) if has_powers_of_minus_one else [tree]
    if len(distinct) > 1 and not keeps_parity(claim.exact, claim.family, modes):
        raise Inexpressible
    names_an_index = any(symbols(formula) & {"n", "m"} for formula in distinct)
    indices = explicit_indices(claim, modes) if names_an_index else {}

    # The position in `distinct` of each sample's formula.
    positions = np.array([[distinct.index(formulas[n, m]) for m in (0, 1)] for n in (0, 1)])
    parity = modes.index % 2
    labels = positions[np.ix_(parity, parity)] if claim.two_indices else positions[parity, parity][:, None]

    def at_some_point(found: Array) -> Array:
        """The columns of a claim with one index are points x, and one of them is enough."""
        return found if claim.two_indices else found.any(axis=1, keepdims=True)

    same_sign = at_some_point(samples.true * samples.of(tree) > 0)
    classes = []
    for label, formula in enumerate(distinct):
        if len(distinct) == 1:
            apart = np.full(labels.shape, False)  # there is no other class to tell it from
        else:
            values = samples.of(formula)
            apart = at_some_point((values - samples.true) * (values + samples.true) != 0)
        in_eigenvalues = substitute(untagged(claim, formula), indices)
        classes.append(ParityClass(in_eigenvalues, labels == label, same_sign, apart))
    return classes


def _on_block(claim: Claim, classes: list[ParityClass], block: Block, modes: ClosedModes) -> list[ParityClass]:
    """The classes that have samples in the block, each cut down to those."""
    inside = (modes.parity == PARITY[block.row])[:, None]
    diagonal = np.eye(len(modes), dtype=bool)
    if block.is_off_diagonal:
        inside = inside & (modes.parity == PARITY[block.column]) & ~diagonal
    elif claim.two_indices:
        inside = inside & diagonal
    return [
        replace(each, formula=block.restricted(each.formula), own=each.own & inside)
        for each in classes
        if (each.own & inside).any()
    ]


def _identical(claim: Claim, classes: list[ParityClass], true: Node, block: Block, modes: ClosedModes) -> bool:
    """Whether the formula of each class equals `true` at all modes of that class in the block."""
    formulas = [in_our_scale(claim, each.formula, block.sides, modes) for each in classes]
    ring = Ring([*formulas, true, *block.determinants(claim.exact)])
    roots = roots_of_block(ring, claim.exact, block, modes)
    relations = [side.relation for side in roots]

    ring.guarded.clear()  # only the claim's own divisors are in doubt
    claimed = [ring.convert(formula) for formula in formulas]
    if not is_defined(ring, roots):
        return False

    t = ring.convert(true)
    if vanishes(t, relations):
        return all(vanishes(f, relations) for f in claimed)
    if len(claimed) == 1 and not (claimed[0] / t).radicands:
        return vanishes(claimed[0] + -t, relations)
    return _identical_by_squares(ring, classes, claimed, t, roots)


def _identical_by_squares(
    ring: Ring, classes: list[ParityClass], claimed: list[Element], t: Element, roots: list[Roots]
) -> bool:
    """Whether each class's formula F is T, from the product of the distinct F² - T².

    If that product is 0, then at each mode, and all along each class of late ones, T is ± one of the formulas. The
    samples must show that it is the class's own formula, and that the sign is +.
    """
    squares = [f * f for f in claimed]
    product = ring.number(1)
    for i, (own_class, f) in enumerate(zip(classes, claimed)):
        if f.constant and not _has_the_true_sign(own_class, f / t, roots):
            return False
        same_square = [j for j, square in enumerate(squares) if j == i or not (square + -squares[i]).constant]
        rivals = [other for j, other in enumerate(classes) if j not in same_square]
        if not all(own_class.apart[rival.own].all() for rival in rivals):
            return False
        if i == same_square[0]:
            product *= squares[i] + -(t * t)
    if len(classes) > 1:  # the product is long, and its irreducible factors leave shorter remainders
        above = [p for p, exponent in product.factors if exponent > 0]
        product = replace(product, factors=tuple((q, 1) for p in above for q in irreducible_factors(p)))
    return vanishes(product, [side.relation for side in roots])


def _has_the_true_sign(own_class: ParityClass, ratio: Element, roots: list[Roots]) -> bool:
    """Whether the `ratio` F/T is positive in the class's samples, and no factor under its roots can change sign."""
    if not own_class.same_sign[own_class.own].all():
        return False
    return all(nonzero_at_modes(p, roots) for radicand in ratio.radicands for p, _ in radicand.factors)
