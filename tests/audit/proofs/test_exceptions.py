"""A claim that is proved on few modes must hold on many."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from verify import Problem
from verify._audit.claims.reading import claims_of
from verify._audit.evidence.comparison import compare
from verify._audit.judge import judge
from verify._audit.truth.samples import samples
from verify._numerics.precision import working_at

STRING = Problem(equation="u'' + lam*u = 0", interval=(0, 1), left=[0], right=[0])
SLOPE = {"quantity": "psi", "at": 0, "derivative": 1}
COSINE = "sqrt(2)*sqrt(lam^2 + Bi^2)/sqrt(lam^2 + Bi^2 + Bi)*cos(lam*x)"


def wall(biot):
    return Problem(2, (0, 1), [1], ["u' + Bi*u"], parameters={"Bi": biot})


def claim_about(problem, keys=None, **entry):
    return claims_of((keys or {}) | {"claim": [{"id": "claim"} | entry]}, problem)[1][-1]


def verdict(claim, modes):
    with working_at(128):
        return judge(claim, modes, 20).verdict


@pytest.mark.parametrize(
    ("entry", "later"),
    [
        ({"quantity": "relation", "formula": "sin(sqrt(lam))/(lam - 16*pi^2)"}, "undecided"),
        (SLOPE | {"formula": "sqrt(2*lam)*sqrt(100 - lam)*sqrt(120 - lam)/sqrt((100 - lam)*(120 - lam))"}, "refuted"),
        (SLOPE | {"formula": "sqrt(2*lam)*abs(sqrt(100 - lam))^2/(100 - lam)"}, "refuted"),
    ],
)
def test_a_late_failure_has_no_proof(entry, later):
    claim = claim_about(STRING, **entry)
    assert (verdict(claim, 3), verdict(claim, 4)) == ("certified", later)


def test_a_negative_eigenvalue_late_in_the_list_prevents_a_proof():
    claim = claim_about(wall(-12), quantity="relation", formula="abs(lam)*tan(lam) = Bi")
    assert (verdict(claim, 3), verdict(claim, 6)) == ("certified", "refuted")


def test_a_scale_that_turns_imaginary_prevents_a_proof():
    norm = {"quantity": "inner", "derivative": 0, "case": "diagonal", "formula": "(100 - lam)/2"}
    claim = claim_about(STRING, {"mode": "sqrt(100 - lam)*sin(sqrt(lam)*x)"}, **norm)
    assert (verdict(claim, 3), verdict(claim, 4)) == ("certified", "refuted")


def test_roots_that_turn_imaginary_at_other_values_prevent_a_proof():
    formula = f"{COSINE}*sqrt(4 - Bi)*sqrt(3 - Bi)/sqrt((4 - Bi)*(3 - Bi))"
    assert verdict(claim_about(wall(1), quantity="psi", formula=formula), 2) == "certified"
    assert verdict(claim_about(wall(5), quantity="psi", formula=f"{formula} + 0*i"), 2) == "refuted"


@pytest.mark.parametrize("biot", ["1/100", 1, 1000])
def test_harmless_divisors_and_roots_keep_their_proof(biot):
    assert verdict(claim_about(wall(biot), quantity="relation", formula="lam*tan(lam) = Bi"), 2) == "proved"
    assert verdict(claim_about(wall(biot), quantity="psi", formula=COSINE), 2) == "proved"


# Each is 1 at the first two modes of the string. A minus sign in a or b brings a change at a later one.
UNITS = (
    "{a}/{a}",
    "(1 + 0/{a})",
    "(1/{a})^0",
    "abs({a})/{a}",
    "sqrt({a}^2)/{a}",
    "sqrt({a})^2/{a}",
    "abs(sqrt({a}))^2/{a}",
    "sqrt({a})*sqrt(1/{a})",
    "sqrt({a})*sqrt({b})/sqrt({a}*{b})",
    "{a}^(3/2)/sqrt({a}^3)",
    "sqrt({a}/{b})*sqrt({b})/sqrt({a})",
)
PARTS = st.builds(
    "({} {} {{z}})".format, st.sampled_from(["50", "100", "9*pi^2", "25*pi^2"]), st.sampled_from(["+", "-"])
)
RIGHT = (
    (STRING, "lam", SLOPE, "sqrt(2*lam)"),
    (STRING, "lam", {"quantity": "relation"}, "sin(sqrt(lam))"),
    (Problem(2, (0, 1), [0], [0]), "lam^2", SLOPE, "sqrt(2)*lam"),
)


def test_what_is_proved_on_two_modes_holds_on_eight(no_repairs):
    seen = set()

    @settings(max_examples=60)
    @given(st.sampled_from(RIGHT), st.sampled_from(UNITS), PARTS, PARTS)
    def holds(right, unit, a, b):
        problem, z, entry, formula = right
        claim = claim_about(problem, **entry, formula=f"{formula}*{unit.format(a=a, b=b).format(z=z)}")
        proved = verdict(claim, 2) == "proved"
        with working_at(200):
            later = compare(claim, claim.tree, samples(claim, 8), 20).verdict
        assert later == "certified" or not proved
        seen.add("proved" if proved else later)

    holds()
    assert seen >= {"proved", "refuted", "undecided"}
