"""Systems, rings, singular ends and wells: against reference values, special functions, and other statements."""

import itertools
import json
from fractions import Fraction
from pathlib import Path

import pytest
from flint import acb, arb
from hypothesis import given, settings
from hypothesis import strategies as st

from verify import Basis, Problem, load_problem
from verify._modes.choice import engine_for
from verify._numerics.arithmetic import to_ball
from verify._numerics.precision import working_at

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "general-values.json").read_text())["eigenvalues"]
SMALL = st.integers(-9, 9)
THIRD = Fraction(1, 3)


@pytest.fixture(autouse=True)
def precision():
    with working_at(100):
        yield


def modes(problem, count, zero=False):
    return engine_for(problem, derive=False).modes("all", count, zero)


def agree(found, expected, digits=22):
    """The balls overlap, and are narrow enough for that to mean something."""
    for a, b in zip(found, expected, strict=True):
        a, b = acb(a), acb(b)
        assert a.overlaps(b), (a, b)
        assert a.rad() + b.rad() < (abs(b) + 1) * 10.0**-digits


@pytest.mark.parametrize("name", REFERENCE)
def test_the_examples_to_50_digits(name):
    found = Basis(name, modes=len(REFERENCE[name]), digits=52, arithmetic="arb").eigenvalues()
    with working_at(300):
        for ball, text in zip(found, REFERENCE[name], strict=True):
            assert abs(ball / arb(text) - 1) < 1e-51


@settings(max_examples=4)
@given(SMALL, SMALL, st.sampled_from(["1", "2 + x", "exp(x)"]), st.sampled_from(["0", "i"]))
def test_an_equation_and_its_system(load, spring, stiffness, damping):
    rest = f"({load})*u'' + {damping}*u' = lam*u"
    keys = {"interval": (0, 1), "left": ["u = u' = 0"]}
    single = Problem(equation=f"(({stiffness})*u'')'' + {rest}", right=[2, f"u''' = {spring}*u"], **keys)
    at_tip = f"M' = {spring}*({stiffness})*u"
    system = Problem(equation=[f"({stiffness})*u'' = M", f"M'' + {rest}"], right=["M = 0", at_tip], **keys)
    one, two = modes(single, 2), modes(system, 2)
    agree(one.lam, two.lam)
    agree(one.psi_at(THIRD, 1) / one.psi_at(1, 0), two.psi_at(THIRD, 1) / two.psi_at(1, 0))
    agree(two.diagonal(0) + two.component(1).diagonal(0), [1, 1])


@settings(max_examples=3)
@given(st.integers(1, 9), SMALL, st.sampled_from([1, -1]))
def test_a_ring_and_its_even_and_odd_halves(q, r, turn):
    """The ring is cut open off its mirror point, so that it is not halved."""
    equation = f"-u'' + ({q}*cos(x) + ({r})*cos(2*x))*u = lam*u"
    joined = [f"u(1) = {turn}*u(1 + 2*pi)", f"u'(1) = {turn}*u'(1 + 2*pi)"]
    ring = Problem(equation=equation, interval=(1, "1 + 2*pi"), conditions=joined, sort="lowest")
    ends = [(0, 0), (1, 1)] if turn == 1 else [(0, 1), (1, 0)]
    halves = [Problem(equation=equation, interval=(0, "pi"), left=[a], right=[b], sort="lowest") for a, b in ends]
    assert not ring.symmetric
    agree(modes(ring, 3).lam, sorted((z for half in halves for z in modes(half, 3).lam), key=arb.mid)[:3])


@settings(max_examples=4)
@given(SMALL, st.integers(0, 9), st.sampled_from(["r^2", "cos(r)", "i*r"]))
def test_a_sphere_and_the_rod_that_it_becomes(depth, biot, shape):
    keys = {"interval": (0, 1), "variable": "r"}
    rest = f"(lam - 0.1 - ({depth})*{shape})*u = 0"
    sphere = modes(Problem(equation=f"u'' + 2*u'/r + {rest}", left="regular", right=[f"u' + {biot}*u"], **keys), 2)
    rod = modes(Problem(equation=f"u'' + {rest}", left=[0], right=[f"u' + ({biot} - 1)*u"], **keys), 2)
    agree(sphere.lam, rod.lam)
    agree(sphere.psi_at(THIRD, 0) / sphere.psi_at(0, 0), 3 * rod.psi_at(THIRD, 0) / rod.psi_at(0, 1))


@pytest.mark.parametrize("order", ["0", "1/3", "sqrt(2)", "12"])
@pytest.mark.parametrize("mirrored", [False, True])
def test_bessel_functions(order, mirrored):
    r = "(1 - x)" if mirrored else "x"
    ends = {"left": [0], "right": "regular"} if mirrored else {"left": "regular", "right": [0]}
    equation = f"({r}*u')' + (lam^2*{r} - ({order})^2/{r})*u = 0"
    found = modes(Problem(equation=equation, interval=(0, 1), **ends), 3)
    nu = {"1/3": arb(1) / 3, "sqrt(2)": arb(2).sqrt()}.get(order) or arb(order)
    agree([lam.bessel_j(nu) for lam in found.lam], [0] * 3)
    near, far = (1 - x if mirrored else x for x in (Fraction(1, 100), Fraction(5, 7)))
    shape = [(lam / 100).bessel_j(nu) / (lam * 5 / 7).bessel_j(nu) for lam in found.lam]
    agree(found.psi_at(near, 0) / found.psi_at(far, 0) / shape, [1] * 3)
    # Lommel's integral gives the weighted norm from the slope at the rim.
    weighted = found.diagonal(0) - found.diagonal(0, power=1) if mirrored else found.diagonal(0, power=1)
    agree(weighted, found.psi_at(0 if mirrored else 1, 1) ** 2 / (2 * found.lam**2))


def test_values_and_integrals_at_a_singular_end():
    cylinder = modes(load_problem("cylinder"), 1)
    assert cylinder.psi_at(0, 1)[0].is_zero()
    agree(cylinder.psi_at(0, 2), -cylinder.psi_at(0, 0) * cylinder.lam**2 / 2)
    root = modes(Problem(equation="u'' + u'/x + (lam - 1/(4*x^2))*u = 0", interval=(0, 1), left=[0], right=[0]), 1)
    assert root.psi_at(0, 0)[0].is_zero()
    assert not root.psi_at(0, 1)[0].is_finite()
    assert not root.inner(1, 1)[0, 0].is_finite()
    assert root.inner(1, 1, power=1)[0, 0].is_finite()


def test_legendre_polynomials():
    found = modes(load_problem("spheroidal", set={"c": 0}), 3, zero=True)
    agree(found.lam, [0, 2, 6, 12])
    agree(found.psi_at(THIRD, 0), [(-1) ** n * (n + arb(0.5)).sqrt() * to_ball(THIRD).legendre_p(n) for n in range(4)])
    agree(found.inner(1)[1:2, 0], [-arb(3).sqrt()])


def test_two_singular_ends_that_do_not_mirror():
    jacobi = "((1 - x)^(3/2)*(1 + x)^3*u')' + lam*(1 - x)^(1/2)*(1 + x)^2*u = 0"
    found = modes(Problem(equation=jacobi, interval=(-1, 1), left="regular", right="regular"), 3)
    agree(found.lam, [n * (n + 3.5) for n in (1, 2, 3)])


def test_the_plate_with_a_nodal_diameter():
    found = modes(load_problem("circular-plate", set={"n": 1}), 2).lam
    agree([lam.bessel_j(1) * lam.bessel_i(2) / lam.bessel_i(1) + lam.bessel_j(2) for lam in found], [0, 0])


def test_a_bloch_wave():
    conditions = ["u(1) = exp(i*k)*u(0)", "u'(1) = exp(i*k)*u'(0)"]
    found = modes(Problem(equation="-u'' = lam*u", interval=(0, 1), conditions=conditions, parameters={"k": 1}), 3)
    waves = [1, 1 - 2 * arb.pi(), 1 + 2 * arb.pi()]
    agree(found.lam, [k**2 for k in waves])
    agree(found.psi_at(THIRD, 0), [(acb(0, 1) * k / 3).exp() for k in waves])


def test_a_condition_that_ties_the_ends_unevenly():
    """With u(0) = 0 and u(1) = 2u'(0)/π, sin λ = 2λ/π."""
    problem = Problem(equation="-u'' = lam^2*u", interval=(0, 1), conditions=["u(0) = 0", "u(1) = 2/pi*u'(0)"])
    agree(modes(problem, 1).lam, [arb.pi() / 2])


def test_the_modes_of_a_ring_are_cosines_and_sines():
    ring = modes(load_problem("mathieu", set={"q": 0}), 4)
    x = to_ball(THIRD)
    agree(ring.psi_at(THIRD, 0) * arb.pi().sqrt(), [x.cos(), x.sin(), (2 * x).cos(), (2 * x).sin()])
    assert ring.multiplicity.tolist() == [2] * 4


def test_the_slope_of_a_symmetric_beam_has_the_other_parity():
    beam = Problem(
        equation=["400*(w'' - p') + mu*w = 0", "p'' + 400*(w' - p) + mu*p/1000 = 0"],
        eigenvalue="mu",
        interval=(0, 1),
        left=["w = p' = 0"],
        right=["w = p' = 0"],
    )
    found = modes(beam, 2)
    assert found.component(1).parity.tolist() == [-1, 1]
    assert found.component(1).psi_at(Fraction(1, 2), 0)[0].is_zero()
    waves = [arb.pi(), 2 * arb.pi()]
    dispersion = [(400 * k**2 - mu) * (k**2 + 400 - mu / 1000) / (400 * k) ** 2 for k, mu in zip(waves, found.lam)]
    agree(dispersion, [1, 1])


def test_six_unknowns_of_the_total_order_12():
    names = "uvwpqs"
    chain = [f"{a}'' = -{b}" for a, b in itertools.pairwise(names)] + ["s'' = -lam*u"]
    ends = [" = ".join(names) + " = 0"]
    agree(modes(Problem(equation=chain, interval=(0, "pi"), left=ends, right=ends), 2).lam, [1, 2**12])


def test_a_quotient_by_a_tangent_has_a_value_at_the_equator():
    cap = Problem(
        equation="u'' + u'/tan(x) + lam*u = 0", interval=(0, "pi/2"), left="regular", right=[0], sort="lowest"
    )
    agree(modes(cap, 2).lam, [2, 12])


def test_a_potential_whose_pole_cancels_in_floats():
    hulthen = Problem(equation="-u'' - 5*u/(exp(x) - 1) = lam*u", interval=(0, "inf"), left="regular")
    assert Basis(hulthen, modes=1, digits=6, arithmetic="arb").eigenvalues()[0].contains(-4)


def test_the_phase_of_a_complex_power_does_not_depend_on_the_mesh():
    bessel = Problem(equation="u'' + u'/x + (lam - (1 + i)^2/x^2)*u = 0", interval=(0, 1), left="regular", right=[0])
    few, many = (modes(bessel, count) for count in (1, 12))
    agree(few.psi_at(THIRD, 0), many.psi_at(THIRD, 0)[:1], digits=15)
    tiny = Fraction(1, 10**12)
    weight = few.psi_at(tiny, 0)[0] / acb(to_ball(tiny)) ** acb(1, 1)
    assert abs(weight.arg()) < 1e-15


def test_a_divergent_integral_is_not_made_exact_by_symmetry_or_by_the_norm():
    keys = {"left": "regular", "right": "regular"}
    chebyshev = modes(Problem(equation="(1 - x^2)*u'' - x*u' + lam*u = 0", interval=(-1, 1), **keys), 2)
    assert not any(ball.is_finite() for ball in chebyshev.inner(1, 1).flat)
    assert chebyshev.inner(0)[0, 1].is_zero()
    steep = Problem(equation="u'' + 3*u'/x + u/x^2 + lam*u = 0", interval=(0, 1), left="regular", right=[0])
    assert not modes(steep, 1).inner(0)[0, 0].is_finite()


@pytest.mark.parametrize("equation", ["x*(1 - x)*(u'' + lam*u) = 0", "x*(x - 1/3)*(u'' + lam*u) = 0"])
def test_ends_that_are_singular_only_as_they_are_written(equation):
    agree(modes(Problem(equation=equation, interval=(0, 1), left=[0], right=[0]), 1).lam, [arb.pi() ** 2])
