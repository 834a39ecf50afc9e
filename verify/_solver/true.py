"""The true solution: that of the differential equation itself, enclosed by the propagator."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb

from derivations.errors import InputError
from derivations.families import PARITY
from derivations.limits import checked

from .._formulas.symbolic import ZERO, Point, as_tree, order_of, value
from .._formulas.tree import Node
from .._numerics.arithmetic import each, to_mpf
from .._numerics.decimals import decimal
from .._numerics.precision import Imprecise, bits, largest, to_float, working_at
from .._problem.numbers import evenly, points
from .._problem.system import forced_zero
from .._propagator import steady
from .._propagator.piecewise import Shape, unfolded, values_at
from .statement.statement import Statement

FLOAT_DIGITS = 17


@dataclass(frozen=True, eq=False, repr=False)
class TrueSolution:
    """What `solve` gives where there are no closed forms, and so no series. At a joint, values are from the left."""

    digits: int | None
    _statement: Statement
    _family: str
    _shapes: dict[int, Shape] = field(default_factory=dict)  # by their guard bits
    certified = True

    def true(self, x: Any, derivative: int = 0) -> Any:
        """u^(d) at a point or at each of several: floats, or mpmath numbers if `digits` was given."""
        balls = self.enclosure(x, derivative)
        if self.digits is None:
            return each(to_float, balls, float)[()]
        return each(lambda ball: to_mpf(arb(0) if 0 in ball else ball), balls)[()]

    __call__ = true

    def enclosure(self, x: Any, derivative: int = 0) -> Any:
        """Balls that hold the digits, unless a value is too small beside the whole solution to be told from 0."""
        exact = points(self._statement.system, x)
        return np.array(self._balls(list(exact.flat), checked(derivative, "derivative"))).reshape(exact.shape)[()]

    def _balls(self, x: Sequence[Point], d: int) -> list[arb]:
        digits, system = self.digits or FLOAT_DIGITS, self._statement.system
        balls: list[arb] = []
        for guard in (80, 320, 1000, 3000):
            try:
                with working_at(bits(digits) + guard):
                    shape = self._shape(guard)
            except Imprecise:
                continue
            except InputError as error:
                if balls:  # more precision is too costly
                    break
                cause = str(error).replace("side is not", "side, as it is written, is not")  # sin(x)/x is no kink
                raise InputError(f"there is no true value: {cause}") from None
            with working_at(bits(digits) + guard + 128):
                found = [values_at(system, [shape], as_tree(point), d)[0].real for point in x]
                found = [arb(0) if 0 in u and self._vanishes(as_tree(point), d) else u for point, u in zip(x, found)]
                size = largest([(p.polynomial(0.5).abs_lower() - p.error).max(0) for p in shape])
                vague = largest([u.rad() for u in found if not decimal(u, digits)])
                if vague <= size * arb(10) ** -digits or (size == 0 and vague < arb(10) ** -(digits + 200)):
                    balls = found
                if vague <= size * arb(10) ** -(digits + 80):
                    break
        if x and not balls:
            raise InputError("there is no true value: the problem is too near a singular one, or x too near a joint")
        return balls

    def _shape(self, guard: int) -> Shape:
        if guard not in self._shapes:
            self._shapes[guard] = _propagated(self._statement, PARITY[self._family])
        return self._shapes[guard]

    def _vanishes(self, x: Node, d: int) -> bool:
        """Whether a condition or the parity makes u^(d)(x) exactly 0."""
        statement, system = self._statement, self._statement.system
        for point, conditions in zip(system.points, statement.conditions):
            if order_of(x, point) == 0:
                return d < system.order and forced_zero(conditions, d)
        return order_of(x, system.along(Fraction(1, 2))) == 0 and statement.has_parity(-((-1) ** d))

    def plot(self, derivative: int = 0) -> Any:
        """A Matplotlib figure."""
        from .._display.plots import curve

        x = evenly(*self._statement.system.interval, 201)
        with working_at(128):
            places = np.array([float(value(as_tree(point)).real) for point in x])
        return curve(places, np.asarray(self(x, derivative), float), derivative)

    def __repr__(self) -> str:
        return f"<Solution: the true solution, {'float64' if self.digits is None else f'{self.digits} digits'}>"


def _propagated(statement: Statement, parity: int) -> Shape:
    system, sources = statement.system, [f for f in statement.sources if isinstance(f, Node)]
    if not sources:
        raise InputError("the right side is a Python function, which cannot be bounded between its samples")
    if not statement.full_order:
        raise InputError(f"the equation is of lower order than its {system.order} conditions")
    halved = bool(parity) and statement.has_parity(parity)
    part = statement.part(parity * halved)
    left = [ZERO] * len(part.left) if halved else statement.left
    values = [*left, *[ZERO] * (system.order * len(part.joints)), *statement.right]
    shape = steady.solution(part, sources[-len(part.equations) :], values)
    return unfolded(system, shape, parity) if halved else shape
