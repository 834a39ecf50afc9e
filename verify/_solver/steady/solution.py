"""The Galerkin series that `solve` returns, with the estimate of its error."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from flint import arb

from derivations.errors import InputError
from derivations.limits import checked
from derivations.problem import Pure

from ..._closed.modes import exact_points
from ..._formulas.syntax.read import read_formula
from ..._formulas.tree import substitute
from ..._numerics.arithmetic import BALLS, Array, each, to_ball, to_mpf
from ..._numerics.precision import bits, largest, size_of, working_at
from ..._problem.numbers import points
from ..._verdicts import Check
from ..right_side.features import landmarks
from ..right_side.residual import omitted_symbols, probes
from ..right_side.sampling import FLOAT64_DIGITS, offset_bits, values_at
from ..statement.equation import Equation
from ..true import TrueSolution
from .exact import check_exact
from .series import Series, galerkin

FLOAT64_KEPT_DIGITS = 15  # what rounding leaves of a float
ESTIMATE_POINTS = 101
_GRID_DECIMALS = 9  # keeps the points' fractions short
_SUMMATION_GUARD_BITS = 160
_CHECK_DIGITS = 30  # of the check of an exact solution, if the series is in float64
_SPARE_DIGITS = 20  # of an exact solution's values
_FLOAT64_DECADES = 300  # a smaller power of ten is near underflow


@dataclass(frozen=True)
class Convergence:
    """How a series approaches an exact solution. See `Solution.convergence` for an example.

    Attributes
    ----------
    check : Check
        The verdict on whether the formula is the solution at all.
    errors : dict of int to float
        The largest error on a grid, for each number of modes M. It is empty if the formula is refuted.
    """

    check: Check
    errors: dict[int, float]
    _rounding: float = 0.0

    @property
    def orders(self) -> dict[int, float]:
        """For each M but the first, the p of an error that falls like M^-p. An error at rounding level has none."""
        orders = {}
        for fewer, more in pairwise(self.errors):
            before = self.errors[fewer]
            after = self.errors[more]
            if min(before, after) > self._rounding:
                orders[more] = math.log(before / after) / math.log(more / fewer)
        return orders


def _error_as_float(error: arb) -> float:
    """An error as a float, which is 0 only if the error is."""
    if error.is_zero():
        return 0.0
    if not error.is_finite():
        return math.inf
    return max(float(error), math.ulp(0))


def grid(problem: Pure, count: int = 201) -> list[Fraction]:
    """Points that crowd toward the ends, where a series of modes errs most."""
    a, b = problem.interval
    angles = np.linspace(0, math.pi / 2, count)
    return [a + (b - a) * Fraction(round(math.sin(t) ** 2, _GRID_DECIMALS)) for t in angles]


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """A truncated Galerkin series, as `solve` returns it. Call it to get its values.

    Its digits are those of the series. `error_estimate` says how near that is to the solution of the differential
    equation, and `true` gives that solution itself.

    Attributes
    ----------
    modes : int
        The number of modes in each of the even and odd families.
    digits : int or None
        The digits that were asked for, or None for float64.
    corrected : bool
        Whether a polynomial takes over the solution's behaviour at the ends.

    Examples
    --------
    >>> import verify
    >>> u = verify.solve("u'''' = 1", "cantilever", modes=4)
    >>> u.coefficients.shape, u.structure, u.certified, u.quadrature_error
    ((4,), 'diagonal', False, 0.0)
    >>> bool(abs(u(1) - u.true(1)) < u.error_estimate < 1e-3)
    True
    """

    modes: int
    digits: int | None
    corrected: bool
    _equation: Equation
    _family: str

    @cached_property
    def _series(self) -> Series:
        return galerkin(self._equation, self._family, self.modes, self.digits, self.corrected)

    @cached_property
    def _true(self) -> TrueSolution:
        return TrueSolution(self.digits, self._equation.statement, self._family)

    def true(self, x: Any, derivative: int = 0) -> Any:
        """The certified solution of the differential equation itself. If it cannot be had, an InputError says why.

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
        >>> u = verify.solve("u'''' = 1", "cantilever", modes=4)
        >>> float(u.true(1))
        0.125
        """
        return self._true(x, derivative)

    def __call__(self, x: Any, derivative: int = 0) -> Any:
        """The values of the truncated series, or of one of its derivatives.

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
        >>> u = verify.solve("u'''' = 1", "cantilever", modes=4)
        >>> u([0.5, 1]).round(3).tolist()
        [0.044, 0.125]
        """
        if self.digits is None:
            return np.asarray(self._values(x, derivative), float)[()]
        return each(to_mpf, self._values(x, derivative))[()]

    def enclosure(self, x: Any, derivative: int = 0) -> Any:
        """Balls around the values of the truncated series. Unless it is `certified`, this raises an InputError.

        Parameters
        ----------
        x : number, str or array_like
            One point of the interval, or several. A text such as "1/3" is read exactly.
        derivative : int, optional
            The order of the derivative.

        Returns
        -------
        flint.arb or ndarray
            Balls in the shape of x.

        Examples
        --------
        >>> import verify
        >>> u = verify.solve("u'''' = 1", "cantilever", modes=4, digits=20)
        >>> u.enclosure(1).rad() < 1e-20
        True
        """
        if not self.certified:
            raise InputError("only a certified solution has an enclosure: it needs `digits`, and a formula to bound")
        return self._values(x, derivative)[()]

    def _values(self, x: Any, derivative: int = 0) -> Array:
        return self._image(x, {checked(derivative, "derivative"): 1})

    def _points(self, x: Any) -> Array:
        return points(self._equation.statement.system, x, only_rational=True)

    def _image(self, x: Any, terms: Mapping[int, Any]) -> Array:
        """Σ terms[d]·u^(d) at the user's points, in the arithmetic of the series."""
        series = self._series
        exact = self._points(x)
        with working_at(series.precision):
            nodes = exact_points(series.modes.ctx, list(exact.flat))
        guard = _SUMMATION_GUARD_BITS + offset_bits(self._equation.problem.interval)
        return series.image(nodes, terms, bits(self.digits or FLOAT64_DIGITS) + guard).reshape(exact.shape)

    @property
    def coefficients(self) -> Array:
        """The coefficients of the modes with λ = 0, then of the others by rising λ.

        The polynomial that takes the boundary values, or that corrects the series, is not among them.
        """
        values = self._series.coefficients
        return np.array(values, float) if self.digits is None else each(to_mpf, values)

    @property
    def certified(self) -> bool:
        """Whether the truncated series is enclosed in balls. It is not if the right side could only be sampled."""
        return self.digits is not None and self._series.source.rigorous

    @property
    def structure(self) -> str:
        """The structure of the Galerkin matrix in words, such as "diagonal" or "full"."""
        return self._series.structure

    @property
    def quadrature_error(self) -> float:
        """The error in any coefficient of the right side.

        It is 0 for a closed form, a bound for any other formula, and an estimate if that could only be sampled.
        """
        return self._series.source.error

    @cached_property
    def error_estimate(self) -> float:
        """An estimate, and not a bound, of the largest distance of the series from the true solution.

        It adds the largest change from half the modes, the effect of the equation's residual, and rounding.
        """
        other = self._with(self.modes // 2) or self._with(2 * self.modes)
        if other is None:
            return math.inf
        x = grid(self._equation.problem, ESTIMATE_POINTS)
        values = self._values(x)
        source = self._series.source
        with working_at(self._series.precision):
            rounding = arb(10) ** -(self.digits or FLOAT64_KEPT_DIGITS)
            relative_error = rounding + source.error / size_of(BALLS.array(source.values))
            size = largest(BALLS.array(values))
            return _error_as_float(other._distance(x, values) + self._missed() + size * relative_error.min(1))

    def _with(self, modes: int) -> Solution | None:
        """The series with another number of modes; None if they are too few to determine it."""
        if modes == 0:
            return None
        other = replace(self, modes=modes)
        try:
            _ = other._series
        except InputError:
            return None
        return other

    def _missed(self) -> arb:
        """The error that the residual causes. It lies in the omitted modes, each of which is divided by its symbol."""
        equation = self._equation
        where = probes(equation.source, equation.problem)
        residual = self._residual(where.x)
        # Variable coefficients are frozen where the leading one is smallest, and so damps the omitted modes least.
        candidates = where.x if equation.variable else where.x[:1]
        frozen = min((equation.balls(to_ball(x)) for x in candidates), key=_leading_size)

        # The residual and the coefficients may lie beyond the range of floats, so both are scaled to 1.
        residual_scale = size_of(residual)
        equation_scale = size_of(list(frozen.values()))
        terms = {d: float(c / equation_scale) for d, c in frozen.items()}
        symbols = omitted_symbols(equation.problem, self._family, float(self._series.modes.lam[-1]), terms)
        with np.errstate(all="ignore"):
            gain = np.hypot.reduce(1 / np.abs(symbols))
        size = where.size(np.asarray(np.abs(residual) / residual_scale, float))
        return residual_scale / equation_scale * size * float(gain)

    def _residual(self, x: list[Fraction]) -> Array:
        """The right side less the left side, as balls. At a removable singularity it is taken to be 0."""
        equation = self._equation
        residual = values_at(equation.source, x, self.digits) - BALLS.array(self._image(x, equation.balls()))
        for d, c in equation.variable.items():
            residual -= values_at(c, x, self.digits) * BALLS.array(self._values(x, d))
        return np.array([r if r.is_finite() else arb(0) for r in residual])

    def _distance(self, x: list[Fraction], values: Array) -> arb:
        """The largest distance of the series from these values at the points x."""
        with working_at(self._series.precision):
            return largest(BALLS.array(self._values(x)) - BALLS.array(values))

    def convergence(self, exact: str, at: Any = ()) -> Convergence:
        """Check a formula for the exact solution, then measure the error with M/4, M/2 and M modes.

        Parameters
        ----------
        exact : str
            A formula in x, which may use the problem's parameters.
        at : array_like, optional
            Points to add to the grid.

        Returns
        -------
        Convergence
            The verdict on the formula, the errors on a grid, and the orders with which they fall.

        Examples
        --------
        >>> import verify
        >>> u = verify.solve("u'''' = 1", "cantilever", modes=4)
        >>> measured = u.convergence("x^2*(6 - 4*x + x^2)/24")
        >>> measured.check.verdict, list(measured.errors), list(measured.orders)
        ('proved', [1, 2, 4], [2, 4])
        """
        parameters = self._equation.statement.parameters
        try:
            tree = substitute(read_formula(exact, ("x", *parameters)), parameters)
        except InputError as error:
            raise InputError(f"exact solution: {error}") from None
        check = check_exact(self._equation, tree, self.digits or _CHECK_DIGITS)
        if check.verdict == "refuted":
            return Convergence(check, {})
        problem = self._equation.problem
        crowded, _ = landmarks(tree, problem.interval)
        x = [*grid(problem), *crowded, *self._points(at).flat]
        true = values_at(tree, x, (self.digits or FLOAT64_DIGITS) + _SPARE_DIGITS)
        levels = [self._with(self.modes // 4), self._with(self.modes // 2), self]
        errors = {level.modes: _error_as_float(level._distance(x, true)) for level in levels if level is not None}
        kept_digits = min(self.digits or FLOAT64_KEPT_DIGITS, _FLOAT64_DECADES)
        with working_at(64):
            return Convergence(check, errors, float(largest(true)) * 10.0**-kept_digits)

    def plot(self, derivative: int = 0) -> Any:
        """Draw the series, or one of its derivatives.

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
        >>> u = verify.solve("u'''' = 1", "cantilever", modes=4)
        >>> figure = u.plot(derivative=2)
        """
        from ..._display.plots import curve

        x = grid(self._equation.problem)
        return curve(np.array(x, float), np.asarray(self._values(x, derivative), float), derivative)

    def __repr__(self) -> str:
        arithmetic = "float64" if self.digits is None else f"{self.digits} digits"
        status = "the series is certified" if self.certified else "not certified"
        kind = "corrected series" if self.corrected else "truncated series"
        return f"<Solution: {kind}, M = {self.modes}, {arithmetic}, {self.structure}; {status}>"


def _leading_size(coefficients: dict[int, arb]) -> arb:
    """The size of the highest derivative's coefficient."""
    return abs(coefficients[max(coefficients)]).mid()
