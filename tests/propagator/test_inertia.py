"""The count of eigenvalues below a number, against exact spectra and against the search in a disc."""

import math

import mpmath
import pytest
from flint import acb, arb
from hypothesis import given, settings
from hypothesis import strategies as st

import verify
from verify._numerics.precision import working_at
from verify._problem.energy.proof import energy
from verify._propagator.inertia import count_before, direction
from verify._propagator.search.disc import disc
from verify._propagator.steps.mesh import lost_bits, mesh
from verify._propagator.stiffness import clamped, ends, pieces


def system(equation, interval=(0, 1), left=(0,), right=(0,), **keys):
    return verify.Problem(equation=equation, interval=interval, left=left, right=right, **keys)._system


def ring(equation, conditions, interval=(0, 1), **keys):
    return system(equation, interval, None, None, conditions=conditions, **keys)


def bloch(phase):
    return [f"u(1) = exp({phase}*i)*u(0)", f"u'(1) = exp({phase}*i)*u'(0)"]


def whole_number(m):
    """0, 1, -1, 2, -2, ... for m = 1, 2, 3, ..."""
    return m // 2 * (-1) ** m


def timoshenko(m, k=400, r=0.0008):
    """A hinged beam has two frequencies for each wave number n, and for n = 0 only that of pure shear."""
    n = m // 2 * math.pi
    half_sum = (k * n**2 + (n**2 + k) / r) / 2
    product = k * n**4 / r
    larger = half_sum + math.sqrt(half_sum**2 - product)
    return larger if m % 2 else product / larger


def tip_mass(m):
    """The roots of k tan k = 1."""
    return float(mpmath.findroot(lambda k: k - mpmath.atan(1 / k) - (m - 1) * mpmath.pi, 3 * m - 2)) ** 2


HINGED = ["w = 0", "p' = 0"]
PERIODIC = ["u(1) = u(0)", "u'(1) = u'(0)"]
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
    "a beam whose equation is scaled at a joint": (
        system(
            "u'''' = lam*u",
            (0, "pi"),
            [0, 2],
            [0, 2],
            joint=[{"at": 1, "conditions": ["u = 3*v", "u' = 3*v'", "u'' = 3*v''", "u''' = 3*v'''"]}],
        ),
        lambda m: m**4,
    ),
    "ring": (ring("u'' + lam*u = 0", PERIODIC), lambda m: (2 * math.pi * whole_number(m)) ** 2),
    "Bloch": (ring("u'' + lam*u = 0", bloch(0.7)), lambda m: (2 * math.pi * whole_number(m) + 0.7) ** 2),
    "ring with a flux and a joint": (
        ring("-u'' + 2*i*u' = lam*u", PERIODIC, joint=[{"at": 0.3, "conditions": ["u = v", "u' = v'"]}]),
        lambda m: (2 * math.pi * whole_number(m) - 1) ** 2 - 1,
    ),
    "ring with a drift that its conditions undo": (
        ring("u'' + 2*u' + lam*u = 0", ["u(1) = u(0)/e", "u'(1) = u'(0)/e"]),
        lambda m: (2 * math.pi * whole_number(m)) ** 2 + 1,
    ),
    "Timoshenko": (
        system(["400*(w'' - p') + lam*w = 0", "p'' + 400*(w' - p) + 0.0008*lam*p = 0"], (0, 1), HINGED, HINGED),
        timoshenko,
    ),
    "Timoshenko, with scaled equations in another order": (
        system(
            ["-p''/400 - w' + p = 0.000002*lam*p", "w'' - p' + lam*w/400 = 0"],
            (0, 1),
            HINGED,
            HINGED,
            unknowns=["w", "p"],
        ),
        timoshenko,
    ),
    "Timoshenko, without rotary inertia": (
        system(["400*(w'' - p') + lam*w = 0", "p'' + 400*(w' - p) = 0"], (0, "pi"), HINGED, HINGED),
        lambda m: m**4 / (1 + m**2 / 400),
    ),
    "two channels": (
        system(["-f'' + 3*i*g = lam*f", "-g'' - 3*i*f = lam*g"], (0, "pi"), ["f = g = 0"], ["f = g = 0"]),
        lambda m: ((m + 1) // 2) ** 2 + 3 * (-1) ** m,
    ),
    "hinged column": (system("u'''' + lam*u'' = 0", (0, "pi"), [0, 2], [0, 2]), lambda m: m**2),
    "free-standing column": (
        system("u'''' + lam*u'' = 0", (0, "pi"), [0, 1], [2, "u''' + lam*u' = 0"]),
        lambda m: (m - 1 / 2) ** 2,
    ),
    "Rayleigh beam": (
        system("u'''' + lam*u''/10 = lam*u", (0, "pi"), [0, 2], [0, 2]),
        lambda m: m**4 / (1 + m**2 / 10),
    ),
    "string with a mass": (system("u'' + lam*u = 0", right=["u' = lam*u"]), tip_mass),
}


@pytest.mark.parametrize("name", EXACT)
def test_the_count_is_that_of_the_exact_spectrum(name):
    problem, eigenvalue = EXACT[name]
    spectrum = sorted(eigenvalue(m) for m in range(1, 60))
    assert direction(problem) == 1
    for z in (min(spectrum) - 1e-9, min(spectrum) + 1e-9, -60.5, 7.25, spectrum[11] - 1e-6, spectrum[11] + 1e-6):
        assert count_before(problem, arb(z)) == sum(each < z for each in spectrum)


def clamped_plate(n, m):
    """The fourth power of a root of J_n I_n' = J_n' I_n, which lies between two zeros of J_n."""

    def relation(k):
        return mpmath.besselj(n, k) * mpmath.besseli(n + 1, k) / mpmath.besseli(n, k) + mpmath.besselj(n + 1, k)

    return mpmath.findroot(relation, [mpmath.besseljzero(n, j) for j in (m, m + 1)], solver="anderson") ** 4


SINGULAR = {
    "Bessel": ({"equation": "u'' + u'/x + (lam - 4/x^2)*u = 0"}, lambda m: mpmath.besseljzero(2, m) ** 2),
    "Legendre": (
        {"equation": "((1 - x^2)*u')' + lam*u = 0", "interval": (-1, 1), "right": "regular"},
        lambda m: m * (m - 1),
    ),
    "hydrogen, with a joint": (
        {
            "equation": "-u'' - 2*u/x = lam*u",
            "interval": (0, 150),
            "joint": [{"at": 3, "conditions": ["u = v", "u' = v'"]}],
        },
        lambda m: -1 / m**2,
    ),
    "plate": ({"equation": "(D^2 + D/x)^2 u = lam*u", "right": [0, 1]}, lambda m: clamped_plate(0, m)),
    "wedge": (
        {"equation": "((1 - x)^3*u'')'' = lam*(1 - x)*u", "left": [0, 1], "right": "regular"},
        lambda m: clamped_plate(1, m) / 16,
    ),
}


def singular(name):
    return system(**{"left": "regular"} | SINGULAR[name][0])


@pytest.mark.parametrize("name", SINGULAR)
def test_the_count_at_a_singular_end(name):
    problem = singular(name)
    eigenvalue = float(SINGULAR[name][1](3))
    assert direction(problem) == 1
    assert [count_before(problem, arb(eigenvalue + step)) for step in (-1e-7, 1e-7)] == [2, 3]


def test_a_singular_end_away_from_0_takes_no_more_parts():
    at_0 = system("u'' - u/x^2 + lam*u/x = 0", left="regular")
    at_1 = system("u'' - u/(1 - x)^2 + lam*u/(1 - x) = 0", right="regular")
    assert count_before(at_1, arb(10_000)) == count_before(at_0, arb(10_000)) == 62


def test_constant_coefficients_need_no_list_of_cells():
    assert count_before(EXACT["free string"][0], arb(10**14 + 1)) == 10**7 + 1
    assert count_before(EXACT["free string"][0], arb(-(10**14))) == 0
    assert [count_before(EXACT["order 6"][0], arb(1000**6 + step)) for step in (-1, 1)] == [999, 1000]


def test_an_eigenvalue_of_a_clamped_part_is_no_obstacle():
    assert count_before(system("u'' + lam*u = 0", (0, "pi"), [0], [1]), arb(4)) == 2


def test_a_weight_may_vanish_at_an_end():
    problem = system("u'' + lam*x*u = 0")
    first = float(1.5 * mpmath.besseljzero(mpmath.mpf(1) / 3, 1)) ** 2
    assert direction(problem) == 1
    assert [count_before(problem, arb(first + step)) for step in (-1e-9, 1e-9)] == [0, 1]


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
        verify.load_problem("taylor-couette")._system,
        system("(D^2 + D/x)^2 u + u'' = lam*u", left="regular", right=[0, 1]),
        ring("u'' + u' + lam*u = 0", PERIODIC),
        ring("u'' + lam*u = 0", ["u(1) = 2*u(0)", "u'(1) = 2*u'(0)"]),
        ring("u'' + lam*u = 0", ["u(1) = i*u(0)", "u'(1) = -i*u'(0)"]),
        system(["-f'' + g = lam*f", "-g'' - f = lam*g"], left=["f = g = 0"], right=["f = g = 0"]),
        system(["-f'' = lam*(f + 2*g)", "-g'' = lam*(2*f + g)"], left=["f = g = 0"], right=["f = g = 0"]),
        system(["f'' + 2*g'' + lam*f = 0", "2*f'' + g'' + lam*g = 0"], left=["f = g = 0"], right=["f = g = 0"]),
        system("u'' + lam*u = 0", right=["u' = -lam*u"]),  # a negative mass
        system("u'' + lam*u = 0", right=["u' = lam^2*u"]),
        system("u'' + lam*u = 0", right=["lam*u' + lam*u = 0"]),
        system("u'''' - lam*u'' = lam*u", left=[0, 1], right=[0, 1]),
        system("u'''' + lam*u'' = 0", left=[0, 1], right=[2, 3]),  # Beck's column
        system("u'''' + lam*u'' = 0", left=[1, 3], right=[1, 3]),  # a constant is a mode for every lam
        system("u'''' + lam*u'' = u", left=[1, 3], right=[1, 3]),  # a constant has no mass, and a negative energy
    ],
)
def test_no_count_is_offered_where_eigenvalues_may_be_complex_or_unbounded(problem):
    assert direction(problem) == 0


def assert_counts_match_a_disc(problem, radius):
    """The count rises by the multiplicity at each eigenvalue that winding numbers find, and nowhere else."""
    cells = mesh(problem, arb(radius))
    with working_at(150 + lost_bits(problem, cells)):
        searched = disc({0: problem}, cells, acb(0), arb(radius))
        found = sorted(float(each.z.real) for each in searched.enclosed(arb(0.9)))
    levels = [-0.9 * radius, *(z + side * 1e-6 for z in found for side in (-1, 1)), 0.9 * radius]
    counts = [count_before(problem, arb(level)) for level in levels]
    assert direction(problem) == 1
    assert [count - counts[0] for count in counts] == [sum(z < level for z in found) for level in levels]


ODD = st.integers(-20, 20).map(lambda n: 2 * n + 1)


@settings(max_examples=5)
@given(ODD, ODD, ODD, st.integers(0, 3))
def test_a_beam_with_springs_and_masses(foundation, spring, torsion, mass):
    force = f"v''' - u''' = ({spring} + {mass}*lam)*u"
    joint = {"at": 0.4, "conditions": ["u = v", "u' = v'", "u'' = v''", force]}
    right = [f"u''' = {spring}*u", f"u'' = ({torsion} + {mass}*lam/8)*u'"]
    assert_counts_match_a_disc(system(f"u'''' + {foundation}*x*u = lam*u", (0, 1), [0, 1], right, joint=[joint]), 2000)


@settings(max_examples=5)
@given(ODD, ODD, ODD)
def test_a_bloch_wave_past_a_delta_well(slope, well, phase):
    joint = {"at": 0.3, "conditions": ["u = v", f"v' - u' = {well}*u/4"]}
    assert_counts_match_a_disc(ring(f"-u'' + {slope}*x*u = lam*(1 + x)*u", bloch(phase), joint=[joint]), 100)


@settings(max_examples=3)
@given(ODD, ODD, st.integers(1, 5))
def test_two_coupled_strings(coupling, spring, scale):
    equations = [f"-f'' + {coupling}*x*g = lam*(2*f + g)", f"-g'' + {scale}*{coupling}*x*f = {scale}*lam*(f + g)"]
    right = [f"f' = {spring}*g/8", f"g' = {scale}*{spring}*f/8"]
    assert_counts_match_a_disc(system(equations, (0, 1), ["f = g = 0"], right), 30)


@pytest.fixture
def plant(monkeypatch):
    """Replaces a part of the count, and keeps the faulty elements out of the cache."""
    monkeypatch.setattr("verify._propagator.inertia.piece_element", pieces.piece_element.__wrapped__)
    return monkeypatch.setattr


def test_parts_with_clamped_eigenvalues_would_spoil_the_count(plant):
    problem, _ = EXACT["Euler, with a factor"]
    assert count_before(problem, arb(5000)) == 22
    plant(clamped.Bounds, "is_positive_if_clamped", lambda *_: True)
    assert count_before(problem, arb(5000)) != 22


def test_a_zero_next_to_a_singular_end_would_spoil_the_count(plant):
    assert count_before(singular("Bessel"), arb(400)) == 5
    plant(ends, "_free_of_zeros", lambda _: ends.WHOLE[1])
    assert count_before(singular("Bessel"), arb(400)) != 5


def test_a_cell_too_long_for_hardys_inequality_would_spoil_the_count(plant):
    assert count_before(singular("plate"), arb(2000)) == 2
    plant(pieces, "euler_cell", lambda _end, _euler, cell, _z: cell)
    assert count_before(singular("plate"), arb(2000)) != 2


@pytest.mark.parametrize(
    ("equation", "clamp", "lowest"),
    [
        ("u'' + lam*u = 0", [0], math.pi**2),
        ("u'''' = lam*u", [0, 1], 4.730041**4),
        ("u'''' + lam*u'' = 0", [0, 1], 4 * math.pi**2),
    ],
)
def test_no_part_passes_beyond_its_lowest_clamped_eigenvalue(equation, clamp, lowest):
    (piece,) = energy(system(equation, left=clamp, right=clamp)).pieces
    passes = [
        clamped.bounds_on(piece, arb(0), arb(share * lowest)).is_positive_if_clamped(arb(1)) for share in (0.7, 1.001)
    ]
    assert passes == [True, False]
