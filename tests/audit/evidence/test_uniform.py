from fractions import Fraction

from flint import arb

from verify._audit.evidence.uniform import Function, distance
from verify._numerics.precision import working_at


def test_the_bound_on_an_interval_covers_what_its_points_miss():
    """The values are balls around 0, so they give no witness; the bound must still hold their peak of 1."""
    peak = Function(lambda x: (x * (1 - x)) * arb(0, 4), lambda box, _: abs(4 * box * (1 - box)))
    zero = Function(lambda x: 0 * x, lambda *_: arb(0))
    with working_at(200):
        found = distance(peak, zero, (Fraction(0), Fraction(1)), arb(1e-30))
    assert 1 <= found.bound < 4
    assert not found.gaps
