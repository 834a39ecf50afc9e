from dataclasses import replace
from pathlib import Path

import pytest

from verify import Check, Report
from verify._report.text import Screen

CHECKS = Report.load(Path(__file__).parents[1] / "data" / "report-schema-1.json").checks


@pytest.mark.parametrize("columns", [62, 80, 130])
def test_no_latex_and_nothing_wider_than_the_terminal(columns):
    screen = Screen(columns)
    for lines in (screen.run(CHECKS), screen.audit(CHECKS, False), screen.audit(CHECKS, True), screen.verbose(CHECKS)):
        assert max(map(len, lines)) <= columns
        assert "\\" not in "".join(lines)
        assert lines[-1].endswith("8 refuted (8 known): all as expected")


def test_an_audit_leads_with_its_gravest_findings():
    checks = [replace(check, expect=None) if check.id == "chi-12" else check for check in CHECKS]
    lines = Screen(80).audit([Check("open", "undecided", None, "no value"), *checks], False)
    assert lines[:2] == ["Refuted:", "eq. (A.1f), chi-12: in (λₘᶜ)¹⁰, 10 should be 12."]
    assert lines[2].startswith("    witness: m = 1: claimed 1.756")
    assert lines[4:8] == ["Undecided:", "open: no value.", "", "Known misprints:"]
    assert "Table 1, table-1-odd: m = 1, 2 and 6 are a few units off." in lines


def test_own_claims_and_verbose_show_every_reading():
    read = sum("read as" in check.detail for check in CHECKS)
    screens = Screen().audit(CHECKS, False), Screen().audit(CHECKS, True), Screen().verbose(CHECKS)
    assert ["".join(lines).count("read as: ") for lines in screens] == [0, read, read]
