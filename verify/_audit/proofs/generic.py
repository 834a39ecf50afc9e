"""Exact proofs that a formula holds for all values of the parameters. The argument is in docs/soundness.md."""

from __future__ import annotations

import math
import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import count

from flint import acb, arb, fmpq, fmpq_mpoly, fmpz, nmod, nmod_mpoly, nmod_mpoly_ctx

from derivations.conditions import free
from derivations.families import branches
from derivations.problem import Pure
from derivations.ring import FIELD, SYMBOLS, Element

from ..._formulas.evaluate import Inexpressible
from ..._formulas.symbolic import ONE, as_tree
from ..._formulas.tree import Node, substitute, symbol
from ..._modes.quantities import Quantity
from ..._numerics.arithmetic import to_ball
from ..claims.claim import Claim
from ..truth.derived import unscaled_tree
from .proof import in_symbol
from .relation import possible_zeros
from .ring import Ring
from .scale import slope_at

# A prime that is 1 modulo 24, so that i, √2 and √3 have images.
_PRIME = next(p for p in count(24 * 10**17 + 1, 24) if fmpz(p).is_prime())
_MOST_ROUNDS = 40


@dataclass(frozen=True)
class Setting:
    """The problem in symbols, and what each of those stands for: a tree in the `free` ones."""

    problem: Pure
    meaning: Mapping[str, Node]
    free: Sequence[str]

    def true(self, what: Quantity, case: str | None, row: str, column: str) -> Node:
        """For the mode of the cofactors, without its normalization."""
        return unscaled_tree(self.problem, what, case, row, column, self.meaning)

    @cached_property
    def lowest(self) -> int:
        """The derivative at the left end that fixes a mode's sign and scale."""
        return free(self.problem.left)[0]

    def of_mode(self, what: Quantity, branch: str, name: str) -> Node:
        return in_symbol(name, self.true(what, "diagonal", branch, branch))


def _used(ring: Ring, p: fmpq_mpoly) -> set[str]:
    return {name for name, degree in zip(ring.variable, p.degrees()) if degree > 0} - {*FIELD, "pi"}


def never_zero(ring: Ring, p: fmpq_mpoly) -> bool:
    """For any λ > 0 and all real parameters: by the signs of its terms, or else by a search along the axis."""
    used, places = _used(ring, p), [list(ring.variable).index(name) for name in ring.parameters]
    waves = {f"w{j}" for j, w in enumerate(ring.exponentials) if w.imaginary}
    powers = [[int(exponents[j]) for j in places] for exponents in p.monoms()]
    if "x" not in used and not all(map(any, powers)) and not any(e % 2 for row in powers for e in row):
        real = not used & waves and p.derivative("i").is_zero()
        if len(p) == 1 or (real and len({c > 0 for c in p.coeffs()}) == 1):
            return True
    try:
        name = "lam_n" if any(w.monomial[0] for j, w in enumerate(ring.exponentials) if f"w{j}" in used) else "lam_m"
        return next(possible_zeros(ring, p, arb(1), name), None) is None
    except Inexpressible:
        return False


def _factors(p: fmpq_mpoly) -> list[fmpq_mpoly]:
    return [q for q, _ in p.factor()[1]]


def _modular(ring: Ring, p: fmpq_mpoly) -> nmod_mpoly:
    context = nmod_mpoly_ctx.get(tuple(ring.variable)[: -len(FIELD)], modulus=_PRIME)
    terms: dict[tuple[int, ...], nmod] = {}
    roots = [nmod(square, _PRIME).sqrt() for square in (-1, 2, 3)]
    for exponents, c in p.terms():
        key, field = tuple(map(int, exponents[: -len(FIELD)])), exponents[-len(FIELD) :]
        image = math.prod((root ** int(e) for root, e in zip(roots, field)), start=nmod(c.p, _PRIME) / int(c.q))
        terms[key] = image + terms.get(key, 0)
    return context.from_dict({key: int(c) for key, c in terms.items()})


@dataclass(frozen=True)
class Relation:
    """The determinant in one λ, without the factors that never vanish, or only where the problem degenerates."""

    ring: Ring
    polynomial: fmpq_mpoly

    @classmethod
    def of(cls, ring: Ring, tree: Node) -> Relation:
        whole = ring.convert(tree)
        if whole.radicands or not whole.constant:
            raise Inexpressible
        factors = (p for p in _factors(whole.expanded(1)) if _used(ring, p) - {*ring.parameters})
        return cls(ring, ring.monic(ring.product(p for p in factors if not never_zero(ring, p))))

    def is_prime_to(self, p: fmpq_mpoly) -> bool:
        """The relation is monic, so a common factor over the field would stay one modulo a prime."""
        return _modular(self.ring, self.polynomial).gcd(_modular(self.ring, p)).is_constant()

    def remainders(self, polynomials: Sequence[fmpq_mpoly]) -> list[fmpq_mpoly]:
        """With λ and the parameters as coefficients. All are multiplied by one power of the leading coefficient."""
        ring, own = self.ring, len(self.ring.exponentials)
        head = self.polynomial.monoms()[0][:own]
        leading = ring.context.from_dict(
            {(0,) * own + e[own:]: c for e, c in self.polynomial.terms() if e[:own] == head}
        )
        for _ in range(_MOST_ROUNDS if self.is_prime_to(leading) else 0):
            polynomials = [ring.divide(p, self.polynomial)[1] for p in polynomials]
            if not any(all(map(operator.ge, e, head)) for p in polynomials for e in p.monoms()):
                return polynomials
            polynomials = [ring.product([p, leading]) for p in polynomials]
        raise Inexpressible


def _vanishes(f: Element, relations: Sequence[Relation]) -> bool:
    rest = f.expanded(1) * f.constant
    for relation in relations:
        (rest,) = relation.remainders([rest])
    return rest.is_zero()


def _is_positive(ring: Ring, f: Element) -> bool:
    """Of a real function of the λ and the parameters: it never vanishes, so one point shows its sign."""
    values = {"pi": acb.pi(), "i": acb(0, 1), "r2": acb(2).sqrt(), "r3": acb(3).sqrt()}
    point = [values.get(name, acb(1)) for name in ring.variable]
    for j, w in enumerate(ring.exponentials):
        rate = math.prod((z**e for z, e in zip(point[-len(SYMBOLS + FIELD) :], w.monomial)), start=acb(to_ball(w.unit)))
        point[j] = (rate * (1j if w.imaginary else 1)).exp()
    value = acb(f.constant)
    for p, power in f.factors:
        terms = (math.prod((z ** int(e) for z, e in zip(point, row)), start=acb(c)) for row, c in p.terms())
        value *= sum(terms, acb(0)) ** power
    return value.real > 0 and all(never_zero(ring, q) for p, _ in f.factors for q in _factors(p))


def _ratio(ring: Ring, f: Element, relations: Sequence[Relation]) -> Element | None:
    """A real rational function of the λ and the parameters that equals f at the eigenvalues, if there is one."""
    pair, own = [f.expanded(1) * f.constant, f.expanded(-1)], len(ring.exponentials)
    for relation in relations:
        pair = relation.remainders(pair)
    if any(p.is_zero() for p in pair):
        return None
    head = pair[0].monoms()[0][:own]
    a, b = (ring.context.from_dict({(0,) * own + e[own:]: c for e, c in p.terms() if e[:own] == head}) for p in pair)
    if b.is_zero() or ring.product([pair[0], b]) != ring.product([pair[1], a]):
        return None
    if not all(relation.is_prime_to(b) and relation.is_prime_to(pair[1]) for relation in relations):
        return None
    conjugate = b.compose(*(-g if g == ring.i else g for g in ring.context.gens()))
    a, b = ring.product([a, conjugate]), ring.product([b, conjugate])
    return ring.fraction(a / a.gcd(b)) / ring.fraction(b / a.gcd(b))


def _is_never_negative(ring: Ring, f: Element) -> bool:
    odd_powers = tuple((p, exponent) for p, exponent in f.factors if exponent % 2)
    return _is_positive(ring, replace(f, factors=odd_powers))


def _has_sign_of(ring: Ring, f: Element, t: Element, lowest: Element, relations: Sequence[Relation]) -> bool:
    """Whether f has the sign of t·lowest: their ratio is positive, but for squares and what stands under roots."""
    # As f² is positive, a lone radicand is too. Two may be negative together, and then their roots multiply to -√(ab).
    if len(f.radicands) > 1 and sum(not _is_never_negative(ring, radicand) for radicand in f.radicands) > 1:
        return False
    bare = replace(f, radicands=())
    choices = [bare]
    for radicand in f.radicands[:4]:
        choices += [choice * radicand for choice in choices]
    signs = [lowest, Element(ring, fmpq(1)) / lowest]
    signs += [Element(ring, fmpq(k)) for k in (1, -1) if _is_positive(ring, lowest * Element(ring, fmpq(k)))]
    ratios = (_ratio(ring, choice * sign / t, relations) for choice in choices[::-1] for sign in signs)
    return any(ratio is not None and _is_positive(ring, ratio) for ratio in ratios)


def _identical(claim: Claim, setting: Setting, tree: Node, true: Node, sides: Mapping[str, str]) -> bool:
    """`sides` gives the branch of each λ."""
    start, each = setting.problem.interval[0], claim.modes_in_it // len(sides)
    determinants, lowest, norms, theirs = [], [], [], []
    for name, branch in sides.items():
        determinants.append(setting.of_mode(Quantity("relation"), branch, name))
        lowest.append(setting.of_mode(Quantity("psi", setting.lowest, at=start), branch, name))
        norms.append(setting.of_mode(Quantity("inner"), branch, name))
        for mode in (mode for mode in claim.own_modes if branch in branches(setting.problem, mode.family)):
            assert mode.tree
            slope = slope_at(mode.tree, setting.lowest, as_tree(start))
            theirs.append(substitute(slope, {"lam_m": symbol(name)}))
    ring = Ring([tree, true, *determinants, *lowest, *norms, *theirs], setting.free)

    def product(trees: list[Node]) -> Element:
        return reduce(operator.mul, map(ring.convert, [ONE, *trees * each]))

    relations = [Relation.of(ring, determinant) for determinant in determinants]
    f, t, low, norm, scale = ring.convert(tree), ring.convert(true), product(lowest), product(norms), product(theirs)
    if t.radicands or low.radicands or norm.radicands or not (low.constant and scale.constant):
        return False
    divisors = {str(p): p for p in (*ring.guarded, *(p for g in (low, scale) for p, _ in g.factors))}
    if not all(relation.is_prime_to(p) for relation in relations for p in divisors.values()):
        return False
    if _vanishes(t, relations):
        return _vanishes(f, relations)
    if theirs:
        return _vanishes(f * low / scale + -t, relations)
    if each == 2:
        return _vanishes(f * ring.convert(norms[0]) + -t, relations)
    return _vanishes(f * f * norm + -(t * t), relations) and _has_sign_of(ring, f, t, low, relations)


def _is_relation(claim: Claim, setting: Setting, tree: Node) -> bool:
    """It must be the product of the true relations and of factors that never vanish."""
    true = [setting.of_mode(claim.quantity, branch, "lam_m") for branch in branches(setting.problem, claim.family)]
    ring = Ring([tree, *true], setting.free)
    relations, claimed = [Relation.of(ring, each) for each in true], ring.convert(tree)
    if claimed.radicands or not claimed.constant:
        return False
    rest = claimed.expanded(1)
    for relation in relations:
        if not all(map(relation.is_prime_to, ring.guarded)) or not ring.divide(rest, relation.polynomial)[1].is_zero():
            return False
        while (division := ring.divide(rest, relation.polynomial))[1].is_zero():
            rest = division[0]
    return all(never_zero(ring, p) for p in _factors(ring.monic(rest)))


def _is_never_trivial(setting: Setting, mode: Node) -> bool:
    """Whether a derivative at an end or in the middle never vanishes, so that this is never 0 times ψ_m."""
    a, b = setting.problem.interval
    for d in range(setting.problem.order):
        for point in (a, b, (a + b) / 2):
            ring = Ring([slope := slope_at(mode, d, as_tree(point))], setting.free)
            square = (value := ring.convert(slope)) * value
            if square.constant and all(never_zero(ring, q) for p, e in square.factors if e > 0 for q in _factors(p)):
                return True
    return False


def holds(claim: Claim, setting: Setting) -> bool:
    """The claim's trees are in lam_n, lam_m and the free parameters. False means no proof, no more."""
    assert claim.tree
    what, family = claim.quantity, branches(setting.problem, claim.family)
    if what.name == "relation":
        return _is_relation(claim, setting, claim.tree)
    if claim.shape and not _is_never_trivial(setting, claim.tree):
        return False
    for row in family:
        for column in family if claim.two_indices else ():
            true = setting.true(what, "off-diagonal", row, column)
            if not _identical(claim, setting, claim.tree, true, {"lam_n": row, "lam_m": column}):
                return False
        if claim.case != "off-diagonal":
            true = in_symbol("lam_m", setting.true(what, claim.case or "diagonal", row, row))
            if not _identical(claim, setting, in_symbol("lam_m", claim.tree), true, {"lam_m": row}):
                return False
    return True
