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
    """Verify a problem's eigenvalues, modes and integrals by independent routes.

    Parameters
    ----------
    problem : str, path or Problem
        The name of a preset or an example, a TOML file, or a `Problem`.
    suites : sequence of str
        The suites to run, such as "eigenvalues", "eigenfunctions", "orthonormality" and "expansions". By default, all
        that apply to the problem are run.
    family : {"all", "even", "odd"}
        Which modes to check.
    modes : int, optional
        How many modes to check in each of the even and odd families: by default 100, or 3 without closed forms.
    digits : int
        The significant digits that a check must reach to be certified.
    set : dict, optional
        New values for the problem's parameters, by name.
    near, sort, within : optional
        Which eigenvalues are listed, and in what order, as for `Basis`.
    executor : concurrent.futures.Executor, optional
        A pool to share the work. The report does not depend on it.
    progress : callable, optional
        It is called with the number of tasks that are done and the number of all tasks.

    Returns
    -------
    Report
        The checks of all the suites, each with its verdict.

    Examples
    --------
    >>> import verify
    >>> report = verify.run("cantilever", ["orthonormality"], modes=5, digits=20)
    >>> report["gram"].verdict, report.exit_status
    ('certified', 0)
    """
    from .. import _runner

    loaded = load_problem(problem, set=set, near=near, sort=sort, within=within)
    if not engine_for(loaded, family).pace.in_parallel:
        executor = None
    asked = [suites] if isinstance(suites, str) else list(suites)
    modes, tasks = _runner.run_tasks(loaded, family, modes, digits, asked)
    suites_run = list(dict.fromkeys(suite for suite, _ in tasks))
    settings = about("run", loaded, family=family, modes=modes, digits=int(digits), suites=suites_run)
    return Report(_runner.perform(tasks, executor, progress), settings)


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
    """Prove or refute the formulas and tables of a claims file or a manuscript.

    Parameters
    ----------
    claims : str or path, optional
        A claims file in TOML, or a manuscript in LaTeX or Markdown. By default, the thin-film paper's claims.
    problem : str, path or Problem, optional
        What the file is about. A manuscript needs it, and so does a claims file that names no problem.
    set : dict, optional
        New values for the problem's parameters, by name.
    near, sort, within : optional
        Which eigenvalues are listed, and in what order, as for `Basis`.
    modes : int, optional
        On how many modes a formula is compared with certified values: by default 100, or 6 without closed forms.
    digits : int
        The significant digits of that comparison.
    eigenvalue, length, mode : str, optional
        A manuscript's name for λ, its name for the length of the interval, and its formula for the modes. Each
        overrides what is worked out from the text.
    draft : str or path, optional
        A claims file to write, with the claims that were found in the manuscript.
    executor : concurrent.futures.Executor, optional
        A pool to share the work. The report does not depend on it.
    progress : callable, optional
        It is called with the number of tasks that are done and the number of all tasks.

    Returns
    -------
    Report
        A check for each claim, under the claim's id. For a manuscript, `skipped` lists what was not judged.

    Examples
    --------
    >>> import pathlib, verify
    >>> claim = '{id = "moment", quantity = "chi", power = 1, formula = "2/lam_m^2"}'
    >>> _ = pathlib.Path("claims.toml").write_text(f"claim = [{claim}]")
    >>> verify.audit("claims.toml", "cantilever")["moment"].verdict
    'proved'
    """
    from .. import _runner
    from .._manuscript.reading.source import SUFFIXES

    path = Path(claims) if claims else None
    conventions = {"eigenvalue": eigenvalue, "length": length, "mode": mode}
    given = {key: text for key, text in conventions.items() if text}
    skipped = None
    listing: dict[str, Any] = {"near": near, "sort": sort, "within": within}
    if path and path.suffix.lower() in SUFFIXES:
        from .._manuscript.claims import manuscript_claims

        if problem is None:
            raise InputError(f"a manuscript needs the option 'problem', to say what {path.name} is about")
        chosen: ProblemLike = load_problem(problem, set=set, **listing)
        draft_path = Path(draft) if draft else None
        with protecting_inputs({"draft": draft_path} if draft_path else {}):
            found, skipped = manuscript_claims(path, problem, set, given, draft_path, **listing)
        modes, tasks = _runner.claim_tasks(found, modes, digits)
    elif given or draft:
        misplaced = next(iter(given), "draft")
        raise InputError(f"the option {misplaced!r} applies to a manuscript: a .tex or .md file")
    else:
        chosen, modes, tasks = _runner.audit_tasks(path, problem, modes, digits, set, **listing)
    file_name = path.name if path else None
    settings = about("audit", chosen, claims=file_name, modes=int(modes), digits=int(digits), **given)
    return Report(_runner.perform(tasks, executor, progress), settings, skipped=skipped)
