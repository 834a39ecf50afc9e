"""The paper as the runner sees it: its problem, its suites and its figures."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from derivations.problem import preset

from .._audit.judge import judged
from .._suites.settings import Settings
from .._verdicts import Check, Sharing, Task
from . import evolution, models, numbers
from .claims import paper_claims

PROBLEM = preset("thin-film")
AUDIT = ("table-1", "audit")  # the suites that judge what is printed


def _claims(settings: Settings, table: bool) -> list[Task]:
    """A task for each claim of Table 1 if `table` is set, and else for each other claim."""
    chosen = (claim for claim in paper_claims() if (claim.source == "Table 1") == table)
    return [Sharing(claim.family, partial(judged, claim, settings.modes, settings.digits)) for claim in chosen]


def _theory() -> list[Check]:
    from .theory import checks  # SymPy is slow to import

    return checks()


SUITES: dict[str, Callable[[Settings], list[Task]]] = {
    "model-problems": lambda s: [Sharing("solver", partial(models.checks, s))],
    "evolution": lambda s: [Sharing("solver", partial(evolution.checks, s))],
    "table-1": lambda s: _claims(s, table=True),
    "audit": lambda s: [Sharing("solver", numbers.checks), _theory, *_claims(s, table=False)],
}


def figures() -> list[tuple[Any, str]]:
    """The paper's figures, each with its caption."""
    from .figures import float64_digits, model_problems

    return [
        (model_problems(), "Model problems I and II: solution, error and coefficients."),
        (float64_digits(), "Digits in float64, relative to the largest of the values shown for each m."),
    ]
