"""The paper's numerical statements that a claims file cannot hold, and what its misprints do to model problem II."""

from __future__ import annotations

from dataclasses import replace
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
# id: (source, family, n, derivative, printed factor, printed exponent)
_FITS = {
    "decay-beta-even": ("Figure 3a", "even", 5, 2, "1455", "-1.91"),
    "decay-beta-odd": ("section 4.2", "odd", 5, 2, None, "-1.94"),
    "decay-gamma-even": ("Figure 3b", "even", 3, 4, "78160", "-3"),
    "decay-gamma-odd": ("section 4.2", "odd", 3, 4, None, "-3"),
}


def _power_law(values: Array) -> tuple[arb, arb]:
    """C and p of the least-squares line through log |value| against log m, for m = 50 to 100. Entry 0 is m = 1."""
    x = np.array([arb(m).log() for m in range(50, MODES + 1)])
    y = np.array([abs(value).log() for value in values[49:MODES]])
    dx = x - x.sum() / len(x)
    slope = (dx @ y) / (dx @ dx)
    return ((y - slope * x).sum() / len(x)).exp(), slope


def _fit(id: str, source: str, values: Array, factor: str | None, exponent: str) -> Check:
    c, p = _power_law(values)
    entries = [({"number": "the factor"}, Decimal(factor), c)] if factor else []
    check = judge_numbers(id, [*entries, ({"number": "the exponent"}, Decimal(exponent), p)])
    summary = f"least squares gives {float(c):.1f} m^{float(p):.3f}; {check.summary}"
    return replace(check, summary=summary, detail={"source": source} | check.detail)


def _fits() -> list[Check]:
    with working_at(300):
        found = []
        for id, (source, family, n, d, factor, exponent) in _FITS.items():
            modes = ball_modes(preset("thin-film"), family, MODES)
            found.append(_fit(id, source, inner(modes[[n - 1]], modes, d)[0], factor, exponent))
        for model, source in (("I", "Figure 4c"), ("II", "Figure 5c")):
            found.append(_fit(f"decay-model-{model}", source, models.solved(model).coefficients[1:], "259", "-7.94"))
        return found


def _error_bound(model: str) -> Check:
    worst, _ = models.largest_error(models.solved(model))
    with working_at(200):
        bound = arb("5e-13")
        verdict = "certified" if worst < bound else "refuted" if worst > bound else "undecided"
        detail: dict = {"source": "section 5", "maximum": show(worst)}
        detail |= {"witness": {"claimed": "at most 5e-13", "true": show(worst)}} if verdict == "refuted" else {}
        summary = f"the error at M = {MODES} is at most 5e-13: its maximum is {float(worst):.3e}"
        return Check(f"error-bound-{model}", verdict, whole(digits_of(worst.rad(), worst)), summary, detail)


def _inverse_norm() -> Check:
    """A symmetric A has ‖A⁻¹‖₂ < 1 if A + I is negative definite."""
    with working_at(200):
        modes = ball_modes(preset("thin-film"), "even", MODES)
        factors = ldl(galerkin_matrix(modes, models.equation("II").balls()) + np.eye(MODES, dtype=int).astype(object))
        verdict = "certified" if factors and factors[1][0] < 0 else "undecided"
    summary = f"‖A⁻¹‖₂ < 1 at M = {MODES}, as A + I is negative definite"
    return Check("inverse-norm", verdict, None, summary, {"source": "eq. (5.9)"})


def checks() -> list[Check]:
    return [*map(_error_bound, models.EQUATIONS), _inverse_norm(), *_fits()]


def error_with(claim: Claim) -> arb | None:
    """The largest error of model problem II if it is solved with this formula as printed; None if it has no part."""
    what, series = claim.quantity, models.solved("II")
    if claim.family != "even" or claim.tree is None or what.name not in ("chi", "inner") or claim.case == "constant":
        return None
    with working_at(series.precision):
        true = samples(claim, MODES)
        slip = np.where(true.wanted, true.of(claim.tree) - true.true, BALLS.zeros(1))
        a = models.equation("II").balls()
        matrix, right = galerkin_matrix(series.modes, a), series.source.values.copy()
        if what.name == "chi":
            right[1:] += models.source("II")[what.power] * slip[:, 0]
        else:
            matrix[1:, 1:] += a.get(what.derivative, 0) * (slip.T if claim.two_indices else np.diag(slip[:, 0]))
        coefficients = solve_system(matrix, right[:, None], BALLS, False)[0][:, 0]
        return maximum_error(replace(series, coefficients=coefficients), models.EXACT)[0]
