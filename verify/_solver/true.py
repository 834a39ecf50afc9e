"""The true solution: that of the differential equation itself, enclosed by the propagator."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from flint import arb

from derivations.errors import InputError
from derivations.families import PARITY
from derivations.limits import checked

from .._formulas.names import canonical
from .._formulas.symbolic import ZERO, Point, as_tree, order_of, point_text, value
from .._formulas.tree import Node
from .._numerics.arithmetic import each, to_mpf
from .._numerics.decimals import decimal
from .._numerics.precision import Imprecise, bits, largest, to_float, working_at
from .._problem.numbers import evenly, points
from .._problem.terms import forced_zero
from .._propagator import steady
from .._propagator.piecewise import Shape, Solution, unfolded, values_at
from .statement.statement import Statement

FLOAT_DIGITS = 17
_GUARD_BITS = (80, 320, 1000, 3000)  # tried in turn
_EVALUATION_BITS = 128
# A value that does not round yet is pursued until its radius is this many digits below those that were asked for.
_PURSUED_DIGITS = 80
_DIGITS_OF_NO_SOLUTION = 200  # the same, in absolute terms, where the whole solution cannot be told from 0
_PLOT_POINTS = 201


@dataclass(frozen=True, eq=False, repr=False)
class TrueSolution:
    """The solution of the differential equation itself, which `solve` returns for a problem without closed forms.

    Call it to get its values. At a joint, they are those from the left.

    Attributes
    ----------
    digits : int or None
        The digits that were asked for, or None for float64.
    certified : bool
        Always True.
    """

    digits: int | None
    _statement: Statement
    _family: str
    _solutions: dict[int, Solution] = field(default_factory=dict)  # by their guard bits
    _unknown: int = 0
    certified = True

    def true(self, x: Any, derivative: int = 0) -> Any:
        """The values of the solution, or of one of its derivatives. Calling the solution does the same.

        Parameters
        ----------
        x : number, str or array_like
            One point of the interval, or several. A text such as "1/3" is read exactly.
        derivative : int, optional
            The order of the derivative.

        Returns
        -------
        float, mpmath.mpf or ndarray
            In the shape of x: floats, or mpmath numbers if `digits` was given.

        Examples
        --------
        >>> import verify
        >>> u = verify.solve("8*u'''' = 1; u'''' = 1", "stepped-beam")
        >>> float(u(1))
        0.0224609375
        """
        balls = self.enclosure(x, derivative)
        if self.digits is None:
            return each(to_float, balls, float)[()]
        return each(lambda ball: to_mpf(arb(0) if 0 in ball else ball), balls)[()]

    __call__ = true

    def enclosure(self, x: Any, derivative: int = 0) -> Any:
        """Balls around the solution's values.

        Parameters
        ----------
        x : number, str or array_like
            One point of the interval, or several. A text such as "1/3" is read exactly.
        derivative : int, optional
            The order of the derivative.

        Returns
        -------
        flint.arb or ndarray
            Balls in the shape of x. They hold the digits, unless a value is too small beside the whole
            solution to be told from 0.

        Examples
        --------
        >>> import verify
        >>> u = verify.solve("8*u'''' = 1; u'''' = 1", "stepped-beam")
        >>> u.enclosure(1).contains(23 / 1024)
        True
        """
        exact = points(self._statement.system, x)
        balls = self._balls(list(exact.flat), checked(derivative, "derivative"))
        return np.array(balls).reshape(exact.shape)[()]

    def _balls(self, x: Sequence[Point], d: int) -> list[arb]:
        """u^(d) at each point. The precision rises until each value rounds, or is far too small to matter."""
        digits = self.digits or FLOAT_DIGITS
        accepted: list[arb] = []
        for guard in _GUARD_BITS:
            try:
                with working_at(bits(digits) + guard):
                    shape = self._shape(guard)
            except Imprecise:
                continue
            except InputError as error:
                if accepted:  # more precision is too costly
                    break
                raise InputError(f"there is no true value: {error}") from None
            with working_at(bits(digits) + guard + _EVALUATION_BITS):
                values = [self._value(shape, as_tree(point), d) for point in x]
                size = largest([_least_size(each) for each in self._solutions[guard]])
                radius = largest([u.rad() for u in values if not decimal(u, digits)])  # of those that do not round
                is_negligible = size == 0 and radius < arb(10) ** -(digits + _DIGITS_OF_NO_SOLUTION)
                if radius <= size * arb(10) ** -digits or is_negligible:
                    accepted = values
                if radius <= size * arb(10) ** -(digits + _PURSUED_DIGITS):
                    break
        if x and not accepted:
            raise InputError("there is no true value: the problem is too near a singular one, or x too near a joint")
        return accepted

    def _value(self, shape: Shape, x: Node, d: int) -> arb:
        """u^(d)(x), which is an exact 0 where that is proved."""
        system = self._statement.system
        u = values_at(system, [shape], x, d)[0].real
        singular_points = [system.points[-side] for side, end in enumerate(system.singular) if end]
        if not u.is_finite() and any(order_of(x, point) == 0 for point in singular_points):
            raise InputError(f"derivative {d} of the solution is infinite at the singular end {point_text(x)}")
        return arb(0) if 0 in u and self._vanishes(x, d) else u

    def _shape(self, guard: int) -> Shape:
        """The chosen unknown as a piecewise polynomial, computed once for each number of guard bits."""
        if guard not in self._solutions:
            self._solutions[guard] = _propagated(self._statement, PARITY[self._family])
        return self._solutions[guard][self._unknown]

    def _vanishes(self, x: Node, d: int) -> bool:
        """Whether a condition or the parity makes u^(d)(x) exactly 0."""
        statement = self._statement
        system = statement.homogeneous
        place = next((j for j, point in enumerate(system.points) if order_of(x, point) == 0), None)
        if place is not None and 0 < place <= len(system.joints):
            return forced_zero(system.joints[place - 1], d, self._unknown)
        if place is not None and forced_zero(system.conditions[place], d, self._unknown):
            return True
        signs = statement.system.mirror_signs
        if not signs:
            return False
        parity_that_makes_it_odd = -signs[self._unknown] * (-1) ** d
        if place is None:
            return order_of(x, system.centre) == 0 and statement.has_parity(parity_that_makes_it_odd)
        halves = statement.system.halves if system.joined else {}
        return any(statement.has_parity(p) and forced_zero(half.right, d, self._unknown) for p, half in halves.items())

    def component(self, unknown: str) -> TrueSolution:
        """Another unknown of a system.

        Parameters
        ----------
        unknown : str
            Its name.

        Returns
        -------
        TrueSolution

        Examples
        --------
        The slope at the tip of a Timoshenko cantilever under a uniform load:

        >>> import verify
        >>> w = verify.solve("k*(w'' - p') = -1; p'' + k*(w' - p) = 0", "timoshenko")
        >>> round(float(w.component("p")(1)), 6)
        0.166667
        """
        names = self._statement.system.unknowns
        if canonical(str(unknown)) not in names:
            raise InputError(f"unknown: {self._statement.system.name} has {', '.join(names)}, but no {unknown!r}")
        return replace(self, _unknown=names.index(canonical(str(unknown))))

    def plot(self, derivative: int = 0) -> Any:
        """Draw the solution, or one of its derivatives.

        Parameters
        ----------
        derivative : int, optional
            The order of the derivative.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import verify
        >>> u = verify.solve("8*u'''' = 1; u'''' = 1", "stepped-beam")
        >>> figure = u.plot()
        """
        from .._display.plots import curve

        x = evenly(*self._statement.system.interval, _PLOT_POINTS)
        with working_at(_EVALUATION_BITS):
            places = np.array([float(value(as_tree(point)).real) for point in x])
        system = self._statement.system
        name = system.unknowns[self._unknown] if len(system.orders) > 1 else "u"
        return curve(places, np.asarray(self(x, derivative), float), derivative, name)

    def __repr__(self) -> str:
        arithmetic = "float64" if self.digits is None else f"{self.digits} digits"
        return f"<Solution: the true solution, {arithmetic}>"


def _least_size(shape: Shape) -> arb:
    """A size that the solution certainly reaches, from its values within the cells."""
    return largest([patch.at(arb(0.5), 0).abs_lower() for patch in shape])


def _propagated(statement: Statement, parity: int) -> Solution:
    """The solution by Taylor steps. If it is proved to have the parity, only its right half is computed."""
    system = statement.system
    sources = [f for f in statement.sources if isinstance(f, Node)]
    if not sources:
        raise InputError("the right side is a Python function, which cannot be bounded between its samples")
    if not statement.full_order:
        raise InputError(f"the equation is of lower order than its {system.order} conditions")
    count = len(system.orders)
    by_piece = [sources[first : first + count] for first in range(0, len(sources), count)]
    for side, end in enumerate(system.singular):
        if end:  # there the steps solve the equation without its denominators
            by_piece[-side] = [end.forcing.source if end.forcing else ZERO]

    if not parity or not statement.has_parity(parity):
        return steady.solution(system, by_piece, statement.values)
    half = statement.part(parity)
    at_right = [ZERO] * len(half.right) if system.joined else statement.values[len(system.left) :]
    solved = steady.solution(half, by_piece[-len(half.equations) :], [*[ZERO] * len(half.left), *at_right])
    return unfolded(system, solved, parity)
