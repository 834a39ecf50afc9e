"""The parts of a claim that are proved one at a time, and the symbols that stand for their eigenvalues.

The even and the odd modes are *branches*, and each branch has its own determinant and its own derived formulas. So a
list is proved branch by branch. A matrix is proved on the diagonal of each branch, and off the diagonal for each pair
of branches. The proofs at the given values and those for all values of the parameters share this plan.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from derivations.families import branches
from derivations.problem import Pure

from ..._formulas.evaluate import Inexpressible
from ..._formulas.names import EIGENVALUES, split
from ..._formulas.symbolic import as_tree
from ..._formulas.tree import Node, substitute, symbol, symbols
from ..claims.claim import Claim
from ..truth.derived import relation_tree


@dataclass(frozen=True)
class Block:
    """The entries whose mode n is of the branch `row`, and whose mode m is of the branch `column`.

    Only off the diagonal are these two different modes. In any other case there is one, with the eigenvalue lam_m.
    """

    row: str
    column: str
    case: str | None = None

    @property
    def is_off_diagonal(self) -> bool:
        return self.case == "off-diagonal"

    @property
    def sides(self) -> dict[str, str]:
        """The symbol of each eigenvalue, with its branch."""
        if self.is_off_diagonal:
            return {"lam_n": self.row, "lam_m": self.column}
        return {"lam_m": self.row}

    def restricted(self, tree: Node) -> Node:
        """A formula in n and m as it reads on this block."""
        return tree if self.is_off_diagonal else in_symbol("lam_m", tree)

    def determinants(self, problem: Pure) -> list[Node]:
        """The determinant of each side's branch, in that side's symbol."""
        return [in_symbol(name, relation_tree(problem, branch)) for name, branch in self.sides.items()]


def blocks(claim: Claim, problem: Pure) -> Iterator[Block]:
    """Blocks that together hold every entry that the claim speaks of."""
    family = branches(problem, claim.family)
    for row in family:
        if not claim.two_indices:
            yield Block(row, row, claim.case)
            continue
        for column in family:
            yield Block(row, column, "off-diagonal")
        if claim.case != "off-diagonal":
            yield Block(row, row, "diagonal")


def in_symbol(name: str, tree: Node) -> Node:
    """The formula for one mode: both of its eigenvalues become the symbol `name`, and both indices m."""
    return substitute(tree, {"lam_n": symbol(name), "lam_m": symbol(name), "n": symbol("m")})


def names_another_family(tree: Node, family: str) -> bool:
    """Whether the formula holds an eigenvalue, such as lam_m_odd, that is tagged with another family than this."""
    tags = {split(name)[2] for name in symbols(tree) & EIGENVALUES}
    return bool(tags - {"", family})


def untagged(claim: Claim, tree: Node) -> Node:
    """The formula in lam_n and lam_m, or in lam_m alone if it has one index. The claim's point is put in for x."""
    if "lam_1" in symbols(tree) or names_another_family(tree, claim.family):
        raise Inexpressible  # it has the eigenvalues of other modes
    replacements = {}
    for name in EIGENVALUES:
        _, subscripts, _ = split(name)
        replacements[name] = symbol("lam_n" if subscripts == ["n"] else "lam_m")
    if claim.quantity.at is not None:
        replacements["x"] = as_tree(claim.quantity.at)
    tree = substitute(tree, replacements)
    return tree if claim.two_indices else in_symbol("lam_m", tree)
