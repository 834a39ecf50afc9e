"""Formula trees in the exact ring of derivations/ring.py.

The variables of a polynomial are, in this order: one for each exponential, named w0, w1, ...; the parameters; the
SYMBOLS, of which π is one; and the numbers i, √2 and √3 of the FIELD. A *wave* is an exponential of imaginary rate.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from flint import fmpq, fmpq_mpoly

from derivations import ring
from derivations.conditions import to_fmpq
from derivations.ring import HYPERBOLIC, SYMBOLS, TRIGONOMETRIC, Element

from ..._formulas.evaluate import Algebra, Inexpressible, evaluate
from ..._formulas.tree import Node, walk


class Ring(ring.Ring):
    """A ring with just the exponentials that the given trees need."""

    def __init__(self, trees: Sequence[Node], parameters: Sequence[str] = ()) -> None:
        super().__init__(_calls(trees, parameters) if trees else (), parameters)

    def function(self, name: str, f: Element) -> Element:
        if name == "abs" and f.radicands and self.parameters:
            raise Inexpressible  # |√R| is not √R at values of the parameters that make R negative
        return super().function(name, f)

    def convert(self, tree: Node) -> Element:
        """The formula as an element. Each factor that it divides by, or takes a root of, is added to `guarded`."""
        algebra = Algebra(self.number, lambda: self.fraction(self.variable["pi"]), self.function, self.quotient)
        values = {name: self.fraction(self.variable[name]) for name in SYMBOLS + self.parameters}
        return evaluate(tree, algebra, values)

    def number(self, value: Fraction | int) -> Element:
        return Element(self, fmpq(value) if isinstance(value, int) else to_fmpq(value))

    @property
    def waves(self) -> list[str]:
        """The names of the exponentials with an imaginary rate."""
        return [f"w{j}" for j, exponential in enumerate(self.exponentials) if exponential.imaginary]

    @property
    def real_exponentials(self) -> list[str]:
        return [f"w{j}" for j, exponential in enumerate(self.exponentials) if not exponential.imaginary]

    def position(self, name: str) -> int:
        """Where a variable stands among the exponents of a term."""
        return list(self.variable).index(name)

    def variables_in(self, p: fmpq_mpoly) -> set[str]:
        return {name for name, degree in zip(self.variable, p.degrees()) if degree > 0}


def irreducible_factors(p: fmpq_mpoly) -> list[fmpq_mpoly]:
    """Each factor over the rationals once, without the constant."""
    _, factors = p.factor()
    return [factor for factor, _ in factors]


def _calls(trees: Sequence[Node], parameters: Sequence[str]) -> Iterator[tuple[str, Element]]:
    """Each function in the trees that is made of exponentials, with its argument."""
    plain = Ring([], parameters)
    calls = {(node.op, node.args[-1]) for tree in trees for node in walk(tree) if _is_exponential(node)}
    return ((name, plain.convert(argument)) for name, argument in calls)


def _is_exponential(node: Node) -> bool:
    is_power_of_e = node.op == "pow" and node.args[0].name == "e"
    return is_power_of_e or node.op in TRIGONOMETRIC + HYPERBOLIC
