from decimal import Decimal

import pytest
from flint import arb

from verify._audit.evidence.printed import classify
from verify._numerics.precision import working_at


def test_a_ball_around_zero_leaves_a_bare_zero_undecided():
    assert classify(Decimal(0), arb(0, 1e-300))[0] == "undecided"


@pytest.mark.parametrize(
    ("printed", "kind"),
    [
        ("3.1416", "correctly rounded"),
        ("3.1415", "truncated"),
        ("3.1417", "a few units off"),
        ("3.1412", "a few units off"),
        ("3.1516", "wrong"),
    ],
)
def test_printed_numbers(printed, kind):
    with working_at(300):
        assert classify(Decimal(printed), arb.pi())[0] == classify(-Decimal(printed), -arb.pi())[0] == kind
