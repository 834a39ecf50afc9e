"""From the keys of a problem to its exact data.

An equation or a condition is written as a sum of terms c(x) λ^k u^(d). If every k of the problem is a multiple of p,
it depends on λ only through z = λ^p, and its `System` is written in z for the largest such p.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

from derivations.errors import InputError

from .._formulas.symbolic import ZERO, is_infinite, minus, order_of, times
from .._formulas.tree import Node, number
from .conditions import joint_conditions, with_end_conditions
from .definition import Definition, constant_names, joint_tables, listed, names_of
from .equations import check_highest_derivatives, shared_orders
from .listing import SORTS, Listing
from .numbers import constant, infinity
from .system import System
from .written import Reader, exact_form, valued

_MOST_DECADES = 20  # by which the interval's length may differ from 1


def parameter_values(definition: Definition) -> dict[str, Node]:
    """The exact value of each parameter, by its canonical name. A parameter may use those before it."""
    values: dict[str, Node] = {}
    _, names = constant_names(definition)
    for name, given in zip(names, definition.parameters.values()):
        what = f"parameter {name}"
        values[name] = valued(constant(given, what, values, real=False), {}, what)
    return values


def reader_of(definition: Definition) -> Reader:
    """What reads the equations and the conditions of this problem, with its parameters left as symbols."""
    return Reader(definition, names_of(definition), parameter_values(definition))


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
    a, b = (infinity(end, values) or constant(end, "interval", values) for end in ends)
    if order_of(a, b) != -1:
        raise InputError(f"interval must run from a lower to a higher number, not from {ends[0]} to {ends[1]}")
    if not (is_infinite(a) or is_infinite(b) or _has_length_within(a, b, _MOST_DECADES)):
        raise InputError(f"the length of the interval must lie between 1e-{_MOST_DECADES} and 1e{_MOST_DECADES}")
    points = (a, *(constant(joint["at"], "joint", values) for joint in joints), b)
    if any(order_of(*pair) != -1 for pair in pairwise(points)):
        raise InputError("the joints must lie inside the interval, in order from left to right")
    return points


def read_system(definition: Definition, name: str) -> System:
    """The exact data of the problem with these keys. Any fault in them is an InputError."""
    reader = reader_of(definition)
    values = reader.values
    eigenvalue = reader.names.eigenvalue
    joints = joint_tables(definition)
    pieces = [reader.first_equations()]
    points = _points(definition, joints, values)
    for joint in joints:
        pieces.append(reader.equations(joint["equation"], "joint: equation") if "equation" in joint else pieces[-1])
    at_ends = reader.end_conditions(points)
    at_joints = [reader.joint_conditions(joint, here) for joint, here in zip(joints, points[1:-1])]

    sums = [equation for piece in pieces for equation in piece]
    sums += [condition.terms for conditions in (at_ends, *at_joints) for condition in conditions]
    power = math.gcd(*(term.power for terms in sums for term in terms))
    if not power:
        raise InputError(f"the eigenvalue {eigenvalue} is neither in the equation nor in a condition")

    # The system is filled in by stages, as each is checked against those before it.
    system = System(
        (),
        points,
        (),
        (),
        (),
        power=power,
        name=name,
        eigenvalue=eigenvalue,
        given=values,
        unknowns=reader.names.unknowns,
        variable=reader.names.variable,
    )
    equations = tuple(
        tuple(exact_form(terms, system, "equation", system.inside(piece)) for terms in written)
        for piece, written in enumerate(pieces)
    )
    system = replace(system, equations=equations, orders=shared_orders(equations, system.unknowns))
    check_highest_derivatives(system)
    inner = (joint_conditions(system, *each) for each in zip(at_joints, joints, points[1:-1]))
    system = replace(system, joints=tuple(inner))
    system = with_end_conditions(system, at_ends, _is_periodic(definition))

    near = valued(constant(definition.near, "near", values, real=False), {}, "near")
    near_in_z = times(*(near for _ in range(power)))
    usual_sort = "lowest" if any(system.infinite) else "nearest"
    return replace(system, near=near_in_z, listing=_listing(definition, values, usual_sort))


def _is_periodic(definition: Definition) -> bool:
    if not isinstance(definition.periodic, bool | None):
        raise InputError(f"periodic must be true or false, without quotes, not {definition.periodic!r}")
    return bool(definition.periodic)


def _listing(definition: Definition, values: Mapping[str, Node], usual_sort: str) -> Listing:
    """The keys `sort` and `within`, checked."""
    sort = usual_sort if definition.sort is None else str(definition.sort).strip().lower()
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
