import pytest
from flint import arb
from hypothesis import given
from hypothesis import strategies as st

from verify._numerics.decimals import decimal, decimals
from verify._numerics.precision import working_at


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


@given(
    st.lists(
        st.tuples(st.integers(-(10**7), 10**7) | st.sampled_from([99995, 99999999, 10**7, 125]), st.integers(-45, 12))
    ),
    st.integers(1, 9),
    st.sampled_from(["0", "1e-20", "0.4"]),
)
def test_many_at_once_print_as_each_does(numbers, digits, radius):
    with working_at(300):
        balls = [arb(mantissa, radius) * arb(10) ** exponent for mantissa, exponent in numbers] + [arb.nan()]
        for ball, text in zip(balls, decimals(balls, digits), strict=True):
            # At a tie, either side is right; and a ball too wide for `decimal` may still round one way.
            sides = {decimal(end, digits) for end in (ball.lower(), ball, ball.upper())}
            assert text in sides if decimal(ball, digits) else text is None or sides == {None, text}
