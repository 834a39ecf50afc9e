"""Formula trees in the exact ring of derivations/ring.py."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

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
        def constant(value: Fraction) -> Element:
            return Element(self, to_fmpq(value))

        algebra = Algebra(constant, lambda: self.fraction(self.variable["pi"]), self.function, self.quotient)
        return evaluate(tree, algebra, {name: self.fraction(self.variable[name]) for name in SYMBOLS + self.parameters})


def _calls(trees: Sequence[Node], parameters: Sequence[str]) -> Iterator[tuple[str, Element]]:
    plain = Ring([], parameters)
    calls = {
        (node.op, node.args[-1])
        for tree in trees
        for node in walk(tree)
        if node.op in TRIGONOMETRIC + HYPERBOLIC or (node.op == "pow" and node.args[0].name == "e")
    }
    return ((name, plain.convert(argument)) for name, argument in calls)
