"""The key `at` of a claim: the point at which a mode is taken."""

from __future__ import annotations

from derivations.errors import InputError

from ..._formulas.symbolic import Point
from ..._formulas.syntax.printing import to_plain
from ..._formulas.tree import Node, rational, rewrite, symbol, symbols
from ..._modes.interface import Engine
from ..._problem.numbers import constant
from ..._problem.reading import parameter_values
from .claim import named_parameters
from .conventions import Conventions
from .lengths import share_of


def read_point(at: object, conventions: Conventions) -> Node:
    """A point, in which the parameters are named nodes. With a length, a bare number is a multiple of it."""
    if isinstance(at, list | dict):
        raise InputError("at must be one number")
    point = conventions.read(at, ()) if isinstance(at, str) else constant(at, "at", height=0)
    parameters = dict(named_parameters([point], parameter_values(conventions.problem._definition)))
    if conventions.length_parameter and not parameters:
        return Node("mul", (point, conventions.parameter(conventions.length_parameter.name)))
    if not conventions.length:
        return point
    if parameters:
        raise InputError(f"at may not depend on the parameter {next(iter(parameters))}")
    length = conventions.length.name
    general = rewrite(point, lambda node: symbol(length) if node.op == "named" and node.name == length else node)
    if length in symbols(general) and not share_of(general, length):
        raise InputError(f"at must be a multiple of {length}, such as {length}/2")
    return point


def point_of(engine: Engine, point: Node) -> Point:
    """The point as a number, which must lie in the interval."""
    bare = rewrite(point, lambda node: node.args[0] if node.op == "named" else node)
    exact = rational(bare)
    found: Point = engine.points(to_plain(bare) if exact is None else exact)[()]
    return found
