import json
from pathlib import Path

import pytest

from verify import InputError, Report


def test_a_report_of_schema_1_opens_whole(tmp_path):
    stored = Path(__file__).parents[1] / "data" / "report-schema-1.json"
    report = Report.load(stored)
    assert json.loads(report.to_json()) == json.loads(stored.read_text(encoding="utf-8"))
    assert "8 should be 2" in str(report)
    assert "8 should be 2" in report._repr_html_()


@pytest.mark.parametrize(
    ("text", "cause"),
    [('{"schema": 2}', "schema 2"), ("[", "not a report"), ('{"schema": 1, "checks": [{}]}', "not a report")],
)
def test_what_is_no_report(tmp_path, text, cause):
    (tmp_path / "r.json").write_text(text)
    with pytest.raises(InputError, match=cause):
        Report.load(tmp_path / "r.json")
