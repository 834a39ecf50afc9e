import pytest

from verify._manuscript.conditions import restriction

CONDITIONS = {
    "": [
        "",
        r"n = 1, 2, \ldots, M",
        r"\text{for all } n, m",
        r"\forall n \in \mathbb{N}",
        r"\text{even}:",
        "0 < x < L",
    ],
    "diagonal": [r"\text{if $i = j$,}", r"(n = m), n \ge 1"],
    "off-diagonal": [r"\text{for} n \neq m", r"\text{for all } r \not= s"],
    "otherwise": [r"\text{otherwise}"],
    "other": ["n = 1, 3, 5", "n = 0, 1", r"n \gg 1", r"n \ne m, n + m \text{ odd}", r"n \in \mathbb{Z}", "n = m + 1"],
}


@pytest.mark.parametrize(("case", "text"), [(case, text) for case, texts in CONDITIONS.items() for text in texts])
def test_restriction(case, text):
    assert restriction(text) == case
