import json
from pathlib import Path

import pytest

from verify import InputError, Report, load_problem
from verify._library.report import about, command


def test_a_report_of_schema_1_opens_whole(tmp_path):
    stored = Path(__file__).parents[1] / "data" / "report-schema-1.json"
    report = Report.load(stored)
    assert json.loads(report.to_json()) == json.loads(stored.read_text(encoding="utf-8"))
    assert "8 should be 2" in str(report)
    assert "8 should be 2" in report._repr_html_()
    page = report._page([])
    assert all(check.id in page for check in report.checks)
    assert page.count('class="changed"') == 2 * 11


@pytest.mark.parametrize(
    ("name", "values", "words"), [("clamped-free", None, ""), ("heavy-film", {"B": 4}, " --set B=4 --set T=2")]
)
def test_the_command_that_reproduces_a_report(name, values, words):
    settings = about("run", load_problem(name, set=values), modes=3)
    assert command(settings) == f"eigenverify run --problem {name}{words} --modes 3"


@pytest.mark.parametrize(
    ("text", "cause"),
    [('{"schema": 2}', "schema 2"), ("[", "not a report"), ('{"schema": 1, "checks": [{}]}', "not a report")],
)
def test_what_is_no_report(tmp_path, text, cause):
    (tmp_path / "r.json").write_text(text)
    with pytest.raises(InputError, match=cause):
        Report.load(tmp_path / "r.json")
