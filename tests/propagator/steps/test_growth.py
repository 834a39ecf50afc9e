"""Gronwall's bound for systems, against the exponential of a constant one."""

from flint import arb, arb_mat
from hypothesis import given, settings
from hypothesis import strategies as st

from verify._numerics.precision import largest, working_at
from verify._propagator.steps.growth import Coupling, geometric_sum, growth


def test_scales_keep_a_lopsided_coupling_from_setting_the_rate():
    with working_at(64):
        rho, _ = growth({Coupling(0, 1, 2): arb(1), Coupling(1, 0, 2): arb(10**8)}, (2, 2))
    assert 100 <= rho < 120


def worst_solution(sizes, orders):
    """The largest unknown at t = 1, where each bound is attained and the jet starts at 1."""
    first = [sum(orders[:j]) for j in range(len(orders) + 1)]
    matrix = arb_mat(first[-1], first[-1])
    for slot in set(range(first[-1] - 1)) - {each - 1 for each in first}:
        matrix[slot, slot + 1] = 1
    for (row, unknown, gap), size in sizes.items():
        matrix[first[row + 1] - 1, first[unknown + 1] - gap] = size
    rows = matrix.exp().tolist()
    return largest([sum(rows[slot]) for slot in first[:-1]])


@settings(max_examples=40)
@given(st.lists(st.integers(1, 3), min_size=1, max_size=3), st.data())
def test_no_solution_outgrows_the_bound(orders, data):
    places = [Coupling(i, j, g) for i in range(len(orders)) for j, n in enumerate(orders) for g in range(1, n + 1)]
    sizes = {place: arb(data.draw(st.sampled_from([0, 0, 0.01, 3, 10**4]))) for place in places}
    with working_at(128):
        rho, imbalance = growth(sizes, orders)
        assert not worst_solution(sizes, orders) > imbalance * rho.exp()


def test_the_imbalance_is_needed():
    sizes = {Coupling(0, 1, 1): arb(10**9)}
    with working_at(128):
        rho, imbalance = growth(sizes, (1, 1))
        assert rho.exp() < worst_solution(sizes, (1, 1)) < imbalance * rho.exp()


def test_a_geometric_sum_is_given_only_if_it_converges():
    with working_at(64):
        assert geometric_sum(arb_mat([[0, 100], [0.009, 0]]))[0, 0] > 9.9
        assert geometric_sum(arb_mat([[0, 100], [0.011, 0]])) is None
        assert geometric_sum(arb_mat([[2]])) is None
