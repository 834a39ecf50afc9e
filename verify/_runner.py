"""From a request to independent tasks, each with the name of its suite, and from those to checks."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, as_completed
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from derivations.errors import InputError
from derivations.families import branches
from derivations.limits import checked
from derivations.problem import Pure

from ._audit.claims.claim import Claim
from ._audit.claims.reading import load_claims
from ._audit.judge import USUAL_MODES, default_modes, judged
from ._closed.census import census
from ._closed.cost import check_cost
from ._modes.choice import engine_for
from ._modes.interface import Engine
from ._numerics.precision import working_at
from ._paper import suites as thin_film
from ._problem.loading import ProblemLike, load_problem
from ._problem.problems import Problem, Values
from ._suites import arithmetics, eigenfunctions, eigenvalues, parseval, products, quadrature
from ._suites.propagated import formulas
from ._suites.propagated import suites as propagated
from ._suites.settings import Settings
from ._verdicts import Check, Sharing, Task

Progress = Callable[[int, int], None]  # tasks done, and in all
MOST_RUN_DIGITS = 1000
PAPERS = (thin_film,)  # the first is the one that `audit` judges by default


def _each_branch(settings: Settings, *checks: Callable[[Settings, str], list[Check]]) -> list[Task]:
    return [partial(check, settings, branch) for check in checks for branch in settings.branches]


SUITES: dict[str, Callable[[Settings], list[Task]]] = {
    "eigenvalues": lambda s: _each_branch(s, eigenvalues.checks),
    "eigenfunctions": lambda s: [partial(eigenfunctions.checks, s)],
    "orthonormality": lambda s: [partial(quadrature.orthonormality, s)],
    "expansions": lambda s: [
        *_each_branch(s, quadrature.expansions),
        partial(quadrature.other_derivatives, s),
        partial(products.checks, s),
        *_each_branch(s, parseval.checks),
    ],
    "mpmath": lambda s: _each_branch(s, arithmetics.in_mpmath),
    "double-precision": lambda s: _each_branch(s, arithmetics.in_float64),
}


def _perform(batch: dict[int, tuple[str, Task]]) -> dict[int, list[Check]]:
    results = {}
    for position, (suite, task) in batch.items():
        with working_at(128):  # the same start, whatever the caller or an earlier task left
            results[position] = [replace(check, suite=suite) for check in task()]
    return results


def _batches(tasks: Sequence[tuple[str, Task]]) -> list[dict[int, tuple[str, Task]]]:
    """Those of several tasks come first, so that no core waits for one of them at the end."""
    batches: dict[str | int, dict[int, tuple[str, Task]]] = {}
    for position, (suite, task) in enumerate(tasks):
        batches.setdefault(task.key if isinstance(task, Sharing) else position, {})[position] = suite, task
    return sorted(batches.values(), key=len, reverse=True)


def perform(
    tasks: Sequence[tuple[str, Task]], executor: Executor | None, progress: Progress | None
) -> tuple[Check, ...]:
    tick = progress or (lambda done, total: None)
    tick(0, len(tasks))
    if executor is None:
        finished: Iterator[dict[int, list[Check]]] = (_perform({i: task}) for i, task in enumerate(tasks))
    else:
        futures = [executor.submit(_perform, batch) for batch in _batches(tasks)]
        finished = (future.result() for future in as_completed(futures))  # an error ends the run at once
    results: dict[int, list[Check]] = {}
    for batch in finished:
        for position in batch:
            results[position] = batch[position]
            tick(len(results), len(tasks))
    return tuple(check for position in sorted(results) for check in results[position])


def settings_for(problem: Pure, family: str, modes: int, digits: int) -> Settings:
    settings = Settings(problem, family, checked(modes, "modes"), checked(digits, "digits", MOST_RUN_DIGITS))
    check_cost("run", settings.problem, settings.count, digits)
    return settings


def suite_tasks(settings: Settings, names: Sequence[str]) -> list[tuple[str, Task]]:
    """Of the named suites, or of all that apply."""
    available = dict(SUITES)
    for paper in PAPERS:
        available |= paper.SUITES if settings.problem == paper.PROBLEM else {}
    for name in names:
        if name not in available:
            owner = next((paper.PROBLEM.name for paper in PAPERS if name in paper.SUITES), None)
            cause = f"the suite {name} is about {owner} only" if owner else f"unknown suite {name!r}"
            raise InputError(f"{cause}; the suites are {', '.join(available)}")
    for branch in settings.branches:
        census(settings.problem, branch)  # derive once, and refuse a bad spectrum before any task starts
    return [(name, task) for name in dict.fromkeys(names or available) for task in available[name](settings)]


def propagated_tasks(
    engine: Engine, family: str, modes: int, digits: int, names: Sequence[str]
) -> list[tuple[str, Task]]:
    """The same for a problem without closed forms. The tasks share their modes if one process performs them."""
    for name in names:
        if name not in propagated.SUITES:
            known = name in SUITES or any(name in paper.SUITES for paper in PAPERS)
            cause = f"the suite {name} needs closed forms" if known else f"unknown suite {name!r}"
            raise InputError(f"{cause}; the suites for {engine.system.name} are {', '.join(propagated.SUITES)}")
    count = engine.extent(family, modes * len(branches(engine.system, family))).count
    request = engine, family, count, digits
    return [(name, partial(propagated.checks, name, *request)) for name in dict.fromkeys(names or propagated.SUITES)]


def run_tasks(
    problem: Problem, family: str, modes: int | None, digits: int, names: Sequence[str]
) -> tuple[int, list[tuple[str, Task]]]:
    """The modes in each family, and the tasks."""
    engine = engine_for(problem, family)
    families = len(branches(problem, family))
    if problem._system.listing.within:
        most = math.ceil(engine.extent(family, None).count / families)
        modes = most if modes is None else min(checked(modes, "modes"), most)
    usual = [name for name in names if name != "formulas"]
    modes, tasks = _usual_tasks(engine, family, engine.pace.run_modes if modes is None else modes, digits, usual)
    tasks = tasks if usual or not names else []
    wanted = [name for name in formulas.SUITES if name in names or not names]
    if wanted and (exact := formulas.forms_of(problem)):
        count = (min(modes, propagated.MODES) if engine.closed_forms else modes) * families
        tasks += [(name, partial(formulas.checks, name, exact, problem, family, count, digits)) for name in wanted]
    elif "formulas" in names:
        raise InputError(f"the suite formulas needs closed forms in symbols, and {problem.name} has none")
    suites = [name for name, _ in tasks]
    return modes, sorted(tasks, key=lambda task: suites.index(task[0]))


def _usual_tasks(
    engine: Engine, family: str, modes: int, digits: int, names: Sequence[str]
) -> tuple[int, list[tuple[str, Task]]]:
    if forms := engine.closed_forms:
        settings = settings_for(forms.exact, family, modes, digits)
        return settings.modes, suite_tasks(settings, names)
    modes = checked(modes, "modes", propagated.MOST_MODES)
    return modes, propagated_tasks(engine, family, modes, checked(digits, "digits", MOST_RUN_DIGITS), names)


def audit_tasks(
    path: Path | None,
    problem: ProblemLike | None,
    modes: int | None,
    digits: int,
    values: Values = None,
    **listing: Any,
) -> tuple[ProblemLike, int, list[tuple[str, Task]]]:
    """Of the claims in a file, or of all that the paper prints; after their problem, and the most modes."""
    paper = PAPERS[0]
    if path is None:
        if stated := [key for key, given in listing.items() if given is not None]:
            raise InputError(f"the option {stated[0]!r} does not apply to the paper's claims; give a claims file")
        if (chosen := load_problem(problem or paper.PROBLEM.name, set=values)) != load_problem(paper.PROBLEM.name):
            raise InputError(
                f"the paper's claims are about {paper.PROBLEM.name}, not {chosen.name}; give a claims file"
            )
        settings = settings_for(paper.PROBLEM, "all", USUAL_MODES if modes is None else modes, digits)
        return paper.PROBLEM.name, settings.modes, suite_tasks(settings, paper.AUDIT)
    chosen, claims = load_claims(path, problem, values, **listing)
    return chosen, *claim_tasks([(judged, claim) for claim in claims], modes, digits)


def claim_tasks(
    claims: Sequence[tuple[Callable[[Claim, int, int], list[Check]], Claim]], modes: int | None, digits: int
) -> tuple[int, list[tuple[str, Task]]]:
    """The most modes, and a task for each claim with its judge."""
    digits, tasks = checked(digits, "digits", MOST_RUN_DIGITS), list[tuple[str, Task]]()
    most = 0 if modes is None else checked(modes, "modes")
    for judge, claim in claims:
        count = default_modes(claim) if modes is None else most
        claim.engine.run_cost(count * len(branches(claim.engine.system)), digits).check()
        tasks.append(("audit", partial(judge, claim, count, digits)))
        most = max(most, count)
    return most or USUAL_MODES, tasks


def paper_figures(engine: Engine) -> list[tuple[Any, str]]:
    exact = engine.closed_forms.exact if engine.closed_forms else None
    return [figure for paper in PAPERS if exact == paper.PROBLEM for figure in paper.figures()]
