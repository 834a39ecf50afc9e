"""The paper's numerical statements that a claims file cannot hold, and what its misprints do to model problem II."""

from __future__ import annotations

from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np
from flint import arb

from derivations.problem import preset

from .._audit.claims.claim import Claim
from .._audit.evidence.printed import judge_numbers
from .._audit.truth.samples import samples
from .._closed.integrals import inner
from .._closed.values import ball_modes
from .._numerics.arithmetic import BALLS, Array
from .._numerics.decimals import show
from .._numerics.precision import digits_of, working_at
from .._solver.linear import galerkin_matrix, ldl, solve_system
from .._solver.steady.maximum import maximum_error
from .._verdicts import Check, whole
from . import models

MODES = 100  # as in the paper
_FIRST_FITTED = 50  # the paper fits its power laws to the modes from this one on
_ERROR_BOUND = "5e-13"  # as printed, for both model problems
_BITS = 200
_FIT_BITS = 300


@dataclass(frozen=True)
class _DecayLaw:
    """The paper's statement that |⟨ψ_n^(derivative), ψ_m⟩| falls like factor·m^exponent."""

    source: str
    family: str
    n: int
    derivative: int
    factor: str | None  # as printed, if it is
    exponent: str


_FITS = {
    "decay-beta-even": _DecayLaw("Figure 3a", "even", n=5, derivative=2, factor="1455", exponent="-1.91"),
    "decay-beta-odd": _DecayLaw("section 4.2", "odd", n=5, derivative=2, factor=None, exponent="-1.94"),
    "decay-gamma-even": _DecayLaw("Figure 3b", "even", n=3, derivative=4, factor="78160", exponent="-3"),
    "decay-gamma-odd": _DecayLaw("section 4.2", "odd", n=3, derivative=4, factor=None, exponent="-3"),
}


def _power_law(values: Array) -> tuple[arb, arb]:
    """C and p of the least-squares fit of log(C·m^p) to log |value|, over the later modes. Entry 0 is m = 1."""
    indices = range(_FIRST_FITTED, MODES + 1)
    x = np.array([arb(m).log() for m in indices])
    y = np.array([abs(values[m - 1]).log() for m in indices])
    dx = x - x.sum() / len(x)
    slope = (dx @ y) / (dx @ dx)
    intercept = (y - slope * x).sum() / len(x)
    return intercept.exp(), slope


def _fit(id: str, source: str, values: Array, factor: str | None, exponent: str) -> Check:
    """Judge the printed factor and exponent of a power law for these values."""
    c, p = _power_law(values)
    entries = []
    if factor:
        entries.append(({"number": "the factor"}, Decimal(factor), c))
    entries.append(({"number": "the exponent"}, Decimal(exponent), p))
    check = judge_numbers(id, entries)
    summary = f"least squares gives {float(c):.1f} m^{float(p):.3f}; {check.summary}"
    return replace(check, summary=summary, detail={"source": source} | check.detail)


def _fits() -> list[Check]:
    found = []
    with working_at(_FIT_BITS):
        for id, law in _FITS.items():
            modes = ball_modes(preset("thin-film"), law.family, MODES)
            (row,) = inner(modes[[law.n - 1]], modes, law.derivative)
            found.append(_fit(id, law.source, row, law.factor, law.exponent))
        for model, source in (("I", "Figure 4c"), ("II", "Figure 5c")):
            coefficients = models.solved(model).coefficients[1:]  # without the constant mode
            found.append(_fit(f"decay-model-{model}", source, coefficients, factor="259", exponent="-7.94"))
    return found


def _error_bound(model: str) -> Check:
    worst, _ = models.largest_error(models.solved(model))
    with working_at(_BITS):
        detail: dict = {"source": "section 5", "maximum": show(worst)}
        if worst < arb(_ERROR_BOUND):
            verdict = "certified"
        elif worst > arb(_ERROR_BOUND):
            verdict = "refuted"
            detail["witness"] = {"claimed": f"at most {_ERROR_BOUND}", "true": show(worst)}
        else:
            verdict = "undecided"
        summary = f"the error at M = {MODES} is at most {_ERROR_BOUND}: its maximum is {float(worst):.3e}"
        return Check(f"error-bound-{model}", verdict, whole(digits_of(worst.rad(), worst)), summary, detail)


def _inverse_norm() -> Check:
    """Check that ‖A⁻¹‖₂ < 1 for the symmetric matrix of model problem II. That holds if A + I is negative definite."""
    with working_at(_BITS):
        modes = ball_modes(preset("thin-film"), "even", MODES)
        matrix = galerkin_matrix(modes, models.equation("II").balls())
        factors = ldl(matrix + np.eye(MODES, dtype=int).astype(object))
        verdict = "undecided"
        if factors is not None:
            _, pivots = factors  # they all have one sign
            if pivots[0] < 0:
                verdict = "certified"
    summary = f"‖A⁻¹‖₂ < 1 at M = {MODES}, as A + I is negative definite"
    return Check("inverse-norm", verdict, None, summary, {"source": "eq. (5.9)"})


def checks() -> list[Check]:
    return [*map(_error_bound, models.EQUATIONS), _inverse_norm(), *_fits()]


def error_with(claim: Claim) -> arb | None:
    """The largest error of model problem II if it is solved with this formula as printed; None if it has no part."""
    what = claim.quantity
    if claim.family != "even" or claim.tree is None or what.name not in ("chi", "inner") or claim.case == "constant":
        return None
    series = models.solved("II")
    with working_at(series.precision):
        sampled = samples(claim, MODES)
        # The printed value less the true one, in each entry that the claim is about.
        slip = np.where(sampled.wanted, sampled.of(claim.tree) - sampled.true, BALLS.zeros(1))
        terms = models.equation("II").balls()
        matrix = galerkin_matrix(series.modes, terms)
        right = series.source.values.copy()
        # Row and column 0 belong to the constant mode, which the slip leaves alone.
        if what.name == "chi":
            right[1:] += models.source("II")[what.power] * slip[:, 0]
        else:
            change = slip.T if claim.two_indices else np.diag(slip[:, 0])
            matrix[1:, 1:] += terms.get(what.derivative, 0) * change
        solutions, _ = solve_system(matrix, right[:, None], BALLS, symmetric=False)
        error, _ = maximum_error(replace(series, coefficients=solutions[:, 0]), models.EXACT)
        return error
