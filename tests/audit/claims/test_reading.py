from pathlib import Path

import pytest

from verify import InputError, audit


def test_files_of_the_first_release_keep_their_verdicts():
    report = audit(Path(__file__).parents[2] / "data" / "claims-version-1.toml", modes=24)
    assert [check.verdict for check in report.checks] == ["proved", "proved", "certified", "refuted"]
    assert report.exit_status == 0


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        ({"quantity": "beta", "formula": "9^9^9^9"}, "claim 'claim'.*column"),
        ({"quantity": "beta", "latex": "(x-1)(x+1"}, "claim 'claim'"),
        ({"quantity": "beta", "formula": "__import__('os').system('true')"}, "column"),
        ({"quantity": "beta", "formula": "lam"}, "ambiguous"),
        ({"quantity": "beta", "formula": "0", "latex": "0"}, "exactly one"),
        ({"quantity": "chi", "formula": "0"}, "needs the option 'power'"),
        ({"quantity": "lambda", "values": ["1.2.3"]}, "not a decimal number"),
        ({"quantity": "lambda", "values": []}, "list of numbers"),
        ({"quantity": "zeta", "formula": "0"}, "quantity must be"),
        ({"quantity": "beta", "formula": "0", "cas": "diagonal"}, "did you mean 'case'"),
        ({"quantity": "psi", "formula": "0", "at": 2}, "outside the interval"),
    ],
)
def test_bad_claims(judged, claim, cause):
    with pytest.raises(InputError, match=cause):
        judged(**claim)
