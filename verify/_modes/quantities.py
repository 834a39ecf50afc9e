"""The quantities that tables, comparisons and claims name."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from flint import acb, arb

from derivations.conditions import derivative_name
from derivations.errors import InputError
from derivations.limits import checked

from .._formulas.evaluate import COMPLEX, REAL, evaluate
from .._formulas.names import canonical
from .._formulas.symbolic import Point, as_tree, point_text, value
from .._formulas.tree import Node
from .._numerics.arithmetic import BALLS, Array, narrowed
from .._problem.system import System
from .interface import Modes

QUANTITIES = ("lambda", "psi", "inner", "beta", "gamma", "chi")
_OF_MODES = ("psi", "inner", "chi")  # the quantities that are about one unknown of a system
_NAMED_DERIVATIVES = {"beta": 2, "gamma": 4}  # these two are `inner` with a fixed derivative
_TAKERS = {  # the quantities to which each option applies
    "derivative": ("psi", "inner"),
    "test_derivative": ("inner",),
    "power": ("chi", "inner"),
    "at": ("psi",),
}


def _principal_function(name: str, z: arb | acb) -> arb | acb:
    return narrowed(COMPLEX.function(name, acb(z)))


def _principal_power(base: arb | acb, exponent: arb | acb) -> arb | acb:
    undefined = base * 0  # 0, or NaN if the base is: Arb takes even a NaN to the power 0 for 1
    return narrowed(acb(base) ** exponent + undefined)


# With principal values, so that one formula can serve positive, negative and complex eigenvalues.
PRINCIPAL = replace(
    REAL,
    function=np.frompyfunc(_principal_function, 2, 1),
    general_power=np.frompyfunc(_principal_power, 2, 1),
)


@dataclass(frozen=True)
class Quantity:
    """One of λ_m, ψ_m^(d)(x), ⟨x^p ψ_n^(d), ψ_m^(j)⟩ and ⟨x^p, ψ_m⟩, named lambda, psi, inner and chi."""

    name: str  # beta and gamma are inner
    derivative: int = 0
    power: int = 0
    at: Point | None = None
    adjoint: bool = False  # whether the biorthogonal partner stands in the place of ψ_m
    test_derivative: int = 0
    as_: Node | None = None  # a named function of λ that stands in its place
    unknown: int = 0  # of a system: the one that ψ stands for
    letter: str = field(default="ψ", compare=False)  # how titles name that unknown
    variable: str = field(default="x", compare=False)  # and how they name x

    def of(self, system: System, unknown: object = None) -> Quantity:
        """The quantity in this problem's names, about the unknown that is so called; by default, about the first."""
        if unknown is not None and self.name not in _OF_MODES:
            raise InputError(f"the option 'unknown' applies to psi, inner, beta, gamma and chi, not to {self.name}")
        name = system.unknowns[0] if unknown is None else canonical(str(unknown).strip())
        if name not in system.unknowns:
            raise InputError(f"{system.name} has no unknown {name[:40]!r}; it has {', '.join(system.unknowns)}")
        letter = name if len(system.unknowns) > 1 else "ψ"
        return replace(self, unknown=system.unknowns.index(name), letter=letter, variable=system.variable)

    @property
    def is_product(self) -> bool:
        """Whether it is an inner product beyond ⟨ψ_n^(d), ψ_m⟩."""
        return self.name == "inner" and bool(self.test_derivative or self.power)

    @property
    def matrices(self) -> int:
        """How many matrices must be computed for it: for an inner product, one for each power of x up to its own."""
        return self.power + 1 if self.name == "inner" else 0

    @property
    def is_norm(self) -> bool:
        """Whether it is ⟨ψ_n, ψ_m⟩, whose diagonal holds the squared norms."""
        return self == Quantity("inner", unknown=self.unknown)

    @property
    def dimension(self) -> int:
        """The power of a length that it has besides that of its modes."""
        from_integral = 1 if self.name in ("inner", "chi") else 0
        return from_integral + self.power - self.derivative - self.test_derivative

    def __call__(self, modes: Modes, rows: slice = slice(None)) -> Array:
        """Its values for these modes. `rows` narrows a matrix, and leaves a list whole."""
        if self.as_:
            return _function_of_lambda(self.as_, modes)
        if self.unknown:
            modes = modes.component(self.unknown)
        if self.name == "inner":
            return modes.inner(self.derivative, self.test_derivative, self.power, rows, self.adjoint)
        test = modes.dual if self.adjoint else modes
        if self.name == "psi":
            assert self.at is not None
            return test.psi_at(self.at, self.derivative)
        return test.chi(self.power) if self.name == "chi" else modes.lam.copy()

    def scale(self, modes: Modes, window: tuple[Point, Point]) -> Array:
        """For each mode, the size to expect where nothing cancels. The modes are large only within the window."""
        a, b = (value(as_tree(end)).real for end in window)
        return modes.rates ** (self.derivative + self.test_derivative) * abs(a).max(abs(b)) ** self.power

    def __str__(self) -> str:
        test = f"{self.letter}*_m" if self.adjoint else f"{self.letter}_m"
        if self.name == "lambda":
            return self.as_.name if self.as_ else "λ_m"
        if self.name == "psi":
            point = self.variable if self.at is None else point_text(self.at)
            return f"{derivative_name(self.derivative, test)}({point})"
        if self.name == "inner":
            weight = {0: "", 1: f"{self.variable} "}.get(self.power, f"{self.variable}^{self.power} ")
            first = derivative_name(self.derivative, f"{self.letter}_n")
            return f"⟨{weight}{first}, {derivative_name(self.test_derivative, test)}⟩"
        if self.name == "chi":
            return f"⟨{self.variable}^{self.power}, {test}⟩"
        return self.name


def _function_of_lambda(formula: Node, modes: Modes) -> Array:
    """The formula's value for each mode. It may name the mode's eigenvalue and index, the first eigenvalue, and i."""
    index = BALLS.array(modes.index.tolist())
    values = {"n": index, "m": index, "lam_1": modes.lam[modes.index == 1], "i": np.array([acb(0, 1)])}
    values |= dict.fromkeys(("lam", "lam_n", "lam_m"), modes.lam)
    return np.array([narrowed(acb(z)) for z in evaluate(formula, PRINCIPAL, values)])


def quantity(
    name: str,
    derivative: object = None,
    power: object = None,
    at: Point | None = None,
    adjoint: bool = False,
    free_x: bool = False,
    others: Sequence[str] = (),
    as_: Node | None = None,
    test_derivative: object = None,
) -> Quantity:
    """The quantity of this name, once it is checked that it has the options that it needs and no others.

    With `free_x`, psi needs no point. `others` are further names that the caller accepts.
    """
    name = name.lower()
    if name not in (*QUANTITIES, *others):
        raise InputError(f"unknown quantity {name!r}; the quantities are {', '.join(QUANTITIES)}")
    if as_ and name != "lambda":
        raise InputError(f"the option 'as' applies to lambda, not to {name}")
    options = {"derivative": derivative, "test_derivative": test_derivative, "power": power, "at": at}
    given = [option for option, setting in options.items() if setting is not None]
    for option in given:
        if name not in _TAKERS[option]:
            raise InputError(f"the option {option!r} applies to {' and '.join(_TAKERS[option])}, not to {name}")
    if name == "inner" and not given:  # any of its options will do
        raise InputError("inner needs the option 'derivative'")
    if name == "chi" and power is None:
        raise InputError("chi needs the option 'power'")
    if name == "psi" and at is None and not free_x:
        raise InputError("psi needs the option 'at'")

    def whole_number(option: str) -> int:
        return checked(options[option] if option in given else 0, option)

    if name in _NAMED_DERIVATIVES:
        return Quantity("inner", _NAMED_DERIVATIVES[name], adjoint=adjoint)
    return Quantity(
        name,
        derivative=whole_number("derivative"),
        test_derivative=whole_number("test_derivative"),
        power=whole_number("power"),
        at=at,
        adjoint=adjoint,
        as_=as_,
    )
