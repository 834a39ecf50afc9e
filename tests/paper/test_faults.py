"""Each check that no fault in a generated formula reaches is broken here once, and must not pass."""

import inspect
import types
from dataclasses import replace

import pytest
from flint import arb

import verify
from derivations.problem import preset
from verify._closed.engine import ClosedForms
from verify._numerics.precision import working_at
from verify._paper import evolution, models, numbers, theory
from verify._solver.evolution import stepping
from verify._suites.settings import Settings
from verify.generated import thin_film

pytestmark = pytest.mark.usefixtures("fresh")
SMALL = Settings(ClosedForms(preset("thin-film")), "even", 6, 20)


def failing(checks):
    return {check.id for check in checks if check.verdict in ("refuted", "undecided")}


def edited(module, old, new):
    """A copy of the module with one piece of its text changed."""
    source = inspect.getsource(module)
    assert source.count(old) == 1
    copy = types.ModuleType(module.__name__)
    copy.__package__ = module.__package__
    exec(source.replace(old, new), copy.__dict__)
    return copy


@pytest.mark.parametrize(
    ("old", "new", "check"),
    [
        ("h**3 / (12 * mu)", "h**3 / (3 * mu)", "thin-film-equation"),
        ("tension: T * length**2 / B", "tension: T * length / B", "scaling"),
        ("- tension * u.diff(x, 4)", "+ tension * u.diff(x, 4)", "linearization"),
        ("for d in (1, 2, 5)", "for d in (1, 2, 4)", "self-adjointness"),
    ],
)
def test_a_changed_statement_of_the_paper(old, new, check):
    assert check in failing(edited(theory, old, new).checks())


def test_a_changed_right_side(monkeypatch):
    for model, old, new in (("I", "377280", "377820"), ("II", "147456", "147465")):
        monkeypatch.setitem(models.EQUATIONS, model, models.EQUATIONS[model].replace(old, new))
    assert failing(theory.checks()) >= {"right-side-I", "right-side-II"}
    assert failing(models.checks(SMALL)) >= {"model-I-u0", "model-II-u0"}
    assert failing(numbers.checks()) >= {"error-bound-I", "error-bound-II"}


def test_coefficients_that_decay_at_another_rate(monkeypatch):
    monkeypatch.setitem(models.EQUATIONS, "I", "u^(6) + 14400*u = (1 - x^2)^2")  # f' = 0 at the ends gains a power
    assert models._decay("I").verdict == "refuted"
    assert failing(numbers._fits()) == {"decay-model-I"}


def test_a_matrix_that_is_not_definite(monkeypatch):
    monkeypatch.setitem(models.EQUATIONS, "II", models.EQUATIONS["II"].replace("- 5544*u''", "- 55440*u''"))
    assert "model-II-matrix" in failing(models.checks(SMALL))
    assert numbers._inverse_norm().verdict != "certified"


def test_a_changed_decay_law(monkeypatch):
    changed = replace(numbers._FITS["decay-beta-even"], exponent="-1.95")
    monkeypatch.setitem(numbers._FITS, "decay-beta-even", changed)
    assert failing(numbers._fits()) == {"decay-beta-even"}


@pytest.mark.parametrize("factor", [0.999999, 1.000001])
def test_a_maximum_that_is_too_small_or_too_large(monkeypatch, factor):
    right = models.maximum_error
    monkeypatch.setattr(models, "maximum_error", lambda *a: ((found := right(*a))[0] * factor, found[1]))
    monkeypatch.setattr(models, "_decay", lambda model: verify.Check("decay", "agrees", 0, ""))  # it takes 100 modes
    assert failing(models.checks(SMALL)) == {"model-I-maximum-error", "model-II-maximum-error"}


@pytest.mark.parametrize("fault", ["summation", "right side", "integral"])
def test_truncation_errors_that_are_wrong(monkeypatch, fault, scale):
    if fault == "summation":
        right = models.Series.values
        monkeypatch.setattr(models.Series, "values", lambda *a: right(*a) + arb("1e-40"))
    elif fault == "right side":
        monkeypatch.setitem(models.EQUATIONS, "II", models.EQUATIONS["II"] + " + 1e-30*x^2")
    else:
        scale(thin_film, "diagonal_2", 0, lambda ctx: 1 + ctx.ratio(1, 10**30))
    series = models.solved("II", 6, 20)
    with working_at(series.precision):
        assert models._truncation("II", series, 20).verdict == "refuted"


def test_float64_rounding_that_is_too_large(scale):
    scale(thin_film, "diagonal_2", 0, lambda ctx: 1 + 1e-11 if ctx.dtype is float else 1)
    assert failing(models.checks(SMALL)) == {"model-II-rounding"}


def test_a_stepper_of_first_order_that_leaks(monkeypatch):
    def late(matrix, forcing, dt):
        return stepping.crank_nicolson(matrix, forcing and (lambda t: forcing(t + dt / 2)), dt)

    def leaking(matrix, forcing, dt):
        step = stepping.exponential(matrix, forcing, dt)
        return lambda u, t: step(u, t) * (1 - 1e-14)

    monkeypatch.setitem(stepping.METHODS, "crank-nicolson", late)
    monkeypatch.setitem(stepping.METHODS, "exponential", leaking)
    assert failing(evolution.checks(SMALL)) >= {"evolve-second-order", "evolve-mass"}
