"""Model problems I and II of the paper, equations (5.1) and (5.6), as two inputs to the solver."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

import numpy as np
from flint import arb, arb_mat, fmpq, fmpq_poly

from derivations.problem import preset
from derivations.zero_modes import integral

from .._closed.engine import behind_interface
from .._closed.modes import ModeArrays, horner, nth_derivative
from .._formulas.evaluate import polynomial
from .._formulas.tree import Node
from .._numerics.arithmetic import BALLS, Array, power
from .._numerics.decimals import show
from .._numerics.precision import accurate, digits_of, largest, working_at
from .._solver.linear import galerkin_matrix, is_symmetric, ldl
from .._solver.statement.equation import Equation, read
from .._solver.steady.maximum import maximum_error
from .._solver.steady.series import Series, galerkin
from .._solver.steady.solution import grid
from .._suites.closed.amplitudes import taylor
from .._suites.integrals import POWERS, Product, by_quadrature
from .._suites.selection import Selection
from .._suites.settings import MOST_CHECKED, Settings
from .._verdicts import Check, agreement, certify, exactly, whole

EQUATIONS = {
    "I": "u^(6) + 14400*u = 216000*x^2 - 691200*x^4 + 377280*x^6 + 216000*x^8 - 86400*x^10 + 14400*x^12",
    "II": "u^(6) - 5544*u'' - 199584*u = -199584*x^12 + 465696*x^10 - 574560*x^4 + 501984*x^2 - 147456",
}
EXACT = fmpq_poly([-1, 0, 1]) ** 6
POINTS = ("0", "0.5", "0.9", "0.99", "1")
_SPARE_DIGITS = 20  # the error is smaller than the solution by up to so many digits, and is wanted in full too
_MAXIMUM_DIGITS = 10  # of the largest error, and of the error at the point that is named for it
_DECAY_EXPONENT = 8.0  # of the coefficients, as n → ∞
_DECAY_DIGITS = 2
_ROUNDING_POINTS = 41
_ROUNDING_DIGITS = 13
_ROUNDING_BITS = 128


def equation(model: str) -> Equation:
    return read(EQUATIONS[model], "thin-film", None, (), ())


def source(model: str) -> fmpq_poly:
    """The right side of a model problem."""
    tree = equation(model).source
    assert isinstance(tree, Node)
    f = polynomial(tree)
    assert f is not None
    return f


def solved(model: str, modes: int = 100, digits: int | None = 50) -> Series:
    """The Galerkin series of a model problem, computed once however its arguments are spelt."""
    return _solved(model, modes, digits)


@lru_cache(maxsize=8)
def _solved(model: str, modes: int, digits: int | None) -> Series:
    return galerkin(equation(model), "even", modes, None if digits is None else digits + _SPARE_DIGITS)


@lru_cache(maxsize=8)
def largest_error(series: Series) -> tuple[arb, float]:
    return maximum_error(series, EXACT)


def errors(series: Series, x: Array) -> Array:
    return series.values(x) - horner(series.modes.ctx, EXACT, x)


def _mean(model: str, series: Series, digits: int) -> Check:
    """Check the paper's u₀ = ∫ u dx, exactly and against the solver's first coefficient."""
    id = f"model-{model}-u0"
    claimed = fmpq(2048, 3003)
    summary = f"u₀ = {claimed}, in exact arithmetic and from the solver"
    # Every derivative in the equation integrates to 0 under the conditions, so the constant mode stands alone.
    true = integral(preset("thin-film"), source(model)) / equation(model).balls()[0].fmpq()
    from_series = series.coefficients[0] * arb(2).sqrt()  # the constant mode is 1/√2, on an interval of length 2
    solver = certify(id, summary, arb(claimed), from_series, arb(1), digits, lambda: {})
    return exactly(id, summary, claimed, true) if solver.verdict == "certified" else solver


@lru_cache(maxsize=1)
def _integrals(modes: ModeArrays) -> tuple[dict[int, Array], Array]:
    """Each matrix ⟨ψ_n^(d), ψ_m⟩ that the two problems have, and ⟨x^p, ψ_m⟩."""
    (found,) = by_quadrature(Selection(behind_interface(modes)), [Product(d) for d in (0, 2, 6)], POWERS)
    return {product.d: matrix for product, matrix in found.products.items()}, found.moments


def _system(model: str, modes: ModeArrays, right: fmpq_poly) -> tuple[Array, Array]:
    """The Galerkin equations, one in each row, with every integral by quadrature."""
    matrices, powers = _integrals(modes)
    matrix = sum(matrices[d].T * a for d, a in equation(model).balls().items())
    return matrix, BALLS.array(right.coeffs()) @ powers[: len(right)]


def _coefficients(model: str, series: Series, digits: int) -> Check:
    modes = series.modes
    c = series.coefficients
    matrix, right = _system(model, modes, source(model))
    check = certify(
        f"model-{model}-coefficients",
        f"the {len(modes)} coefficients solve the Galerkin equations, rebuilt by quadrature",
        matrix @ c,
        right,
        arb(1),
        digits,
        lambda m: {"m": m},
    )
    return replace(check, detail=check.detail | {"values": [show(value, digits) for value in c]})


def _rebuilt_errors(model: str, modes: ModeArrays, x: Array) -> Array:
    """The errors at x a second time, without the solver or the right side.

    The exact solution is projected by quadrature, and the modes are summed as power series.
    """
    image = sum((nth_derivative(EXACT, d) * c.fmpq() for d, c in equation(model).balls().items()), fmpq_poly())
    matrix, right = _system(model, modes, image)
    solution = arb_mat(matrix.tolist()).solve(arb_mat(right[:, None].tolist()), nonstop=True, algorithm="lu")
    constant, *c = solution.entries()
    waves = behind_interface(modes)[modes.index > 0]
    sums = [constant / arb(2).sqrt() + taylor(waves, point)[0] @ c for point in x]
    return np.array(sums) - power(x * x - 1, 6)


def _truncation(model: str, series: Series, digits: int) -> Check:
    x = np.array([BALLS.number(Fraction(point)) for point in POINTS])
    values = errors(series, x)
    at = f"M = {series.modes.index[-1]}"
    summary = f"truncation error at {at}: {float(values[0]):.3e} at x = 0, {float(values[-1]):.3e} at x = 1"
    true = _rebuilt_errors(model, series.modes, x)
    check = certify(f"model-{model}-errors", summary, values, true, true, digits, lambda i: {"x": POINTS[i]})
    return replace(check, detail=check.detail | {"errors": {p: show(v, digits) for p, v in zip(POINTS, values)}})


def _maximum(model: str, series: Series) -> Check:
    """Check the largest error: no point may exceed it, and the point that is named for it must reach it."""
    worst, where = largest_error(series)
    places = [*POINTS, repr(where)]
    sizes = np.abs(errors(series, np.array([BALLS.number(Fraction(x)) for x in places])))
    at_named_point = sizes[-1]
    nearly_worst = worst * (1 - arb(10) ** -_MAXIMUM_DIGITS)
    witnesses = [(x, size) for x, size in zip(places, sizes) if size > worst]
    if at_named_point < nearly_worst:
        witnesses.append((places[-1], at_named_point))

    detail: dict = {"maximum": show(worst), "x": round(abs(where), 8)}
    if witnesses:
        verdict = "refuted"
        x, size = witnesses[0]
        detail["witness"] = {"x": x, "claimed": show(worst), "true": show(size)}
    elif accurate([worst], _MAXIMUM_DIGITS) and at_named_point > nearly_worst:
        verdict = "certified"
    else:
        verdict = "undecided"
    summary = (
        f"largest truncation error at M = {series.modes.index[-1]}: {float(worst):.3e}, near x = ±{abs(where):.4f}"
    )
    return Check(f"model-{model}-maximum-error", verdict, whole(digits_of(worst.rad(), worst)), summary, detail)


def _decay(model: str) -> Check:
    series = solved(model)
    u = series.coefficients
    lam = series.modes.lam
    exponent = float(abs(u[50] / u[100]).log() / (lam[100] / lam[50]).log())
    summary = f"from n = 50 to 100 the coefficients fall like λ_n^-{exponent:.3f}, on their way to n⁻⁸"
    return agreement(f"model-{model}-decay", summary, exponent, _DECAY_EXPONENT, _DECAY_DIGITS)


def _rounding(model: str, series: Series) -> Check:
    """Compare the series in float64 with the same series in balls."""
    x = np.array(grid(series.modes.problem, _ROUNDING_POINTS), float)
    floats = solved(model, int(series.modes.index[-1]), digits=None).values(x)
    true = series.values(BALLS.array(x.tolist()), precision=_ROUNDING_BITS)
    error = float(largest(BALLS.array(floats) - true))
    summary = f"float64 rounding error, apart from truncation: {error:.1e}"
    return agreement(f"model-{model}-rounding", summary, floats, np.asarray(true, float), _ROUNDING_DIGITS)


def _definite(series: Series, digits: int) -> Check:
    """Check that the matrix of model problem II is symmetric and negative definite."""
    id = "model-II-matrix"
    summary = "the matrix is symmetric, and its LDLᵀ has only negative pivots"
    terms = equation("II").balls()
    matrix = galerkin_matrix(series.modes[series.modes.index > 0], terms)
    symmetry = certify(id, summary, matrix, matrix.T, arb(1), digits, lambda n, m: {"n": n + 1, "m": m + 1})
    if symmetry.verdict == "refuted":
        return symmetry
    factors = ldl(matrix) if is_symmetric(series.modes.problem, list(terms)) else None
    if symmetry.verdict != "certified" or factors is None:
        return Check(id, "undecided", None, summary)
    _, pivots = factors
    pivot = max(pivots, key=arb.mid)
    if pivot < 0:
        return Check(id, "certified", None, summary, {"largest pivot": show(pivot)})
    return Check(id, "refuted", None, summary, {"witness": {"claimed": "negative", "true": show(pivot)}})


def _checks(settings: Settings, model: str) -> list[Check]:
    series = solved(model, min(settings.modes, MOST_CHECKED), settings.digits)
    with working_at(series.precision):
        found = [
            _mean(model, series, settings.digits),
            _coefficients(model, series, settings.digits),
            _truncation(model, series, settings.digits),
            _maximum(model, series),
            _rounding(model, series),
            _decay(model),
        ]
        if model == "II":
            found.append(_definite(series, settings.digits))
    return found


def checks(settings: Settings) -> list[Check]:
    """One task for both problems, which share their tables of modes."""
    return [check for model in EQUATIONS for check in _checks(settings, model)]
