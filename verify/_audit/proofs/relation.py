"""Whether a claimed relation has roots besides the eigenvalues."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from functools import partial
from itertools import islice

from flint import acb, arb

from derivations.families import branches

from ..._formulas.evaluate import Inexpressible, ball, derivatives
from ..._formulas.names import EIGENVALUES
from ..._formulas.numerator import numerator, root_factors
from ..._formulas.tree import Node, substitute, symbol
from ..._modes.interface import ClosedModes
from ..._numerics.arithmetic import Array
from ..._numerics.decimals import show
from ..._verdicts import UNSETTLED, Check
from ..claims.claim import Claim
from ..truth.derived import relation_tree
from .axis import changes_sign, nonzero_from_origin, possible_zeros, suspects
from .blocks import untagged
from .divisors import roots_of
from .nonzero import function, rate, terms_of
from .ring import Ring

_MOST_POLES = 20
NEAR_ZERO = 1e-4  # of the smallest eigenvalue: where a search starts if it cannot reach 0


def _between(x: arb, lam: Array) -> bool:
    return x < lam[-1] and not any(map(x.overlaps, lam))


def _exactly(claim: Claim, tree: Node, modes: ClosedModes, f: Callable[[arb], arb], digits: int) -> Check | None:
    """Divide by the true relation, and search what is left for zeros. None if the ring cannot tell."""
    family = branches(claim.exact, claim.family)
    true = [relation_tree(claim.exact, branch) for branch in family]
    ring = Ring([tree, *true])
    claimed = ring.convert(tree)
    guarded, doubtful = list(ring.guarded), []
    rest = ring.product(p for p, exponent in claimed.factors if exponent > 0)
    if not claimed.constant:
        return extra_root(claim, modes.lam[0] / 2)
    if claimed.radicands:
        return None
    for branch in family:
        roots = roots_of(ring, claim.exact, branch, modes, "lam_m")
        relation = roots.relation.polynomial
        doubtful += [p for p in guarded if not roots.never_zero(p)]
        if not ring.divide(rest, relation)[1].is_zero():
            return None
        while (division := ring.divide(rest, relation))[1].is_zero():
            rest = division[0]
    for p, _ in rest.factor()[1]:
        terms = terms_of(ring, p, "lam_m")
        real = all(term.coefficient.imag.is_zero() and rate(term).imag.is_zero() for term in terms)
        for suspect in possible_zeros(ring, p, modes.lam[0]):
            # A real factor shows a double root of the formula too.
            crosses = changes_sign(partial(lambda g, lam: g(lam).real, function(terms)) if real else f, suspect)
            wider = suspect + suspect.rad() * arb(0, 16)
            apart = _between(wider, modes.lam) or all(ball(t, lam_m=wider) != 0 for t in true)
            if crosses and apart and f(wider).is_finite():
                return extra_root(claim, wider)
            return Check(
                claim.id, "undecided", None, f"it may have a root near λ = {float(suspect):.9g} besides the eigenvalues"
            )
    for p in doubtful:
        with contextlib.suppress(Inexpressible):
            for pole in islice(possible_zeros(ring, p, modes.lam[0]), _MOST_POLES):
                if pole > modes.lam[-1] and any(0 in ball(t, lam_m=pole) for t in true):
                    summary = f"it may have no value at the eigenvalue near λ = {float(pole):.9g}"
                    return Check(claim.id, "undecided", None, summary)
    if doubtful:
        summary = f"its zeros up to λ_{len(modes)} are exactly the eigenvalues; at a later one it may have no value"
        return Check(claim.id, "certified", digits, summary)
    return Check(claim.id, "proved", None, "its positive zeros are exactly the eigenvalues")


def extra_root(claim: Claim, around: arb | acb) -> Check:
    witness = {"λ": show(around, 10), "claimed": "an eigenvalue", "true": "no eigenvalue"}
    return Check(claim.id, "refuted", None, "it has a root that is no eigenvalue", {"witness": witness})


def _free_near_zero(factor: Node, first: arb) -> arb | None:
    """A δ such that the factor has no root in (0, δ]. It must be smooth at 0."""
    order = next((d for d, c in enumerate(derivatives(factor, arb(0), 40)) if not c.is_zero()), 0)
    return nonzero_from_origin(lambda x: derivatives(factor, x, order + 1)[order], first)


def _numerically(claim: Claim, tree: Node, lam: Array, digits: int) -> Check:
    top = numerator(tree)

    def clear(x: arb) -> bool:
        """No root here, or only an eigenvalue: the numerator is monotone from the nearest one to all of x."""
        nearest = min(lam, key=lambda root: abs(root - x.mid()).mid())
        # A series that is multiplied by 0 forgets that it has no value, and a ball does not.
        if derivatives(top, x, 1)[0] != 0:
            return ball(top, x=x).is_finite()
        span = x.union(nearest)
        return ball(top, x=span).is_finite() and derivatives(top, span, 2)[1] != 0

    ends = [_free_near_zero(factor, lam[0]) for factor in root_factors(top)]
    low = min((lam[0] * NEAR_ZERO).mid() if end is None else end for end in ends)
    for suspect in suspects(clear, low, lam[-1].upper()):
        wider = suspect + suspect.rad() * arb(0, 16)
        if changes_sign(lambda x: ball(tree, x=x), suspect) and _between(wider, lam):
            return extra_root(claim, wider)
        return Check(claim.id, "undecided", None, f"a root near λ = {float(suspect):.9g} could not be excluded")
    # A ball that holds 0 is no zero; a change of sign shows one.
    around = [root * (1 + arb(0, 1) / (10 * arb(10) ** digits)) for root in lam]
    if not all(changes_sign(lambda x: ball(tree, x=x), x) and clear(x + x.rad() * arb(0, 9)) for x in around):
        return Check(claim.id, "undecided", None, f"{UNSETTLED}: it is not seen to change sign at each eigenvalue")
    start = f"from about {float(low):.4g} " if any(end is None for end in ends) else ""
    summary = f"its zeros {start}up to λ_{len(lam)} match the eigenvalues, one to one"
    return Check(claim.id, "certified", digits, summary)


def judge_roots(claim: Claim, tree: Node, modes: ClosedModes, digits: int) -> Check:
    """For a formula that is known to be small at these modes."""
    in_x = substitute(tree, dict.fromkeys(EIGENVALUES, symbol("x")))
    try:
        if check := _exactly(claim, untagged(claim, tree), modes, lambda x: ball(in_x, x=x), digits):
            return check
    except Inexpressible:
        pass
    return _numerically(claim, in_x, modes.lam, digits)
