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
from ..._modes.quantities import Quantity
from ..._numerics.arithmetic import to_ball
from ..._numerics.precision import Imprecise, working_at
from ..claims.claim import Claim
from ..truth.derived import relation_tree
from .generic import Setting, never_zero
from .proof import in_symbol, is_defined, plainly_nonzero, roots_of
from .ring import Ring

_MODES = (24, 200)  # of each branch; with a stiff spring, the eigenvalues near their asymptote late
_BITS_PER_MODE = 20  # textbook forms cancel like a power of exp(λ·length)
_MOST_TERMS = 12  # of a divisor whose resultant is taken
_MOST_DEGREE = 4  # in the wave that a resultant eliminates


def excepts_no_mode(claim: Claim, setting: Setting, problem: Pure) -> bool:
    """Whether all eigenvalues are positive and simple, and the claim has a real value at each of them.

    `problem` and `setting` have the given values for the parameters. The claim's trees are in lam_n and lam_m.
    """
    if ClosedForms(problem).obstacle(claim.family):
        return False
    family = branches(problem, claim.family)
    places = [] if claim.case == "off-diagonal" else [{"lam_m": branch} for branch in family]
    if claim.two_indices:
        places += [{"lam_n": row, "lam_m": column} for row, column in product(family, repeat=2)]
    for count in _MODES:
        with contextlib.suppress(Inexpressible, Imprecise), working_at(128 + _BITS_PER_MODE * count):
            modes = ClosedForms(problem).modes(claim.family, count * len(family))
            if all(_have_real_values(_formulas(claim, setting, sides), sides, modes) for sides in places):
                return True
    return False


def _formulas(claim: Claim, setting: Setting, sides: Mapping[str, str]) -> list[Node]:
    """The claim, the source's modes, and 1/o for the derivative o that fixes a mode's sign and scale."""
    assert claim.tree
    formulas = [claim.tree if len(sides) == 2 else in_symbol("lam_m", claim.tree)]
    for name, branch in sides.items():
        for mode in claim.scales:
            if mode.tree and mode.family in ("all", branch):
                formulas.append(substitute(mode.tree, {"lam_m": symbol(name)}))
        if claim.modes_in_it:
            lowest = Quantity("psi", setting.lowest, at=setting.problem.interval[0])
            # The given values may have a symmetry that others lack.
            own_branch = branch if setting.problem.symmetric else "all"
            formulas.append(Node("div", (ONE, setting.of_mode(lowest, own_branch, name))))
    return formulas


def _have_real_values(formulas: list[Node], sides: Mapping[str, str], modes: ClosedModes) -> bool:
    """Whether no divisor vanishes at any mode, and no radicand vanishes or leaves the sign that it has in `modes`."""
    problem = modes.problem
    determinants = [in_symbol(name, relation_tree(problem, branch)) for name, branch in sides.items()]
    radicands = [node.args[0] for formula in formulas for node in walk(formula) if _is_root(node)]
    if not all(_is_positive(radicand, sides, modes) for radicand in radicands):
        return False
    ring = Ring([*formulas, *determinants])
    relations = [ring.convert(determinant).expanded(1) for determinant in determinants]
    under_roots = _irreducible(p for radicand in radicands for p, _ in ring.convert(radicand).factors)
    ring.guarded.clear()
    for formula in formulas:
        ring.convert(formula)
    # First by arguments about the whole axis, which need no eigenvalue to be near its asymptote.
    doubtful = [p for p in _irreducible(ring.guarded) if not (plainly_nonzero(ring, p) or never_zero(ring, p))]
    if all(p not in under_roots and any(_has_no_common_root(ring, p, q) for q in relations) for p in doubtful):
        return True
    roots = [roots_of(ring, problem, branch, modes, name) for name, branch in sides.items()]
    return all(any(root.never_zero(ring, p) for root in roots) for p in doubtful) or is_defined(ring, roots)


def _irreducible(polynomials: Iterable[fmpq_mpoly]) -> list[fmpq_mpoly]:
    return list({str(q): q for p in polynomials for q, _ in p.factor()[1]}.values())


def _has_no_common_root(ring: Ring, p: fmpq_mpoly, relation: fmpq_mpoly) -> bool:
    """Their resultant in a wave is a combination of the two, and so vanishes wherever both do."""
    if len(p) > _MOST_TERMS:
        return False
    for j, exponential in enumerate(ring.exponentials):
        if exponential.imaginary and all(0 < q.degrees()[j] <= _MOST_DEGREE for q in (p, relation)):
            resultant = ring.reduced(p.resultant(relation, f"w{j}"))
            return not resultant.is_zero() and all(never_zero(ring, q) for q in _irreducible([ring.monic(resultant)]))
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
        if len(set(places)) == len(places) and not ball(radicand, x=x, **eigenvalues) > 0:
            return False
    return True
