import pytest
from flint import arb

from verify._core.decimals import decimal
from verify._core.precision import working_at


@pytest.mark.parametrize(
    ("ball", "digits", "text"),
    [
        ("9846491088.8", 5, "9.8465e+9"),
        ("0.99999", 3, "1.00"),
        ("-0.00006977", 2, "-0.000070"),
        ("1.2 +/- 0.1", 3, None),
        ("1.25 +/- 1e-9", 2, None),
    ],
)
def test_only_certain_digits_are_printed(ball, digits, text):
    with working_at(100):
        assert decimal(arb(ball), digits) == text
