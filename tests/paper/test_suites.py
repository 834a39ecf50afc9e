import json
import os

import verify
from verify._paper import evolution
from verify._solver.evolution import stepping

MISPRINTS = {
    *("beta-even-diagonal", "beta-odd-off-diagonal", "beta-odd-diagonal", "chi-12"),
    *("table-1-even", "table-1-odd", "boundary-form", "power-series-constant"),
}


def refuted(*suites, **options):
    report = verify.run("thin-film", suites, **{"family": "even", "modes": 6} | options)
    return {check.id for check in report.checks if check.verdict == "refuted" and "witness" in check.detail}


def test_the_default_run(cli, tmp_path):
    output = cli("run", "--json", "r.json", env=os.environ | {"COLUMNS": "80"}).stdout
    data = json.loads((tmp_path / "r.json").read_text())
    checks = {check["id"]: check for check in data["checks"]}
    assert data["schema"] == 1
    assert len(checks) == len(data["checks"])
    lines = output.splitlines()
    assert len(lines) <= 24
    assert max(map(len, lines)) <= 80
    assert [line.split()[0] for line in lines[:10]] == data["settings"]["suites"]
    assert all(checks[id]["detail"]["source"] in output for id in MISPRINTS)
    assert "eq. (A.1f): in (λₘᶜ)¹⁰, 10 should be 12." in lines
    assert lines[-2] == "Wrote r.json."
    assert lines[-1].endswith("8 refuted (8 known): all as expected")
    assert {id for id, check in checks.items() if check["verdict"] == "refuted"} == MISPRINTS
    assert all(
        checks[id]["digits"] >= 50 for id in checks if id.startswith(("gram", "parseval", "mpmath", "eigenvalues"))
    )
    assert min(checks["float64-even"]["digits"], checks["float64-odd"]["digits"]) >= 12
    largest = checks["model-I-maximum-error"]["detail"]
    assert (f"{float(largest['maximum']):.3e}", round(largest["x"], 4)) == ("4.305e-13", 0.9902)
    assert checks["asymptotic-roots-even"]["detail"]["serves from m"] == {"16": 6, "50": 21}


def test_a_wrong_stepper_is_refuted(monkeypatch):
    monkeypatch.setitem(
        stepping.METHODS, "exponential", lambda matrix, f, dt: stepping.exponential(matrix, f, dt * (1 + 1e-7))
    )
    assert refuted("evolution") >= {
        "evolve-exponential",
        "evolve-single-mode",
        "evolve-manufactured",
        "evolve-mass-drift",
    }


def test_the_exponential_integrator_at_full_stiffness():
    assert evolution.against_matrix_exponential(100).digits >= 13
