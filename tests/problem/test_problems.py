import json
import math
from fractions import Fraction

import pytest

import verify
from verify import InputError, Problem
from verify._library.report import about, problem_of
from verify._problem.loading import example_names

SPRING = "order = 4\ninterval = [0, 1]\nleft = [0, 1]\nright = [2, \"u''' - 5/2*u = 0\"]\n"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("[0, 1]\nright", '[0, "2*u = 0"]\nright', "linearly dependent"),
        ("left = [0, 1]", "left = [0]", "too few"),
        ("left = [0, 1]", "left = [0, 1, 2]", "too many"),
        ("left = [0, 1]", "left = [0, 4]", "derivative 4 is too high"),
        ("left = [0, 1]", "left = [0, true]", "a condition is"),
        ("left", "lfet", "unknown key 'lfet'; did you mean 'left'"),
        ("order = 4\n", "", "'order' is missing"),
        ("order = 4", "order = 10", "order must be"),
        ("interval = [0, 1]", "interval = [1, 1]", "lower to a higher"),
        ("interval = [0, 1]", "interval = [0, nan]", "not a number"),
        ("= 0", "= 1", "not homogeneous"),
        ("5/2*u", "u^2", "not linear"),
        ("5/2", "__import__('os')", "right"),
        ("order = 4", "order = ", "not valid TOML"),
    ],
)
def test_a_bad_file_names_its_cause(tmp_path, old, new, cause):
    (tmp_path / "p.toml").write_text(SPRING.replace(old, new))
    with pytest.raises(InputError, match=cause):
        verify.load_problem(tmp_path / "p.toml")


@pytest.mark.parametrize(
    "data",
    [
        SPRING.encode("utf-8-sig"),
        SPRING.encode("utf-16"),
        f"```toml\n{SPRING}```\n".encode(),
        SPRING.encode("utf-16-be"),
        SPRING.replace("\n", "\r").encode(),
        SPRING.upper().replace("\n", "\r\n").encode(),
        SPRING.replace("'''", "‴").replace("-", "−").encode(),
        SPRING.replace("'", "’").replace('"u', "“u").replace('0"', "0”").encode(),
        ("# Träger\n" + SPRING).encode("cp1252"),
        SPRING.replace("u''' - 5/2*u = 0", "0.4 u^(3) = u").encode(),
    ],
)
def test_a_file_as_people_save_it(tmp_path, data):
    (tmp_path / "p.toml").write_bytes(data)
    assert verify.load_problem(tmp_path / "p.toml") == Problem(4, (0, 1), [1, 0], ["2*u''' = 5*u", 2])


def test_numbers_are_exact():
    assert Problem(2, (0.1, "1/3"), [0], ["u' + 0.1*u"]).interval == (Fraction(1, 10), Fraction(1, 3))


def beam(equation, **keys):
    return Problem(**{"interval": [0, 1], "left": [0, 1], "right": [2, 3]} | keys, equation=equation)


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ("((1 + x)^2*u'')'' = lam*u", "(1 + x)^2*u'''' + 4*(1 + x)*u''' + 2*u'' = lam*u"),
        ("D^2(exp(2*x)*D^2 u) = lam*u", "exp(2*x)*(u'''' + 4*u''' + 4*u'') = lam*u"),
        ("(D^2 - x)(D^2 + x) u = lam u", "u'''' + 2*u' - x^2*u = lam*u"),
        ("u'''' + (tan(x))'*u = lam*u", "u'''' + u/cos(x)^2 = lam*u"),
        (
            "u'''' + (sqrt(1 + x)*log(2 + x))'*u = lam*u",
            "u'''' + (log(2 + x)/(2*sqrt(1 + x)) + sqrt(1 + x)/(2 + x))*u = lam*u",
        ),
        ("u'''' + (2^x/cosh(x))'*u = lam*u", "u'''' + 2^x*(log(2) - tanh(x))/cosh(x)*u = lam*u"),
    ],
)
def test_operators_are_multiplied_out(written, plain):
    a, b = (
        verify.Basis(beam(text), modes=1, digits=20, arithmetic="arb").eigenvalues()[0] for text in (written, plain)
    )
    assert a.overlaps(b)


def test_an_order_is_short_for_its_equation():
    assert beam("2*u'''' = 2*k^4*u", eigenvalue="k") == verify.load_problem("cantilever")
    assert verify.derive(beam("u'''' = lam^4*u"))["all"].relation == verify.derive("cantilever")["all"].relation


@pytest.mark.parametrize(
    ("equation", "keys", "cause"),
    [
        ("u'''' = lam*u", {"order": 4}, "either"),
        ("E*I*u'''' = lam*u", {}, 'unknown name "E"'),
        ("u'''' = mu*u", {}, 'unknown name "mu"'),
        ("u'''' = u", {}, "neither in the equation nor in a condition"),
        ("u'''' = lam*u + 1", {}, "not homogeneous"),
        ("lam*u'''' = u", {}, "must be free of the eigenvalue"),
        ("u'''' = u/lam", {}, "polynomial in lam"),
        ("u'''' = sin(lam)*u", {}, "polynomial in lam"),
        ("u'''' = lam*u*u'", {}, "not linear"),
        ("u'''' = lam*u*D", {}, "D must stand before"),
        ("u^(13) = lam*u", {}, "at most 12"),
        ("u'''' = lam*abs(x + i)*u", {}, "not analytic"),
        ("u'''' = lam*u/(k - 1)", {"parameters": {"k": 1}}, "no finite value"),
        ("u'''' = lam*u", {"parameters": {"pi": 3}}, "is taken"),
        ("u'''' = lam*u", {"interval": [0, "1 + i"]}, "not a number"),
        ("u'''' = lam*u", {"joint": [{"at": 2, "conditions": []}]}, "inside the interval"),
        ("u'''' = lam*u", {"joint": [{"at": 0.5, "conditions": ["u = v"]}]}, "needs 4 conditions"),
        ("u'''' = lam*u", {"joint": [{"at": 0.5}]}, "'conditions' is missing"),
        ("(D + exp(sin(x*exp(x))))^30 u = lam*u", {}, "operations"),
    ],
)
def test_a_bad_equation_names_its_cause(equation, keys, cause):
    with pytest.raises(InputError, match=cause):
        beam(equation, **keys)


@pytest.mark.parametrize(
    ("equation", "left", "right"),
    [
        ("-y'' = lam^2*y", "y(0) - 2y'(0) = 0", "y'(L) + Bi*y(L) = 0"),
        ("X''(x) + lam^2 X(x) = 0", "X(0) = 2 X'(0)", "X'(3/2) + Bi X(1.5)"),
        (r"v''[x] + \[Lambda]^2 v[x] == 0", "v[0] == 2 v'[0]", "v^(1)(x = (1 + 2)/2) + Bi*v"),
        ("-T_xx = lam^2*T", "T = 2*T_x", "Bi T + T_x(L)"),
    ],
)
def test_conditions_as_people_write_them(equation, left, right):
    written = Problem(None, [0, "L"], [left], [right], equation=equation, parameters={"L": 1.5, "Bi": 3})
    assert written == Problem(2, [0, 1.5], ["u - 2*u'"], ["u' + 3*u"])
    assert problem_of(json.loads(json.dumps(about("run", written)))) == written


@pytest.mark.parametrize(
    ("left", "cause"),
    [
        ("y(1) = 0", "taken at 1, but stands for x = 0"),
        ("y(0) + y'(1/2) = 0", "taken at 1/2"),
        ("y = y(1)", "taken at 1, but stands for x = 0"),
        ("y(a) = 0", 'unknown name "a"'),
        ("y(0 = 0", "never closed"),
        ("w(0) = 0", 'unknown name "w"|unknown function "w"'),
        ("(k*y')(0) + y(0) = 0", "operator is missing"),
        ("k = 0", "does not involve"),
        ("h*y = y'", 'unknown name "h"'),
    ],
)
def test_a_misplaced_condition(left, cause):
    with pytest.raises(InputError, match=cause):
        Problem(None, [0, 1], [left], [0], equation="-y'' = lam*y", parameters={"k": 2})


def test_a_joint_may_name_its_point():
    def rod(*conditions):
        return Problem(2, [0, 1], ["y(0)"], [0], joint=[{"at": 0.5, "conditions": conditions}])

    assert rod("y(1/2) = v(0.5)", "y'(1/2) = 2v'(1/2)") == rod("u = v", "u' = 2*v'")
    with pytest.raises(InputError, match=r"stands for x = 0\.5"):
        rod("u(0) = v(0.5)", "u' = v'")


def test_beams_by_their_ends():
    assert verify.load_problem("Clamped-Free") == verify.load_problem("cantilever")
    assert verify.load_problem("pinned-pinned") == verify.load_problem("pinned-beam")
    beam = problem_of(about("run", "sliding-pinned"))
    assert float(verify.Basis(beam, modes=1).eigenvalues()[0]) == pytest.approx(math.pi / 2, rel=1e-14)
    with pytest.raises(InputError, match=r"clamped,\s+pinned,\s+free,\s+sliding"):
        verify.load_problem("clamped-loose")


def test_parameters_may_be_set_and_may_use_each_other():
    rod = Problem(2, [0, "L"], [0], ["u' + h*u"], parameters={"L": "pi/2", "h": "1/L"})
    assert verify.load_problem(rod, set={"L": 2}) == Problem(2, [0, 2], [0], ["2*u' + u"])
    with pytest.raises(InputError, match="no parameter 'l'; its parameters are L, h"):
        verify.load_problem(rod, set={"l": 2})


@pytest.mark.parametrize("name", example_names())
def test_a_report_holds_the_whole_problem(name):
    assert problem_of(json.loads(json.dumps(about("run", name)))) == verify.load_problem(name)


def test_a_boundary_value_at_the_wrong_end():
    with pytest.raises(InputError, match="taken at 0, but stands for x = 1"):
        verify.solve("y^(4) = 1", "pinned-beam", left=["y(0) = 1"], right=["y(0) = 2"])


@pytest.mark.parametrize("line", ["near = 100", "Within = 5", 'sort = "lowest"', 'variable = "r"', 'eigenvalue = "k"'])
def test_a_key_that_strays_under_a_joint(tmp_path, line):
    (tmp_path / "p.toml").write_text(f'{SPRING}[[joint]]\nat = 0.5\nconditions = ["u = v"]\n{line}\n')
    with pytest.raises(InputError, match=f"the key '{line.split()[0]}' stands under .* must stand above"):
        verify.load_problem(tmp_path / "p.toml")


@pytest.mark.parametrize("key", ["near", "Within"])
def test_a_key_that_strays_among_the_parameters_draws_a_warning_and_the_file_opens(tmp_path, caplog, key):
    (tmp_path / "p.toml").write_text(f"{SPRING}[parameters]\n{key} = 100\n")
    assert verify.load_problem(tmp_path / "p.toml").parameters == {key: 100}
    assert f"the key '{key}' has no effect, as it stands under [parameters]" in caplog.text


def test_a_needed_key_that_strays_among_the_parameters_is_an_error(tmp_path):
    (tmp_path / "p.toml").write_text("order = 2\nleft = [0]\nright = [0]\n[parameters]\ninterval = [0, 1]\n")
    with pytest.raises(InputError, match=r"the key 'interval' stands under \[parameters\]"):
        verify.load_problem(tmp_path / "p.toml")


def test_a_parameter_may_bear_the_name_of_a_key(tmp_path, caplog):
    (tmp_path / "p.toml").write_text(SPRING.replace("5/2", "near") + "[parameters]\nnear = 2.5\nnaer = 3\n")
    assert verify.load_problem(tmp_path / "p.toml") == Problem(4, (0, 1), [0, 1], [2, "2*u''' = 5*u"])
    assert "uses naer under [parameters]" in caplog.text


def test_a_file_named_without_its_ending_is_proposed(tmp_path):
    (tmp_path / "beam.toml").write_text("")
    with pytest.raises(InputError, match=r"did you mean beam\.toml"):
        verify.load_problem("beam", tmp_path)
