"""Parseval's identity, ‖f‖² = Σ ⟨f, ψ_m⟩⟨f, ψ*_m⟩, with the infinite tail summed. It also tests completeness."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import flint
import numpy as np
from flint import arb, arb_poly, arb_series, fmpq, fmpq_poly

from derivations.conditions import free, to_fmpq
from derivations.families import PARITY
from derivations.problem import Pure, centre, is_plain
from derivations.zero_modes import integral

from .._closed.census import census
from .._closed.integrals import boundary_weights, inner, moments
from .._closed.modes import ModeArrays, normalized, nth_derivative
from .._closed.values import ball_modes
from .._numerics.arithmetic import BALLS, Array
from .._numerics.precision import bits, digits_of, series_length, working_at
from .._verdicts import Check, certify, decided, whole
from .grid import grid_for
from .settings import Settings

MOST_TERMS = 4000


@dataclass(frozen=True)
class _Function:
    """An f to expand. For large m, ⟨f, ψ_m⟩ = -Σ_s μ^-(s+1) Σ_j weights[s][j]·(open derivative j of ψ_m)."""

    label: str
    squared_norm: arb
    coefficients: Callable[[ModeArrays], Array]
    weights: Callable[[ModeArrays], list[list[Any]]]


def _derivative_of_mode(mode: ModeArrays, d: int, far: arb) -> _Function:
    grid, order = grid_for(mode), mode.problem.order
    (values,) = grid.modes(mode, [d])
    mu = mode.mu[0]

    def weights(test: ModeArrays) -> list[list[Any]]:
        factor = ((-1) ** (order // 2) * mu) ** (d // order)
        row = [w * factor for w in test.routine(f"inner_{d % order}")(BALLS, mode.lam[0], mode.jets[:, 0])]
        # A geometric series in μ_n/μ < 1/2. Its last term stands for the whole remainder, which is at most twice it.
        terms = math.ceil(flint.ctx.prec / float((far**order / mu).log_base(2)))
        return [[w * mu**s * (arb(1, 1) if s == terms else 1) for w in row] for s in range(terms + 1)]

    label = f"ψ_{mode.index[0]}^({d})"
    return _Function(label, grid.inner(values, values)[0, 0], lambda test: inner(mode, test, d)[0], weights)


def _power(problem: Pure, p: int) -> _Function:
    order = problem.order
    origin = to_fmpq(centre(problem)) if problem.symmetric else fmpq()
    f = fmpq_poly([-origin, 1]) ** p
    images = [nth_derivative(f, order * s) * (-1) ** (s * order // 2) for s in range(p // order + 1)]
    return _Function(
        f"(x - {origin})^{p}" if origin else f"x^{p}",
        arb(integral(problem, f * f)),
        lambda test: moments(test, f),
        lambda test: [boundary_weights(test, 0, image) for image in images],
    )


def _functions(modes: ModeArrays, branch: str) -> dict[str, list[_Function]]:
    first = [modes[modes.index == n] for n in (1, 2, 3)]
    powers = [p for p in (1, 2, 7, 12) if PARITY[branch] in (0, (-1) ** p)]
    return {
        "beta": [_derivative_of_mode(mode, 2, modes.lam[-1]) for mode in first],
        "gamma": [_derivative_of_mode(mode, 4, modes.lam[-1]) for mode in first],
        "chi": [_power(modes.problem, p) for p in powers],
    }


def _settled(problem: Pure, least: int) -> int:
    """A number of modes beyond which the two ends no longer feel each other at the working precision."""
    decay = math.sin(2 * math.pi / problem.order) * math.pi if problem.order > 2 else math.inf
    return max(least, 16, math.ceil(flint.ctx.prec * math.log(2) / decay) + 8)


def _far_spiral(growth: Any, phase: Any) -> tuple[arb, arb]:
    if growth == 0:
        return BALLS.spiral(growth, phase)
    bound = arb(0, growth.exp().upper())
    return bound, bound


def _hurwitz_tail(modes: ModeArrays, branch: str) -> Callable[[_Function], arb]:
    """The rigorous sum over all later modes, for conditions without a spring (docs/soundness.md)."""
    order, found = modes.problem.order, census(modes.problem, branch)
    shift, span = found.asymptote()
    index = modes.index[-1] + np.array([1, 2])
    wobble = arb(0, (found.envelope(modes.lam[-1])[1].asin() / span).upper())  # of every later root
    lam = np.array([(int(m) + shift) * arb.pi() / span + wobble for m in index])
    # Divided by their powers of λ, these two modes enclose every later one of the same parity of m.
    outline = replace(modes[-2:], ctx=replace(BALLS, spiral=np.frompyfunc(_far_spiral, 2, 2)), index=index, lam=lam)
    far = normalized(outline)

    @cache
    def zetas(i: int, length: int) -> list[arb]:
        """ζ(p, a) for all p at once, from log Γ(a + t) = ... + Σ ζ(p, a) (-t)^p / p."""
        with working_at(flint.ctx.prec + 2 * length), series_length(length):
            a = (int(index[i]) + found.asymptote()[0]) / 2
            return [(-1) ** p * p * c for p, c in enumerate(arb_series([a, 1]).lgamma().coeffs())]

    def power_sums(i: int, terms: list[arb]) -> arb:
        """Σ_p terms[p] Σ λ_m^-p over m = index[i], index[i] + 2, ... The terms start at p = 2."""
        step, table = 2 * arb.pi() / span * (1 + wobble / lam[0]), zetas(i, 64 * (len(terms) // 64 + 1))
        return sum((c * table[p] * step**-p for p, c in enumerate(terms) if p > 1), arb(0))

    def series(f: _Function, test: ModeArrays, i: int) -> arb_poly:
        """⟨f, ψ_m⟩ in powers of 1/λ."""
        orders = free(test.conditions.left) + free(test.conditions.right)
        rows = f.weights(test)
        coefficients = [arb(0)] * (order * len(rows) + 1)
        for s, row in enumerate(rows):
            for weight, d, value in zip(row, orders, test.jets[:, i]):
                coefficients[order * (s + 1) - d] -= weight * value / lam[i] ** d
        return arb_poly(coefficients)

    def tail(f: _Function) -> arb:
        return sum((power_sums(i, (series(f, far, i) * series(f, far.dual, i)).coeffs()) for i in (0, 1)), arb(0))

    return tail


def _terms(f: _Function, modes: ModeArrays) -> Array:
    values = f.coefficients(modes)
    return values * (values if modes.dual is modes else f.coefficients(modes.dual))


def _summed(settings: Settings, branch: str) -> list[Check]:
    modes = ball_modes(settings.problem, branch, _settled(settings.problem, settings.modes), zero=True)
    tail, found = _hurwitz_tail(modes, branch), []
    for kind, functions in _functions(modes, branch).items():
        labels = [f.label for f in functions]
        found.append(
            certify(
                f"parseval-{kind}-{branch}",
                f"Parseval's identity for {', '.join(labels)}, with the tail summed",
                [_terms(f, modes).sum() + tail(f) for f in functions],
                [f.squared_norm for f in functions],
                arb(1),
                settings.digits,
                lambda i, labels=labels: {"f": labels[i]},
            )
        )
    return found


def _extrapolated(settings: Settings, branch: str) -> list[Check]:
    """With a spring the roots are not evenly spaced. Extrapolate the partial sums in 1/m: no proof, only agreement."""
    problem, found = settings.problem, census(settings.problem, branch)
    onset = max([4, *(np.abs(found.poles) * found.span / math.pi)])  # the expansion in 1/m holds beyond this m
    if 5 * onset > MOST_TERMS:
        summary = f"the spring is too stiff to sum the tails: the series settle only after about {onset:.3g} modes"
        return [Check(f"parseval-{branch}", "undecided", None, summary)]
    with working_at(4 * bits(settings.digits) + 400):
        start = _settled(problem, math.ceil(5 * onset))
        count = math.ceil((settings.digits + 10) / math.log10(start / onset / 1.5))
        nodes = [start + 2 * (start // 50 + 1) * j for j in range(count)]
        modes = ball_modes(problem, branch, nodes[-1], zero=True)
        weights = [math.prod((arb(m) / (m - other) for other in nodes if other != m), start=arb(1)) for m in nodes]
        checks = []
        for kind, functions in _functions(modes, branch).items():
            limits = [np.cumsum(_terms(f, modes))[np.isin(modes.index, nodes)] @ weights for f in functions]
            held = min(digits_of(limit - f.squared_norm, f.squared_norm) for f, limit in zip(functions, limits))
            summary = f"Parseval's identity for {', '.join(f.label for f in functions)}, with the tail extrapolated"
            verdict = "agrees" if held >= settings.digits else "undecided"
            checks.append(Check(f"parseval-{kind}-{branch}", verdict, whole(held), summary))
    return checks


def checks(settings: Settings, branch: str) -> list[Check]:
    if is_plain(settings.problem):
        return decided(settings.digits, lambda: _summed(settings, branch))
    return _extrapolated(settings, branch)
