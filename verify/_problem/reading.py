"""From the keys of a problem to its exact data.

An equation or a condition is a sum of terms c(x) λ^k u^(d), each kept as (d, k, c). If every k of the problem is a
multiple of p, it depends on λ only through z = λ^p, and its `System` is written in z for the largest such p.
At a joint, u is the function on the left and v that on the right.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

from derivations.errors import InputError

from .._formulas.evaluate import is_complex_polynomial
from .._formulas.symbolic import ONE, ZERO, minus, order_of, plus, times, value
from .._formulas.syntax.source import UnknownName
from .._formulas.tree import Node, number, rational, substitute, symbols
from .._numerics.precision import working_at
from .definition import MOST_ORDER, Definition, constant_names, joint_tables, listed, names_of, single_conditions
from .listing import SORTS, Listing
from .numbers import FINITE_BITS, constant, native
from .system import System
from .terms import Form, Term, form, independent

if TYPE_CHECKING:  # the parsers are loaded only for a formula
    from .._formulas.syntax.parts import Part

_MOST_DECADES = 20  # by which the interval's length may differ from 1
# A coefficient is first tested for 0 at this share of its piece, where an ordinary formula has no zero or pole.
_GENERIC_SHARE = Fraction(37, 101)
Terms = list[tuple[int, int, Node]]  # derivative, power of the eigenvalue, coefficient; the parameters are symbols


class _Place(NamedTuple):
    """An end or a joint, with the conditions that are stated there."""

    name: str  # for errors
    is_joint: bool
    conditions: list[Terms]


def _valued(tree: Node, values: Mapping[str, Node], what: str) -> Node:
    """The tree with the values of the parameters put in, and made fit for complex balls.

    Those continue abs from the real axis, so its argument must be real. They give no value at a branch point either,
    so a root of an exact 0 is replaced by 0.
    """
    if tree.op == "symbol":
        return values.get(tree.name, tree)
    tree = replace(tree, args=tuple(_valued(argument, values, what) for argument in tree.args))
    if tree.op == "abs" and "i" in symbols(tree):
        raise InputError(f"{what}: abs of a complex formula is not analytic")
    is_positive_power = tree.op == "pow" and (rational(tree.args[1]) or 0) > 0
    if (is_positive_power or tree.op in ("sqrt", "abs")) and rational(tree.args[0]) == 0:
        return ZERO
    return tree


def parameter_values(definition: Definition) -> dict[str, Node]:
    """The exact value of each parameter, by its canonical name. A parameter may use those before it."""
    values: dict[str, Node] = {}
    _, names = constant_names(definition)
    for name, given in zip(names, definition.parameters.values()):
        what = f"parameter {name}"
        values[name] = _valued(constant(given, what, values, real=False), {}, what)
    return values


def stated_terms(
    definition: Definition, stated: object, what: str, kind: str = "end", place: Sequence[Node] = ()
) -> Terms:
    """The terms of one equation or condition. The derivative v^(d) has the number MOST_ORDER + d.

    `kind` is "equation", "end" or "joint". The `place` of a condition is its point, and then the two ends.
    """
    stated = native(stated)
    if kind == "end" and type(stated) is int and stated >= 0:
        return [(stated, 0, ONE)]
    if kind == "end" and isinstance(stated, tuple):
        return [(d, 0, constant(c, what)) for d, c in enumerate(stated)]
    if not isinstance(stated, str):
        wanted = {
            "end": "a condition is a derivative's order or an equation in u",
            "joint": "a condition is an equation in u and v",
        }
        raise InputError(f"{what}: {wanted.get(kind, 'it must be text in quotes')}, not {stated!r}")
    parts = _stated_parts(definition, stated, what, kind, place)
    if not any(part.function for part in parts):
        raise InputError(f"{what}: {stated!r} does not involve u; for u^(d) = 0, give the number d without quotes")
    if any(not part.function and rational(part.coefficient) != 0 for part in parts):
        hint = f"write = 0 here, and give the value to `solve --{what}`" if kind == "end" else "each term needs u"
        raise InputError(f"{what}: {stated!r} is not homogeneous; {hint}")
    parts = [part for part in parts if part.function]
    highest = max(part.derivative for part in parts)
    if highest > (MOST_ORDER if kind == "equation" else MOST_ORDER - 1):
        raise InputError(f"{what}: derivative {highest} is too high; the order is at most {MOST_ORDER}")
    offset = {"u": 0, "v": MOST_ORDER}
    return [(offset[part.function] + part.derivative, part.power, part.coefficient) for part in parts]


def _stated_parts(definition: Definition, text: str, what: str, kind: str, place: Sequence[Node]) -> list[Part]:
    """The text multiplied out. In a condition, the variable has the value of its point."""
    from .._formulas.syntax.linear import check_points, read_parts
    from .._formulas.syntax.unknown import lettering_of

    names = names_of(definition)
    lettering = lettering_of(names.function, [names.variable], (*names.parameters, names.eigenvalue), kind == "joint")
    try:
        parts, points = read_parts(text, ("i", *names.parameters), what, lettering, names.eigenvalue, bool(place))
    except UnknownName as error:
        raise InputError(f"{error}{_advice(error.name, definition, kind)}") from None
    if not place:
        return parts
    here, *ends = place
    if points:
        check_points(text, what, points, here, ends, parameter_values(definition))
    return [part._replace(coefficient=substitute(part.coefficient, {"x": here})) for part in parts]


def _advice(name: str, definition: Definition, kind: str) -> str:
    """The keys that could give an unknown name its meaning."""
    keys = [f'eigenvalue = "{name}"'] if definition.eigenvalue == "lam" else []
    if kind == "equation" and definition.variable is None:
        keys.insert(0, f'variable = "{name}"')
    return f". Give {name} a value under [parameters]" + "".join(f", or write {key}" for key in keys)


def first_equation(definition: Definition) -> Terms:
    """The terms of the equation on the first piece, from the key `order` or the key `equation`."""
    order = native(definition.order)
    if (order is None) == (definition.equation is None):
        raise InputError("give either 'order' or 'equation'" if order else "the key 'order' is missing, or 'equation'")
    if order is None:
        return stated_terms(definition, definition.equation, "equation", "equation")
    if type(order) is not int or order not in (2, 4, 6, 8):
        raise InputError(f"order must be 2, 4, 6 or 8, not {order!r}; for any other, give the equation")
    return [(order, 0, number((-1) ** (order // 2))), (0, order, number(-1))]


def _has_length_within(a: Node, b: Node, decades: int) -> bool:
    """Whether b - a lies from 10^-decades to 10^decades."""
    length = minus(b, a)
    most = Fraction(10**decades)
    return order_of(length, number(1 / most)) != -1 and order_of(length, number(most)) != 1


def _points(definition: Definition, joints: Sequence[dict[str, Any]], values: Mapping[str, Node]) -> tuple[Node, ...]:
    """The left end, the joints and the right end, which must rise."""
    ends = listed(definition.interval, "interval", "two numbers, such as [0, 1]")
    if len(ends) != 2:
        raise InputError("interval must be a list of two numbers, such as [0, 1]")
    a, b = (constant(end, "interval", values) for end in ends)
    if order_of(a, b) != -1:
        raise InputError(f"interval must run from a lower to a higher number, not from {ends[0]} to {ends[1]}")
    if not _has_length_within(a, b, _MOST_DECADES):
        raise InputError(f"the length of the interval must lie between 1e-{_MOST_DECADES} and 1e{_MOST_DECADES}")
    points = (a, *(constant(joint["at"], "joint", values) for joint in joints), b)
    if any(order_of(*pair) != -1 for pair in pairwise(points)):
        raise InputError("the joints must lie inside the interval, in order from left to right")
    return points


def read_system(definition: Definition, name: str) -> System:
    """The exact data of the problem with these keys. Any fault in them is an InputError."""
    eigenvalue = names_of(definition).eigenvalue
    values = parameter_values(definition)
    joints = joint_tables(definition)
    equations = [first_equation(definition)]
    points = _points(definition, joints, values)
    for joint in joints:
        if "equation" in joint:
            equations.append(stated_terms(definition, joint["equation"], "joint: equation", "equation"))
        else:
            equations.append(equations[-1])
    places = _places(definition, joints, points)

    conditions = [terms for place in places for terms in place.conditions]
    power = math.gcd(*(k for terms in equations + conditions for _, k, _ in terms))
    if not power:
        raise InputError(f"the eigenvalue {eigenvalue} is neither in the equation nor in a condition")
    pieces = tuple(
        _exact_form(terms, power, values, "equation", _generic_point(a, b))
        for terms, (a, b) in zip(equations, pairwise(points))
    )
    order = _order(pieces, eigenvalue)
    left, right, *inner = (_conditions(place, order, power, values) for place in places)
    count = len(left) + len(right)
    if count != order:
        amount = "few" if count < order else "many"
        raise InputError(f"too {amount} conditions: order {order} needs {order} at the two ends together, not {count}")

    near = _valued(constant(definition.near, "near", values, real=False), {}, "near")
    near_in_z = times(*(near for _ in range(power)))
    listing = _listing(definition, values)
    return System(
        orders=(order,),
        points=points,
        equations=tuple((equation,) for equation in pieces),
        left=left,
        right=right,
        joints=tuple(inner),
        power=power,
        near=near_in_z,
        name=name,
        eigenvalue=eigenvalue,
        listing=listing,
        given=values,
    )


def _places(definition: Definition, joints: Sequence[dict[str, Any]], points: Sequence[Node]) -> list[_Place]:
    """The left end, the right end, and then the joints."""
    a, *inner, b = points

    def place(name: str, kind: str, stated: object, here: Node) -> _Place:
        singles = single_conditions(stated, name)
        conditions = [stated_terms(definition, each, name, kind, (here, a, b)) for each in singles]
        return _Place(name, kind == "joint", conditions)

    places = [place("left", "end", definition.left, a), place("right", "end", definition.right, b)]
    for joint, here in zip(joints, inner):
        places.append(place(f"joint at {joint['at']}", "joint", joint["conditions"], here))
    return places


def _generic_point(a: Node, b: Node) -> Node:
    return plus(times(1 - _GENERIC_SHARE, a), times(_GENERIC_SHARE, b))


def _exact_form(terms: Terms, power: int, values: Mapping[str, Node], what: str, x: Node = ONE) -> Form:
    """The terms in z = λ^power, with the values of the parameters. `x` is a point where they are defined."""
    terms = [(d, k // power, _valued(c, values, what)) for d, k, c in terms]
    with working_at(FINITE_BITS):
        if not all(value(c).is_finite() for _, _, c in terms if is_complex_polynomial(c)):
            raise InputError(f"{what}: a coefficient has no finite value")
    return form((Term(*term) for term in terms), x)


def _listing(definition: Definition, values: Mapping[str, Node]) -> Listing:
    """The keys `sort` and `within`, checked."""
    sort = "nearest" if definition.sort is None else str(definition.sort).strip().lower()
    if sort not in SORTS:
        raise InputError(f"sort must be one of {', '.join(SORTS)}, not {definition.sort!r}")
    if definition.within is None:
        if sort not in ("nearest", "lowest", "highest"):
            raise InputError(f"sort = {sort} needs `within`, as only the eigenvalues in a disc can be ranked")
        return Listing(sort, stated=definition.sort is not None)
    within = constant(definition.within, "within", values)
    if order_of(within, ZERO) != 1:
        raise InputError(f"within must be a positive number, not {definition.within}")
    return Listing(sort, within, stated=definition.sort is not None)


def _order(equations: Sequence[Form], eigenvalue: str) -> int:
    """The order that the equations of all pieces share. The last term of a form has its highest derivative."""
    orders = {equation[-1].derivative if equation else 0 for equation in equations}
    if len(orders) > 1:
        raise InputError(f"the equation must keep its order across the joints, but has {sorted(orders)}")
    if orders == {0}:
        raise InputError("the equation has no derivative of u")
    if any(equation[-1].power for equation in equations):
        raise InputError(f"the coefficient of the highest derivative must be free of the eigenvalue {eigenvalue}")
    return orders.pop()


def _conditions(place: _Place, order: int, power: int, values: Mapping[str, Node]) -> tuple[Form, ...]:
    """The conditions at one place, checked."""
    what = place.name
    forms = [_exact_form(terms, power, values, what) for terms in place.conditions]
    for condition in forms:
        for term in condition:
            d = term.derivative % MOST_ORDER if place.is_joint else term.derivative
            if d >= order:
                raise InputError(f"{what}: derivative {d} is too high; conditions of order {order} end at {order - 1}")
    if place.is_joint and len(forms) != order:
        raise InputError(f"{what}: order {order} needs {order} conditions at a joint, not {len(forms)}")
    if independent(forms) < len(forms):
        raise InputError(f"{what}: the conditions are linearly dependent; one of them follows from the others")

    def with_side(term: Term) -> Term:
        side, derivative = divmod(term.derivative, MOST_ORDER)
        return term._replace(derivative=derivative, side=side)

    return tuple(form(map(with_side, condition)) for condition in forms)
