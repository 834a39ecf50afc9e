"""From a request to independent tasks, each with the name of its suite, and from those to checks."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, as_completed
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

from derivations.errors import InputError
from derivations.families import branches
from derivations.limits import checked

from ._audit.claims.claim import Claim
from ._audit.claims.reading import load_claims
from ._audit.judge import USUAL_MODES, default_modes, judged
from ._modes.choice import engine_for
from ._modes.interface import Engine
from ._numerics.precision import working_at
from ._paper import suites as thin_film
from ._problem.loading import ProblemLike, load_problem
from ._problem.problems import Problem, Values
from ._suites import catalogue, formulas
from ._suites.catalogue import Suite
from ._suites.collocation.eigenvalues import MOST_MODES
from ._suites.settings import Settings
from ._verdicts import Check, Sharing, Task

Progress = Callable[[int, int], None]  # tasks done, and in all
SuiteTask = tuple[str, Task]  # a task after the name of its suite
Batch = dict[int, SuiteTask]  # tasks for one process, by their positions in the run

MOST_RUN_DIGITS = 1000
PAPERS = (thin_film,)  # the first is the one that `audit` judges by default
SUITES = (*catalogue.FOR_ANY_PROBLEM, *catalogue.FOR_CLOSED_FORMS, "formulas")  # all but a paper's own
_STARTING_BITS = 128  # of each task, whatever the caller or an earlier task left


def run_tasks(
    problem: Problem, family: str, modes: int | None, digits: int, names: Sequence[str]
) -> tuple[int, list[SuiteTask]]:
    """The number of modes in each family, and the tasks of the named suites, or of all that apply."""
    engine = engine_for(problem, family)
    settings = _settings(engine, family, _modes_to_run(engine, family, modes), digits)
    available = _available_suites(engine)
    # The suite of the formulas in symbols comes last, and applies only if it turns out that there are some.
    chosen = [name for name in dict.fromkeys(names or available) if name != "formulas"]
    for name in chosen:
        if name not in available:
            raise _unavailable(name, engine)
    tasks = {name: available[name](settings) for name in chosen}

    with_formulas = [name for name in formulas.SUITES if not names or name in names]
    forms = formulas.forms_of(problem) if with_formulas else None
    if forms is not None:
        for name in with_formulas:
            tasks.setdefault(name, []).append(formulas.task(name, problem, forms, settings))
    elif "formulas" in names:
        raise InputError(f"the suite formulas needs closed forms in symbols, and {problem.name} has none")
    return settings.modes, [(name, task) for name, own in tasks.items() for task in own]


def _modes_to_run(engine: Engine, family: str, asked: int | None) -> int:
    """For each branch. A list with `within` has a last mode, and is run to its end by default."""
    if not engine.system.listing.within:
        return engine.pace.run_modes if asked is None else asked
    most = math.ceil(engine.extent(family, None).count / len(branches(engine.system, family)))
    return most if asked is None else min(checked(asked, "modes"), most)


def _settings(engine: Engine, family: str, modes: int, digits: int) -> Settings:
    """The settings, unless they ask for too much."""
    modes = checked(modes, "modes") if engine.closed_forms else checked(modes, "modes", MOST_MODES)
    settings = Settings(engine, family, modes, checked(digits, "digits", MOST_RUN_DIGITS))
    engine.run_cost(modes * len(settings.branches), settings.digits).check()
    return settings


def _available_suites(engine: Engine) -> dict[str, Suite]:
    available = dict(catalogue.FOR_ANY_PROBLEM)
    if engine.closed_forms:
        available |= catalogue.FOR_CLOSED_FORMS
    for paper in _papers_about(engine):
        available |= paper.SUITES
    return available


def _papers_about(engine: Engine) -> list[ModuleType]:
    forms = engine.closed_forms
    return [paper for paper in PAPERS if forms is not None and forms.exact == paper.PROBLEM]


def _unavailable(name: str, engine: Engine) -> InputError:
    """Why no suite of this name applies, and which ones do."""
    owners = [paper.PROBLEM.name for paper in PAPERS if name in paper.SUITES]
    if not owners and name not in SUITES:
        cause = f"unknown suite {name!r}"
    elif engine.closed_forms:
        cause = f"the suite {name} is about {owners[0]} only"
    else:
        cause = f"the suite {name} needs closed forms"
    suites = "the suites" if engine.closed_forms else f"the suites for {engine.system.name}"
    return InputError(f"{cause}; {suites} are {', '.join(_available_suites(engine))}")


def audit_tasks(
    path: Path | None,
    problem: ProblemLike | None,
    modes: int | None,
    digits: int,
    values: Values = None,
    **listing: Any,
) -> tuple[ProblemLike, int, list[SuiteTask]]:
    """The problem, the most modes, and the tasks for the claims in a file; without a file, for the paper's claims."""
    if path is not None:
        chosen, claims = load_claims(path, problem, values, **listing)
        return chosen, *claim_tasks([(judged, claim) for claim in claims], modes, digits)

    paper = PAPERS[0]
    for option, given in listing.items():
        if given is not None:
            raise InputError(f"the option {option!r} does not apply to the paper's claims; give a claims file")
    own = load_problem(paper.PROBLEM.name)
    chosen = load_problem(problem or own.name, set=values)
    if chosen != own:
        raise InputError(f"the paper's claims are about {own.name}, not {chosen.name}; give a claims file")
    settings = _settings(engine_for(own), "all", USUAL_MODES if modes is None else modes, digits)
    return own.name, settings.modes, [(name, task) for name in paper.AUDIT for task in paper.SUITES[name](settings)]


def claim_tasks(
    claims: Sequence[tuple[Callable[[Claim, int, int], list[Check]], Claim]], modes: int | None, digits: int
) -> tuple[int, list[SuiteTask]]:
    """The most modes, and a task for each claim with its judge."""
    digits = checked(digits, "digits", MOST_RUN_DIGITS)
    asked = None if modes is None else checked(modes, "modes")
    tasks: list[SuiteTask] = []
    counts = []
    for judge, claim in claims:
        count = default_modes(claim) if asked is None else asked
        claim.engine.run_cost(count * len(branches(claim.engine.system)), digits).check()
        tasks.append(("audit", partial(judge, claim, count, digits)))
        counts.append(count)
    return max(counts, default=asked) or USUAL_MODES, tasks


def paper_figures(engine: Engine) -> list[tuple[Any, str]]:
    """The figures of the papers about this problem, each with its caption."""
    return [figure for paper in _papers_about(engine) for figure in paper.figures()]


def perform(tasks: Sequence[SuiteTask], executor: Executor | None, progress: Progress | None) -> tuple[Check, ...]:
    """The checks of all tasks, in the order of the tasks."""
    tick = progress or (lambda done, total: None)
    tick(0, len(tasks))
    finished: Iterator[dict[int, list[Check]]]
    if executor is None:
        finished = (_perform_batch({position: task}) for position, task in enumerate(tasks))
    else:
        futures = [executor.submit(_perform_batch, batch) for batch in _batches(tasks)]
        finished = (future.result() for future in as_completed(futures))  # an error ends the run at once
    results: dict[int, list[Check]] = {}
    for batch in finished:
        for position, checks in batch.items():
            results[position] = checks
            tick(len(results), len(tasks))
    return tuple(check for position in sorted(results) for check in results[position])


def _batches(tasks: Sequence[SuiteTask]) -> list[Batch]:
    """Tasks that share their work form one batch. The largest come first, so that no core waits for one at the end."""
    batches: dict[str | int, Batch] = {}
    for position, (suite, task) in enumerate(tasks):
        key = task.key if isinstance(task, Sharing) else position
        batches.setdefault(key, {})[position] = suite, task
    return sorted(batches.values(), key=len, reverse=True)


def _perform_batch(batch: Batch) -> dict[int, list[Check]]:
    results = {}
    for position, (suite, task) in batch.items():
        with working_at(_STARTING_BITS):
            results[position] = [replace(check, suite=suite) for check in task()]
    return results
