"""Without closed forms, the suites pass on the real propagator and fail on one with a planted fault."""

import json
from dataclasses import replace

import pytest
from flint import acb_poly, arb

import verify
from verify._propagator import engine, modes
from verify._suites.collocation import count, eigenvalues
from verify._suites.collocation.elements import Resolution

pytestmark = pytest.mark.usefixtures("fresh")
STRING = verify.Problem(
    equation="-u'' = lam*(1 + x)*u",
    interval=(0, 1),
    left=["u' + 2*u"],
    right=[0],
    joint=[{"at": 0.5, "conditions": ["u = v", "u' + u = v'"]}],
)
MIRRORED = verify.Problem(equation="-u'' + u = lam*u", interval=(-1, 1), left=[0], right=[0])


def verdicts(problem=STRING, *suites, **options):
    report = verify.run(problem, suites, **{"modes": 2, "digits": 12} | options)
    return {check.id: check.verdict for check in report.checks}


def refuted(*arguments, **options):
    return {id for id, verdict in verdicts(*arguments, **options).items() if verdict == "refuted"}


def plant(monkeypatch, change):
    right = modes.spectrum

    def wrong(*arguments):
        found = right(*arguments)
        return replace(found, eigenvalues=change(*found.eigenvalues))

    for module in (modes, engine):
        monkeypatch.setattr(module, "spectrum", wrong)


def plant_in_modes(monkeypatch, change, unknown=0):
    right = modes.Propagated.shapes.fget

    def wrong(self):
        return [change(shape) if self.unknown == unknown else shape for shape in right(self)]

    monkeypatch.setattr(modes.Propagated, "shapes", property(wrong))


def changed(patch, change):
    summands = {s: series._replace(polynomial=change(series.polynomial)) for s, series in patch.summands.items()}
    return replace(patch, summands=summands)


def slightly_off(shape):
    return tuple(changed(patch, lambda polynomial: polynomial + acb_poly([0, 1e-10])) for patch in shape)


def test_what_rests_on_points_or_on_the_collocation_only_agrees():
    found = verdicts()
    certified = {id for id in found if found[id] == "certified"}
    assert {id: found[id] for id in found.keys() - certified} == dict.fromkeys(
        ["eigenvalues-all", "none-missed-all", "equation"], "agrees"
    )
    assert {"boundary-conditions", "joint-conditions", "gram", "unit-norms", "beta-all", "chi-all"} < certified


@pytest.mark.parametrize("family", ["even", "odd"])
def test_one_family(family):
    assert set(verdicts(MIRRORED, "eigenvalues", family=family).values()) == {"agrees"}


def test_a_jordan_block_and_complex_eigenvalues():
    problem = verify.Problem(equation="u' = u", interval=(0, 1), left=["(lam - 2)^2*(lam^2 + 9)*u = 0"], right=[])
    report = verify.run(problem, modes=4, digits=10)
    assert report.exit_status == 0
    assert "2 modes (without 2 in clusters)" in report["equation"].summary
    assert "gram" not in {check.id for check in report.checks}


@pytest.mark.parametrize(
    "problem",
    [
        verify.Problem(4, (-1, 1), ["u'' = u", "u''' = u'"], ["u'' = u", "u''' = u'"]),
        verify.Problem(4, (0, 1), [2, 3], [1, "u''' = 2*u''"]),
    ],
    ids=["repeated", "a Jordan block at 0"],
)
def test_a_spectrum_that_the_closed_forms_refuse(problem):
    assert verify.run(problem, modes=1, digits=10).exit_status == 0


def test_a_dropped_root(monkeypatch):
    right = modes.spectrum
    monkeypatch.setattr(modes, "spectrum", lambda system, family, count, bits: right(system, family, count + 1, bits))
    plant(monkeypatch, lambda first, second, *rest: (first, *rest))
    assert refuted(STRING, "eigenvalues") == {"none-missed-all"}


def test_a_shifted_root(monkeypatch):
    plant(monkeypatch, lambda first, *rest: (replace(first, z=first.z * (1 + arb(10) ** -10)), *rest))
    assert refuted(STRING, "eigenvalues") == {"eigenvalues-all"}
    assert refuted(STRING, "eigenfunctions") & {"boundary-conditions", "joint-conditions"}


def test_a_root_almost_halfway_between_two_true_ones(monkeypatch):
    plant(monkeypatch, lambda first, second, *rest: (replace(first, z=0.53 * first.z + 0.47 * second.z), second, *rest))
    assert "eigenvalues-all" in refuted(STRING, "eigenvalues")


def test_a_root_that_is_listed_twice(monkeypatch):
    plant(monkeypatch, lambda first, second, *rest: (first, first, *rest))
    assert verdicts(STRING, "eigenvalues")["eigenvalues-all"] == "refuted"


def test_a_mode_that_jumps_between_two_cells(monkeypatch):
    problem = verify.Problem(equation="-u'' + u/(x + 2) = lam*u", interval=(0, 1), left=[0], right=[0])

    def doubled_on_its_last_cell(shape):
        *first, last = shape
        return (*first, changed(last, lambda polynomial: polynomial * 2))

    plant_in_modes(monkeypatch, doubled_on_its_last_cell)
    assert refuted(problem, "eigenfunctions") == {"equation"}


def test_cells_that_do_not_meet(monkeypatch):
    # With constant coefficients, a cell that is moved still solves the equation, and keeps its values at the seam.
    problem = verify.Problem(equation="-u'' + u = lam*u", interval=(0, 1), left=[0], right=[0])
    right = modes.Propagated.stretches

    def with_the_last_one_moved(self, *arguments):
        *first, last = right(self, *arguments)
        return [*first, replace(last, origin=last.origin + 1e-10)]

    monkeypatch.setattr(modes.Propagated, "stretches", with_the_last_one_moved)
    assert "equation" in refuted(problem, "eigenfunctions")


def test_a_wrong_mode(monkeypatch):
    plant_in_modes(monkeypatch, slightly_off)
    expected = {"equation", "boundary-conditions", "joint-conditions", "unit-norms", "gram"}
    assert refuted(STRING, "eigenfunctions", "orthonormality") == expected


@pytest.mark.parametrize(
    ("method", "arguments", "id"),
    [("inner", (2, 0, 0), "beta-all"), ("inner", (1, 1, 1), "inner-weighted"), ("chi", (7,), "chi-all")],
    ids=["inner", "weighted", "chi"],
)
def test_a_wrong_integral(monkeypatch, method, arguments, id):
    right = getattr(modes.Propagated, method)
    monkeypatch.setattr(
        modes.Propagated, method, lambda self, *a, **k: right(self, *a, **k) * (1 + arb(1e-10) * (a == arguments))
    )
    assert refuted(STRING, "expansions") == {id}


def test_a_coarse_collocation_refutes_nothing(monkeypatch):
    for module in (eigenvalues, count):
        monkeypatch.setattr(module, "resolutions", lambda *_: [Resolution(2), Resolution(3)])
    assert set(verdicts(STRING, "eigenvalues").values()) == {"undecided"}


@pytest.mark.parametrize("suite", ["mpmath", "double-precision", "table-1"])
def test_a_suite_without_a_meaning(suite):
    with pytest.raises(verify.InputError, match=f"the suite {suite} needs closed forms"):
        verify.run("tip-mass", [suite])


def test_the_command_sets_a_parameter_and_writes_its_reports(cli, tmp_path):
    options = "--modes", 1, "--digits", 10, "--json", "r.json", "--html", "r.html"
    cli("run", "--problem", "follower-load", "--set", "P=1", *options)
    report = json.loads((tmp_path / "r.json").read_text())
    assert report["settings"]["definition"]["parameters"] == {"P": "1"}
    assert "none-missed-all" in (tmp_path / "r.html").read_text()


COUPLED = verify.Problem(
    equation=["-u'' = lam*(2*u + x*v)", "-v'' = lam*(x*u + v)"],
    interval=(0, 1),
    left=["u = v = 0"],
    right=["u' = v = 0"],
)
RING = verify.Problem(equation="-u'' + u = lam*u", interval=(0, 1), periodic=True)


def bloch(phase):
    conditions = [f"u(1) = exp(i*{phase})*u(0)", f"u'(1) = exp(i*{phase})*u'(0)"]
    return verify.Problem(equation="-u'' = lam*u", interval=(0, 1), conditions=conditions)


def test_a_system_is_checked_unknown_by_unknown():
    found = verdicts(COUPLED)
    assert set(found.values()) == {"agrees", "certified"}
    assert {"gram", "unit-norms", "chi-all-u", "beta-all-v"} < found.keys()


def test_a_wrong_second_unknown(monkeypatch):
    plant_in_modes(monkeypatch, slightly_off, unknown=1)
    expected = {"equation", "boundary-conditions", "unit-norms", "gram"}
    assert refuted(COUPLED, "eigenfunctions", "orthonormality") == expected


def test_an_unknown_that_vanishes_throughout():
    apart = verify.Problem(
        equation=["-u'' = lam*u", "-v'' + 3*v = lam*v"], interval=(0, 1), left=["u = v = 0"], right=["u' = v = 0"]
    )
    assert verify.run(apart, ["eigenfunctions"], modes=2, digits=12).exit_status == 0


def test_a_ring_has_double_eigenvalues_with_orthogonal_modes():
    found = verdicts(RING, "eigenvalues", "eigenfunctions", "orthonormality")
    assert set(found.values()) == {"agrees", "certified"}
    assert {"eigenspaces", "gram", "boundary-conditions"} < found.keys()


def test_a_double_eigenvalue_that_is_listed_once(monkeypatch):
    right = engine.Propagator.disc

    def without_the_third(*arguments):
        found = right(*arguments)
        return replace(found, eigenvalues=found.eigenvalues[:2] + found.eigenvalues[3:])

    monkeypatch.setattr(engine.Propagator, "disc", without_the_third)
    assert refuted(RING, "eigenvalues") == {"none-missed-all"}


def test_one_mode_twice_for_a_double_eigenvalue(monkeypatch):
    right = modes.Propagated.shapes.fget
    monkeypatch.setattr(modes.Propagated, "shapes", property(lambda self: [right(self)[j] for j in (0, 1, 1, 3)]))
    assert refuted(RING, "orthonormality") == {"eigenspaces"}


def test_a_broken_condition_between_the_ends(monkeypatch):
    assert not refuted(bloch("1"), "eigenvalues", "eigenfunctions")
    other = bloch("1.000001")._system
    right = modes.Propagated.solve
    monkeypatch.setattr(modes, "_solved", lambda self: right(replace(self, system=other)))
    engine._modes.cache_clear()
    report = verify.run(bloch("1"), ["eigenfunctions"], modes=2, digits=12)
    assert report["boundary-conditions"].detail["witness"]["x"] == "0 and 1"
