"""From the model of a problem to the exact data that the derivations take, and back."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

from derivations.problem import Pure

from .._problem.pure import pure_equation, rational_ends
from .._problem.system import System


def as_pure(system: System) -> Pure | None:
    """The same problem for the closed forms, if it is (-1)^k u^(2k) = λ^(2k) u with rational data."""
    ends = rational_ends(system)
    if ends is None:
        return None
    a, b = system.interval
    assert isinstance(a, Fraction) and isinstance(b, Fraction)
    return Pure(system.order, (a, b), ends, system.name, system.wave_signs)


def system_of(problem: Pure) -> System:
    """The same problem for the propagator."""
    return _system_of(problem, problem.name)


@lru_cache(maxsize=64)
def _system_of(problem: Pure, name: str) -> System:
    """The name is an argument because problems that differ only in it are equal, and would share an entry."""
    return pure_equation(problem.order, problem.interval, problem.rows, name, problem.wave_signs)
