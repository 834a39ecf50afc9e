from pathlib import Path

import verify
from verify._paper.claims import paper_claims
from verify._paper.errata import errata

DOCS = Path(__file__).parents[2] / "docs"


def test_the_papers_audit_and_its_errata():
    report = verify.audit()
    assert report.exit_status == 0
    for claim in paper_claims():
        assert claim.values or report[claim.id].verdict == (claim.expect or "proved")
    assert report["beta-even-diagonal"].summary.endswith("8 should be 2")
    assert report["chi-12"].summary.endswith("10 should be 12")
    assert report["beta-odd-diagonal"].summary.startswith("the term lam_n_odd*(")
    assert (
        "+ sin(lam_n_odd)*cosh(sqrt(3)*lam_n_odd))/(cos(lam_n_odd) + cosh("
        in report["beta-odd-off-diagonal"].detail["repair"]["formula"]
    )
    slips = {
        f: [e["m"] for e in report[f"table-1-{f}"].detail["numbers"] if e["finding"] != "correctly rounded"]
        for f in ("even", "odd")
    }
    assert slips == {"even": [5], "odd": [1, 2, 6]}
    fits = {
        "beta-even": "1455.3 m^-1.917",
        "beta-odd": "m^-1.938",
        "gamma-even": "78160.3 m^-2.993",
        "model-I": "258.7 m^-7.941",
    }
    assert all(fit in report[f"decay-{id}"].summary for id, fit in fits.items())
    assert errata(report.checks) == (DOCS / "errata.md").read_text(encoding="utf-8")
