from fractions import Fraction

import sympy as sp

from derivations.polynomial_solutions import Constraint, Term, polynomial_solutions

EULER = Constraint([Term(1, 2, x_power=2), Term(-2, 0)])  # x²u'' = 2u has the solutions x² and 1/x


def test_an_identity_holds_for_each_power_of_x():
    assert polynomial_solutions([EULER], 3) == [[(0, 0, 1, 0)]]


def test_pieces_meet_at_a_joint():
    half = Fraction(1, 2)
    continuous = Constraint([Term(1, 0), Term(-1, 0, piece=1)], half)
    kink = Constraint([Term(1, 1), Term(-2, 1, piece=1)], half)
    fixed = Constraint([Term(1, 0)], 0)
    assert polynomial_solutions([fixed, continuous, kink], 1, pieces=2) == [[(0, 2), (half, 1)]]


def test_a_coefficient_may_be_a_symbol():
    k = sp.Symbol("k")
    assert polynomial_solutions([Constraint([Term(1, 1), Term(-k, 0)], 0)], 1) == [[(1 / k, 1)]]


def test_a_jordan_chain_is_counted_up_to_the_length():
    """For u'' + z(2x - 1)u = 0 with free ends, the weight has mean 0, so that the chain of u = 1 has two members."""
    equation = Constraint([Term(1, 2), Term(2, 0, z_power=1, x_power=1), Term(-1, 0, z_power=1)])
    constraints = [equation, *(Constraint([Term(1, 1)], x) for x in (0, 1))]
    assert [len(polynomial_solutions(constraints, 12, length=length)) for length in (1, 2, 3)] == [1, 2, 2]
