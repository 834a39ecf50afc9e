from decimal import Decimal

import pytest

from verify import InputError
from verify._audit.claims.values import read_values
from verify._io import cells
from verify._manuscript.reading import columns


def in_table(text):
    return cells.number(text, ".", 1)


def in_claim(text):
    return read_values([text], matrix=False)[0][0]


def in_manuscript(text):
    found = columns.number(text)
    return found and Decimal(found)


def meaning(read, text):
    """As text, since decimals with different last places are equal."""
    try:
        value = read(text)
    except InputError:
        return None
    return None if value is None else str(value)


@pytest.mark.parametrize(
    ("text", "table", "claim", "manuscript"),
    [
        ("1.8750", "1.8750", "1.8750", "1.8750"),
        ("-.50E-2", "-0.0050", "-0.0050", "-0.0050"),
        ("1.875 104", "1.875104", "1.875104", "1.875104"),
        (r"1.875\,104", None, "1.875104", "1.875104"),
        ("1.50D+01", "15.0", "15.0", None),
        ("1.50*^1", "15.0", None, None),
        ("1.5`20.", "1.5", None, None),
        (r"$1.50 \times 10^{-1}$", None, None, "0.150"),
        ("0.000e+00", "0", "0.000", "0.000"),
        # Only in a program's table are these certain.
        ("1,875", "1875", None, None),
        ("1.5-100", "1.5E-100", None, None),
        ("nan", "NaN", None, None),
        ("1,87", None, None, None),
        ("1.2.3", None, None, None),
        ("1e", None, None, None),
    ],
)
def test_what_a_numeral_means_in_each_kind_of_text(text, table, claim, manuscript):
    assert [meaning(read, text) for read in (in_table, in_claim, in_manuscript)] == [table, claim, manuscript]


def test_a_table_may_have_decimal_commas():
    assert str(cells.number("1.234,50", ",", 1)) == "1234.50"
    with pytest.raises(InputError, match="line 7"):
        cells.number("1.23", ",", 7)
