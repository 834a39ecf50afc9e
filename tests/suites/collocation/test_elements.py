import verify
from verify._suites.collocation import elements


def test_a_narrow_bump_gets_narrow_elements():
    bump = verify.Problem(equation="-u'' + exp(-10^6*(x - 0.3)^2)*u = lam*u", interval=(0, 1), left=[0], right=[0])
    (cuts,) = elements.all_cuts(bump._system)
    assert min(cut for cut in cuts if cut > 0.3) - max(cut for cut in cuts if cut < 0.3) < 0.01


def test_a_coefficient_that_needs_too_many_elements_leaves_no_resolution():
    comb = verify.Problem(equation="-u'' + cos(10^5*x)*u = lam*u", interval=(0, 1), left=[0], right=[0])
    assert elements.resolutions(comb._system) == []
