"""`run` and `audit`: the suites as independent tasks, and their checks as a report."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, as_completed
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from derivations.errors import InputError
from derivations.limits import checked
from derivations.problem import branches, preset

from ._audit import paper_numbers
from ._audit.judge import judge
from ._core.census import census
from ._core.cost import check_cost
from ._core.precision import working_at
from ._core.verdicts import Check
from ._library.report import Report, about
from ._readers.claims import PAPER, Claim, load_claims, paper_claims
from ._readers.problems import ProblemLike, pure
from ._suites import arithmetics, eigenfunctions, eigenvalues, evolution, models, parseval, quadrature
from ._suites.settings import Settings

Task = Callable[[], list[Check]]
Progress = Callable[[int, int], None]  # tasks done, and in all
MOST_RUN_DIGITS = 1000


def _each_branch(settings: Settings, *checks: Callable[[Settings, str], list[Check]]) -> list[Task]:
    return [partial(check, settings, branch) for check in checks for branch in settings.branches]


def _claim(claim: Claim, settings: Settings) -> list[Check]:
    return [judge(claim, settings.modes, settings.digits)]


def _paper_claims(settings: Settings, table: bool) -> list[Task]:
    return [partial(_claim, claim, settings) for claim in paper_claims() if (claim.source == "Table 1") == table]


def _theory() -> list[Check]:
    from ._audit.paper_theory import checks

    return checks()


def _paper_audit(settings: Settings) -> list[Task]:
    return [paper_numbers.checks, _theory, *_paper_claims(settings, False)]


SUITES: dict[str, Callable[[Settings], list[Task]]] = {
    "eigenvalues": lambda s: _each_branch(s, eigenvalues.checks),
    "eigenfunctions": lambda s: [partial(eigenfunctions.checks, s)],
    "orthonormality": lambda s: [partial(quadrature.orthonormality, s)],
    "expansions": lambda s: [
        *_each_branch(s, quadrature.expansions),
        partial(quadrature.other_derivatives, s),
        *_each_branch(s, parseval.checks),
    ],
    "mpmath": lambda s: _each_branch(s, arithmetics.in_mpmath),
    "double-precision": lambda s: _each_branch(s, arithmetics.in_float64),
}
PAPER_SUITES: dict[str, Callable[[Settings], list[Task]]] = {
    "model-problems": lambda s: [partial(models.checks, s)],
    "evolution": lambda s: [partial(evolution.checks, s)],
    "table-1": lambda s: _paper_claims(s, True),
    "audit": _paper_audit,
}


def _perform(suite: str, task: Task) -> list[Check]:
    with working_at(128):  # the same start, whatever the caller or an earlier task left
        return [replace(check, suite=suite) for check in task()]


def _report(
    tasks: Sequence[tuple[str, Task]], settings: dict[str, Any], executor: Executor | None, progress: Progress | None
) -> Report:
    tick = progress or (lambda done, total: None)
    tick(0, len(tasks))
    if executor is None:
        results = []
        for task in tasks:
            results.append(_perform(*task))
            tick(len(results), len(tasks))
    else:
        futures = [executor.submit(_perform, *task) for task in tasks]
        for done, future in enumerate(as_completed(futures), 1):
            future.result()  # an error ends the run at once
            tick(done, len(tasks))
        results = [future.result() for future in futures]
    return Report(tuple(check for checks in results for check in checks), settings)


def _settings(problem: ProblemLike, family: str, modes: int, digits: int) -> Settings:
    settings = Settings(pure(problem), family, checked(modes, "modes"), checked(digits, "digits", MOST_RUN_DIGITS))
    check_cost("run", settings.problem, settings.count, digits)
    return settings


def run(
    problem: ProblemLike = "thin-film",
    suites: Sequence[str] = (),
    *,
    family: str = "all",
    modes: int = 100,
    digits: int = 50,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Report:
    """Run the named suites, or all that apply. `modes` counts within each of the even and odd families."""
    settings = _settings(problem, family, modes, digits)
    available = SUITES | (PAPER_SUITES if settings.problem == preset("thin-film") else {})
    names = list(dict.fromkeys([suites] if isinstance(suites, str) else suites)) or list(available)
    for name in names:
        if name not in available:
            cause = f"the suite {name} is about thin-film only" if name in PAPER_SUITES else f"unknown suite {name!r}"
            raise InputError(f"{cause}; the suites are {', '.join(available)}")
    for branch in settings.branches:
        census(settings.problem, branch)  # derive once, and refuse a bad spectrum before any task starts
    tasks = [(name, task) for name in names for task in available[name](settings)]
    details = about("run", settings.problem, family=family, modes=modes, digits=digits, suites=names)
    return _report(tasks, details, executor, progress)


def audit(
    claims: str | os.PathLike[str] | None = None,
    problem: ProblemLike | None = None,
    *,
    modes: int = 100,
    digits: int = 50,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Report:
    """Judge the claims in a file, or the paper's. `problem` serves a file that names none."""
    loaded = load_claims(Path(claims or PAPER), problem) if claims or problem else paper_claims()
    settings = _settings(loaded[0].problem, "all", modes, digits)
    for claim in loaded:
        for branch in branches(claim.problem, claim.family):
            census(claim.problem, branch)
    if claims is None:
        tasks = [(name, task) for name in ("table-1", "audit") for task in PAPER_SUITES[name](settings)]
    else:
        tasks = [("audit", partial(_claim, claim, settings)) for claim in loaded]
    details = about("audit", settings.problem, claims=claims and Path(claims).name, modes=modes, digits=digits)
    return _report(tasks, details, executor, progress)
