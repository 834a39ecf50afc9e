"""Claims about all values of the parameters. Most false ones here are true at the given values."""

import pytest

import verify
from verify import Problem
from verify._audit.proofs.modulo import GenericRelation
from verify._audit.proofs.ring import Ring

WALL = Problem(2, (0, 1), [1], ["u' + Bi*u"], parameters={"Bi": 1})
SLAB = Problem(
    equation="-u'' = lam*u", interval=(-1, 1), left=["k*u' = h*u"], right=["k*u' = -h*u"], parameters={"k": 1, "h": 2}
)
SPRUNG = Problem(4, (0, 1), [0, 1], [2, "u''' + r*lam^4*u = K*u"], parameters={"r": 1, "K": 3})
TIED = Problem(2, (0, 1), [1], ["u' + b*u"], parameters={"a": 1, "b": "2*a"})
SCALED = Problem(equation="-c*u'' = lam^2*u", interval=(0, 1), left=[1], right=["u' + c*u"], parameters={"c": 1})
BEAM = "1 + cos(lam)*cosh(lam) + {}*(cos(lam)*sinh(lam) - sin(lam)*cosh(lam))"
HEAT, COSINE = "(lam*sin(lam) - Bi*cos(lam))", "sqrt(2*(lam^2 + Bi^2)/(lam^2 + Bi^2 + Bi))*cos(lam*x)"


@pytest.mark.parametrize(
    ("problem", "quantity", "formula", "expected"),
    [
        ("tip-mass", "relation", BEAM.format("r^2*lam"), "refuted"),
        ("tip-mass", "relation", BEAM.format("lam"), "proved"),  # at r = 1
        (SPRUNG, "relation", BEAM.format("(r*lam - K/lam^3)"), "proved"),
        (SPRUNG, "relation", BEAM.format("(lam - K/lam^3)"), "refuted"),
        (SPRUNG, "relation", BEAM.format("(r*lam - (K + (r - 1)*(K - 3))/lam^3)"), "refuted"),
        (WALL, "relation", "cot(lam) = lam/Bi", "proved"),
        (WALL, "relation", f"(1 + Bi^2)*cosh(lam)*{HEAT}", "proved"),
        (WALL, "relation", f"Bi^2*{HEAT}", "certified"),  # it is 0 for Bi = 0
        (WALL, "relation", f"(lam + Bi)*{HEAT}", "certified"),  # it has another root for Bi < 0
        (WALL, "relation", f"(lam + 1 - Bi)*{HEAT}", "refuted"),
        (WALL, "psi", COSINE, "proved"),
        (WALL, "psi", f"{COSINE}*(Bi + 5)/abs(Bi + 5)", "certified"),  # the sign is wrong for Bi < -5
        (WALL, "psi", f"{COSINE}*(6/5 - Bi)/abs(6/5 - Bi)", "refuted"),
        (WALL, "psi", f"{COSINE}*(m - 500)/(m - 500)", "certified"),
        (WALL, "mode", "cos(lam*(1 - x)) + Bi/lam*sin(lam*(1 - x))", "proved"),
        (WALL, "mode", "(Bi + 5)*cos(lam*x)", "certified"),
        (WALL, "mode", f"(Bi + 5)*cos(lam*x) + x*{HEAT}", "certified"),
        (WALL, "mode", "sin(lam)*cos(lam*(1 - x)) + (Bi/lam)^2*cos(lam)*sin(lam*(1 - x))", "certified"),  # 0 at Bi = 0
        (TIED, "relation", "lam*tan(lam) = 2*a", "proved"),
        (TIED, "relation", "lam*tan(lam) = a + 1", "refuted"),
        (SCALED, "relation", "lam*tan(lam) = c", "refuted"),
        (SCALED, "relation", "lam/sqrt(c)*tan(lam/sqrt(c)) = c", "certified"),
    ],
)
def test_verdicts(judged, problem, quantity, formula, expected):
    assert judged(problem, modes=3, quantity=quantity, formula=formula).verdict == expected


def test_a_proof_names_only_the_free_parameters(judged):
    check = judged(TIED, modes=3, quantity="relation", formula="lam*tan(lam) = 2*a")
    assert check.summary.startswith("for all real a: ")


def test_a_family_and_a_root_of_the_eigenvalue(judged):
    claim = {"modes": 3, "quantity": "relation", "family": "even"}
    assert judged(SLAB, formula="sqrt(lam)*tan(sqrt(lam)) = h/k", **claim).verdict == "proved"
    check = judged(SLAB, formula="sqrt(lam)*tan(sqrt(lam)) = h*k", **claim)
    assert check.verdict == "refuted" and check.detail["witness"]["k"] == "10/7"


@pytest.mark.parametrize(("factor", "expected"), [("r", "proved"), ("r^2", "refuted")])
def test_an_integral_in_the_scale_of_its_source(tmp_path, factor, expected):
    (tmp_path / "claims.toml").write_text(f"""
        problem = "tip-mass"
        mode = "(cosh(lam*x) - cos(lam*x))*(sinh(lam) + sin(lam)) - (cosh(lam) + cos(lam))*(sinh(lam*x) - sin(lam*x))"
        define.t_m = "2*(sin(lam_m)*cosh(lam_m) - cos(lam_m)*sinh(lam_m))"
        [[claim]]
        id = "gram"
        quantity = "inner"
        derivative = 0
        case = "off-diagonal"
        formula = "-{factor}*t_n*t_m"
    """)
    assert [check.verdict for check in verify.audit(tmp_path / "claims.toml", modes=3).checks] == ["proved", expected]


def test_a_common_factor_over_the_field_is_seen():
    ring = Ring([], ["r"])
    r, lam, root = (ring.variable[name] for name in ("r", "lam_m", "r3"))
    relation = GenericRelation(ring, r**2 + 3 * lam**2)
    assert relation.is_prime_to(r + root * lam) and not relation.is_prime_to(r + ring.i * root * lam)
