"""The weights and the mass of self-adjoint problems, and the signs on which they rest."""

import pytest

import verify
from verify._formulas.symbolic import ONE, ZERO, to_sympy
from verify._formulas.syntax.read import read_formula
from verify._problem.adjoint import weight_matrices, weights
from verify._problem.energy.parts import Slot
from verify._problem.energy.proof import plain_energy
from verify._problem.energy.signs import sign_between


def example(name):
    return verify.load_problem(name)._system


def text(tree):
    return str(to_sympy(tree))


@pytest.mark.parametrize(
    ("formula", "sign"),
    [
        ("x^2 - x^3", 1),
        ("(x - 1)^3", -1),
        ("sin(x) - x", -1),
        ("-1/x", -1),
        ("x - 1e-9", 0),
        ("1 - x - 1e-9", 0),
        ("x^2 - x/1000", 0),
        ("(x - 0.3)^2 - 1e-12", 0),
        ("0", 0),
    ],
)
def test_the_sign_between_two_points(formula, sign):
    assert sign_between(read_formula(formula, ["x"]), ZERO, ONE) == sign


@pytest.mark.parametrize(
    ("name", "expected"),
    [("mathieu", ["1"]), ("quartic", ["-1"]), ("spheroidal", ["1"]), ("cylinder", None), ("tip-mass", None)],
)
def test_the_weight_of_a_single_equation(name, expected):
    found = weights(example(name))
    assert (found and list(map(text, found))) == expected


def test_an_equation_of_odd_order_on_a_ring():
    assert verify.Problem(equation="i*u' = lam*u", interval=(0, 1), periodic=True).self_adjoint
    assert not verify.Problem(equation="u' = lam*u", interval=(0, 1), periodic=True).self_adjoint


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("timoshenko", [["1", "0"], ["0", "1/1250"]]),
        ("circular-plate", [["x"]]),
        ("tip-mass", None),
        ("buckling", None),
    ],
)
def test_the_weight_matrix(name, expected):
    found = weight_matrices(example(name))
    assert (found and [list(map(text, row)) for row in found[0]]) == expected


def test_a_mass_at_a_point_and_one_on_a_derivative():
    at_ends = plain_energy(example("tip-mass")).mass.points[0]
    assert list(map(text, at_ends.values())) == ["1"]
    assert plain_energy(example("buckling")).mass.densities == [{(Slot(0, 1), Slot(0, 1)): ONE}]
