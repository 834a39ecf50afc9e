"""Whether a relation has other roots among eigenvalues that have no closed form. The argument: docs/soundness.md."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial

from flint import acb, acb_poly, arb

from ..._formulas.evaluate import ANALYTIC, COMPLEX, complex_series, evaluate
from ..._formulas.names import EIGENVALUES
from ..._formulas.numerator import numerator
from ..._formulas.symbolic import ZERO, X
from ..._formulas.tree import Node, substitute
from ..._modes.interface import Modes
from ..._numerics.arithmetic import power, root_of
from ..._problem.listing import ALONG_THE_AXIS, Listing
from ..._problem.system import System
from ..._verdicts import Check, refutation
from ..claims.claim import Claim
from ..proofs.axis import suspects
from ..proofs.relation import NEAR_ZERO, extra_root
from .complex_roots import other_root

_TERMS = 10  # of a Taylor series; also more than the order of any root that is recognized


def _smooth(name: str, z: acb) -> acb:
    """Finite only where the principal value is smooth along a path, which may run on a branch cut but not across."""
    if z.imag.is_zero() and z != 0:
        return COMPLEX.function(name, z)
    return acb(arb.nan()) if name == "abs" else ANALYTIC.function(name, z)


_SMOOTH = replace(ANALYTIC, function=_smooth)


@dataclass(frozen=True)
class _Ray:
    """A formula at x = direction·t for t > 0, where it is small at each of the `roots`."""

    tree: Node
    direction: acb
    roots: list[arb]
    digits: int

    def at(self, tree: Node, t: arb) -> acb:
        return evaluate(tree, _SMOOTH, {"x": self.direction * t, "i": acb(0, 1)})

    @cached_property
    def top(self) -> Node:
        return numerator(self.tree)

    def series(self, t: arb) -> acb_poly:
        if self.at(self.top, t).is_finite():
            return complex_series(self.top, acb_poly([self.direction * t, self.direction]), _TERMS + 1)
        return acb_poly([arb.nan()] * (_TERMS + 1))

    def derivative(self, t: arb, k: int) -> acb:
        """A box that holds the k-th derivative over k! on all of t, by Taylor's theorem about the middle."""
        middle, step = self.series(t.mid()), acb(t - t.mid())
        terms = [*(middle[j] for j in range(_TERMS)), self.series(t)[_TERMS]]
        return sum((c * math.comb(j, k) * power(step, j - k) for j, c in enumerate(terms) if j >= k), acb(0))

    @cached_property
    def orders(self) -> list[tuple[int, arb]]:
        """At each root, the first term k that is not 0, and what it must exceed to outweigh the earlier ones.

        Those are small balls, not zeros, so they may hide roots within a relative 10^(-digits/k).
        """
        found = []
        for root, s in zip(self.roots, map(self.series, self.roots)):
            k = next((k for k in range(1, _TERMS) if s[k] != 0), 1)
            near = root * arb(10) ** (arb(-self.digits) / k)
            found.append((k, sum((abs(s[j]) * near ** (j - k) for j in range(k)), arb(0))))
        return found

    def clear(self, t: arb) -> bool:
        """No root here, but for those that cannot be told from the nearest eigenvalue."""
        root, (k, least) = min(zip(self.roots, self.orders), key=lambda pair: abs(pair[0] - t.mid()).mid())
        return self.derivative(t, 0) != 0 or self.derivative(t.union(root), k).abs_lower() > least

    def has_root(self, t: arb) -> bool:
        """By a change of sign of a formula that is real or imaginary on all of t."""
        whole, low, high = (self.at(self.tree, s) for s in (t, t.lower(), t.upper()))
        straight = whole.is_finite() and (whole.real.is_zero() or whole.imag.is_zero())
        return whole.is_zero() or (straight and (low * high.conjugate()).real < 0)


def without_gaps(claim: Claim) -> Claim:
    """A relation, on a list that leaves out no eigenvalue between two of its own. Their order is nothing to it."""
    if claim.quantity.name != "relation":
        return claim
    sort = claim.engine.system.listing.sort
    return replace(claim, engine=claim.engine.relisted(Listing(sort) if sort in ALONG_THE_AXIS else Listing()))


def _starts_at_zero(system: System, sides: Mapping[int, list[arb]]) -> bool:
    """Whether no eigenvalue lies between 0 and a list that is on one side of it."""
    if system.listing.sort in ALONG_THE_AXIS:
        return not sides[-1 if system.listing.sort == "lowest" else 1]
    return system.near == ZERO


def judge_rays(claim: Claim, tree: Node, modes: Modes, digits: int) -> Check:
    """For a formula that is known to vanish at these modes, to the digits.

    The listed eigenvalues fill a disc of z = λ^power. It is convex, so no other lies between two of them, or between
    one of them and the centre.
    """
    system, in_x = modes.system, substitute(tree, dict.fromkeys(EIGENVALUES, X))
    if evaluate(in_x, COMPLEX, {"x": acb(arb(0, 1), arb(0, 1)) + 2, "i": acb(0, 1)}).is_zero():
        return Check(claim.id, "refuted", None, "it vanishes identically")
    for m, lam in enumerate(modes.lam, 1):  # the samples were of other eigenvalues if it names another family
        if (miss := evaluate(in_x, COMPLEX, {"x": acb(lam), "i": acb(0, 1)})) != 0:
            return refutation(claim.id, "", {"m": m}, miss, arb(0))
    z = list(map(acb, modes.mu))
    sides = {sign: [abs(w).root(system.power) for w in z if 0 in w.imag and w.real * sign > 0] for sign in (-1, 1)}
    from_zero = all(sides.values()) or _starts_at_zero(system, sides)
    searched = []
    for sign, roots in ((sign, roots) for sign, roots in sides.items() if roots):
        ray = _Ray(in_x, root_of(acb(sign), system.power), roots, digits)
        low, high = min(root.lower() for root in roots), max(root.upper() for root in roots)
        low = (low * NEAR_ZERO).mid() if from_zero else low  # most relations have a root at 0 that means nothing
        exponent = system.power if sign < 0 else 1  # the power of λ that is real here
        name = system.eigenvalue.replace("lam", "λ") + f"^{exponent}" * (exponent > 1)
        place = partial(_signed_power, sign, exponent)
        for suspect in suspects(ray.clear, low, high):
            wider = suspect + suspect.rad() * arb(0, 16)
            if (
                wider < high
                and (from_zero or wider > low)
                and not any(map(wider.overlaps, roots))
                and ray.has_root(wider)
            ):
                return extra_root(claim, ray.direction * wider)
            return Check(
                claim.id, "undecided", None, f"a root near {name} = {place(suspect):.9g} could not be excluded"
            )
        first, last = sorted(map(place, (low, high)))
        searched.append(f"{name} from about {first:.4g} to {last:.4g}")
    summary = f"vanishes for m ≤ {len(z)}" + f", and at no other real {' or '.join(searched)}" * bool(searched)
    if sum(map(len, sides.values())) < len(z):
        if (root := other_root(in_x, modes)) is not None:
            return extra_root(claim, root)
        return Check(claim.id, "agrees", digits, f"{summary}; other complex roots were not excluded")
    return Check(claim.id, "certified", digits, summary)


def _signed_power(sign: int, exponent: int, t: arb) -> float:
    return sign * float(t**exponent)
