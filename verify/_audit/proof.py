"""Exact proofs that a formula holds for every mode. The argument is in docs/soundness.md."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq_mpoly, fmpq_poly

from derivations.problem import PARITY, Pure, branches
from derivations.ring import Element

from .._core.arithmetic import Array, to_fraction
from .._core.evaluate import Inexpressible
from .._core.modes import Modes
from .._core.symbolic import as_tree
from .._core.tree import Node, number, substitute, symbol, symbols
from .._readers.claims import Claim
from .._readers.formulas.names import EIGENVALUES, split
from .derived import derived_tree, relation_tree
from .nonzero import Tail, tail_of, terms_of
from .ring import Ring
from .scale import in_our_scale
from .truth import Samples, asymptote


@dataclass(frozen=True)
class Roots:
    """The eigenvalues that one symbol stands for: exactly the positive zeros of `relation`."""

    name: str
    relation: fmpq_mpoly
    tail: Tail

    def never_zero(self, ring: Ring, p: fmpq_mpoly) -> bool:
        """False also if p has another symbol. A factor that tends to 0 along the roots may show in a multiple."""
        growing = [
            ring.variable[self.name],
            *(ring.variable[f"w{j}"] for j, w in enumerate(ring.exponentials) if not w.imaginary),
        ]
        multiples = (ring.divide(p * g**e, self.relation)[1] for g in growing for e in (1, 2, 3))
        try:
            return self.tail.never_zero(terms_of(ring, p, self.name)) or any(
                not q.is_zero() and self.tail.never_zero(terms_of(ring, q, self.name)) for q in multiples
            )
        except Inexpressible:
            return False


def roots_of(ring: Ring, problem: Pure, branch: str, modes: Modes, name: str) -> Roots:
    """The determinant without its factors that no eigenvalue is a zero of, such as cosh √3λ - cos λ."""
    tail = tail_of(ring, problem, branch, modes.lam[modes.parity == PARITY[branch]], name)
    determinant = ring.convert(in_symbol(name, relation_tree(problem, branch))).expanded(1)
    factors = [p for p, _ in determinant.factor()[1] if not tail.never_zero(terms_of(ring, p, name))]
    return Roots(name, ring.monic(ring.product(factors)), tail)


def in_symbol(name: str, tree: Node) -> Node:
    return substitute(tree, {"lam_n": symbol(name), "lam_m": symbol(name), "n": symbol("m")})


def untagged(claim: Claim, tree: Node) -> Node:
    """The formula in lam_n and lam_m, or in lam_m alone if it has one index."""
    if "lam_1" in symbols(tree) or any(
        split(name)[2] not in ("", claim.family) for name in symbols(tree) & EIGENVALUES
    ):
        raise Inexpressible  # it has the eigenvalues of other modes
    names = {name: symbol("lam_n" if split(name)[1] == ["n"] else "lam_m") for name in EIGENVALUES}
    tree = substitute(tree, names | ({} if claim.quantity.at is None else {"x": as_tree(claim.quantity.at)}))
    return tree if claim.two_indices else in_symbol("lam_m", tree)


def vanishes(f: Element, relations: list[fmpq_mpoly]) -> bool:
    if not f.constant:
        return True

    def remainder(p: fmpq_mpoly) -> fmpq_mpoly:
        for relation in relations:
            p = f.ring.divide(p, relation)[1]
        return p

    product = f.ring.context.constant(1)
    for p, exponent in f.factors:
        product = remainder(f.ring.product([product, p])) if exponent > 0 else product
    return product.is_zero()


def _steady(ring: Ring, radicand: Element, roots: list[Roots]) -> bool:
    """Whether no factor under the root can change its sign."""
    return all(any(root.never_zero(ring, p) for root in roots) for p, _ in radicand.factors)


def _plainly_nonzero(ring: Ring, p: fmpq_mpoly) -> bool:
    """For an irreducible p: by the signs of its terms, or as a form in two different eigenvalues."""
    used = {name for name, degree in zip(ring.variable, p.degrees()) if degree}
    waves = {f"w{j}" for j, w in enumerate(ring.exponentials) if w.imaginary}
    if len(p) == 1:
        return "x" not in used
    if used == {"lam_n", "lam_m"} and len({sum(exponents) for exponents in p.monoms()}) == 1:
        position = list(ring.variable).index("lam_n")
        ratio: Any = sum((fmpq_poly([0, 1]) ** int(e[position]) * c for e, c in p.terms()), fmpq_poly())
        return ratio(1) == 0 or all(z.imag != 0 or z.real < 0 for z, _ in ratio.complex_roots())
    return not used & {"x", "i", *waves} and len({c > 0 for c in p.coeffs()}) == 1


def _defined(ring: Ring, roots: list[Roots]) -> bool:
    """Whether the formulas converted so far have a value at every mode. The ring itself cancels f/f and 0·f."""

    def steady(p: fmpq_mpoly) -> bool:
        return any(root.never_zero(ring, p) for root in roots)

    distinct = {str(p): p for p in ring.guarded}.values()
    return all(steady(p) or all(_plainly_nonzero(ring, q) or steady(q) for q, _ in p.factor()[1]) for p in distinct)


def _identical(claim: Claim, claimed: Node, true: Node, sides: Mapping[str, str], modes: Modes, nonzero: bool) -> bool:
    """`sides` gives each symbol's branch; `nonzero` says that the samples tell the true value from its negative."""
    claimed = in_our_scale(claim, claimed, sides, modes)
    ring = Ring(
        [claimed, true, *(in_symbol(name, relation_tree(claim.problem, branch)) for name, branch in sides.items())]
    )
    roots = [roots_of(ring, claim.problem, branch, modes, name) for name, branch in sides.items()]
    ring.guarded.clear()
    f = ring.convert(claimed)
    if not _defined(ring, roots):
        return False
    t, relations = ring.convert(true), [root.relation for root in roots]
    if vanishes(t, relations) or not f.constant:
        return vanishes(f, relations) and vanishes(t, relations)
    ratio = f / t
    if not ratio.radicands:
        return vanishes(f + -t, relations)
    # Equal squares leave a sign. It is constant along each class of late modes, and the samples show that it is +.
    return nonzero and all(_steady(ring, r, roots) for r in ratio.radicands) and vanishes(f * f + -(t * t), relations)


def _is_asymptote(claim: Claim, tree: Node, modes: Modes) -> bool:
    shift = to_fraction(asymptote(claim)[0]).limit_denominator(48)
    length = claim.problem.interval[1] - claim.problem.interval[0]
    step = (2 if PARITY[claim.family] else 1) / Fraction(length)
    true = Node("mul", (Node("add", (symbol("m"), number(shift))), symbol("pi"), number(step)))
    ring = Ring([tree])
    if (ring.convert(tree) + -ring.convert(true)).constant or not _defined(ring, []):
        return False
    # The eigenvalues equal their asymptote where the relation is a bare sinusoid.
    for branch in branches(claim.problem, claim.family) if claim.quantity.name == "lambda" else ():
        ring = Ring([relation_tree(claim.problem, branch)])
        terms = terms_of(ring, roots_of(ring, claim.problem, branch, modes, "lam_m").relation, "lam_m")
        if (
            any(term.degree or any(term.growth) or any(term.other) for term in terms)
            or len({t.wave for t in terms}) != 2
        ):
            return False
    return True


def prove(claim: Claim, tree: Node, samples: Samples) -> bool:
    """Whether the formula holds for all modes. The samples must have agreed with it. False means no proof, no more."""
    modes, family = samples.modes, branches(claim.problem, claim.family)
    signed: Array = samples.true * samples.of(tree) > 0
    try:
        tree = untagged(claim, tree)
        if claim.quantity.as_:
            difference = Node("add", (tree, Node("neg", (untagged(claim, claim.quantity.as_),))))
            return all(_identical(claim, difference, number(0), {"lam_m": row}, modes, False) for row in family)
        if claim.quantity.name in ("lambda", "asymptote"):
            return _is_asymptote(claim, tree, modes)
        for row in family:
            rows = modes.parity == PARITY[row]
            for column in family if claim.two_indices else ():
                block = (signed | np.eye(len(modes), dtype=bool))[np.ix_(rows, modes.parity == PARITY[column])]
                true = derived_tree(claim, row, column, "off-diagonal")
                if not _identical(claim, tree, true, {"lam_n": row, "lam_m": column}, modes, block.all()):
                    return False
            if claim.case != "off-diagonal":
                true = in_symbol("lam_m", derived_tree(claim, row, row, "diagonal" if claim.two_indices else None))
                told = (signed.diagonal() if claim.two_indices else signed.any(axis=1))[rows].all()
                if not _identical(claim, in_symbol("lam_m", tree), true, {"lam_m": row}, modes, told):
                    return False
    except Inexpressible:
        return False
    return True
