import pytest

from verify._audit.proofs.divisors import never_zero, nonzero_by_signs, plainly_nonzero
from verify._audit.proofs.ring import Ring
from verify._formulas.tree import Node, symbol

RING = Ring([Node(name, (symbol("lam_m"),)) for name in ("sin", "exp")], ["r"])
LAM, OTHER, R, X = (RING.variable[name] for name in ("lam_m", "lam_n", "r", "x"))
WAVE = RING.variable[RING.waves[0]]
GROWTH = RING.variable[RING.real_exponentials[0]]


@pytest.mark.parametrize("p", [LAM * WAVE * RING.i, -LAM - GROWTH, LAM + R**2, LAM + OTHER], ids=str)
def test_terms_of_one_sign_never_vanish(p):
    assert nonzero_by_signs(RING, p)


@pytest.mark.parametrize("p", [0 * LAM, R**2, LAM + R, R**2 * LAM + R**4, 1 + X, 1 + WAVE, LAM - 1], ids=str)
def test_what_has_a_zero_is_not_passed(p):
    assert not nonzero_by_signs(RING, p)
    assert not plainly_nonzero(RING, p)


def test_only_the_test_for_two_modes_takes_their_eigenvalues_to_differ():
    assert plainly_nonzero(RING, LAM - OTHER)
    assert not never_zero(RING, LAM - OTHER)
    assert not plainly_nonzero(RING, LAM - 2 * OTHER)
