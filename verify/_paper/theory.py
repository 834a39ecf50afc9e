"""The paper's symbolic statements that a claims file cannot hold. Each `printed` is copied as it stands."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import sympy as sp

from derivations.problem import preset
from derivations.zero_modes import condition_values

from .._closed.modes import nth_derivative
from .._verdicts import Check, exactly
from . import models

x, y, t, epsilon = sp.symbols("x y t epsilon")
mu, rho, g, T, B, h0, length, ambient, bond, tension = sp.symbols("mu rho g T B h_0 ell p_a Bo Te", positive=True)
h = sp.Function("h")(x, t)


def _same(id: str, source: str, summary: str, printed: Any, derived: Any) -> Check:
    """Check that two expressions are equal. `source` is where the paper prints the first."""
    check = exactly(id, summary, sp.expand(printed), sp.expand(derived))
    return replace(check, detail={"source": source} | check.detail)


def _forms(printed: str, corrected: str) -> dict[str, Any]:
    """The detail from which a report shows a misprint beside its correction. Both are in LaTeX."""
    return {"latex": printed, "derived": [{"of": "corrected", "latex": corrected}]}


def _integral(polynomial: Any, variable: Any, low: Any, high: Any) -> Any:
    primitive = sp.Poly(polynomial, variable, domain="EX").integrate().as_expr()
    return primitive.subs(variable, high) - primitive.subs(variable, low)


def _lubrication() -> Iterator[Check]:
    """From the balances (2.1) to the linear equation (2.11)."""
    pressure = ambient - (T * h.diff(x, 2) - B * h.diff(x, 4)) + _integral(-rho * g, y, h, y)
    parabola = _integral(_integral(pressure.diff(x) / mu, y, 0, y), y, 0, y)
    velocity = parabola - y * sp.cancel(parabola.subs(y, h) / h)  # no slip at y = h, as at y = 0
    rate = _integral(-velocity.diff(x), y, 0, h)  # v_y at the interface
    printed = (h**3 / (12 * mu) * (rho * g * h.diff(x) - T * h.diff(x, 3) + B * h.diff(x, 5))).diff(x)
    yield _same("thin-film-equation", "eq. (2.7)", "it follows from the lubrication equations", printed, rate)

    # A derivative of order d scales like h0/ℓ^d.
    units = {h.diff(x, d): h0 / length**d * h.diff(x, d) for d in range(7)}
    scaled = rate.xreplace(units) * (12 * mu * length**6 / (B * h0**3)) / h0
    numbers = {bond: rho * g * length**4 / B, tension: T * length**2 / B}
    printed = (h**3 * (bond * h.diff(x) - tension * h.diff(x, 3) + h.diff(x, 5))).diff(x)
    yield _same("scaling", "eq. (2.8)–(2.10)", "the scaled equation and its two numbers", printed.subs(numbers), scaled)

    u = sp.Function("u")(x, t)
    linear = scaled.subs(h, 1 + epsilon * u).doit().diff(epsilon).subs(epsilon, 0)
    printed = bond * u.diff(x, 2) - tension * u.diff(x, 4) + u.diff(x, 6)
    yield _same("linearization", "eq. (2.11)", "the equation for small perturbations", printed.subs(numbers), linear)


def _printed_bracket(psi: Any, phi: Any) -> Any:
    """What (3.10) evaluates between the ends."""
    return (
        psi.diff(x, 5) * phi
        - psi.diff(x, 4) * phi.diff(x)
        + psi.diff(x, 3) * phi.diff(x, 2)
        - psi.diff(x, 2) * phi.diff(x, 3)
        + psi.diff(x) * phi.diff(x, 4)
        - psi * phi.diff(x, 5)
    )


def _asymmetry(psi: Any, phi: Any) -> Any:
    """The integrand of ⟨Lψ, φ⟩ - ⟨ψ, Lφ⟩."""
    return -psi.diff(x, 6) * phi + psi * phi.diff(x, 6)


def _boundary_form() -> Iterator[Check]:
    """The bracket J of (3.10) must be a primitive of the asymmetry, and must vanish under the conditions."""
    psi = sp.Function("psi")(x)
    phi = sp.Function("phi")(x)
    bracket = _printed_bracket(psi, phi)
    check = _same("boundary-form", "eq. (3.10)", "J is ⟨Lψ, φ⟩ - ⟨ψ, Lφ⟩", bracket.diff(x), _asymmetry(psi, phi))
    has_opposite_sign = sp.expand(bracket.diff(x) + _asymmetry(psi, phi)) == 0
    if check.verdict == "refuted":
        check = replace(check, detail=check.detail | {"witness": _bracket_witness()})
        if has_opposite_sign:
            summary = "J has the opposite sign; that is harmless, as it vanishes"
            forms = _forms(f"J = {_bracket_latex()}", f"J = -{_bracket_latex()}")
            check = replace(check, summary=summary, detail=check.detail | forms)
    yield replace(check, expect="refuted")

    conditions = {f.diff(x, d): 0 for f in (psi, phi) for d in (1, 2, 5)}
    # The vanishing of J shows self-adjointness only if J is the boundary form, up to its sign.
    is_boundary_form = has_opposite_sign or check.verdict == "proved"
    remainder = bracket.xreplace(conditions) if is_boundary_form else sp.nan
    yield _same("self-adjointness", "eq. (3.11)", "the boundary form vanishes under the conditions", 0, remainder)


def _bracket_witness() -> dict[str, str]:
    """Both sides of (3.10) for ψ = x⁶ and φ = 1."""
    claimed = _integral(_printed_bracket(x**6, sp.S.One).diff(x), x, -1, 1)
    true = _integral(_asymmetry(x**6, sp.S.One), x, -1, 1)
    return {"ψ": "x^6", "φ": "1", "claimed": str(claimed), "true": str(true)}


def _bracket_latex() -> str:
    terms = []
    for j in range(6):
        sign = "-" if j % 2 else "+"
        terms.append(rf"{sign} \psi^{{({5 - j})}} \phi^{{({j})}}")
    total = " ".join(terms).removeprefix("+ ")
    return rf"\left[{total}\right]_{{-1}}^{{1}}"


def _series_of_powers() -> Check:
    """Integrate (4.9) over the interval: every mode but ψ_0 = 1 has mean 0."""
    chi_0 = _integral(x**2, x, -1, 1)
    check = _same("power-series-constant", "eq. (4.9)", "", _integral(chi_0, x, -1, 1), chi_0)
    if check.verdict == "refuted":
        witness = {"integrated with p": 2} | check.detail["witness"]
        factor = sp.Rational(witness["true"]) / sp.Rational(witness["claimed"])
        series = r"\sum_{m=%d}^{\infty} \chi_m^{\{p\}} \psi_m^c"
        forms = _forms(f"x^p = {series % 0}", rf"x^p = {sp.latex(factor)} \chi_0^{{\{{p\}}}} + {series % 1}")
        summary = f"the term m = 0 lacks its factor {factor}"
        check = replace(check, summary=summary, detail=check.detail | {"witness": witness} | forms)
    return replace(check, expect="refuted")


def _right_sides() -> Iterator[Check]:
    for model, source in (("I", "eq. (5.1c)"), ("II", "eq. (5.6c)")):
        terms = models.equation(model).balls().items()
        image = sum(nth_derivative(models.EXACT, d) * c.fmpq() for d, c in terms)
        printed = (models.source(model), [0] * 6)  # the right side, and the values of the six conditions
        derived = (image, condition_values(preset("thin-film"), models.EXACT))
        summary = "(x² - 1)⁶ has this right side and meets the conditions"
        check = exactly(f"right-side-{model}", summary, printed, derived)
        yield replace(check, detail={"source": source} | check.detail)


def checks() -> list[Check]:
    return [*_lubrication(), *_boundary_form(), _series_of_powers(), *_right_sides()]
