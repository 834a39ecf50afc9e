"""Values of formulas that cancel, or have a pole."""

import flint
import numpy as np
import pytest

from verify import Problem, evolve, solve
from verify._formulas.evaluate import ball, derivatives
from verify._formulas.syntax.read import read_formula

STRING = Problem(2, (0, 1), [0], [0])
FAR = Problem(6, (1000, 1001), [0, 1, 2], [0, 1, 2])


@pytest.mark.parametrize("text", ["(1/x)^0", "log(x)^0", "0*log(x)", "(1/x)^(x - x)"])
def test_a_pole_survives_simplification(text):
    tree = read_formula(text, ("x",))
    assert not ball(tree, x=flint.arb(0)).is_finite()
    assert not derivatives(tree, flint.arb(0), 2)[0].is_finite()
    assert ball(tree, x=flint.arb(2)) in (0, 1)


def test_polynomials_that_cancel_in_float64():
    assert solve("u'''' = (4*x*(1-x))^20", "cantilever")(1) == pytest.approx(0.0205478759933551, rel=1e-12)
    assert evolve("(1-x^2)^80", 0.001, frames=1)(0)[-1] == pytest.approx(0.118177, abs=1e-6)
    assert evolve("pi*(1-x^2)^80", 0.001, frames=1, modes=20)(0)[-1] == pytest.approx(np.pi * 0.118177, abs=3e-6)
    assert solve("u'' = 0", STRING, left="u = exp(200) + 1 - exp(200)", modes=1)(0.25) == pytest.approx(0.75)
    # 1 - 10s³ + 15s⁴ - 6s⁵ at s = 0.3
    assert solve("u^(6) = 0", FAR, left=["u = 1"], modes=4)(1000.3) == pytest.approx(0.83692, rel=1e-14)
