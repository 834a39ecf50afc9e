"""The public `Problem`: the keys that a user stated, and the exact data that were read from them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from derivations.conditions import End, derivative_name, describe, describe_ends, reduced
from derivations.conditions import adjoint as adjoint_end
from derivations.errors import InputError

from .._formulas.symbolic import INFINITY, is_infinite, point_text, to_sympy
from .._formulas.tree import Node, rational
from .definition import Definition, equation_texts, joint_tables, names_of, single_conditions
from .numbers import infinity, native
from .pure import PURE_SCOPE, pure_equation, rational_ends
from .reading import parameter_values, read_system, reader_of

Values = Mapping[str, Any] | None


class Problem:
    """A linear eigenvalue problem on an interval: differential equations, and conditions at the two ends.

    The arguments are the keys of a problem file. A number may also be text, such as "1/3" or "pi/2", and is exact:
    0.1 is 1/10. Two problems are equal if they state the same mathematics, whatever they are called.

    Parameters
    ----------
    order : {2, 4, 6, 8}, optional
        Stands for the equation (-1)^k u^(2k) = lam^(2k) u of the order 2k. Give either this or `equation`.
    interval : pair of numbers
        The left and the right end. An end may be infinite: "inf", "-inf" or `math.inf`. It then takes no condition.
    left, right : sequence of int or str, or "regular"
        The conditions at each end, together as many as the order. An integer d stands for u^(d) = 0, and text is a
        homogeneous equation such as "u''' - 5/2*u = 0", which may hold the eigenvalue. At a regular singular end,
        "regular" stands in place of conditions.
    name : str, optional
        What reports and messages call the problem.
    equation : str or sequence of str, optional
        The equation, such as "-u'' + x^2*u = lam*u". It is linear in the function and polynomial in the eigenvalue.
        A system has one for each unknown, and its order is the sum of the unknowns' orders.
    eigenvalue : str, optional
        The name of the eigenvalue in the equation and the conditions. The default is "lam".
    near : number, optional
        The point, real or complex, from which the eigenvalues are listed. The default is 0.
    parameters : mapping, optional
        Named constants and their values. A value may use the parameters before it.
    joint : sequence of mappings, optional
        The inner points at which pieces meet, from left to right. Each has the keys "at" and "conditions", and
        "equation" if that changes there. The two sides of an unknown w are w(-) and w(+). For a single equation, u
        and v also name them.
    sort : str, optional
        The order in which the eigenvalues are listed, such as "nearest", "lowest" or "highest". The default is
        "nearest", and "lowest" on an infinite interval.
    within : number, optional
        Only the eigenvalues within this distance of `near` are listed.
    variable : str, optional
        The name of the variable. By default it is read off the equation.
    unknowns : sequence of str, optional
        The names of the unknown functions. By default they are those that are differentiated, in order of appearance.
    conditions : sequence of str, optional
        Conditions that name their points, such as "u(1) = -u(0)", beside `left` and `right` or in their place.
    periodic : bool, optional
        Whether each unknown, with its derivatives below its order, has equal values at the two ends.

    Raises
    ------
    InputError
        If an argument is malformed or ambiguous, or the conditions are too few, too many or dependent.

    See Also
    --------
    load_problem : A problem from a file, or by its name.

    Examples
    --------
    A beam that is clamped at the left and free at the right:

    >>> from verify import Problem, load_problem
    >>> beam = Problem(order=4, interval=[0, 1], left=[0, 1], right=[2, 3])
    >>> beam == load_problem("cantilever")
    True

    A string with a spring at its right end:

    >>> string = Problem(
    ...     equation="-u'' = mu*u", eigenvalue="mu", interval=[0, "pi"], left=[0], right=["u' + k*u = 0"],
    ...     parameters={"k": 0.1},
    ... )
    >>> string.order, string.parameters
    (2, {'k': Fraction(1, 10)})

    A ring, stated in two ways:

    >>> ring = Problem(equation="-u'' = lam*u", interval=[0, 1], periodic=True)
    >>> ring == Problem(equation="-u'' = lam*u", interval=[0, 1], conditions=["u(0) = u(1)", "u'(0) = u'(1)"])
    True

    The harmonic oscillator, on the whole line:

    >>> Problem(equation="-u'' + x^2*u = lam*u", interval=["-inf", "inf"]).interval
    (-oo, oo)
    """

    def __init__(
        self,
        order: int | None = None,
        interval: Sequence[Any] | None = None,
        left: Sequence[Any] = (),
        right: Sequence[Any] = (),
        name: str = "problem",
        *,
        equation: str | Sequence[str] | None = None,
        eigenvalue: str = "lam",
        near: Any = 0,
        parameters: Values = None,
        joint: Sequence[Mapping[str, Any]] = (),
        sort: str | None = None,
        within: Any = None,
        variable: str | None = None,
        unknowns: Sequence[str] | None = None,
        conditions: Sequence[str] = (),
        periodic: bool = False,
    ) -> None:
        given = [order, equation, interval, left, right, eigenvalue, near, parameters or {}, joint]
        self._definition = Definition(*map(_copied, [*given, sort, within, variable, unknowns, conditions, periodic]))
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
        """What reports and messages call the problem.

        Returns
        -------
        str

        Examples
        --------
        >>> from verify import load_problem
        >>> load_problem("clamped-pinned").name
        'clamped-pinned'
        """
        return self._system.name

    @property
    def order(self) -> int:
        """The order of the highest derivative in the equation. For a system, it is the sum over the unknowns.

        Returns
        -------
        int

        Examples
        --------
        >>> from verify import load_problem
        >>> load_problem("cantilever").order
        4
        """
        return self._system.order

    @property
    def unknowns(self) -> tuple[str, ...]:
        """The names of the unknown functions. A Greek letter is spelled out.

        Returns
        -------
        tuple of str

        Examples
        --------
        >>> from verify import Problem
        >>> equations = ["w'' = θ", "θ'' = lam*w"]
        >>> beam = Problem(equation=equations, interval=[0, 1], left="w = θ = 0", right="w = θ = 0")
        >>> beam.unknowns, beam.order
        (('w', 'theta'), 4)
        """
        return self._system.unknowns

    @property
    def eigenvalue(self) -> str:
        """The name of the eigenvalue. A Greek letter is spelled out, and λ is "lam".

        Returns
        -------
        str

        Examples
        --------
        >>> from verify import Problem
        >>> Problem(equation="-u'' = ω^2*u", eigenvalue="ω", interval=[0, 1], left=[0], right=[0]).eigenvalue
        'omega'
        """
        return self._system.eigenvalue

    @cached_property
    def variable(self) -> str:
        """The name of the variable in the equation.

        Returns
        -------
        str

        Examples
        --------
        >>> from verify import Problem
        >>> Problem(equation="-(r*u')' = lam*r*u", interval=[1, 2], left=[0], right=[0]).variable
        'r'
        """
        return names_of(self._definition).variable

    @property
    def parameters(self) -> dict[str, Any]:
        """The named constants, with their exact values.

        Returns
        -------
        dict
            Each value is a `fractions.Fraction` if it is rational, and else a SymPy number.

        Examples
        --------
        >>> from verify import Problem
        >>> Problem(2, [0, 1], [0], ["u' + b*u = 0"], parameters={"a": 0.5, "b": "a*pi"}).parameters
        {'a': Fraction(1, 2), 'b': pi/2}
        """
        return {name: _public(value) for name, value in parameter_values(self._definition).items()}

    @property
    def interval(self) -> tuple[Any, Any]:
        """The left and the right end.

        Returns
        -------
        tuple
            Each end is a `fractions.Fraction` if it is rational, and else a SymPy number, which may be ±oo.

        Examples
        --------
        >>> from verify import Problem
        >>> Problem(2, [0, "pi"], [0], [0]).interval
        (Fraction(0, 1), pi)
        """
        return _public(self._system.points[0]), _public(self._system.points[-1])

    @property
    def left(self) -> tuple[Any, ...]:
        """The conditions at the left end alone, whether they were given under `left` or under `conditions`.

        Returns
        -------
        tuple
            If the problem has closed forms, each condition is a row of the coefficients of u, u', u'', ..., and the
            rows are in reduced form. Otherwise the conditions are as they were given.

        Examples
        --------
        >>> from verify import load_problem
        >>> [[int(c) for c in row] for row in load_problem("cantilever").left]
        [[1, 0, 0, 0], [0, 1, 0, 0]]
        """
        return self._rows[0] if self._rows else self._stated_at(0)

    @property
    def right(self) -> tuple[Any, ...]:
        """The conditions at the right end alone.

        Returns
        -------
        tuple
            In the same form as `left`.

        Examples
        --------
        >>> from verify import Problem
        >>> Problem(2, [0, 1], [0], ["u' = lam^2*u"]).right
        ("u' = lam^2*u",)
        """
        return self._rows[1] if self._rows else self._stated_at(1)

    def _stated_at(self, end: int) -> tuple[Any, ...]:
        conditions = reader_of(self._definition).end_conditions(self._system.points)
        return tuple(condition.stated for condition in conditions if condition.end == end)

    @property
    def symmetric(self) -> bool:
        """Whether the two halves mirror each other, so that the modes are even or odd about the centre.

        Returns
        -------
        bool

        Examples
        --------
        >>> from verify import load_problem
        >>> load_problem("clamped-clamped").symmetric, load_problem("cantilever").symmetric
        (True, False)
        """
        return self._system.symmetric

    @property
    def self_adjoint(self) -> bool:
        """Whether the equation, as it is written, is proved to be self-adjoint for some weight.

        Returns
        -------
        bool
            False means that no proof was found.

        Examples
        --------
        >>> from verify import load_problem
        >>> load_problem("cantilever").self_adjoint
        True
        """
        from .adjoint import weights  # most commands never ask

        return not any(self._system.infinite) and weights(self._system) is not None

    @property
    def adjoint(self) -> Problem:
        """The problem whose modes are biorthogonal to these.

        Returns
        -------
        Problem
            The problem itself, if it is self-adjoint.

        Raises
        ------
        InputError
            If the problem is not known to be self-adjoint, and has no closed forms.

        Examples
        --------
        >>> from verify import Problem
        >>> Problem(4, [0, 1], [0, 1], [1, 2]).adjoint == Problem(4, [0, 1], [0, 1], [0, 3])
        True
        """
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
        """The keys as plain data, from which the problem can be built again."""
        if self._is_bare:
            stated = rational_ends(self._system) or ()
            left, right = ([_row_as_text(row) for row in end] for end in stated)
            keys = {"order": self.order, "interval": list(map(str, self.interval)), "left": left, "right": right}
            listing = {"sort": self._definition.sort, "within": self._definition.within}
            return keys | {key: str(given) for key, given in listing.items() if given is not None}
        keys = _for_json(vars(self._definition))
        keys["interval"] = [self._end_for_json(end) for end in self._definition.interval]
        return {key: given for key, given in keys.items() if given or key in ("left", "right")}

    def _end_for_json(self, given: Any) -> Any:
        """An infinite end is written inf, unless a parameter has that name."""
        parameters = self._system.given
        if infinite := infinity(given, parameters):
            return point_text(infinite).replace("inf", "∞") if "inf" in parameters else point_text(infinite)
        return _for_json(given)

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
        a, b = keys["interval"]
        shared = single_conditions(keys.get("conditions", ()), "conditions")
        if "periodic" in keys:
            shared.insert(0, "periodic")
        parts = [*equation_texts(keys.get("equation") or f"order {self.order}")]
        if keys["left"] or not shared:
            parts.append(self._end_as_text(0, a, keys["left"]))
        for joint in joint_tables(self._definition):
            parts.append(self._conditions_as_text(joint["at"], joint["conditions"]))
            if "equation" in joint:
                parts.append(f"then {'; '.join(equation_texts(joint['equation']))}")
        if keys["right"] or not shared:
            parts.append(self._end_as_text(1, b, keys["right"]))
        if shared:
            parts.append(f"on [{a}, {b}]: {', '.join(shared)}")
        parts += [f"{name} = {value}" for name, value in keys.get("parameters", {}).items()]
        return "; ".join(parts)

    def _end_as_text(self, end: int, point: object, stated: Sequence[Any]) -> str:
        decays = self._system.infinite[end] and not stated
        return self._conditions_as_text(point, "decays" if decays else stated)

    def _conditions_as_text(self, point: object, stated: Sequence[Any]) -> str:
        conditions = single_conditions(stated, "")
        texts = [f"{derivative_name(each)} = 0" if type(each) is int else str(each) for each in conditions]
        return f"at {self.variable} = {point}: {', '.join(texts) or 'no condition'}"


def _public(constant: Node) -> Any:
    """A constant as users get it: a fraction if it is rational, and else a SymPy number."""
    if is_infinite(constant):
        from sympy import oo

        return oo if constant == INFINITY else -oo
    exact = rational(constant)
    return to_sympy(constant) if exact is None else exact


def _row_as_text(row: tuple[Fraction, ...]) -> str:
    """The condition with these coefficients of u, u', u'', ..."""
    return describe(reduced([row])[0])


def _copied(given: Any) -> Any:
    """A copy in Python's own types, which later changes to the caller's lists and arrays do not reach."""
    given = native(given)
    if isinstance(given, Mapping):
        return {key: _copied(item) for key, item in given.items()}
    if isinstance(given, list):
        return [_copied(item) for item in given]
    if isinstance(given, tuple):
        return tuple(_copied(item) for item in given)
    return given


def _for_json(given: Any) -> Any:
    """A copy in which all that JSON would round or refuse has become text."""
    given = native(given)
    if isinstance(given, Mapping):
        return {key: _for_json(item) for key, item in given.items()}
    # A pair of fractions may be the interval. Any longer tuple of them is a condition.
    if isinstance(given, tuple) and len(given) > 2 and all(isinstance(c, Fraction) for c in given):
        return _row_as_text(given)
    if isinstance(given, list | tuple):
        return [_for_json(item) for item in given]
    return given if given is None or type(given) in (int, bool) else str(given)


def variable_names(problem: Problem) -> tuple[str, ...]:
    """The names that options may have for the variable: its own, and x unless that is the eigenvalue."""
    return (problem.variable,) if "x" in (problem.variable, problem.eigenvalue) else (problem.variable, "x")
