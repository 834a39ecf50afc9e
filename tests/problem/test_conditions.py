"""Conditions that name their points or join the ends, and ends that are singular or infinite."""

import json
import math
from fractions import Fraction

import pytest
import sympy

import verify
from verify import InputError, Problem
from verify._formulas.tree import number
from verify._library.report import about, problem_of
from verify._problem.numbers import points
from verify._problem.terms import Term


def rod(equation="-u'' = lam*u", interval=(0, 1), **keys):
    return Problem(equation=equation, interval=interval, **keys)


def stored(problem):
    return problem_of(json.loads(json.dumps(about("run", problem), allow_nan=False)))


def test_conditions_go_to_the_ends_that_they_name():
    named = Problem(4, [0, 1], conditions=["y''(1) = y'''(1) = 0", "y(0) = 0"], left=[1])
    assert named == verify.load_problem("cantilever")
    spring = rod(conditions="u'(1) + x*u(1) = 0, u(0) = 0")
    assert spring == rod(left=[0], right=["u' + u = 0"])
    assert (spring.left, spring.right) == (("u(0) = 0",), ("u'(1) + x*u(1) = 0",))


def test_closed_forms_keep_the_parameter_of_a_condition_that_names_its_point():
    keys = {"parameters": {"h": 2}}
    named = Problem(2, [0, 1], conditions=["u'(1) + h*u(1) = 0", "u(0) = 0"], **keys)
    listed = Problem(2, [0, 1], [0], ["u' + h*u = 0"], **keys)
    relation = verify.derive(named)["all"].relation
    assert relation == verify.derive(listed)["all"].relation
    assert "h" in map(str, relation.free_symbols)


def test_a_condition_on_both_ends_may_stand_under_any_key():
    first, second = "u(0) = 2*u(1)", "u'(0) = lam*u(1)"
    joined = rod(conditions=[first, second])
    assert joined._system.joined[0] == (Term(0, 0, number(1)), Term(0, 0, number(-2), side=1))
    assert joined == rod(left=[first], right=[second]) == stored(joined)
    assert str(joined) == f"-u'' = lam*u; on [0, 1]: {first}, {second}"


def test_periodic_is_short_for_equal_jets():
    kink = [{"at": 0.5, "conditions": ["u = v", "v' - u' = u"]}]
    ring = rod(periodic=True, joint=kink)
    assert ring == rod(conditions=["u(0) = u(1)", "u'(0) = u'(1)"], joint=kink) == stored(ring)
    assert len(rod(["u'' = v", "v' = lam*u"], periodic=True)._system.joined) == 3


@pytest.mark.parametrize(
    ("conditions", "counts"),
    [
        (["u(0) + u(1) = 0", "u(0) - u(1) = 0"], (1, 1, 0)),
        (["u(1) = 0", "u'(0) = 3*u(1)"], (1, 1, 0)),
        (["u(0) = u(1)", "u'(0) = u(1)"], (1, 0, 1)),
        (["u(0) = k*u(1)", "u'(1) = 0"], (1, 1, 0)),
        (["u(0) = -u(1)", "u'(0) = -u'(1)"], (0, 0, 2)),
        (["u(0) = 0", "u'(0) = u'(1)"], (1, 0, 1)),
    ],
)
def test_joined_conditions_come_apart_where_they_can(conditions, counts):
    system = rod(conditions=conditions, parameters={"k": 0})._system
    assert (len(system.left), len(system.right), len(system.joined)) == counts


def test_conditions_that_come_apart_keep_their_meaning():
    assert Problem(2, [0, 1], conditions=["u(0) + u'(1) = 0", "u(0) = 2*u'(1)"]) == Problem(2, [0, 1], [0], [1])


@pytest.mark.parametrize("end", ["inf", "+Infinity", "oo", "∞", math.inf, sympy.oo])
def test_the_spellings_of_an_infinite_end(end):
    half = rod("-u'' + x*u = lam*u", [0, end], left=[0])
    assert half.interval == (0, sympy.oo)
    assert half == stored(half) == rod("-u'' + x*u = lam*u", [0, "inf"], left=[0], sort="lowest")
    assert not half._system.listing.stated


@pytest.mark.parametrize(
    "keys",
    [
        {"left": [0], "right": "decays"},
        {"conditions": ["u(-inf) = u(+∞) = 0"]},
        {"left": "u -> 0", "conditions": "u(∞) → 0"},
        {"left": "u = 0", "conditions": ["u(oo) is bounded"]},
    ],
)
def test_an_infinite_end_may_have_the_condition_of_textbooks(keys):
    line = rod("-u'' + x^2*u = lam*u", ["-inf", "inf"], **keys)
    assert line == stored(line) == rod("-u'' + x^2*u = lam*u", [-math.inf, math.inf])


def test_a_parameter_that_is_called_inf_keeps_its_meaning():
    keys = {"left": [0], "parameters": {"inf": 20}}
    assert rod(interval=[0, "inf"], right=["u(inf) = 0"], **keys).interval == (0, 20)
    assert stored(rod("-u'' + x*u = lam*u", [0, math.inf], **keys)).interval == (0, sympy.oo)


def test_any_finite_point_lies_in_an_infinite_interval():
    half = rod("-u'' + x*u = lam*u", [0, "inf"], left=[0])._system
    assert list(points(half, [0.5, "1e30"])) == [Fraction(1, 2), 10**30]
    with pytest.raises(InputError, match=r"outside the interval \[0, inf\]"):
        points(half, -1)
    with pytest.raises(InputError):
        points(half, math.inf)


HALF = {"interval": [0, "inf"], "left": [0]}


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"conditions": ["u = 0", "u(1) = 0"]}, "must name the point of each function"),
        ({"conditions": [0, 1]}, "an equation that names its points"),
        ({"conditions": ["u(0) = u(1/2)", "u(1) = 0"]}, "taken at 1/2, which is no end"),
        ({"conditions": ["u(0) = x*u(1)", "u'(1) = 0"]}, "x has two values"),
        ({"conditions": ["u(0) = u(1)"]}, "too few"),
        ({"conditions": ["u(0) = u(1)", "2*u(1) = 2*u(0)"]}, "linearly dependent"),
        ({"conditions": ["u(0) = u(1)", "u''(0) = u''(1)"]}, "derivative 2 is too high"),
        ({"conditions": ["u(0) = u(1) + 1"]}, "not homogeneous"),
        ({"conditions": ["regular"]}, "names no end"),
        ({"periodic": True, "left": [0]}, "too many .* periodic = true gives all 2"),
        ({"left": "periodic"}, "write periodic = true"),
        ({}, "too few .* under left and right"),
        ({"left": ["0*u = 0"], "right": [0]}, "says only that 0 = 0"),
        ({"periodic": "no"}, "true or false"),
        ({"periodic": True, "left": "regular"}, "cannot hold at a singular end, such as x = 0"),
        ({"left": [0], "right": "decays"}, "the right end is finite"),
        ({"left": ["u' is finite"], "right": [0]}, "only the function itself"),
        ({"interval": ["inf", 0]}, "lower to a higher"),
        ({"interval": [0, "inf"]}, "too few .* an infinite end counts as one"),
        ({"interval": [0, "inf"], "periodic": True}, "need a finite interval"),
        (HALF | {"right": [1]}, "an infinite end takes no condition"),
        (HALF | {"left": ["u(inf) = 0"]}, "taken at inf, but stands for x = 0"),
        (HALF | {"left": ["u' = lam*u"]}, "an infinite end is supported only .* a condition holds lam"),
        (HALF | {"equation": "u'''' = lam*u", "left": [0, 1]}, "has the order 4"),
        (HALF | {"equation": "u'' + i*x*u = lam*u"}, "complex"),
        (HALF | {"equation": "u'' + lam*u' = u"}, "multiplies a derivative"),
        (HALF | {"equation": "u'' + lam*u = lam^2*u"}, "several powers"),
        (HALF | {"equation": ["u' = v", "v' = lam*u"], "left": "u = 0"}, "this is a system"),
    ],
)
def test_bad_conditions_name_their_cause(keys, cause):
    with pytest.raises(InputError, match=cause):
        rod(**keys)


FILE = "order = 2\ninterval = [0, 1]\n"


@pytest.mark.parametrize("name", ["periodic", "conditions", "unknowns"])
def test_a_parameter_may_bear_the_name_of_a_newer_key(tmp_path, name):
    (tmp_path / "p.toml").write_text(f'{FILE}left = [0]\nright = ["u\' + {name}*u"]\n[parameters]\n{name} = 2\n')
    assert verify.load_problem(tmp_path / "p.toml") == Problem(2, [0, 1], [0], ["u' + 2*u"])


@pytest.mark.parametrize("line", ["periodic = true", 'conditions = ["u(0) = 0"]', 'left = "regular"'])
def test_conditions_that_stray_among_the_parameters_are_an_error(tmp_path, line):
    (tmp_path / "p.toml").write_text(f"{FILE}[parameters]\n{line}\n")
    with pytest.raises(InputError, match=rf"the key '{line.split()[0]}' stands under \[parameters\]"):
        verify.load_problem(tmp_path / "p.toml")
