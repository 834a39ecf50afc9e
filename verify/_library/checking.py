"""The functions that return a report of verdicts: `run` and `audit`."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from derivations.errors import InputError

from .._io.writing import protecting_inputs
from .._modes.choice import engine_for
from .._problem.loading import ProblemLike, load_problem
from .._problem.problems import Values
from .report import Report, about


def run(
    problem: ProblemLike = "thin-film",
    suites: Sequence[str] = (),
    *,
    family: str = "all",
    modes: int | None = None,
    digits: int = 50,
    set: Values = None,
    near: Any = None,
    sort: str | None = None,
    within: Any = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Report:
    """Run the named suites, or all that apply.

    `modes` counts for each of the even and odd families: by default 100, or 3 without closed forms.
    """
    from .. import _runner

    loaded = load_problem(problem, set=set, near=near, sort=sort, within=within)
    source, names = engine_for(loaded, family), [suites] if isinstance(suites, str) else list(suites)
    modes, tasks = _runner.run_tasks(loaded, family, modes, digits, names)
    names = list(dict.fromkeys(name for name, _ in tasks))
    details = about("run", loaded, family=family, modes=modes, digits=int(digits), suites=names)
    return Report(_runner.perform(tasks, executor if source.pace.in_parallel else None, progress), details)


def audit(
    claims: str | os.PathLike[str] | None = None,
    problem: ProblemLike | None = None,
    *,
    set: Values = None,
    near: Any = None,
    sort: str | None = None,
    within: Any = None,
    modes: int | None = None,
    digits: int = 50,
    eigenvalue: str | None = None,
    length: str | None = None,
    mode: str | None = None,
    draft: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Report:
    """Judge the claims in a file, a manuscript, or the paper's claims. `problem` serves a file that names none.

    `modes` is 100 by default, or 6 without closed forms. `eigenvalue`, `length` and `mode` override what is worked out
    from a manuscript, and `draft` is a claims file to write from it.
    """
    from .. import _runner
    from .._manuscript.reading.source import SUFFIXES

    path, skipped = Path(claims) if claims else None, None
    given = {key: text for key, text in (("eigenvalue", eigenvalue), ("length", length), ("mode", mode)) if text}
    listing: dict[str, Any] = {"near": near, "sort": sort, "within": within}
    if path and path.suffix.lower() in SUFFIXES:
        from .._manuscript.claims import manuscript_claims

        if problem is None:
            raise InputError(f"a manuscript needs the option 'problem', to say what {path.name} is about")
        chosen: ProblemLike = load_problem(problem, set=set, **listing)
        with protecting_inputs({"draft": Path(draft)} if draft else {}):
            found, skipped = manuscript_claims(path, problem, set, given, Path(draft) if draft else None, **listing)
        modes, tasks = _runner.claim_tasks(found, modes, digits)
    elif given or draft:
        raise InputError(f"the option {next(iter(given), 'draft')!r} applies to a manuscript: a .tex or .md file")
    else:
        chosen, modes, tasks = _runner.audit_tasks(path, problem, modes, digits, set, **listing)
    details = about("audit", chosen, claims=path and path.name, modes=int(modes), digits=int(digits), **given)
    return Report(_runner.perform(tasks, executor, progress), details, skipped=skipped)
