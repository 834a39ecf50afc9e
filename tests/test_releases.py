"""What worked in a release keeps working."""

import dataclasses
import inspect
import json
import pickle
from pathlib import Path

import pytest
import typer

import verify
from verify._cli import app

SOLVE = "solve --equation u^(6)-u=x --modes 2 --at 0.5"
CHECK = "derive --problem pinned-beam --check"
# Those of the first release. The arguments are the positional ones in their order, and then the keywords.
OPTIONS = {
    "run": "suite problem family modes digits verbose json html jobs",
    "derive": "problem family to out check",
    "table": "problem family modes digits at derivative power zero-modes adjoint format json",
    "audit": "problem modes digits verbose json html jobs",
    "compare": "problem family at derivative power min-digits format json html",
    "solve": "equation exact at left right problem family modes digits float64 corrected format plot json html",
    "evolve": "initial time bond tension forcing method steps frames at problem family modes format plot",
}
ARGUMENTS = {
    "Basis": ("problem family", "modes digits arithmetic zero_modes"),
    "Check": ("id verdict digits summary detail expect suite", ""),
    "Problem": ("order interval left right name", ""),
    "Report": ("checks settings versions", ""),
    "assert_matches": ("quantity values problem family", "derivative power at min_digits"),
    "audit": ("claims problem", "modes digits executor progress"),
    "compare": ("quantity values problem family", "derivative power at min_digits"),
    "derive": ("problem", ""),
    "evolve": ("initial time problem", "bond tension forcing family modes steps frames method"),
    "export": ("language problem family", ""),
    "load_problem": ("problem folder", ""),
    "run": ("problem suites", "family modes digits executor progress"),
    "solve": ("equation problem", "rhs left right family modes digits corrected"),
}


@pytest.mark.parametrize("name", ["thin-film", "clamped-film", "tip-mass"])
def test_formulas_know_their_problem(name):
    for family, forms in verify.derive(name).items():
        for each in (forms, forms.named):
            assert isinstance(each.problem, verify.Problem)
            assert (each.problem, each.problem.name, each.family) == (verify.load_problem(name), name, family)


def test_formulas_are_values():
    even, odd = verify.derive("clamped-beam").values()
    assert dataclasses.replace(even, family="odd").relation == odd.relation != even.relation
    assert {pickle.loads(pickle.dumps(even)), verify.derive(even.problem)["even"]} == {even}
    assert even.inner(1, against=odd) != 0
    assert {"relation", "psi", "chi", "named"} <= set(dir(even))


@pytest.mark.parametrize(
    ("given", "meant", "warning"),
    [
        ("table lambda --modes 2 --modes 3", "table lambda --modes 3", "--modes is given 2 times"),
        ("table lambda --problem nope --problem=cantilever", "table lambda --problem cantilever", "--problem is given"),
        (f"{SOLVE} --float64 --digits 20", f"{SOLVE} --float64", "--digits does not apply"),
        (f"{SOLVE} --digits 20 --float64", f"{SOLVE} --float64", "--digits does not apply"),
        (f"{CHECK} --family even", CHECK, "--family is ignored"),
    ],
)
def test_an_option_that_is_overridden_only_draws_a_warning(command, given, meant, warning):
    result, expected = command(*given.split()), command(*meant.split())
    assert result.stdout == expected.stdout
    assert f"warning: {warning}" in result.stderr
    assert "warning" not in expected.stderr


def test_only_the_last_of_two_reports_is_written(command, tmp_path):
    command("table", "lambda", "--modes", 1, "--json", "first.json", "--json", "last.json")
    assert [path.name for path in tmp_path.iterdir()] == ["last.json"]


@pytest.mark.parametrize("name", OPTIONS)
def test_the_first_options_exist(name):
    known = {option for param in typer.main.get_command(app).commands[name].params for option in param.opts}
    assert {f"--{option}" for option in OPTIONS[name].split()} <= known


@pytest.mark.parametrize("name", ARGUMENTS)
def test_the_first_arguments_keep_their_names_and_places(name):
    positional, keywords = (names.split() for names in ARGUMENTS[name])
    parameters = inspect.signature(getattr(verify, name)).parameters
    in_order = [key for key, parameter in parameters.items() if parameter.kind == parameter.POSITIONAL_OR_KEYWORD]
    assert in_order[: len(positional)] == positional
    assert set(keywords) <= parameters.keys()


STORED = Path(__file__).parent / "data" / "release-54a0ae4"  # that release wrote the reports from the two files


def test_a_stored_problem_gives_the_table_that_its_release_wrote(tmp_path, command):
    command("table", "lambda", "--problem", STORED / "problem.toml", "--modes", 2, "--digits", 20, "--json", "t.json")
    then, now = (json.loads(path.read_text()) for path in (STORED / "table.json", tmp_path / "t.json"))
    assert now["rows"] == then["rows"]
    assert verify.compare("lambda", STORED / "table.json", STORED / "problem.toml").exit_status == 0


def test_stored_claims_get_the_verdicts_that_their_release_gave():
    then, now = verify.Report.load(STORED / "audit.json"), verify.audit(STORED / "claims.toml", modes=24)
    assert [(check.id, check.verdict) for check in now.checks] == [(check.id, check.verdict) for check in then.checks]


@pytest.mark.parametrize("name", ["audit.json", "table.json"])
def test_a_stored_report_opens_with_its_problem(name):
    report = verify.Report.load(STORED / name)
    assert json.loads(report.to_json())["checks"] == json.loads((STORED / name).read_text())["checks"]
    assert report.settings["problem"] in report.to_html()
