"""Users' numbers and points, as exact fractions."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

import numpy as np

from derivations.errors import InputError
from derivations.problem import Pure

from .._core.arithmetic import Array, to_ball, to_fraction

MAX_HEIGHT = 10**30  # of the numerator and denominator of any number in a problem


def exact(value: object, what: str, height: int | None = MAX_HEIGHT) -> Fraction:
    """A user's number as a fraction. A float stands for the decimal that it prints as."""
    if isinstance(value, bool) or not isinstance(value, Real | str | Decimal):
        raise InputError(f"{what}: expected a number, not {value!r}")
    if isinstance(value, Rational):
        result = Fraction(int(value.numerator), int(value.denominator))
    else:
        from .formulas.linear import read_rational

        result = read_rational(str(value), what)
    if height and max(abs(result.numerator), result.denominator) > height:
        raise InputError(f"{what}: a number may have at most 30 digits in its numerator and its denominator")
    return result


def points(problem: Pure, x: Any) -> Array:
    """One point or many as exact fractions within the interval. A float stands for the decimal that it prints as."""

    def point(value: Any) -> Fraction:
        if isinstance(value, float | np.floating) and np.isfinite(value):
            result = Fraction(str(value))
        elif hasattr(value, "_mpf_"):
            result = to_fraction(to_ball(value))
        else:
            result = value if isinstance(value, Fraction) else exact(value, "x", None)
        a, b = problem.interval
        if isinstance(value, float | np.floating) and value in (float(a), float(b)):
            return a if value == float(a) else b
        if not a <= result <= b:
            raise InputError(f"x = {value} lies outside the interval [{a}, {b}]")
        return result

    given = np.asarray(x, None if isinstance(x, np.ndarray | np.generic) else object)  # a float32 stays one
    return np.array([point(value) for value in given.flat], object).reshape(given.shape)
