"""The quantities that tables, comparisons and claims name."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from flint import acb

from derivations.conditions import derivative_name
from derivations.errors import InputError
from derivations.limits import checked

from .._formulas.evaluate import COMPLEX, REAL, evaluate
from .._formulas.symbolic import Point, as_tree, point_text, value
from .._formulas.tree import Node
from .._numerics.arithmetic import BALLS, Array, narrowed
from .interface import Modes

QUANTITIES = ("lambda", "psi", "inner", "beta", "gamma", "chi")
# With principal values, so that one formula can serve positive, negative and complex eigenvalues.
PRINCIPAL = replace(
    REAL,
    function=np.frompyfunc(lambda name, z: narrowed(COMPLEX.function(name, acb(z))), 2, 1),
    general_power=np.frompyfunc(lambda base, exponent: narrowed(acb(base) ** exponent + base * 0), 2, 1),
)


@dataclass(frozen=True)
class Quantity:
    name: str  # beta and gamma are inner
    derivative: int = 0
    power: int = 0
    at: Point | None = None
    adjoint: bool = False  # whether the biorthogonal partner stands in the place of ψ_m
    test_derivative: int = 0
    as_: Node | None = None  # a named function of λ that stands in its place

    @property
    def is_product(self) -> bool:
        """Whether it is an inner product beyond ⟨ψ_n^(d), ψ_m⟩."""
        return self.name == "inner" and bool(self.test_derivative or self.power)

    @property
    def matrices(self) -> int:
        """How many it takes to compute: one for each power of x."""
        return self.power + 1 if self.name == "inner" else 0

    @property
    def is_norm(self) -> bool:
        return self == Quantity("inner")

    @property
    def dimension(self) -> int:
        """The power of a length that it has besides that of its modes."""
        return (self.name in ("inner", "chi")) + self.power - self.derivative - self.test_derivative

    def __call__(self, modes: Modes, rows: slice = slice(None)) -> Array:
        """Its values for these modes. `rows` narrows a matrix, and leaves a list whole."""
        if self.as_:
            return _function_of_lambda(self.as_, modes)
        if self.name == "inner":
            return modes.inner(self.derivative, self.test_derivative, self.power, rows, self.adjoint)
        test = modes.dual if self.adjoint else modes
        if self.name == "psi":
            assert self.at is not None
            return test.psi_at(self.at, self.derivative)
        return test.chi(self.power) if self.name == "chi" else modes.lam.copy()

    def scale(self, modes: Modes) -> Array:
        """For each mode, the size to expect where nothing cancels."""
        a, b = (value(as_tree(end)).real for end in modes.system.interval)
        return modes.rates ** (self.derivative + self.test_derivative) * abs(a).max(abs(b)) ** self.power

    def __str__(self) -> str:
        test = "ψ*_m" if self.adjoint else "ψ_m"
        first = {0: "", 1: "x "}.get(self.power, f"x^{self.power} ") + derivative_name(self.derivative, "ψ_n")
        return {
            "lambda": self.as_.name if self.as_ else "λ_m",
            "psi": f"{derivative_name(self.derivative, test)}({'x' if self.at is None else point_text(self.at)})",
            "inner": f"⟨{first}, {derivative_name(self.test_derivative, test)}⟩",
            "chi": f"⟨x^{self.power}, {test}⟩",
        }.get(self.name, self.name)


def _function_of_lambda(formula: Node, modes: Modes) -> Array:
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
    """A quantity with the options that it needs, and no others."""
    name = name.lower()
    if name not in (*QUANTITIES, *others):
        raise InputError(f"unknown quantity {name!r}; the quantities are {', '.join(QUANTITIES)}")
    options = {
        "derivative": (derivative, ("psi", "inner")),
        "test_derivative": (test_derivative, ("inner",)),
        "power": (power, ("chi", "inner")),
        "at": (at, ("psi",)),
    }
    if as_ and name != "lambda":
        raise InputError(f"the option 'as' applies to lambda, not to {name}")
    for option, (given, takers) in options.items():
        if given is not None and name not in takers:
            raise InputError(f"the option {option!r} applies to {' and '.join(takers)}, not to {name}")
    needed = {"inner": "derivative", "chi": "power", "psi": None if free_x else "at"}.get(name)
    if needed and all(given is None for given in (options[needed][0], test_derivative, power)):
        raise InputError(f"{name} needs the option {needed!r}")
    sizes = {"derivative": derivative, "test_derivative": test_derivative, "power": power}
    d, j, p = (checked(0 if given is None else given, option) for option, given in sizes.items())
    d = {"beta": 2, "gamma": 4}.get(name, d)
    return Quantity("inner" if name in ("beta", "gamma") else name, d, p, at, adjoint, j, as_)
