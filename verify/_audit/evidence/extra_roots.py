"""The search for roots of a claimed relation besides the eigenvalues that were computed.

The search runs along a ray λ = direction·t, over a range of t in which the list misses no eigenvalue. It works on the
formula's numerator F, which has all of its roots and none of its poles. An interval of t is clear if F ≠ 0 on it, or if
a derivative of F shows that the only root there is the nearest eigenvalue. Intervals are halved until they are clear.
The first that is tiny and not clear ends the search: it refutes the claim if the formula changes sign there, apart from
every eigenvalue, and otherwise leaves it undecided. docs/soundness.md has the argument.

The two kinds of ray differ only in how they read the formula. With closed forms it must be real, and have a simple root
at each eigenvalue. Without them it takes principal values, and its roots may be multiple.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property

from flint import acb, acb_poly, arb

from ..._formulas.evaluate import ANALYTIC, COMPLEX, ball, complex_series, derivatives, evaluate
from ..._formulas.numerator import numerator, root_factors
from ..._formulas.symbolic import ZERO
from ..._formulas.tree import Node
from ..._modes.interface import Modes
from ..._numerics.arithmetic import power, root_of
from ..._problem.listing import ALONG_THE_AXIS, Listing
from ..._problem.system import System
from ..._verdicts import Check, refutation, unsettled
from ..claims.claim import Claim
from ..proofs.axis import SIGN_MARGIN, WITNESS_MARGIN, changes_sign, nonzero_from_origin, suspects, widened
from ..proofs.relation import extra_root, in_x
from .complex_roots import other_root

_NEAR_ZERO = 1e-4  # of the smallest eigenvalue: where a search starts if it cannot reach 0
_TERMS = 10  # of a Taylor series; also more than the order of any root that is recognized
_TERMS_AT_ZERO = 40  # among which the first that is not 0 is sought


@dataclass(frozen=True)
class _Ray(ABC):
    """A formula in x, along a ray whose points are told by t > 0. It is small at each of the `roots`."""

    formula: Node
    roots: list[arb]  # the t of the eigenvalues

    @cached_property
    def numerator(self) -> Node:
        return numerator(self.formula)

    def nearest(self, t: arb) -> int:
        """The position of the root that is nearest to t."""
        return min(range(len(self.roots)), key=lambda j: abs(self.roots[j] - t.mid()).mid())

    @abstractmethod
    def point(self, t: arb) -> arb | acb:
        """The λ at t."""

    @abstractmethod
    def describe(self, t: arb) -> str:
        """That place, for a reader."""

    @abstractmethod
    def is_clear(self, t: arb) -> bool:
        """Whether the formula has no root on t, but for the nearest eigenvalue."""

    @abstractmethod
    def has_root(self, suspect: arb) -> bool:
        """Whether the formula certainly has a root within the witness margin of the suspect."""


def _search(claim: Claim, ray: _Ray, low: arb, high: arb, from_zero: bool) -> Check | None:
    """The verdict if the formula may have an extra root for t in [low, high]; None if it has none.

    The ray's roots must be all the eigenvalues up to `high`: from `low` on, or with `from_zero` from 0 on.
    """
    suspect = next(suspects(ray.is_clear, low, high), None)
    if suspect is None:
        return None
    witness = widened(suspect, WITNESS_MARGIN)
    is_in_range = witness < high and (from_zero or witness > low)
    if is_in_range and not any(map(witness.overlaps, ray.roots)) and ray.has_root(suspect):
        return extra_root(claim, ray.point(witness))
    return Check(claim.id, "undecided", None, f"a root near {ray.describe(suspect)} could not be excluded")


class _PositiveAxis(_Ray):
    """The ray λ = t, for a real formula with simple roots."""

    def point(self, t: arb) -> arb:
        return t

    def describe(self, t: arb) -> str:
        return f"λ = {float(t):.9g}"

    def is_clear(self, t: arb) -> bool:
        """Whether F ≠ 0 on t, or F is monotone from the nearest eigenvalue to all of t."""
        # A series that is multiplied by 0 forgets that it has no value, and a ball does not.
        if derivatives(self.numerator, t, 1)[0] != 0:
            return ball(self.numerator, x=t).is_finite()
        span = t.union(self.roots[self.nearest(t)])
        return ball(self.numerator, x=span).is_finite() and derivatives(self.numerator, span, 2)[1] != 0

    def has_root(self, suspect: arb) -> bool:
        return changes_sign(lambda x: ball(self.formula, x=x), suspect)

    def crosses_at(self, root: arb, digits: int) -> bool:
        """Whether the formula changes sign just once within the digits of a root. A ball that holds 0 is no zero."""
        around = root * (1 + arb(0, 1) / (10 * arb(10) ** digits))
        return self.has_root(around) and self.is_clear(widened(around, SIGN_MARGIN + 1))


def on_the_positive_axis(claim: Claim, tree: Node, modes: Modes, digits: int) -> Check:
    """The verdict on a real relation that is small at the modes of closed forms, up to the last of them."""
    axis = _PositiveAxis(in_x(tree), list(modes.lam))
    first = modes.lam[0]
    starts = [_free_near_zero(factor, first) for factor in root_factors(axis.numerator)]
    low = min((first * _NEAR_ZERO).mid() if start is None else start for start in starts)
    failure = _search(claim, axis, low, modes.lam[-1].upper(), from_zero=True)
    if failure:
        return failure
    if not all(axis.crosses_at(root, digits) for root in axis.roots):
        return unsettled(claim.id, "it is not seen to change sign at each eigenvalue")
    searched = f"up to λ_{len(modes)}"
    if any(start is None for start in starts):
        searched = f"from about {float(low):.4g} {searched}"
    return Check(claim.id, "certified", digits, f"its zeros {searched} match the eigenvalues, one to one")


def _free_near_zero(factor: Node, first: arb) -> arb | None:
    """A δ such that the factor has no root in (0, δ]. One is found only if the factor is smooth at 0."""
    series = derivatives(factor, arb(0), _TERMS_AT_ZERO)
    order = next((d for d, c in enumerate(series) if not c.is_zero()), 0)
    return nonzero_from_origin(lambda x: derivatives(factor, x, order + 1)[order], first)


def _smooth(name: str, z: acb) -> acb:
    """Finite only where the principal value is smooth along a path, which may run on a branch cut but not across."""
    if z.imag.is_zero() and z != 0:
        return COMPLEX.function(name, z)
    return acb(arb.nan()) if name == "abs" else ANALYTIC.function(name, z)


_SMOOTH = replace(ANALYTIC, function=_smooth)


@dataclass(frozen=True)
class _PrincipalRay(_Ray):
    """The ray on which z = λ^power is real and has this `sign`, for a formula that takes principal values."""

    system: System
    sign: int
    digits: int

    @cached_property
    def _direction(self) -> acb:
        return root_of(acb(self.sign), self.system.power)

    @property
    def _real_power(self) -> int:
        """The lowest power of λ that is shown as a real number on this ray."""
        return self.system.power if self.sign < 0 else 1

    @property
    def name(self) -> str:
        """Of that power, for a reader."""
        eigenvalue = self.system.eigenvalue.replace("lam", "λ")
        return eigenvalue if self._real_power == 1 else f"{eigenvalue}^{self._real_power}"

    def shown(self, t: arb) -> float:
        """The value of that power at t."""
        return self.sign * float(t**self._real_power)

    def point(self, t: arb) -> acb:
        return self._direction * t

    def describe(self, t: arb) -> str:
        return f"{self.name} = {self.shown(t):.9g}"

    def _value(self, tree: Node, t: arb) -> acb:
        return evaluate(tree, _SMOOTH, {"x": self.point(t), "i": acb(0, 1)})

    def _series(self, t: arb) -> acb_poly:
        """The Taylor series of F in t; not finite unless F is smooth on all of t."""
        if self._value(self.numerator, t).is_finite():
            return complex_series(self.numerator, acb_poly([self.point(t), self._direction]), _TERMS + 1)
        return acb_poly([arb.nan()] * (_TERMS + 1))

    def _derivative(self, t: arb, k: int) -> acb:
        """A box that holds the k-th derivative of F over k! on all of t, by Taylor's theorem about the middle."""
        at_middle = self._series(t.mid())
        remainder = self._series(t)[_TERMS]
        coefficients = [*(at_middle[j] for j in range(_TERMS)), remainder]
        step = acb(t - t.mid())
        return sum((coefficients[j] * math.comb(j, k) * power(step, j - k) for j in range(k, _TERMS + 1)), acb(0))

    @cached_property
    def _orders(self) -> list[tuple[int, arb]]:
        """At each root, the first term k that is not 0, and what it must exceed to outweigh the earlier ones.

        Those are small balls, not zeros, so they may hide roots within a relative 10^(-digits/k).
        """
        found = []
        for root in self.roots:
            series = self._series(root)
            k = next((k for k in range(1, _TERMS) if series[k] != 0), 1)
            distance = root * arb(10) ** (arb(-self.digits) / k)
            earlier = sum((abs(series[j]) * distance ** (j - k) for j in range(k)), arb(0))
            found.append((k, earlier))
        return found

    def is_clear(self, t: arb) -> bool:
        """Whether F has no root on t, but for those that cannot be told from the nearest eigenvalue."""
        if self._derivative(t, 0) != 0:
            return True
        j = self.nearest(t)
        k, earlier = self._orders[j]
        return self._derivative(t.union(self.roots[j]), k).abs_lower() > earlier

    def has_root(self, suspect: arb) -> bool:
        """By a change of sign of a formula that is real throughout, or imaginary throughout."""
        t = widened(suspect, WITNESS_MARGIN)
        whole = self._value(self.formula, t)
        if whole.is_zero():
            return True
        if not (whole.is_finite() and (whole.real.is_zero() or whole.imag.is_zero())):
            return False
        at_low = self._value(self.formula, t.lower())
        at_high = self._value(self.formula, t.upper())
        return (at_low * at_high.conjugate()).real < 0


def among_the_eigenvalues(claim: Claim, tree: Node, modes: Modes, digits: int) -> Check:
    """The verdict on a relation that vanishes, to the digits, at these modes without closed forms.

    The listed eigenvalues fill a disc of z = λ^power. It is convex, so no other lies between two of them, or between
    one of them and the centre. The real z of each sign are searched, and the rest of the disc is only probed.
    """
    formula = in_x(tree)
    failure = _fails_outright(claim, formula, modes)
    if failure:
        return failure

    system = modes.system
    negative, positive = (_PrincipalRay(formula, _on_ray(modes, sign), system, sign, digits) for sign in (-1, 1))
    from_zero = _reaches_zero(system, has_negative=bool(negative.roots), has_positive=bool(positive.roots))
    searched = []
    for ray in (negative, positive):
        if not ray.roots:
            continue
        low = min(root.lower() for root in ray.roots)
        high = max(root.upper() for root in ray.roots)
        if from_zero:
            low = (low * _NEAR_ZERO).mid()  # most relations have a root at 0 that means nothing
        failure = _search(claim, ray, low, high, from_zero)
        if failure:
            return failure
        first, last = sorted([ray.shown(low), ray.shown(high)])
        searched.append(f"{ray.name} from about {first:.4g} to {last:.4g}")

    summary = f"vanishes for m ≤ {len(modes)}"
    if searched:
        summary += f", and at no other real {' or '.join(searched)}"
    if len(negative.roots) + len(positive.roots) == len(modes):
        return Check(claim.id, "certified", digits, summary)
    root = other_root(formula, modes)
    if root is not None:
        return extra_root(claim, root)
    return Check(claim.id, "agrees", digits, f"{summary}; other complex roots were not excluded")


def _fails_outright(claim: Claim, formula: Node, modes: Modes) -> Check | None:
    """The refutation of a formula that is 0 on a whole box, or is not 0 at one of the eigenvalues."""

    def value(x: acb) -> acb:
        return evaluate(formula, COMPLEX, {"x": x, "i": acb(0, 1)})

    box_off_zero = 2 + acb(arb(0, 1), arb(0, 1))
    if value(box_off_zero).is_zero():
        return Check(claim.id, "refuted", None, "it vanishes identically")
    for m, lam in enumerate(modes.lam, 1):  # the samples were of other eigenvalues if it names another family
        miss = value(acb(lam))
        if miss != 0:
            return refutation(claim.id, "", {"m": m}, miss, arb(0))
    return None


def _on_ray(modes: Modes, sign: int) -> list[arb]:
    """The moduli of those eigenvalues whose z has this sign, and cannot be told from a real number."""
    return [abs(z).root(modes.system.power) for z in map(acb, modes.mu) if 0 in z.imag and z.real * sign > 0]


def _reaches_zero(system: System, has_negative: bool, has_positive: bool) -> bool:
    """Whether the list leaves out no real eigenvalue between its own and 0."""
    if has_negative and has_positive:
        return True
    if system.listing.sort == "lowest":
        return not has_negative
    if system.listing.sort in ALONG_THE_AXIS:  # from the highest
        return not has_positive
    return system.near == ZERO


def without_gaps(claim: Claim) -> Claim:
    """A relation, on a list that leaves out no eigenvalue between two of its own. Their order is nothing to it."""
    if claim.quantity.name != "relation":
        return claim
    sort = claim.engine.system.listing.sort
    listing = Listing(sort) if sort in ALONG_THE_AXIS else Listing()
    return replace(claim, engine=claim.engine.relisted(listing))
