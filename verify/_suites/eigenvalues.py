"""The eigenvalues against a determinant that Arb computes from the conditions, with no generated formula in it."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

import numpy as np
from flint import acb, acb_mat, acb_poly, arb, fmpq

from derivations.conditions import pivot, to_fmpq
from derivations.families import PARITY
from derivations.problem import Pure, is_plain, wave_span
from derivations.zero_modes import zero_modes

from .._closed.census import census
from .._closed.eigenvalues import eigenvalues
from .._closed.values import certified
from .._numerics.arithmetic import BALLS, Array
from .._numerics.decimals import show
from .._numerics.precision import Imprecise, bits, working_at
from .._numerics.winding import winding
from .._verdicts import Check, decided
from .settings import Settings


def _determinant(problem: Pure, branch: str) -> tuple[Callable[[acb], acb], acb, fmpq]:
    """D, z and v such that D(λ) = λ^v exp(-zλ) g(λ^order), where the zeros of the entire g are the eigenvalues."""
    order, k = problem.order, problem.order // 2
    length = arb(to_fmpq(problem.interval[1] - problem.interval[0]))
    # For 0 ≤ arg λ ≤ π/order, exp(λr(x - b)) and exp(-λr(x - a)) stay bounded for these r.
    roots = [acb(arb(fmpq(j, k) - fmpq(1, 2))).exp_pi_i() for j in range(k)]
    ends = (problem.right,) if PARITY[branch] else (problem.left, problem.right)
    rows = [(i == len(ends) - 1, c) for i, end in enumerate(ends) for c in end]
    # Each row is divided by its highest power of λ, so it is a polynomial in 1/λ.
    symbols = [
        [[acb_poly([to_fmpq(c[d]) * (s * r) ** d for d in range(pivot(c), -1, -1)]) for r in roots] for s in (1, -1)]
        for _, c in rows
    ]

    def determinant(lam: acb) -> acb:
        far, t, matrix = [(-lam * r * length).exp() for r in roots], 1 / lam, []
        for (at_right, _), (plus, minus) in zip(rows, symbols):
            rising = [p(t) if at_right else p(t) * e for p, e in zip(plus, far)]
            falling = [p(t) * e if at_right else p(t) for p, e in zip(minus, far)]
            pairs = [a + PARITY[branch] * b for a, b in zip(rising, falling)]
            matrix.append(pairs if PARITY[branch] else rising + falling)
        return acb_mat(matrix).det()

    powers = [p for p in range(order) if PARITY[branch] in (0, (-1) ** p)]  # of λx, in which the columns differ
    valuation = sum(powers) - sum(pivot(c) for _, c in rows)
    return determinant, sum(roots, acb(0)) * length * len(ends) / 2, fmpq(valuation)


def _enclosed(settings: Settings, branch: str, roots: Array) -> Check:
    determinant, z, _ = _determinant(settings.problem, branch)
    id, summary = f"eigenvalues-{branch}", f"the determinant changes sign across each of {len(roots)} roots"
    digits = settings.digits + 2
    for m, root in enumerate(roots, 1):
        low, high = (acb(root.mid() * (1 + side * arb(10) ** -digits)) for side in (-1, 1))
        ratio = (determinant(low) / determinant(high) * (z * (low - high)).exp()).real
        tight = root.rel_accuracy_bits() > bits(digits) + 2
        if ratio > 0 and tight:
            witness = {"m": m, "claimed": show(root, digits), "true": f"no sign change within a relative 1e-{digits}"}
            return Check(id, "refuted", None, summary, {"witness": witness})
        if not (ratio < 0 and tight):
            return Check(id, "undecided", None, summary)
    return Check(id, "certified", digits, summary, {"values": [show(root, settings.digits) for root in roots]})


def _counted(problem: Pure, branch: str, roots: Array) -> Check:
    """The argument principle on a circle in the plane of λ^order, between the last two roots."""
    order, radius = problem.order, ((roots[-2] + roots[-1]) / 2).mid()
    listed, zeros = len(roots) - 1, len(zero_modes(problem, branch))
    id = f"none-missed-{branch}"
    summary = f"|λ| < {float(radius):.5g} holds these {listed} eigenvalues, {zeros} at λ = 0, and no other"
    with working_at(128):
        determinant, z, valuation = _determinant(problem, branch)
        try:
            turn, _ = winding(lambda t: determinant(radius * acb(t / order).exp_pi_i()), arb(0), arb(1), 200_000)
        except Imprecise:
            return Check(id, "undecided", None, summary)
        turn += (z * radius * ((acb(1) / order).exp_pi_i() - 1)).imag
        count = (turn / arb.pi() - valuation / order).unique_fmpz()
    if count is None or count == listed + zeros:
        return Check(id, "undecided" if count is None else "certified", None, summary)
    return Check(id, "refuted", None, summary, {"witness": {"claimed": str(listed + zeros), "true": str(count)}})


def _asymptote(settings: Settings, branch: str) -> Check:
    problem, found = settings.problem, census(settings.problem, branch)
    roots = certified(problem, branch, max(settings.modes, 100), 70, lambda modes: modes.lam)
    with working_at(bits(100)):
        shift, span = found.asymptote()
        errors = [abs((m + shift) * arb.pi() / span / root - 1) for m, root in enumerate(roots, 1)]
        phase, rest = found.envelope(roots[-1])
        miss = abs(phase - len(roots)) * arb.pi() - rest.asin()
        # Without a spring, the bound on the rest covers every later root too.
        later = rest.asin() / span / roots[-1] if is_plain(problem) else arb.pos_inf()
        serves = {
            digits: 1 + max((m for m, error in enumerate(errors, 1) if not error < arb(10) ** -digits), default=0)
            for digits in (16, 50)
            if later < arb(10) ** -digits
        }
    offset, step = Fraction(found.shift).limit_denominator(24), 1 / wave_span(problem)
    formula = f"(m {'−' if offset < 0 else '+'} {abs(offset)})π" + ("" if step == 1 else f"·{step}")
    summary = f"{formula}: " + (
        ", ".join(f"{digits} digits from m = {m}" for digits, m in serves.items())
        or f"off by a relative {float(errors[-1]):.1e} at m = {len(roots)}"
    )
    detail: dict = {
        "relative errors": [show(error, 3) for error in errors],
        "serves from m": {str(digits): m for digits, m in serves.items()},
    }
    if miss > 0:
        detail["witness"] = {"m": len(roots), "claimed": formula, "true": show(roots[-1])}
    # The bound on the rest may lie far below the roots' 70 digits, so it can only be confirmed to about those.
    verdict = "refuted" if miss > 0 else "certified" if miss < 1e-60 else "undecided"
    return Check(f"asymptotic-roots-{branch}", verdict, None, summary, detail)


def checks(settings: Settings, branch: str) -> list[Check]:
    def compute() -> list[Check]:
        roots = np.asarray(eigenvalues(settings.problem, branch, max(settings.modes, 8) + 1, BALLS)[0])
        return [_enclosed(settings, branch, roots[:-1]), _counted(settings.problem, branch, roots)]

    found = decided(settings.digits, compute)
    return [*found, _asymptote(settings, branch)] if found[1].verdict == "certified" else found
