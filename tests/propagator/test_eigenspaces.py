"""The modes of repeated eigenvalues, where the problem falls into parts."""

import numpy as np
import pytest
from flint import acb, arb

from verify import Basis, Problem, run
from verify._numerics.precision import working_at
from verify._problem.reflecting import EVEN, ODD, parities_about
from verify._propagator import eigenspaces
from verify._propagator.search.disc import Eigenvalue
from verify._propagator.steps.mesh import mesh

CLAMP = {"at": 1, "conditions": ["u = 0", "v = 0"]}


def basis(modes, **keys):
    return Basis(Problem(**keys), modes=modes, arithmetic="numpy")


def test_each_span_has_its_own_mode():
    spans = basis(3, equation="-u'' = lam*u", interval=(0, 3), left=[0], right=[0], joint=[CLAMP])
    assert spans.multiplicities().tolist() == [1, 2, 2]
    np.testing.assert_allclose(spans.psi(0.5), [0, 2**0.5, 0], rtol=1e-14)
    np.testing.assert_allclose(spans.psi(1.5), [0.5**0.5, 0, 1], rtol=1e-14)
    assert spans.inner(0).tolist() == np.eye(3).tolist()


def test_a_list_may_end_within_a_cluster():
    spans = basis(2, equation="-u'' = lam*u", interval=(0, 3), left=[0], right=[0], joint=[CLAMP])
    np.testing.assert_allclose(spans.psi(0.5), [0, 2**0.5], rtol=1e-14)


def test_a_round_shaft_bends_in_each_plane_in_turn():
    keys = {"interval": (0, 1), "left": ["u = u' = v = v' = 0"], "right": ["u'' = u''' = v'' = v''' = 0"]}
    shaft = basis(2, equation=["u'''' = lam*u", "v'''' = lam*v"], **keys)
    np.testing.assert_allclose([shaft.psi(1), shaft.psi(1, unknown="v")], [[2, 0], [0, 2]], rtol=1e-14)


def test_a_ring_with_half_a_quantum_of_flux():
    ring = basis(4, equation="-(D - i/2)^2 u = lam*u", interval=(0, "2*pi"), periodic=True)
    np.testing.assert_allclose(ring.eigenvalues(), [0.25, 0.25, 2.25, 2.25], rtol=1e-14)
    np.testing.assert_allclose(ring.psi(1) * (2 * np.pi) ** 0.5, np.exp([0, 1j, 2j, -1j]), rtol=1e-14)


@pytest.mark.parametrize(
    "keys",
    [
        {"equation": "-u'' + (1 + sin(2*x))*u = lam*u", "interval": (0, "3*pi")},
        {
            "equation": "-u'' + u = lam*u",
            "interval": (0, 3),
            "joint": [{"at": j + 0.25, "conditions": ["u = v", "v' - u' = 2*u"]} for j in range(3)],
        },
    ],
)
def test_a_real_ring_that_repeats_itself_has_real_modes(keys):
    problem = Problem(**keys, periodic=True, sort="lowest")
    ring = Basis(problem, modes=3, digits=10, arithmetic="arb")
    assert ring.multiplicities().tolist() == [1, 2, 2]
    assert ring.psi(0.1)[2] > 0
    report = run(problem, ["eigenfunctions", "orthonormality"], modes=3, digits=10)
    assert report.exit_status == 0
    assert all("3 modes" in check.summary for check in report.checks)


def test_a_ring_that_almost_repeats_itself_is_not_split():
    def repeats(potential):
        problem = Problem(equation=f"-u'' + ({potential})*u = lam*u", interval=(0, "2*pi"), periodic=True)
        return eigenspaces._repeats(problem._system)

    assert repeats("cos(6*x + 1)") == [2, 3, 6]
    assert repeats("cos(6*x + 1) + 1e-90*cos(x)") == []


def test_a_jordan_block_has_no_basis():
    double = Basis(
        Problem(equation="u'' = (lam^2 + 2*lam)*u", interval=(0, "pi"), left=[0], right=[0]), modes=2, digits=5
    )
    assert double._engine.modes("all", 2).determined.tolist() == [False, False]


@pytest.mark.parametrize(
    ("keys", "waves"),
    [
        # k⁴ - 10k² is -9 for k = 1 and for k = 3, and both sines are even about the centre.
        ({"equation": "u'''' + 10*u'' = lam*u", "left": [0, 2], "right": [0, 2]}, [(np.sin, 1), (np.sin, 3)]),
        (
            {"equation": "u'''' + 5/2*u'' = lam*u", "left": [1, 3], "right": [0, 2]},
            [(np.cos, 0.5), (np.cos, 1.5)],
        ),
    ],
)
def test_standing_waves_that_share_an_eigenvalue_go_by_wave_number(keys, waves):
    beam = basis(2, interval=(0, "pi"), **keys)
    assert beam.multiplicities().tolist() == [2, 2]
    expected = [(2 / np.pi) ** 0.5 * wave(0.7 * k) for wave, k in waves]
    np.testing.assert_allclose(beam.psi(0.7), expected, rtol=1e-14)


def test_standing_waves_of_coupled_strings():
    """u + v has the eigenvalues k² + 9, and u - v has k² + 1."""
    equations = ["-u'' + 5*u + 4*v = lam*u", "-v'' + 4*u + 5*v = lam*v"]
    strings = basis(4, equation=equations, interval=(0, "pi"), left=["u = v = 0"], right=["u = v = 0"])
    np.testing.assert_allclose(strings.eigenvalues(), [2, 5, 10, 10], rtol=1e-14)
    slow, fast = np.sin([0.7, 2.1]) / np.pi**0.5
    found = [strings.psi(0.7)[2:], strings.psi(0.7, unknown="v")[2:]]
    np.testing.assert_allclose(found, [[slow, fast], [slow, -fast]], rtol=1e-14)


def test_standing_waves_of_a_ring_whose_unknowns_differ_in_parity():
    """u = cos kx and v = ±sin kx give k² ± k + 3. So 3 comes from k = 0 and 1, and 5 from k = 1 and 2."""
    equations = ["-u'' + v' + 3*u = lam*u", "-v'' - u' + 3*v = lam*v"]
    ring = Basis(Problem(equation=equations, interval=(0, "2*pi"), periodic=True), "even", modes=4, arithmetic="numpy")
    np.testing.assert_allclose(ring.eigenvalues(), [3, 3, 5, 5], rtol=1e-14)
    scale = (2 * np.pi) ** 0.5
    np.testing.assert_allclose(ring.psi(0.7) * scale, np.cos([0, 0.7, 0.7, 1.4]), rtol=1e-14)
    np.testing.assert_allclose(ring.psi(0.7, unknown="v") * scale, np.sin([0, -0.7, 0.7, -1.4]), atol=1e-14)


def test_standing_waves_are_not_trusted_where_the_disc_holds_further_eigenvalues(monkeypatch):
    beam = Problem(equation="u'''' + 10*u'' = lam*u", interval=(0, "pi"), left=[0, 2], right=[0, 2])._system
    with working_at(200):
        cells = mesh(beam, arb(10))
        assert len(eigenspaces.members(beam, cells, Eigenvalue(acb(-9), 0, 2))) == 2
        first, _ = eigenspaces._standing_waves(beam, cells, acb(-9))
        monkeypatch.setattr(eigenspaces, "_standing_waves", lambda *_: [first])
        assert eigenspaces.members(beam, cells, Eigenvalue(acb(-9), 0, 1)) is None


@pytest.mark.parametrize(
    ("equation", "left", "parities"),
    [
        ("u'''' + u'' = lam*u", [0, 2], (ODD,)),
        ("u'''' + u'' = lam*u", ["u' + u'''", "u' - u'''"], (EVEN,)),
        ("u'''' + u'' = lam*u", [0, 1], None),
        ("u'''' + u'' = lam*u", [0, 1, 2], None),
        ("u'''' + u'' = lam*u", ["u", "u'' + 1e-90*u'"], None),
        ("u'''' + 1e-90*u' = lam*u", [0, 2], None),
        ("u'''' + x*u = lam*u", [0, 2], None),
    ],
)
def test_only_an_end_that_reflects_has_parities(equation, left, parities):
    problem = Problem(equation=equation, interval=(0, 1), left=left, right=[0, 1][: 4 - len(left)])
    assert parities_about(problem._system, 0) == parities


@pytest.mark.parametrize("point", [0, "2*pi"])
def test_every_even_derivative_of_a_rings_sine_is_exactly_0_at_its_ends(point):
    ring = Basis(Problem(equation="-u'' = lam*u", interval=(0, "2*pi"), periodic=True), modes=2, arithmetic="arb")
    cosine, sine = ring.psi(point, derivative=4)
    assert sine.is_zero()
    assert cosine > 0


def test_a_clamped_end_makes_no_higher_derivative_0():
    beam = basis(1, equation="u'''' + u'' = lam*u", interval=(0, 1), left=[0, 2], right=[0, 1])
    assert beam.psi(0, derivative=4) == [0]
    assert beam.psi(1, derivative=4) != [0]
