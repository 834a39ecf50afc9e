"""That a proof in symbols excepts no mode at the given values. The argument is in docs/soundness.md.

Such a proof says nothing of an eigenvalue that is not positive, or at which the formula has no real value. The
comparison with numbers meets those too, once it is asked for enough modes.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Mapping
from itertools import product

from flint import fmpq_mpoly

from derivations.families import PARITY, branches
from derivations.problem import Pure

from ..._formulas.evaluate import Inexpressible, ball
from ..._formulas.symbolic import ONE
from ..._formulas.tree import Node, rational, substitute, symbol, symbols, walk
from ..._modes.interface import ClosedForms, ClosedModes
from ..._numerics.arithmetic import to_ball
from ..._numerics.precision import Imprecise, working_at
from ..claims.claim import Claim
from .blocks import Block, blocks
from .divisors import is_defined, never_zero, nonzero_at_modes, plainly_nonzero, roots_of_block
from .generic import Setting
from .ring import Ring, irreducible_factors

_MODES = (24, 200)  # of each branch; with a stiff spring, the eigenvalues near their asymptote late
_BASE_BITS = 128
_BITS_PER_MODE = 20  # textbook forms cancel like a power of exp(λ·length)
_MOST_TERMS = 12  # of a divisor whose resultant is taken
_MOST_DEGREE = 4  # in the wave that a resultant eliminates


def excepts_no_mode(claim: Claim, setting: Setting, problem: Pure) -> bool:
    """Whether all eigenvalues are positive and simple, and the claim has a real value at each of them.

    `problem` and `setting` have the given values for the parameters. The claim's trees are in lam_n and lam_m.
    """
    forms = ClosedForms(problem)
    if forms.obstacle(claim.family):
        return False
    branch_count = len(branches(problem, claim.family))
    for count in _MODES:
        with contextlib.suppress(Inexpressible, Imprecise), working_at(_BASE_BITS + _BITS_PER_MODE * count):
            modes = forms.modes(claim.family, count * branch_count)
            parts = blocks(claim, problem)
            if all(_have_real_values(_formulas(claim, setting, block), block, modes) for block in parts):
                return True
    return False


def _formulas(claim: Claim, setting: Setting, block: Block) -> list[Node]:
    """The claim, the source's modes, and 1/o for the derivative o that fixes a mode's sign and scale."""
    assert claim.tree
    formulas = [block.restricted(claim.tree)]
    for name, branch in block.sides.items():
        for mode in claim.scales:
            if mode.tree and mode.family in ("all", branch):
                formulas.append(substitute(mode.tree, {"lam_m": symbol(name)}))
        if claim.modes_in_it:
            # The given values may have a symmetry that others lack.
            own_branch = branch if setting.problem.symmetric else "all"
            formulas.append(Node("div", (ONE, setting.of_mode(setting.lowest, own_branch, name))))
    return formulas


def _have_real_values(formulas: list[Node], block: Block, modes: ClosedModes) -> bool:
    """Whether no divisor vanishes at any mode, and no radicand vanishes or leaves the sign that it has in `modes`."""
    radicands = [node.args[0] for formula in formulas for node in walk(formula) if _is_root(node)]
    if not all(_is_positive(radicand, block.sides, modes) for radicand in radicands):
        return False

    determinants = block.determinants(modes.problem)
    ring = Ring([*formulas, *determinants])
    relations = [ring.convert(determinant).expanded(1) for determinant in determinants]
    under_roots = _distinct_factors(p for radicand in radicands for p, _ in ring.convert(radicand).factors)
    ring.guarded.clear()
    for formula in formulas:
        ring.convert(formula)  # which records its divisors and radicands in `guarded`

    def misses_every_root(p: fmpq_mpoly) -> bool:
        # Under a root that is not enough, as p could change its sign between two eigenvalues.
        return p not in under_roots and any(_has_no_common_root(ring, p, relation) for relation in relations)

    # First by arguments about the whole axis, which need no eigenvalue to be near its asymptote.
    doubtful = [p for p in _distinct_factors(ring.guarded) if not (plainly_nonzero(ring, p) or never_zero(ring, p))]
    if all(map(misses_every_root, doubtful)):
        return True
    roots = roots_of_block(ring, modes.problem, block, modes)
    return all(nonzero_at_modes(p, roots) for p in doubtful) or is_defined(ring, roots)


def _distinct_factors(polynomials: Iterable[fmpq_mpoly]) -> list[fmpq_mpoly]:
    by_text = {str(q): q for p in polynomials for q in irreducible_factors(p)}
    return list(by_text.values())


def _has_no_common_root(ring: Ring, p: fmpq_mpoly, relation: fmpq_mpoly) -> bool:
    """Whether their resultant in a wave has no positive zero. As a combination of the two, it is 0 where both are."""
    if len(p) > _MOST_TERMS:
        return False
    for wave in ring.waves:
        degrees = [q.degrees()[ring.position(wave)] for q in (p, relation)]
        if all(0 < degree <= _MOST_DEGREE for degree in degrees):
            resultant = ring.reduced(p.resultant(relation, wave))
            if resultant.is_zero():
                return False
            return all(never_zero(ring, q) for q in irreducible_factors(ring.monic(resultant)))
    return False


def _is_root(node: Node) -> bool:
    if node.op == "pow":
        exponent = rational(node.args[1])
        return exponent is not None and exponent.denominator > 1
    return node.op == "sqrt"


def _is_positive(radicand: Node, sides: Mapping[str, str], modes: ClosedModes) -> bool:
    """Whether it is positive at each of these modes, or at each pair of different ones if it names two."""
    names = [name for name in sides if name in symbols(radicand)]
    choices = [[j for j in range(len(modes)) if modes.parity[j] == PARITY[sides[name]]] for name in names]
    x = to_ball(modes.problem.interval[0])
    for places in product(*choices):
        eigenvalues = {name: modes.lam[j] for name, j in zip(names, places)}
        are_different_modes = len(set(places)) == len(places)
        if are_different_modes and not ball(radicand, x=x, **eigenvalues) > 0:
            return False
    return True
