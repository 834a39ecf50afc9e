"""Problems of the user's: bad ones, hard ones, random ones, and the cache."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
import scipy.linalg
from flint import acb_mat
from hypothesis import event, given, settings
from hypothesis import strategies as st

import verify
from derivations.presets import PRESETS
from verify import Basis, InputError, Problem
from verify._modes.choice import engine_for
from verify._numerics.arithmetic import to_ball
from verify._numerics.precision import working_at


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((2, (0, 1), [0], ["u' = 2*u"]), r"negative eigenvalue, λ\^2 ≈ -3.66725"),
        ((2, (0, 1), [0], ["u' = 1e6*u"]), r"negative eigenvalue, λ\^2 ≈ -1e\+12"),
        ((4, (0, 1), [0, 1], ["u'' = 0", "u''' + 30*u' = 0"]), "negative eigenvalue"),
        ((4, (0, 1), [2, 3], ["17*u' = 25*u", "17*u''' = 63*u"]), r"complex eigenvalues, λ\^4 ≈ 11.339416 ± 4.40"),
        ((4, (0, 1), [2, 3], [1, "u''' = 2*u''"]), "Jordan block"),
        # cosh x and sinh x both meet these conditions.
        ((4, (-1, 1), ["u'' = u", "u''' = u'"], ["u'' = u", "u''' = u'"]), "repeated eigenvalue.*λ = 1.0000"),
    ],
)
def test_eigenvalues_off_the_axis_are_named_where_closed_forms_are_needed(arguments, cause):
    with pytest.raises(InputError, match=cause):
        verify.export("c", Problem(*arguments))


def test_roots_close_together_are_both_found():
    # As the springs stiffen the two slow modes rise at different rates; here they lie within 1e-6 of 0 and each other.
    problem = Problem(4, (0, 1), [2, "u''' + 1e-26*u = 0"], [2, "u''' - 2e-26*u = 0"])
    lam = Basis(problem, modes=3).eigenvalues()
    rigid = scipy.linalg.eigvalsh(np.diag([1.0, 2.0]), [[1 / 3, 1 / 6], [1 / 6, 1 / 3]]) * 1e-26
    np.testing.assert_allclose(lam.astype(float), [*rigid**0.25, 4.730040744862704], rtol=1e-13)


def test_a_stiff_spring_approaches_the_pinned_end():
    lam = Basis(Problem(4, (0, 1), [0, 1], [2, "u''' = 1e20*u"]), modes=30, arithmetic="numpy").eigenvalues()
    np.testing.assert_allclose(
        lam, Basis("clamped-pinned-beam", modes=30, arithmetic="numpy").eigenvalues(), rtol=1e-13
    )


@pytest.mark.parametrize("name", [name for name in PRESETS if name != "thin-film"])
def test_every_preset_passes_its_suites(name):
    report = verify.run(name, modes=8, digits=30)
    assert report.exit_status == 0, str(report)
    assert ("biorthogonality" if name == "clamped-film" else "gram") in {check.id for check in report.checks}


def polynomial_spectrum(problem, size=36):
    """μ by a Petrov–Galerkin method on monomials at 120 digits, which shares nothing with the exponentials."""
    order = problem.order
    a, b = (mpmath.mpf(x.numerator) / x.denominator for x in problem.interval)
    half, ff = (b - a) / 2, mpmath.ff
    rows = [
        (
            [
                sum(c.numerator * ff(p, d) * side ** (p - d) / half**d / c.denominator for d, c in enumerate(condition))
                for p in range(size)
            ],
            [0] * size,
        )
        for side, end in ((mpmath.mpf(-1), problem.left), (mpmath.mpf(1), problem.right))
        for condition in end
    ]

    def moment(p):
        return mpmath.mpf(p >= 0 and p % 2 == 0) / abs(p + 1) if p != -1 else 0

    for q in range(size - order):
        operator = [(-1) ** (order // 2) * ff(p, order) * moment(p - order + q) / half**order for p in range(size)]
        rows.append((operator, [moment(p + q) for p in range(size)]))
    stiffness, mass = (flint_matrix(part) for part in zip(*rows))
    shift = -0.7071 / float(half) ** order
    values = (stiffness - mass * shift).solve(mass).mid().eig(algorithm="approx")
    return sorted((shift + 1 / complex(value) for value in values if abs(complex(value)) > 1e-40), key=abs)


def flint_matrix(rows):
    return acb_mat([[to_ball(mpmath.mpf(entry)) for entry in row] for row in rows])


@st.composite
def problems(draw):
    order = draw(st.sampled_from([2, 4, 4, 6, 6, 8]))

    def end():
        tops = draw(st.lists(st.integers(0, order - 1), min_size=order // 2, max_size=order // 2, unique=True))
        if draw(st.booleans()):  # one of each pair u^(j), u^(order-1-j): self-adjoint, unless a spring spoils it
            tops = [order - 1 - j if draw(st.booleans()) else j for j in range(order // 2)]
        top, spring = max(tops), draw(st.fractions(-9, 9, max_denominator=4))
        return [*sorted(tops)[:-1], f"u^({top}) + ({spring})*u^({draw(st.integers(0, top - 1))})" if top else 0]

    start, left = draw(st.fractions(-2, 2, max_denominator=3)), end()
    return order, (start, start + draw(st.fractions("1/2", 3, max_denominator=2))), left, end()


@settings(max_examples=25)
@given(problems())
def test_a_random_problem_against_polynomials(arguments):
    problem = Problem(*arguments)
    with mpmath.workdps(120), working_at(400):
        spectrum = polynomial_spectrum(problem)
    mu = Basis(problem, modes=3, arithmetic="numpy").eigenvalues() ** problem.order
    moving = [value for value in spectrum if abs(value) > 1e-6]
    np.testing.assert_allclose(np.abs(moving[:3]), np.abs(mu), rtol=1e-7)
    assert all(min(abs(value / other - 1) for other in moving) < 1e-7 for value in mu)
    if not engine_for(problem).closed_forms:
        event("no closed forms")
        assert abs(spectrum[1]) < 1e-6 or any(v.real < -1e-9 or abs(v.imag) > 1e-6 * abs(v) for v in spectrum[:10])
        return
    report = verify.run(problem, ["eigenvalues", "eigenfunctions", "orthonormality", "expansions"], modes=3, digits=15)
    assert report.exit_status == 0, str(report)


@pytest.mark.parametrize(
    "problem",
    [Problem(6, (0, 1), [3, 4, 5], [0, 1, 2]), Problem(4, (0, 1), [2, (Fraction(1, 10**25), 0, 0, 1)], [2, 3])],
)
def test_a_damped_wave_amplitude_and_a_very_weak_spring(problem):
    assert verify.run(problem, ["eigenvalues", "eigenfunctions"], modes=4).exit_status == 0


@pytest.mark.parametrize("interval", [(0, "1e-9"), (10**6, 10**9)])
def test_the_shortest_and_the_longest_interval(interval):
    assert verify.run(Problem(4, interval, [0, 1], [2, 3]), modes=5).exit_status == 0
