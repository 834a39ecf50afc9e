"""The polynomial modes and Jordan chains of the eigenvalue 0."""

from verify import Problem
from verify._propagator.null import null_space


def free_string(weight, **keys):
    """Its determinant vanishes at 0 to the same order as the weight."""
    return Problem(equation=f"-u'' = ({weight})*u", interval=(0, 1), left=[1], right=[1], **keys)._system


def test_a_chain_that_ends_is_complete():
    null = null_space(free_string("lam^2 + lam^3"))
    assert (len(null.modes), null.multiplicity, null.complete) == (1, 2, True)


def test_a_chain_that_outgrows_the_search_is_not_complete():
    null = null_space(free_string("lam^9 + lam^10"))
    assert (len(null.modes), null.multiplicity, null.complete) == (1, 8, False)


def test_all_listings_share_one_null_space():
    assert null_space(free_string("lam", near=5)) is null_space(free_string("lam", sort="lowest"))


def test_an_end_may_be_a_surd():
    beam = Problem(equation="u'''' = lam*(1 + x)*u", interval=(0, "sqrt(2)"), left=[2, 3], right=[2, 3])
    null = null_space(beam._system)
    assert (len(null.modes), null.multiplicity) == (2, 2)
