"""Exact proofs that a formula holds for every mode. The argument is in docs/soundness.md."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, fmpq, fmpq_mpoly, fmpq_poly

from derivations.families import PARITY, branches
from derivations.problem import Pure
from derivations.ring import Element

from ..._formulas.evaluate import Inexpressible
from ..._formulas.names import EIGENVALUES, split
from ..._formulas.symbolic import as_tree, over, plus, times
from ..._formulas.tree import Node, number, substitute, symbol, symbols
from ..._modes.interface import ClosedModes
from ..._numerics.arithmetic import Array, to_ball, to_fraction
from ..claims.claim import Claim
from ..truth.derived import derived_tree, relation_tree
from ..truth.samples import Samples, asymptote
from .indices import by_parity, keeps_parity
from .nonzero import Tail, tail_of, terms_of
from .ring import Ring
from .scale import in_our_scale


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


def roots_of(ring: Ring, problem: Pure, branch: str, modes: ClosedModes, name: str) -> Roots:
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
    for p in sorted((p for p, exponent in f.factors if exponent > 0), key=len, reverse=True):
        product = remainder(p) if product.is_one() else remainder(f.ring.product([product, remainder(p)]))
    return product.is_zero()


def _steady(ring: Ring, radicand: Element, roots: list[Roots]) -> bool:
    """Whether no factor under the root can change its sign."""
    return all(any(root.never_zero(ring, p) for root in roots) for p, _ in radicand.factors)


def plainly_nonzero(ring: Ring, p: fmpq_mpoly) -> bool:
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


def is_defined(ring: Ring, roots: list[Roots]) -> bool:
    """Whether the formulas converted so far have a value at every mode. The ring itself cancels f/f and 0·f."""

    def steady(p: fmpq_mpoly) -> bool:
        return any(root.never_zero(ring, p) for root in roots)

    distinct = {str(p): p for p in ring.guarded}.values()
    return all(steady(p) or all(plainly_nonzero(ring, q) or steady(q) for q, _ in p.factor()[1]) for p in distinct)


@dataclass(frozen=True)
class Class:
    """The modes for which the powers of -1 make the claim into `formula`, and what the samples show."""

    formula: Node
    own: Array  # which samples belong to it
    signed: Array  # where the claim and the true value have the same sign, and are not 0
    apart: Array  # where `formula` differs from the true value and from its negative


def _identical(claim: Claim, classes: list[Class], true: Node, sides: Mapping[str, str], modes: ClosedModes) -> bool:
    """`sides` gives each symbol's branch."""
    determinants = [in_symbol(name, relation_tree(claim.exact, branch)) for name, branch in sides.items()]
    formulas = [in_our_scale(claim, each.formula, sides, modes) for each in classes]
    ring = Ring([*formulas, true, *determinants])
    roots = [roots_of(ring, claim.exact, branch, modes, name) for name, branch in sides.items()]
    ring.guarded.clear()
    claimed = [ring.convert(formula) for formula in formulas]
    if not is_defined(ring, roots):
        return False
    t, relations = ring.convert(true), [root.relation for root in roots]
    if vanishes(t, relations):
        return all(vanishes(f, relations) for f in claimed)
    if len(claimed) == 1 and not (claimed[0] / t).radicands:
        return vanishes(claimed[0] + -t, relations)
    # At each mode, and all along each class of late ones, T is ± one of the formulas. The samples show which.
    squares, product = [f * f for f in claimed], Element(ring, fmpq(1))
    for i, (each, f) in enumerate(zip(classes, claimed)):
        if f.constant and not (each.signed[each.own].all() and all(_steady(ring, r, roots) for r in (f / t).radicands)):
            return False
        twins = [j for j, square in enumerate(squares) if j == i or not (square + -squares[i]).constant]
        if not all(each.apart[other.own].all() for j, other in enumerate(classes) if j not in twins):
            return False
        if twins[0] == i:
            product *= squares[i] + -(t * t)
    if len(classes) > 1:  # the product is long, and its irreducible factors leave shorter remainders
        parts = tuple((q, 1) for p, exponent in product.factors if exponent > 0 for q, _ in p.factor()[1])
        product = replace(product, factors=parts)
    return vanishes(product, relations)


def _spacing(claim: Claim) -> tuple[Fraction, Fraction]:
    """The shift and the step of the asymptote (m + shift)·π·step."""
    length = claim.exact.interval[1] - claim.exact.interval[0]
    return to_fraction(asymptote(claim)[0]).limit_denominator(48), (2 if PARITY[claim.family] else 1) / Fraction(length)


def _is_explicit(claim: Claim, modes: ClosedModes) -> bool:
    """The eigenvalues equal their asymptote where each relation is a bare sinusoid, and two such take even turns."""
    shift, step = _spacing(claim)
    if not all(lam.overlaps(to_ball((m + shift) * step) * arb.pi()) for m, lam in enumerate(modes.lam, 1)):
        return False
    for branch in branches(claim.exact, claim.family):
        ring = Ring([relation_tree(claim.exact, branch)])
        terms = terms_of(ring, roots_of(ring, claim.exact, branch, modes, "lam_m").relation, "lam_m")
        if any(t.degree or any(t.growth) or any(t.other) for t in terms) or len({t.wave for t in terms}) != 2:
            return False
    return True


def _is_asymptote(claim: Claim, tree: Node, modes: ClosedModes) -> bool:
    shift, step = _spacing(claim)
    true = Node("mul", (Node("add", (symbol("m"), number(shift))), symbol("pi"), number(step)))
    ring = Ring([tree])
    if (ring.convert(tree) + -ring.convert(true)).constant or not is_defined(ring, []):
        return False
    return claim.quantity.name != "lambda" or _is_explicit(claim, modes)


def explicit_indices(claim: Claim, modes: ClosedModes) -> dict[str, Node]:
    """Each index in terms of its eigenvalue, if the eigenvalues equal their asymptote."""
    if not _is_explicit(claim, modes):
        return {}
    shift, step = _spacing(claim)
    unit = times(step, symbol("pi"))
    return {letter: plus(over(symbol(f"lam_{letter}"), unit), number(-shift)) for letter in "nm"}


def _classes(claim: Claim, tree: Node, samples: Samples) -> list[Class]:
    """Their arrays have a row for each n and a column for each m, or one column if the claim has one index."""
    modes, formulas = samples.modes, by_parity(tree)
    distinct = [tree] if formulas[0, 0] is tree else list(dict.fromkeys(formulas.values()))
    if len(distinct) > 1 and not keeps_parity(claim.exact, claim.family, modes):
        raise Inexpressible

    def anywhere(found: Array) -> Array:
        return found if claim.two_indices else found.any(axis=1, keepdims=True)  # one point x is enough

    indices = explicit_indices(claim, modes) if any(symbols(formula) & {"n", "m"} for formula in distinct) else {}
    which = np.array([[distinct.index(formulas[n, m]) for m in (0, 1)] for n in (0, 1)])
    parity = modes.index % 2
    labels = which[np.ix_(parity, parity)] if claim.two_indices else which[parity, parity][:, None]
    signed, true, result = anywhere(samples.true * samples.of(tree) > 0), samples.true, []
    for i, formula in enumerate(distinct):
        values = samples.of(formula) if len(distinct) > 1 else None
        apart = signed if values is None else anywhere((values - true) * (values + true) != 0)
        result.append(Class(substitute(untagged(claim, formula), indices), labels == i, signed, apart))
    return result


def prove(claim: Claim, tree: Node, samples: Samples) -> bool:
    """Whether the formula holds for all modes. The samples must have agreed with it. False means no proof, no more."""
    modes, family = samples.modes, branches(claim.exact, claim.family)

    def within(block: Array) -> list[Class]:
        return [replace(each, own=each.own & block) for each in classes if (each.own & block).any()]

    try:
        if claim.quantity.as_:
            difference = untagged(claim, Node("add", (tree, Node("neg", (claim.quantity.as_,)))))
            whole = [Class(difference, *[np.full(1, False)] * 3)]  # against 0, the samples have nothing to tell
            return all(_identical(claim, whole, number(0), {"lam_m": row}, modes) for row in family)
        if claim.quantity.name in ("lambda", "asymptote"):
            return _is_asymptote(claim, untagged(claim, tree), modes)
        classes, diagonal = _classes(claim, tree, samples), np.eye(len(modes), dtype=bool)
        for row in family:
            rows = (modes.parity == PARITY[row])[:, None]
            for column in family if claim.two_indices else ():
                block = within(rows & (modes.parity == PARITY[column]) & ~diagonal)
                true = derived_tree(claim, row, column, "off-diagonal")
                if not _identical(claim, block, true, {"lam_n": row, "lam_m": column}, modes):
                    return False
            if claim.case != "off-diagonal":
                true = in_symbol("lam_m", derived_tree(claim, row, row, "diagonal" if claim.two_indices else None))
                block = within(rows & diagonal if claim.two_indices else rows)
                block = [replace(each, formula=in_symbol("lam_m", each.formula)) for each in block]
                if not _identical(claim, block, true, {"lam_m": row}, modes):
                    return False
    except Inexpressible:
        return False
    return True
