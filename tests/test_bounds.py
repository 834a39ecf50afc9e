"""Bounds and guards that ordinary inputs never strain, each made to carry the result."""

from fractions import Fraction

from flint import arb

from verify._audit.claims.reading import claims_of
from verify._audit.proofs.parameters import is_proved
from verify._formulas.syntax.read import read_formula
from verify._numerics.precision import working_at
from verify._solver.right_side.rules import adapted_rule


def test_an_adapted_rule_bounds_its_own_error():
    with working_at(300):
        rule = adapted_rule(read_formula("1/(2 + x)", ("x",)), (Fraction(0), Fraction(1)), 0, 20)
        miss = abs(rule.weights @ (1 / (2 + rule.nodes)) - arb(1.5).log())
        assert 0 < miss < rule.error < 1e-5


def test_no_proof_in_symbols_divides_by_the_relation():
    def proved(divisor):
        claim = {"id": "a", "quantity": "psi", "at": 0, "formula": f"0/({divisor})"}
        return is_proved(claims_of({"problem": "tip-mass", "claim": [claim]})[1][0])

    assert proved("1 + r^2")
    assert not proved("1 + cos(lam)*cosh(lam) + r*lam*(cos(lam)*sinh(lam) - sin(lam)*cosh(lam))")
