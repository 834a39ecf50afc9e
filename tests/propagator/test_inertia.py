"""The count of eigenvalues below a number, against exact spectra and against the search in a disc."""

import math

import pytest
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st

import verify
from verify._propagator import inertia
from verify._propagator.inertia import count_before, direction


def system(equation, interval=(0, 1), left=(0,), right=(0,), **keys):
    return verify.Problem(equation=equation, interval=interval, left=left, right=right, **keys)._system


EXACT = {
    "sunken": (system("-u'' - 50*u = lam*u", (0, "pi")), lambda m: m**2 - 50),
    "free string": (system("u'' + lam*u = 0", (0, "pi"), [1], [1]), lambda m: (m - 1) ** 2),
    "Euler, as written": (system("(x^2*u')' + lam*u = 0", (1, "e")), lambda m: (m * math.pi) ** 2 + 1 / 4),
    "Euler, with a factor": (system("x^2*u'' + x*u' + lam*u = 0", (1, "e")), lambda m: (m * math.pi) ** 2),
    "drift": (system("u'' + 6*u' + lam*u = 0", (0, "pi")), lambda m: m**2 + 9),
    "magnetic": (system("-u'' + 2*i*u' = lam*u", (0, "pi")), lambda m: m**2 - 1),
    "loaded beam": (system("u'''' + 20*u'' = lam*u", (0, "pi"), [0, 2], [0, 2]), lambda m: m**4 - 20 * m**2),
    "order 6": (system("u^(6) + lam*u = 0", (0, "pi"), [0, 2, 4], [0, 2, 4]), lambda m: m**6),
    "a joint that scales u": (
        system("u'' + lam*u = 0", (0, "pi"), joint=[{"at": 1, "conditions": ["u = 3*v", "u' = 3*v'"]}]),
        lambda m: m**2,
    ),
}


@pytest.mark.parametrize("name", EXACT)
def test_the_count_is_that_of_the_exact_spectrum(name):
    problem, eigenvalue = EXACT[name]
    spectrum = [eigenvalue(m) for m in range(1, 200)]
    assert direction(problem) == 1
    for z in (min(spectrum) - 1e-9, min(spectrum) + 1e-9, -60.5, 7.25, spectrum[11] - 1e-6, spectrum[11] + 1e-6):
        assert count_before(problem, arb(z)) == sum(each < z for each in spectrum)


def test_a_falling_spectrum_is_counted_from_above():
    problem = system("u'' + 10*u = lam*u", (0, "pi"))
    assert direction(problem) == -1
    assert [count_before(problem, arb(z)) for z in (9.5, 8.5, 0.0, -6.5)] == [0, 1, 3, 4]


@pytest.mark.parametrize(
    "problem",
    [
        system("-u'' + i*x*u = lam*u"),
        system("-u'' = lam*(x - 0.5)*u"),
        system("u'' + lam*u = 0", left=[0, 1], right=[]),
        system("u'' + lam*u = 0", right=["u' = i*u"]),
        system("u'' + lam*u = 0", joint=[{"at": 0.4, "conditions": ["u = v", "u' = -v'"]}]),
        verify.load_problem("follower-load")._system,
    ],
)
def test_no_count_is_offered_where_eigenvalues_may_be_complex_or_unbounded(problem):
    assert direction(problem) == 0


@settings(max_examples=10)
@given(st.integers(-300, 300), st.integers(-40, 40), st.integers(-40, 40), st.integers(-40, 40))
def test_the_count_rises_by_one_at_each_eigenvalue_of_a_beam_with_springs(foundation, spring, torsion, support):
    joint = {"at": 0.4, "conditions": ["u = v", "u' = v'", "u'' = v''", f"v''' - u''' = {support}*u"]}
    right = [f"u''' = {spring}*u", f"u'' = {torsion}*u'"]
    keys = {"equation": f"u'''' + {foundation}*x*u = lam*u", "interval": (0, 1), "left": [0, 1], "right": right}
    problem = verify.Problem(**keys, joint=[joint])
    found = sorted(verify.Basis(problem, modes=3, arithmetic="numpy", zero_modes=True).eigenvalues())
    counts = [count_before(problem._system, arb(z + side * 1e-6)) for z in found for side in (-1, 1)]
    assert [count - counts[0] for count in counts] == [j + step for j in range(len(found)) for step in (0, 1)]
    assert count_before(problem._system, arb(-1e8)) == 0


def test_cells_with_clamped_eigenvalues_would_spoil_the_count(monkeypatch):
    problem, _ = EXACT["sunken"]
    monkeypatch.setattr(inertia, "_is_positive_if_clamped", lambda *_: True)
    assert count_before(problem, arb(7.25)) != 7
