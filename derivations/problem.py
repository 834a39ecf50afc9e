"""An eigenvalue problem as exact data, and the presets."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

from . import conditions
from .coefficients import EIGENVALUE, symbols_in, without_denominators
from .conditions import End
from .presets import preset_data


@dataclass(frozen=True, eq=False, repr=False)
class Pure:
    """(-1)^k u^(2k) = λ^(2k) u on an interval, with k homogeneous conditions at each end.

    The conditions may hold parameters and λ as SymPy symbols; see `parametric`. Such a problem serves formulas and
    exported code, and the propagator gives its numbers. A problem without symbols never loads SymPy.
    """

    order: int
    interval: tuple[Fraction, Fraction]
    stated: tuple[End, End]  # the conditions as they were given; `left` and `right` have them in reduced form
    name: str = "problem"
    wave_signs: tuple[int, int] | None = None  # of cos λx in even modes and sin λx in odd ones, if a source fixes them

    @cached_property
    def left(self) -> End:
        return conditions.reduced(self.stated[0])

    @cached_property
    def right(self) -> End:
        return conditions.reduced(self.stated[1])

    @cached_property
    def rows(self) -> tuple[End, End]:
        """The conditions that the determinant is made of."""
        if not self.has_symbols:
            return self.left, self.right
        # Solving for a derivative would lose the values of the symbols at which that derivative drops out.
        left, right = (tuple(map(without_denominators, end)) for end in self.stated)
        return left, right

    @cached_property
    def _symbols(self) -> set[Any]:
        return symbols_in(c for end in self.stated for condition in end for c in condition)

    @property
    def has_symbols(self) -> bool:
        """Whether a condition holds a parameter or the eigenvalue."""
        return bool(self._symbols)

    @cached_property
    def parameters(self) -> tuple[Any, ...]:
        """The symbols in the conditions other than λ, in alphabetical order."""
        return tuple(sorted((symbol for symbol in self._symbols if symbol.name != EIGENVALUE), key=str))

    @property
    def has_eigenvalue(self) -> bool:
        """Whether a condition holds the eigenvalue."""
        return any(symbol.name == EIGENVALUE for symbol in self._symbols)

    @cached_property
    def _key(self) -> tuple[object, ...]:
        return self.interval, self.rows, self.has_symbols, self.wave_signs

    @cached_property
    def _hash(self) -> int:
        return hash((self.interval, self.rows))

    def __hash__(self) -> int:
        return self._hash  # every cache asks for it, and fractions are slow to hash

    def __eq__(self, other: object) -> bool:
        return self._key == other._key if isinstance(other, Pure) else NotImplemented

    @cached_property
    def symmetric(self) -> bool:
        """Whether the two ends mirror each other, so that the modes are even or odd about the centre."""
        return conditions.mirror(self.left) == self.right

    @cached_property
    def adjoint(self) -> Pure:
        """The problem whose conditions make the boundary form vanish at each λ. Its modes are the partners of these."""
        left, right = conditions.adjoint(self.left), conditions.adjoint(self.right)
        if (left, right) == (self.left, self.right):
            return self
        return Pure(self.order, self.interval, (left, right), f"adjoint of {self.name}")

    @property
    def self_adjoint(self) -> bool:
        return self.adjoint is self

    def __repr__(self) -> str:
        return f"<Problem {self.name}: {self}>"

    def __str__(self) -> str:
        if not self.has_symbols:
            return conditions.describe_ends(self.order, self.interval, *self.rows)
        from .printing import plain_term  # this loads SymPy

        return conditions.describe_ends(self.order, self.interval, *self.rows, write=plain_term)


def centre(problem: Pure) -> Fraction:
    return (problem.interval[0] + problem.interval[1]) / 2


def wave_span(problem: Pure) -> Fraction:
    """The H of the roots' spacing π/H within a branch: the length, or half of it for even and odd modes."""
    length = problem.interval[1] - problem.interval[0]
    return length / 2 if problem.symmetric else length


def springs(problem: Pure) -> int:
    """How many conditions name more than one derivative."""
    return sum(conditions.term_count(condition) > 1 for condition in problem.left + problem.right)


def is_plain(problem: Pure) -> bool:
    """Whether each condition names a single derivative, so that the problem has no length scale but its interval."""
    return not springs(problem)


@cache
def preset(name: str) -> Pure:
    return Pure(*preset_data(name))
