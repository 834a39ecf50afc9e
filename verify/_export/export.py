"""`export`, and the names of what it writes."""

from __future__ import annotations

import re
import unicodedata

from derivations._errors import InputError
from derivations._problem import Problem, branches

from .._core.census import census
from .._inputs import ProblemLike, load_problem
from . import appendix, code

EXTENSIONS = {"python": "py", "c": "c", "fortran": "f90", "latex": "tex"}


def identifier(problem: Problem, family: str = "all") -> str:
    """The only form in which a user's name for a problem reaches exported code."""
    words = re.findall(
        "[a-z0-9]+", unicodedata.normalize("NFKD", problem.name).encode("ascii", "ignore").decode().lower()
    )
    name = "_".join(words)[:24].rstrip("_")
    name = name if name[:1].isalpha() else f"problem_{name}".rstrip("_")
    return name if family == "all" else f"{name}_{family}"


def export(language: str, problem: ProblemLike = "thin-film", family: str = "all") -> str:
    """The text of a self-contained file in python, c, fortran or latex."""
    if language not in EXTENSIONS:
        raise InputError(f"the language must be one of {', '.join(EXTENSIONS)}, not {language!r}")
    problem = load_problem(problem)
    for branch in branches(problem, family):
        census(problem, branch)  # formulas for a basis with eigenvalues off the axis would mislead
    if language == "latex":
        return appendix.source(problem, family)
    return code.source(problem, family, language, identifier(problem, family))
