"""The library's view of a problem's closed forms."""

from __future__ import annotations

from derivations.formulas import Formulas
from derivations.problem import branches

from .._readers.parametric import symbolic
from .._readers.problems import ProblemLike, Values, load_problem


def derive(problem: ProblemLike = "thin-film", *, set: Values = None) -> dict[str, Formulas]:
    """The closed forms under "even" and "odd", or under "all" where the two ends do not mirror each other."""
    exact = symbolic(load_problem(problem, set=set), "derive")
    return {branch: Formulas(exact, branch) for branch in branches(exact)}
