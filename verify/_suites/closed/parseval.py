"""Parseval's identity, ‖f‖² = Σ ⟨f, ψ_m⟩⟨f, ψ*_m⟩, with the infinite tail summed. It also tests completeness.

For large m, Green's identity gives ⟨f, ψ_m⟩ as a series in 1/λ_m. Without a spring the λ_m are evenly spaced but for
a small wobble, so the tail is a sum of Hurwitz zeta values, which is rigorous (docs/soundness.md). With a spring the
partial sums are extrapolated, which is no proof.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import flint
import numpy as np
from flint import arb, arb_poly, arb_series, fmpq, fmpq_poly

from derivations.conditions import free, to_fmpq
from derivations.families import PARITY
from derivations.zero_modes import integral

from ..._modes.interface import ClosedForms, ClosedModes
from ..._numerics.arithmetic import BALLS, Array
from ..._numerics.precision import bits, digits_of, series_length, working_at
from ..._verdicts import Check, certify, decided, whole
from ..quadrature import gram_matrix
from ..selection import Selection
from ..settings import Settings

_EXPANDED_MODES = (1, 2, 3)  # whose derivatives are expanded
_EXPANDED_POWERS = (1, 2, 7, 12)
_LEAST_TERMS = 16  # before the tail; its λ are then well above those of the expanded modes
_SPARE_TERMS = 8
_ZETA_BLOCK = 64  # tables of zeta values come in multiples of this length, so that they are reused

# An expansion in 1/m holds beyond some onset. The extrapolation starts so many times further out.
MOST_TERMS = 4000
_LEAST_ONSET = 4
_ONSET_MARGIN = 5
_ONSET_DOUBT = 1.5  # a factor by which the onset may be underrated
_SPARE_DIGITS = 10
_NODE_SPREAD = 50  # the nodes of the extrapolation are about 2/50 of the first one apart


def checks(settings: Settings) -> list[Check]:
    """For one branch: the series of β, of γ and of χ."""
    if settings.forms.has_springs:
        return _extrapolated(settings)
    return decided(settings.digits, lambda: _summed(settings))


@dataclass(frozen=True)
class _Function:
    """An f to expand. For large m, ⟨f, ψ_m⟩ = -Σ_s μ^-(s+1) Σ_j weights[s][j]·(open derivative j of ψ_m)."""

    label: str
    squared_norm: arb
    coefficients: Callable[[ClosedModes], Array]
    weights: Callable[[ClosedModes], list[list[Any]]]

    def terms(self, modes: ClosedModes) -> Array:
        """The terms of Parseval's sum for these modes."""
        values = self.coefficients(modes)
        return values * (values if modes.dual is modes else self.coefficients(modes.dual))


def _derivative_of_mode(mode: ClosedModes, d: int, tail_start: arb) -> _Function:
    """f = ψ_n^(d) for one mode. The weights hold for all λ from `tail_start` on."""
    order = mode.problem.order
    mu = mode.mu[0]

    def weights(test: ClosedModes) -> list[list[Any]]:
        cycles, rest = divmod(d, order)  # each `order` derivatives give a factor ±μ
        factor = ((-1) ** (order // 2) * mu) ** cycles
        row = [weight * factor for weight in test.routine(f"inner_{rest}")(BALLS, mode.lam[0], mode.jets[:, 0])]
        # A geometric series in μ_n/μ < 1/2. Its last term stands for the whole remainder, which is at most twice it.
        last = math.ceil(flint.ctx.prec / float((tail_start**order / mu).log_base(2)))
        powers = [mu**s for s in range(last)] + [mu**last * arb(1, 1)]
        return [[weight * power for weight in row] for power in powers]

    squared_norm = gram_matrix(Selection(mode), d)[0, 0]
    return _Function(f"ψ_{mode.index[0]}^({d})", squared_norm, lambda test: mode.against(test, d)[0], weights)


def _power(forms: ClosedForms, p: int) -> _Function:
    """f = x^p, where x counts from the centre if the problem is symmetric."""
    problem = forms.exact
    a, b = problem.interval
    origin = to_fmpq((a + b) / 2) if problem.symmetric else fmpq()
    shifted = fmpq_poly([-origin, 1])
    # The operator L = (-1)^k D^(2k), applied to f again and again until nothing is left.
    images = [shifted ** (p - d) * math.perm(p, d) * (-1) ** (d // 2) for d in range(0, p + 1, problem.order)]
    f = images[0]
    return _Function(
        f"(x - {origin})^{p}" if origin else f"x^{p}",
        arb(integral(problem, f * f)),
        lambda test: test.moments(f),
        lambda test: [test.boundary_weights(image) for image in images],
    )


def _functions(forms: ClosedForms, branch: str, modes: ClosedModes) -> dict[str, list[_Function]]:
    """The functions to expand, under the name of their coefficients."""
    expanded = [modes[modes.index == n] for n in _EXPANDED_MODES]
    return {
        "beta": [_derivative_of_mode(mode, 2, modes.lam[-1]) for mode in expanded],
        "gamma": [_derivative_of_mode(mode, 4, modes.lam[-1]) for mode in expanded],
        "chi": [_power(forms, p) for p in _EXPANDED_POWERS if PARITY[branch] in (0, (-1) ** p)],
    }


def _settled(order: int, least: int) -> int:
    """A number of modes beyond which the two ends no longer feel each other at the working precision."""
    decay_per_mode = math.sin(2 * math.pi / order) * math.pi if order > 2 else math.inf
    return max(least, _LEAST_TERMS, math.ceil(flint.ctx.prec * math.log(2) / decay_per_mode) + _SPARE_TERMS)


def _summed(settings: Settings) -> list[Check]:
    forms = settings.forms
    branch = settings.family
    modes = forms.modes(branch, _settled(forms.exact.order, settings.modes), zero=True)
    tail = _hurwitz_tail(forms, branch, modes)

    def check(kind: str, functions: Sequence[_Function]) -> Check:
        return certify(
            f"parseval-{kind}-{branch}",
            f"Parseval's identity for {', '.join(f.label for f in functions)}, with the tail summed",
            [f.terms(modes).sum() + tail(f) for f in functions],
            [f.squared_norm for f in functions],
            arb(1),
            settings.digits,
            lambda position: {"f": functions[position].label},
        )

    return [check(kind, functions) for kind, functions in _functions(forms, branch, modes).items()]


def _far_spiral(growth: Any, phase: Any) -> tuple[arb, arb]:
    """exp(growth) times the cosine and the sine of the phase. If it is damped, the balls hold all later values too."""
    if growth == 0:
        return BALLS.spiral(growth, phase)
    bound = arb(0, growth.exp().upper())
    return bound, bound


def _hurwitz_tail(forms: ClosedForms, branch: str, modes: ClosedModes) -> Callable[[_Function], arb]:
    """The rigorous sum over all modes after these. Every other one belongs to each of two series, numbered 0 and 1."""
    order = forms.exact.order
    census = forms.census(branch)
    shift, span = census.asymptote()
    index = modes.index[-1] + np.array([1, 2])  # the first m of each series
    _, rest = census.envelope(modes.lam[-1])
    wobble = arb(0, (rest.asin() / span).upper())  # of every later root
    lam = np.array([(int(m) + shift) * arb.pi() / span + wobble for m in index])
    # Divided by their powers of λ, these two modes enclose every later one of their series.
    far_arithmetic = replace(BALLS, spiral=np.frompyfunc(_far_spiral, 2, 2))
    far = replace(modes[-2:], ctx=far_arithmetic, index=index, lam=lam).rebuilt()

    @cache
    def zetas(series: int, length: int) -> list[arb]:
        """ζ(p, a) for all p at once, from log Γ(a + t) = ... + Σ ζ(p, a) (-t)^p / p."""
        with working_at(flint.ctx.prec + 2 * length), series_length(length):
            precise_shift, _ = census.asymptote()
            a = (int(index[series]) + precise_shift) / 2
            return [(-1) ** p * p * c for p, c in enumerate(arb_series([a, 1]).lgamma().coeffs())]

    def coefficient(f: _Function, test: ClosedModes, series: int) -> arb_poly:
        """⟨f, ψ_m⟩ in powers of 1/λ_m."""
        open_derivatives = free(test.conditions.left) + free(test.conditions.right)
        rows = f.weights(test)
        coefficients = [arb(0)] * (order * len(rows) + 1)
        for s, row in enumerate(rows):
            for weight, d, value in zip(row, open_derivatives, test.jets[:, series]):
                coefficients[order * (s + 1) - d] -= weight * value / lam[series] ** d
        return arb_poly(coefficients)

    def series_sum(f: _Function, series: int) -> arb:
        """Σ_p terms[p] Σ_m λ_m^-p, where the terms start at p = 2."""
        terms = (coefficient(f, far, series) * coefficient(f, far.dual, series)).coeffs()
        spacing = 2 * arb.pi() / span * (1 + wobble / lam[0])
        zeta = zetas(series, _ZETA_BLOCK * (len(terms) // _ZETA_BLOCK + 1))
        return sum((terms[p] * zeta[p] * spacing**-p for p in range(2, len(terms))), arb(0))

    return lambda f: series_sum(f, 0) + series_sum(f, 1)


def _extrapolated(settings: Settings) -> list[Check]:
    """Extrapolates the partial sums to 1/m = 0, by the polynomial in 1/m through some of them."""
    forms = settings.forms
    branch = settings.family
    census = forms.census(branch)
    onset = max([_LEAST_ONSET, *(np.abs(census.poles) * census.span / math.pi)])
    if _ONSET_MARGIN * onset > MOST_TERMS:
        summary = f"the spring is too stiff to sum the tails: the series settle only after about {onset:.3g} modes"
        return [Check(f"parseval-{branch}", "undecided", None, summary)]
    with working_at(4 * bits(settings.digits) + 400):  # the weights below are huge, and alternate in sign
        start = _settled(forms.exact.order, math.ceil(_ONSET_MARGIN * onset))
        digits_per_node = math.log10(start / onset / _ONSET_DOUBT)
        count = math.ceil((settings.digits + _SPARE_DIGITS) / digits_per_node)
        step = 2 * (start // _NODE_SPREAD + 1)  # even, as the terms depend on (-1)^m
        nodes = range(start, start + count * step, step)
        weights = [math.prod((arb(m) / (m - other) for other in nodes if other != m), start=arb(1)) for m in nodes]
        modes = forms.modes(branch, nodes[-1], zero=True)

        def digits_held(f: _Function) -> float:
            partial_sums = np.cumsum(f.terms(modes))[np.isin(modes.index, nodes)]
            return digits_of(partial_sums @ weights - f.squared_norm, f.squared_norm)

        found = []
        for kind, functions in _functions(forms, branch, modes).items():
            held = min(map(digits_held, functions))
            summary = f"Parseval's identity for {', '.join(f.label for f in functions)}, with the tail extrapolated"
            verdict = "agrees" if held >= settings.digits else "undecided"
            found.append(Check(f"parseval-{kind}-{branch}", verdict, whole(held), summary))
    return found
