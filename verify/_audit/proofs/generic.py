"""Exact proofs that a formula holds for all values of the parameters.

The plan is that of `proof.py`: block by block, a difference must leave no remainder modulo the relation. But the
parameters are further variables of the ring, and so no eigenvalue is known. A divisor need only have no factor in
common with the relation, and a sign must be found by algebra. docs/soundness.md has the argument.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from derivations.conditions import free
from derivations.families import branches
from derivations.problem import Pure
from derivations.ring import FIELD, Element

from ..._formulas.evaluate import Inexpressible
from ..._formulas.symbolic import as_tree
from ..._formulas.tree import Node, substitute, symbol
from ..._modes.quantities import Quantity
from ..claims.claim import Claim
from ..truth.derived import unscaled_tree
from .blocks import Block, blocks, in_symbol
from .divisors import never_zero
from .generic_sign import has_sign_of
from .modulo import GenericRelation, vanishes
from .ring import Ring, irreducible_factors
from .scale import slope_at


@dataclass(frozen=True)
class Setting:
    """The problem in symbols, and what each of those stands for: a tree in the `free` ones.

    Its formulas are for the mode u that the cofactors of the determinant give, which has no normalization.
    """

    problem: Pure
    meaning: Mapping[str, Node]
    free: Sequence[str]

    def true(self, what: Quantity, block: Block) -> Node:
        """The derived formula on a block."""
        tree = unscaled_tree(self.problem, what, block.case, block.row, block.column, self.meaning)
        return block.restricted(tree)

    def of_mode(self, what: Quantity, branch: str, name: str) -> Node:
        """The derived formula for one mode of a branch, whose eigenvalue is the symbol `name`."""
        return in_symbol(name, unscaled_tree(self.problem, what, "diagonal", branch, branch, self.meaning))

    def determinants(self, block: Block) -> list[Node]:
        return [substitute(tree, self.meaning) for tree in block.determinants(self.problem)]

    @cached_property
    def lowest(self) -> Quantity:
        """The lowest derivative at the left end that the conditions leave open. It fixes a mode's sign and scale."""
        return Quantity("psi", free(self.problem.left)[0], at=self.problem.interval[0])


def holds(claim: Claim, setting: Setting) -> bool:
    """Whether the claim holds for all values of the free parameters. False means no proof, no more.

    The claim's trees are in lam_n, lam_m and those parameters.
    """
    assert claim.tree
    if claim.quantity.name == "relation":
        return _is_relation(claim, setting, claim.tree)
    if claim.shape and not _is_never_trivial(setting, claim.tree):
        return False
    parts = blocks(claim, setting.problem)
    return all(_identical(claim, setting, block.restricted(claim.tree), block) for block in parts)


def _relation_of(ring: Ring, determinant: Node) -> GenericRelation:
    """The determinant without the factors that never vanish, or that do so only where the problem degenerates."""
    whole = ring.convert(determinant)
    if whole.radicands or not whole.constant:
        raise Inexpressible
    constants = {*FIELD, "pi", *ring.parameters}
    in_lambda = [p for p in irreducible_factors(whole.expanded(1)) if ring.variables_in(p) - constants]
    kept = [p for p in in_lambda if not never_zero(ring, p)]
    return GenericRelation(ring, ring.monic(ring.product(kept)))


def _identical(claim: Claim, setting: Setting, tree: Node, block: Block) -> bool:
    """Whether the formula f equals the true value on a block.

    That value is t/√Q in modulus, where t is the derived formula for u, and Q has the squared norm of u once for each
    time that a mode occurs in the quantity. In a source's scale it is t·o'/o, where o and o' have the lowest derivative
    of u, and of the source's mode, as often.
    """
    true = setting.true(claim.quantity, block)
    determinants = setting.determinants(block)
    our_lowest = [setting.of_mode(setting.lowest, branch, name) for name, branch in block.sides.items()]
    their_lowest = _lowest_in_source(claim, setting, block)
    squared_norms = [setting.of_mode(Quantity("inner"), branch, name) for name, branch in block.sides.items()]
    ring = Ring([tree, true, *determinants, *our_lowest, *squared_norms, *their_lowest], setting.free)
    relations = [_relation_of(ring, determinant) for determinant in determinants]
    occurrences = claim.modes_in_it // len(block.sides)  # of each side's mode in the quantity

    def product(trees: list[Node]) -> Element:
        result = ring.number(1)
        for _ in range(occurrences):
            for each in trees:
                result *= ring.convert(each)
        return result

    f = ring.convert(tree)
    t = ring.convert(true)
    ours = product(our_lowest)
    theirs = product(their_lowest)
    squared_norm = product(squared_norms)
    if t.radicands or ours.radicands or squared_norm.radicands or not ours.constant or not theirs.constant:
        return False

    divisors = [*ring.guarded, *(p for p, _ in ours.factors + theirs.factors)]
    distinct = {str(p): p for p in divisors}
    for relation in relations:
        if not all(relation.is_prime_to(p) for p in (relation.leading, *distinct.values())):
            return False

    if vanishes(t, relations):
        return vanishes(f, relations)
    if their_lowest:
        return vanishes(f * ours / theirs + -t, relations)
    if occurrences == 2:  # one mode twice, so neither a root nor its sign is left
        return vanishes(f * ring.convert(squared_norms[0]) + -t, relations)
    return vanishes(f * f * squared_norm + -(t * t), relations) and has_sign_of(ring, f, t, ours, relations)


def _lowest_in_source(claim: Claim, setting: Setting, block: Block) -> list[Node]:
    """The lowest derivative of the source's own mode, for each side; nothing if the source has unit modes."""
    start = as_tree(setting.problem.interval[0])
    found = []
    for name, branch in block.sides.items():
        for mode in claim.own_modes:
            if branch in branches(setting.problem, mode.family):
                assert mode.tree
                slope = slope_at(mode.tree, setting.lowest.derivative, start)
                found.append(substitute(slope, {"lam_m": symbol(name)}))
    return found


def _is_relation(claim: Claim, setting: Setting, tree: Node) -> bool:
    """Whether the formula is a product of powers of each branch's relation and of factors that never vanish."""
    determinants = [each for block in blocks(claim, setting.problem) for each in setting.determinants(block)]
    ring = Ring([tree, *determinants], setting.free)
    relations = [_relation_of(ring, determinant) for determinant in determinants]
    claimed = ring.convert(tree)
    if claimed.radicands or not claimed.constant:
        return False
    rest = claimed.expanded(1)
    for relation in relations:
        if not all(map(relation.is_prime_to, ring.guarded)):
            return False
        quotient = relation.divided_out(rest)
        if quotient is None:
            return False
        rest = quotient
    return all(never_zero(ring, p) for p in irreducible_factors(ring.monic(rest)))


def _is_never_trivial(setting: Setting, mode: Node) -> bool:
    """Whether a derivative at an end or in the middle never vanishes, so that the formula is never 0 times ψ_m."""
    a, b = setting.problem.interval
    for derivative in range(setting.problem.order):
        for point in (a, b, (a + b) / 2):
            slope = slope_at(mode, derivative, as_tree(point))
            ring = Ring([slope], setting.free)
            value = ring.convert(slope)
            square = value * value  # which has its radicands as factors
            above = [p for p, exponent in square.factors if exponent > 0]
            if square.constant and all(never_zero(ring, q) for p in above for q in irreducible_factors(p)):
                return True
    return False
