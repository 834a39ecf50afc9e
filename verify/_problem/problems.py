"""Problems as users state them: in a file, in Python, or by name."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from derivations.conditions import End, derivative_name, describe, describe_ends, reduced
from derivations.conditions import adjoint as adjoint_end
from derivations.errors import InputError

from .._formulas.symbolic import to_sympy
from .._formulas.tree import Node, rational
from .adjoint import weights
from .definition import Definition, joint_tables, names_of, single_conditions
from .numbers import native
from .pure import PURE_SCOPE, pure_equation, rational_ends
from .reading import parameter_values, read_system

Values = Mapping[str, Any] | None


class Problem:
    """A linear eigenvalue problem. The arguments are the keys of a problem file.

    `order=4` stands for `equation="u'''' = lam^4*u"`. A condition is an integer d, for u^(d) = 0, or text such as
    "u''' - 5/2*u = 0". Numbers are exact: 0.1 is 1/10.
    """

    def __init__(
        self,
        order: int | None = None,
        interval: Sequence[Any] | None = None,
        left: Sequence[Any] = (),
        right: Sequence[Any] = (),
        name: str = "problem",
        *,
        equation: str | None = None,
        eigenvalue: str = "lam",
        near: Any = 0,
        parameters: Values = None,
        joint: Sequence[Mapping[str, Any]] = (),
        sort: str | None = None,
        within: Any = None,
        variable: str | None = None,
    ) -> None:
        given = [order, equation, interval, left, right, eigenvalue, near, parameters or {}, joint]
        self._definition = Definition(*_plain([*given, sort, within, variable]))
        self._system = read_system(self._definition, str(name))

    @classmethod
    def _of_rows(
        cls,
        order: int,
        interval: tuple[Fraction, Fraction],
        ends: tuple[End, End],
        name: str,
        wave_signs: tuple[int, int] | None = None,
    ) -> Problem:
        """The pure equation with conditions that are rows of coefficients. No parser has to be loaded for it."""
        problem = object.__new__(cls)
        problem._definition = Definition(order, None, interval, *ends)
        problem._system = pure_equation(order, interval, ends, name, wave_signs)
        return problem

    @cached_property
    def _rows(self) -> tuple[End, End] | None:
        """For the pure equation with rational data, the conditions at each end as rows in reduced form."""
        stated = rational_ends(self._system)
        return (reduced(stated[0]), reduced(stated[1])) if stated else None

    @property
    def name(self) -> str:
        return self._system.name

    @property
    def order(self) -> int:
        return self._system.order

    @property
    def eigenvalue(self) -> str:
        """Its name."""
        return self._system.eigenvalue

    @cached_property
    def variable(self) -> str:
        """The name of x in its formulas."""
        return names_of(self._definition).variable

    @property
    def parameters(self) -> dict[str, Any]:
        """Each value is a fraction, or else a SymPy number."""
        return {name: _public(value) for name, value in parameter_values(self._definition).items()}

    @property
    def interval(self) -> tuple[Any, Any]:
        """Each end is a fraction, or else a SymPy number."""
        return _public(self._system.points[0]), _public(self._system.points[-1])

    @property
    def left(self) -> tuple[Any, ...]:
        """The conditions: with closed forms, reduced to coefficients of u, u', u'', ...; else as they were given."""
        return self._rows[0] if self._rows else tuple(single_conditions(self._definition.left, "left"))

    @property
    def right(self) -> tuple[Any, ...]:
        return self._rows[1] if self._rows else tuple(single_conditions(self._definition.right, "right"))

    @property
    def symmetric(self) -> bool:
        """Whether the two halves mirror each other, so that the modes are even or odd about the centre."""
        return self._system.symmetric

    @property
    def self_adjoint(self) -> bool:
        """Whether the equation, as it is written, is proved to be self-adjoint for some weight."""
        return weights(self._system) is not None

    @property
    def adjoint(self) -> Problem:
        """The problem whose modes are biorthogonal to these."""
        if self.self_adjoint:
            return self
        if not self._rows:
            raise InputError(f"the adjoint problem needs closed forms, and {self.name} has none. {PURE_SCOPE}")
        left, right = map(adjoint_end, self._rows)
        return Problem._of_rows(self.order, self.interval, (left, right), f"adjoint of {self.name}")

    @property
    def _is_bare(self) -> bool:
        """Whether `order` and rational conditions say all that there is to say."""
        usual_names = self.eigenvalue == "lam" and self.variable == "x"
        return bool(self._rows) and not self._definition.parameters and usual_names

    def _keys(self) -> dict[str, Any]:
        """As plain data, from which the problem can be built again."""
        if self._is_bare:
            stated = rational_ends(self._system) or ()
            left, right = ([describe(reduced([condition])[0]) for condition in end] for end in stated)
            keys = {"order": self.order, "interval": list(map(str, self.interval)), "left": left, "right": right}
            listing = {"sort": self._definition.sort, "within": self._definition.within}
            return keys | {key: str(given) for key, given in listing.items() if given is not None}
        keys = _plain(vars(self._definition), text=True)
        return {key: given for key, given in keys.items() if given or key in ("left", "right")}

    @cached_property
    def _identity(self) -> object:
        """What equal problems have in common. Conditions that are rows count by their span, however they are stated."""
        system = self._system
        return (system.interval, self._rows, system.wave_signs, system.listing) if self._rows else system

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __repr__(self) -> str:
        return f"<Problem {self.name}: {self}>"

    def __str__(self) -> str:
        if self._rows and self._is_bare:
            return describe_ends(self.order, self.interval, *self._rows)
        keys = self._keys()

        def at(x: object, conditions: Sequence[Any]) -> str:
            texts = (
                f"{derivative_name(c)} = 0" if type(c) is int else str(c) for c in single_conditions(conditions, "")
            )
            return f"at {self.variable} = {x}: {', '.join(texts) or 'no condition'}"

        parts = [keys.get("equation") or f"order {self.order}", at(keys["interval"][0], keys["left"])]
        for joint in joint_tables(self._definition):
            parts += [
                at(joint["at"], joint["conditions"]),
                *(f"then {joint[key]}" for key in {"equation"} & set(joint)),
            ]
        parts.append(at(keys["interval"][1], keys["right"]))
        return "; ".join(parts + [f"{name} = {value}" for name, value in keys.get("parameters", {}).items()])


def _public(constant: Node) -> Any:
    return exact if (exact := rational(constant)) is not None else to_sympy(constant)


def _plain(given: Any, text: bool = False) -> Any:
    """A copy that the caller cannot change. With `text`, all that JSON would round or refuse becomes text."""
    given = native(given)
    if isinstance(given, Mapping):
        return {key: _plain(item, text) for key, item in given.items()}
    if isinstance(given, tuple) and text and all(isinstance(c, Fraction) for c in given) and len(given) > 2:
        return describe(reduced([given])[0])
    if isinstance(given, list | tuple):
        return (list if text or isinstance(given, list) else tuple)(_plain(item, text) for item in given)
    return str(given) if text and not (given is None or type(given) is int) else given


def variable_names(problem: Problem) -> tuple[str, ...]:
    """The names that options may have for the variable: its own, and x unless that is the eigenvalue."""
    return (problem.variable,) if "x" in (problem.variable, problem.eigenvalue) else (problem.variable, "x")
