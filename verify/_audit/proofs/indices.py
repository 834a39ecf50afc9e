"""Formulas that name the index of a mode.

An index in a power of -1 matters only by its parity, so such a formula is proved for even and for odd indices apart.
Any other index is a free variable, unless λ_m = (m + shift)·π·step exactly. Then it can be written in terms of λ_m.
"""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from itertools import product

from flint import arb

from derivations.families import PARITY, branches
from derivations.problem import Pure

from ..._formulas.symbolic import over, plus, times
from ..._formulas.tree import Node, number, rational, rewrite, substitute, symbol
from ..._modes.interface import ClosedForms, ClosedModes
from ..._numerics.arithmetic import to_ball, to_fraction
from ..claims.claim import Claim
from ..truth.derived import relation_tree
from ..truth.samples import asymptote
from .divisors import roots_of
from .nonzero import terms_of
from .ring import Ring

Parities = tuple[int, int]  # of n and of m
_MOST_EXPONENT = 8  # of an index, within the exponent of -1
_MOST_DENOMINATOR = 48  # of the fraction that the shift of an asymptote is recognized as


def _is_whole(tree: Node) -> bool:
    """Whether it is a polynomial in n and m with whole coefficients, so that their parities decide its own."""
    value = rational(tree)
    if value is not None:
        return value.denominator == 1
    if tree.op == "pow":
        base, exponent = tree.args
        return _is_whole(base) and rational(exponent) in range(1, _MOST_EXPONENT + 1)
    if tree.op == "symbol":
        return tree.name in ("n", "m")
    return tree.op in ("add", "mul", "neg", "named") and all(map(_is_whole, tree.args))


def by_parity(tree: Node) -> dict[Parities, Node]:
    """The formula with its powers of -1 put in, for each pair of parities. One without them is returned as it is."""

    def put_in(n: int, m: int, node: Node) -> Node:
        if node.op == "pow" and rational(node.args[0]) == -1 and _is_whole(node.args[1]):
            exponent = rational(substitute(node.args[1], {"n": number(n), "m": number(m)}))
            is_even = exponent is not None and exponent % 2 == 0
            return number(1 if is_even else -1)
        return node

    return {(n, m): rewrite(tree, partial(put_in, n, m)) for n, m in product((0, 1), repeat=2)}


def keeps_parity(problem: Pure, family: str, modes: ClosedModes) -> bool:
    """Whether the index in the family has one parity along each class of late modes of a branch.

    Even and odd modes in one list must take turns for that: in the samples, and by their asymptotes ever after.
    """
    censuses = [ClosedForms(problem).census(branch) for branch in branches(problem, family)]
    if len(censuses) == 1:
        return True
    # From the last samples of both branches on, the phase of each mode is within its drift of the asymptote.
    first_drift, second_drift = (census.drift(modes.lam[-3]) for census in censuses)
    take_turns = (modes.parity[1:] != modes.parity[:-1]).all()
    if first_drift is None or second_drift is None or not take_turns:
        return False
    first_shift, second_shift = (census.asymptote()[0] for census in censuses)
    gap = abs((first_shift - second_shift) * arb.pi()).sin()  # at most the distance in phase
    return bool(abs(gap) > first_drift + second_drift)


def spacing(claim: Claim) -> tuple[Fraction, Fraction]:
    """The shift and the step of the asymptote (m + shift)·π·step."""
    a, b = claim.exact.interval
    shift, _ = asymptote(claim)
    half_waves = 2 if PARITY[claim.family] else 1  # from one mode of the family to the next
    return to_fraction(shift).limit_denominator(_MOST_DENOMINATOR), half_waves / Fraction(b - a)


def is_explicit(claim: Claim, modes: ClosedModes) -> bool:
    """Whether all eigenvalues equal their asymptote.

    They do if the sampled ones do, and the relation of each branch is a bare sinusoid, whose zeros are evenly spaced.
    """
    shift, step = spacing(claim)
    if not all(lam.overlaps(to_ball((m + shift) * step) * arb.pi()) for m, lam in enumerate(modes.lam, 1)):
        return False
    return all(_is_sinusoid(claim.exact, branch, modes) for branch in branches(claim.exact, claim.family))


def _is_sinusoid(problem: Pure, branch: str, modes: ClosedModes) -> bool:
    """Whether the branch's relation is a sum of two waves with rational rates and constant coefficients."""
    ring = Ring([relation_tree(problem, branch)])
    relation = roots_of(ring, problem, branch, modes, "lam_m").relation
    terms = terms_of(ring, relation.polynomial, "lam_m")
    if any(term.degree or any(term.growth) or any(term.other) for term in terms):
        return False
    return len({term.wave for term in terms}) == 2


def explicit_indices(claim: Claim, modes: ClosedModes) -> dict[str, Node]:
    """Each index in terms of its eigenvalue, if the eigenvalues equal their asymptote; else nothing."""
    if not is_explicit(claim, modes):
        return {}
    shift, step = spacing(claim)
    unit = times(step, symbol("pi"))
    return {letter: plus(over(symbol(f"lam_{letter}"), unit), number(-shift)) for letter in "nm"}
