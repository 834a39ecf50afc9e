"""Closed-form eigenvalues against a determinant that Arb computes from the conditions, with no generated formula.

The determinant applies the conditions to the exponentials that solve the equation. A change of its sign confirms one
eigenvalue, and the argument principle counts all of them in a disc.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import acb, acb_mat, acb_poly, arb, fmpq

from derivations.conditions import pivot, to_fmpq
from derivations.families import PARITY

from ..._modes.interface import ClosedForms
from ..._numerics.arithmetic import Array
from ..._numerics.decimals import show
from ..._numerics.precision import Imprecise, accurate, bits, refine, working_at
from ..._numerics.winding import winding
from ..._problem.disc import Disc
from ..._verdicts import Check, decided
from ..settings import Settings

_LEAST_ROOTS = 8  # that are confirmed and counted, however few modes were asked for
_COUNTING_BITS = 128  # a count needs few digits
_WINDING_BUDGET = 200_000  # evaluations of the determinant along the circle

# The asymptotic formula is compared with so many roots at least, which have so many digits.
_ASYMPTOTE_ROOTS = 100
_ASYMPTOTE_DIGITS = 70
_ASYMPTOTE_SLACK = 1e-60  # the bound on its error may lie far below those digits, and is confirmed only so far
_ASYMPTOTE_BITS = bits(100)
_SERVED_DIGITS = (16, 50)  # the report says from which m on the formula gives so many
_MOST_DENOMINATOR = 24  # of the shift in (m + shift)π


def checks(settings: Settings) -> list[Check]:
    """For one branch: each root, their number, and their asymptotic formula."""
    forms = settings.forms
    branch = settings.family

    def compute() -> list[Check]:
        disc = forms.disc(branch, max(settings.modes, _LEAST_ROOTS))
        roots = [z.real.root(forms.exact.order) for z in disc.eigenvalues]
        return [_enclosed(forms, branch, roots, settings.digits), _counted(forms, branch, disc)]

    enclosed, counted = decided(settings.digits, compute)
    if counted.verdict != "certified":  # the roots' numbers m are in doubt
        return [enclosed, counted]
    return [enclosed, counted, _asymptote(forms, branch, settings.modes)]


@dataclass(frozen=True)
class _Determinant:
    """D(λ) = λ^valuation · exp(-decay·λ) · g(λ^order), where the zeros of the entire function g are the eigenvalues."""

    at: Callable[[acb], acb]
    decay: acb
    valuation: fmpq


def _determinant(forms: ClosedForms, branch: str) -> _Determinant:
    problem = forms.exact
    parity = PARITY[branch]
    a, b = problem.interval
    length = arb(to_fmpq(b - a))
    k = problem.order // 2
    # For 0 ≤ arg λ ≤ π/order and these r, the rising exp(λr(x - b)) and the falling exp(-λr(x - a)) stay bounded.
    rates = [acb(arb(fmpq(j, k) - fmpq(1, 2))).exp_pi_i() for j in range(k)]
    left = () if parity else problem.left  # for an even or an odd function, they repeat those at the right

    def applied(condition: tuple[Fraction, ...], rate: acb) -> acb_poly:
        """The factor that a condition gives exp(λ·rate·x), over its highest power of λ: a polynomial in 1/λ."""
        return acb_poly([to_fmpq(condition[d]) * rate**d for d in range(pivot(condition), -1, -1)])

    rows = [
        (at_right, [applied(condition, r) for r in rates], [applied(condition, -r) for r in rates])
        for at_right, end in ((False, left), (True, problem.right))
        for condition in end
    ]

    def at(lam: acb) -> acb:
        far = [(-lam * r * length).exp() for r in rates]  # each exponential is 1 at its own end, and this at the other
        inverse = 1 / lam
        matrix = []
        for at_right, of_rising, of_falling in rows:
            rising = [factor(inverse) for factor in of_rising]
            falling = [factor(inverse) for factor in of_falling]
            if at_right:
                falling = [entry * small for entry, small in zip(falling, far)]
            else:
                rising = [entry * small for entry, small in zip(rising, far)]
            if parity:
                matrix.append([up + parity * down for up, down in zip(rising, falling)])
            else:
                matrix.append(rising + falling)
        return acb_mat(matrix).det()

    # Near λ = 0 the columns differ only in these powers of λx. Each row was divided by a power of λ.
    powers = [p for p in range(problem.order) if parity in (0, (-1) ** p)]
    valuation = sum(powers) - sum(pivot(condition) for condition in (*left, *problem.right))
    span = length / 2 if parity else length
    return _Determinant(at, sum(rates, acb(0)) * span, fmpq(valuation))


def _enclosed(forms: ClosedForms, branch: str, roots: Sequence[arb], digits: int) -> Check:
    """The real function g must change sign within each root's digits, and two more."""
    determinant = _determinant(forms, branch)
    id = f"eigenvalues-{branch}"
    summary = f"the determinant changes sign across each of {len(roots)} roots"
    held = digits + 2
    for m, root in enumerate(roots, 1):
        low, high = (acb(root.mid() * (1 + side * arb(10) ** -held)) for side in (-1, 1))
        ratio = (determinant.at(low) / determinant.at(high) * (determinant.decay * (low - high)).exp()).real
        lies_between = root.rel_accuracy_bits() > bits(held) + 2
        if lies_between and ratio > 0:
            witness = {"m": m, "claimed": show(root, held), "true": f"no sign change within a relative 1e-{held}"}
            return Check(id, "refuted", None, summary, {"witness": witness})
        if not (lies_between and ratio < 0):
            return Check(id, "undecided", None, summary)
    return Check(id, "certified", held, summary, {"values": [show(root, digits) for root in roots]})


def _counted(forms: ClosedForms, branch: str, disc: Disc) -> Check:
    """The argument principle for g on the upper half of the disc's rim, which is the arc 0 ≤ arg λ ≤ π/order."""
    order = forms.exact.order
    radius = disc.radius.root(order).mid()
    listed = len(disc.eigenvalues)
    zeros = disc.zero_multiplicity
    id = f"none-missed-{branch}"
    summary = f"|λ| < {float(radius):.5g} holds these {listed} eigenvalues, {zeros} at λ = 0, and no other"
    with working_at(_COUNTING_BITS):
        determinant = _determinant(forms, branch)

        def on_arc(t: arb) -> acb:
            return determinant.at(radius * acb(t / order).exp_pi_i())

        try:
            turn, _ = winding(on_arc, arb(0), arb(1), _WINDING_BUDGET)
        except Imprecise:
            return Check(id, "undecided", None, summary)
        chord = radius * ((acb(1) / order).exp_pi_i() - 1)
        turn += (determinant.decay * chord).imag
        count = (turn / arb.pi() - determinant.valuation / order).unique_fmpz()
    if count is None:
        return Check(id, "undecided", None, summary)
    if count == listed + zeros:
        return Check(id, "certified", None, summary)
    return Check(id, "refuted", None, summary, {"witness": {"claimed": str(listed + zeros), "true": str(count)}})


def _precise_roots(forms: ClosedForms, branch: str, count: int) -> Array:
    return refine(
        _ASYMPTOTE_DIGITS, lambda: forms.modes(branch, count).lam, lambda lam: accurate(lam, _ASYMPTOTE_DIGITS)
    )


def _asymptote(forms: ClosedForms, branch: str, modes: int) -> Check:
    """λ_m ≈ (m + shift)π/span: at the last root, the phase must be mπ but for what the relation's rest allows."""
    census = forms.census(branch)
    roots = _precise_roots(forms, branch, max(modes, _ASYMPTOTE_ROOTS))
    with working_at(_ASYMPTOTE_BITS):
        shift, span = census.asymptote()
        errors = [abs((m + shift) * arb.pi() / span / root - 1) for m, root in enumerate(roots, 1)]
        phase, rest = census.envelope(roots[-1])
        excess = abs(phase - len(roots)) * arb.pi() - rest.asin()
        # Without a spring, the bound on the rest covers every later root too.
        later_errors = arb.pos_inf() if forms.has_springs else rest.asin() / span / roots[-1]
        serves = {
            digits: _first_served(errors, digits) for digits in _SERVED_DIGITS if later_errors < arb(10) ** -digits
        }

    formula = _asymptote_text(forms, census.shift)
    if serves:
        summary = f"{formula}: " + ", ".join(f"{digits} digits from m = {m}" for digits, m in serves.items())
    else:
        summary = f"{formula}: off by a relative {float(errors[-1]):.1e} at m = {len(roots)}"
    id = f"asymptotic-roots-{branch}"
    detail: dict[str, Any] = {
        "relative errors": [show(error, 3) for error in errors],
        "serves from m": {str(digits): m for digits, m in serves.items()},
    }
    if excess > 0:
        detail["witness"] = {"m": len(roots), "claimed": formula, "true": show(roots[-1])}
        return Check(id, "refuted", None, summary, detail)
    return Check(id, "certified" if excess < _ASYMPTOTE_SLACK else "undecided", None, summary, detail)


def _first_served(errors: Sequence[arb], digits: int) -> int:
    """The m from which on all these relative errors leave so many digits."""
    too_large = (m for m, error in enumerate(errors, 1) if not error < arb(10) ** -digits)
    return max(too_large, default=0) + 1


def _asymptote_text(forms: ClosedForms, shift: float) -> str:
    a, b = forms.exact.interval
    span = (b - a) / 2 if forms.exact.symmetric else b - a
    offset = Fraction(shift).limit_denominator(_MOST_DENOMINATOR)
    sign = "−" if offset < 0 else "+"
    factor = "" if span == 1 else f"·{1 / span}"
    return f"(m {sign} {abs(offset)})π{factor}"
