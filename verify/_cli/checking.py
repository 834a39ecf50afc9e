"""The commands that give verdicts: run and audit."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from . import common as c

_SUITES = (
    "eigenvalues, eigenfunctions, orthonormality, expansions; with closed forms also mpmath, double-precision; "
    "for thin-film also model-problems, evolution, table-1, audit. May be repeated.  [default: all]"
)
_MODES = "How many modes, for each of the even and odd families.  [default: 100; 3 without closed forms]"


def run(
    suite: Annotated[list[str] | None, typer.Option(metavar="NAME", help=_SUITES)] = None,
    problem: c.Problem = "thin-film",
    family: c.Family = "all",
    modes: Annotated[int | None, typer.Option(metavar="M", help=_MODES)] = None,
    digits: c.Digits = 50,
    set: c.Set = None,
    near: c.Near = None,
    sort: c.Sort = None,
    within: c.Within = None,
    verbose: Annotated[bool, typer.Option("--verbose", help="Say what each check found.")] = False,
    json: c.Json = None,
    html: c.Html = None,
    jobs: c.Jobs = None,
) -> None:
    """Run the verification suites."""
    from .._library import checking
    from .._runner import SUITES
    from .._suites.settings import MOST_CHECKED

    with c.workers(jobs) as pool, c.progress() as tick:
        report = checking.run(
            problem,
            suite or (),
            family=family,
            modes=modes,
            digits=digits,
            set=c.assignments(set),
            near=near,
            sort=sort,
            within=within,
            executor=pool,
            progress=tick,
        )
    screen = c.screen()
    lines = screen.verbose(report.checks) if verbose else screen.run(report.checks)
    if any(check.detail.get("sampled") for check in report.checks):
        note = f"Matrices were checked on a sample of at most {MOST_CHECKED} modes; --verbose says which checks."
        *body, tally = lines
        lines = [*body, *screen.wrap(note), tally]
    papers_suites = [name for name in report.settings["suites"] if name not in SUITES]
    if family != "all" and papers_suites:
        c.remark(f"--family does not narrow the paper's own suites: {', '.join(papers_suites)}.")
    c.finish(report, lines, json, html)


def audit(
    claims: Annotated[
        Path | None,
        typer.Argument(
            metavar="[FILE]", help="Claims in TOML, or a manuscript: .tex or .md. Without it, the paper's claims."
        ),
    ] = None,
    problem: Annotated[str | None, typer.Option(metavar="NAME|FILE", help="For a file that names no problem.")] = None,
    set: c.Set = None,
    near: c.Near = None,
    sort: c.Sort = None,
    within: c.Within = None,
    modes: Annotated[
        int | None, typer.Option(metavar="M", help="How many modes.  [default: 100; without closed forms, 6]")
    ] = None,
    digits: c.Digits = 50,
    eigenvalue: Annotated[str | None, typer.Option(metavar="NAME", help="A manuscript's name for λ.")] = None,
    length: Annotated[str | None, typer.Option(metavar="NAME", help="A manuscript's L, if it works on [0, L].")] = None,
    mode: Annotated[
        str | None, typer.Option(metavar="FORMULA", help="A manuscript's modes, which set its scale.")
    ] = None,
    draft: Annotated[Path | None, c.output_option("--draft", "Write a manuscript's claims as a claims file.")] = None,
    verbose: Annotated[bool, typer.Option("--verbose", help="Show each check and formula in full.")] = False,
    json: c.Json = None,
    html: c.Html = None,
    jobs: c.Jobs = None,
) -> None:
    """Prove or refute printed formulas and tables."""
    from .._library import checking

    with c.workers(jobs) as pool, c.progress() as tick:
        report = checking.audit(
            claims,
            problem,
            set=c.assignments(set),
            near=near,
            sort=sort,
            within=within,
            modes=modes,
            digits=digits,
            eigenvalue=eigenvalue,
            length=length,
            mode=mode,
            draft=draft,
            executor=pool,
            progress=tick,
        )
    screen = c.screen()
    if verbose:
        lines = screen.verbose(report.checks, report.skipped)
    else:
        is_users_file = claims is not None
        lines = screen.audit(report.checks, is_users_file, report.skipped)
    c.finish(report, lines, json, html, draft=draft)
