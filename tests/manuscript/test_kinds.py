"""Manuscripts about a singular end, and about a system."""

from verify import Problem

CYLINDER = r"""The eigenvalues are the roots of
\[ \lambda_n J_1(\lambda_n) = J_0(\lambda_n), \]
and the modes are
\[ R_n(r) = J_0(\lambda_n r). \]
\[ \int_0^1 r R_n(r)\,dr = \frac{J_1(\lambda_n)}{2\lambda_n} \]
"""
PAIR = r"""The eigenvalues are
\[ \lambda_n = n^2 \pi^2, \]
and the mode of the rotation is
\[ \phi_n(x) = \cos(n \pi x). \]
"""


def test_bessel_functions_are_read(sift):
    found = sift(CYLINDER, "cylinder")
    assert found.judged == [2, 4, 5]
    assert [(line, check.verdict) for line, check in found.false] == [(5, "refuted")]


def test_the_mode_of_another_unknown_is_not_refuted(sift):
    pair = Problem(equation=["w' = p", "p' = -lam*w"], interval=[0, 1], left="w = 0", right="w = 0")
    found = sift(PAIR, pair)
    assert found.false == []
    assert found.skipped == [(4, "it may be about another unknown than w")]
