from flint import acb_poly, arb

from verify._numerics.precision import working_at
from verify._propagator.cell import trimmed


def test_trimmed_terms_join_the_error():
    with working_at(200):
        small = arb(2) ** -170
        polynomial, error = trimmed(acb_poly([arb(1, 2.0**-100), 2.0**-150, small, -small]), arb(0))
        assert polynomial.length() == 2
        assert 2 * small <= error < 3 * small


def test_exact_terms_all_stay():
    polynomial, error = trimmed(acb_poly([1, 2.0**-900]), arb(0))
    assert polynomial.length() == 2 and error.is_zero()
