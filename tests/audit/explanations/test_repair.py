from dataclasses import replace

import pytest

from verify._audit.explanations import edits
from verify._audit.judge import judge
from verify._paper.claims import paper_claims

SIGMA = {"sigma_m": "(sinh(lam_m) - sin(lam_m))/(cosh(lam_m) + cos(lam_m))"}


@pytest.mark.parametrize(
    ("formula", "edits"),
    [
        ("sigma_n*lam_n*(2 + sigma_n*lam_n)", ["wrong sign"]),
        ("sigma_n*lam_n*(7 - sigma_n*lam_n)", ["7 should be 2"]),
        ("sigma_n*(2 - sigma_n*lam_n)", ["lacks a factor lam_n"]),
        ("3*sigma_n*lam_n*(2 - sigma_n*lam_n)", ["3 should be 1"]),
        ("5*sigma_n*lam_n - 3*sigma_n^2*lam_n^2", ["5 should be 2", "3 should be 1"]),
        ("2*sigma_n*lam_n + sigma_n^2*lam_n^3", ["wrong sign", "3 should be 2"]),
        ("2*sigma_n - 9*sigma_n^2*lam_n^2", ["9 should be 1", "lacks a factor lam_n"]),
        ("exp(lam_n)", None),
    ],
)
def test_repairs(judged, formula, edits):
    check = judged("cantilever", SIGMA, quantity="beta", case="diagonal", formula=formula)
    assert check.verdict == "refuted"
    assert check.detail["derived"][0]["latex"]
    found = check.detail.get("repair", {}).get("edits")
    assert (
        found is None if edits is None else len(found) == len(edits) and all(edit in "; ".join(found) for edit in edits)
    )


def test_a_wrong_index_is_repaired():
    claim = next(claim for claim in paper_claims() if claim.id == "gamma-odd-off-diagonal")
    path = next(path for path, node in edits.places(claim.tree) if node.name == "c_m_odd")
    slip = next(edit for edit in edits.simple_edits(claim.tree, True) if edit.path == path)
    check = judge(replace(claim, tree=edits.apply(claim.tree, slip)), 24, 50)
    (edit,) = check.detail["repair"]["edits"]
    assert edit.endswith("c_n_odd should be c_m_odd")
