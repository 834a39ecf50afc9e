"""A report: checks, with the settings and versions behind them."""

from __future__ import annotations

import json
import os
import platform
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import derivations
from derivations.errors import InputError
from derivations.problem import PRESETS, preset

from .._core.files import write_atomically
from .._core.verdicts import VERDICTS, Check, exit_status
from .._readers.files import decode, read_bytes
from .._readers.problems import Problem, ProblemLike, load_problem, subject

SCHEMA = 1


def versions() -> dict[str, str]:
    from importlib.metadata import version

    libraries = {name: version(name) for name in ("sympy", "mpmath", "python-flint", "numpy", "scipy")}
    return {"eigenverify": derivations.__version__, "python": platform.python_version()} | libraries


def about(job: str, problem: ProblemLike, **options: Any) -> dict[str, Any]:
    """Settings as plain data, with the problem in full."""
    loaded = load_problem(problem)
    return {"job": job, "problem": loaded.name, "definition": loaded._keys()} | options


def problem_of(settings: dict[str, Any]) -> Problem:
    name = settings["problem"]
    problem = Problem(**settings["definition"], name=name)
    return load_problem(name) if name in PRESETS and str(preset(name)) == str(problem) else problem


@dataclass(frozen=True, repr=False)
class Report:
    """`report["gram"]` is the check with that id."""

    checks: tuple[Check, ...]
    settings: dict[str, Any]
    versions: dict[str, str] = field(default_factory=versions)
    skipped: tuple[dict[str, Any], ...] | None = None  # of a manuscript: the lines that were not judged, and why

    def __getitem__(self, id: str) -> Check:
        return {check.id: check for check in self.checks}[id]

    @property
    def exit_status(self) -> int:
        """0 if all is as expected, 1 if something is refuted or a known misprint is not, 3 if one is undecided.

        A manuscript of which nothing was judged has 3 too.
        """
        return 3 if self.skipped is not None and not self.checks else exit_status(self.checks)

    def to_json(self) -> str:
        data = {"schema": SCHEMA, "versions": self.versions, "settings": self.settings}
        data["checks"] = [vars(check) for check in self.checks]
        data |= {} if self.skipped is None else {"skipped": self.skipped}
        return json.dumps(data, indent=1, ensure_ascii=False) + "\n"

    def to_html(self) -> str:
        """One page that needs nothing else."""
        from .._report.page import page

        job, problem, figures = self.settings["job"], problem_of(self.settings), []
        if job == "run" or (job == "audit" and not self.settings["claims"]):
            from .._runner import paper_figures
            from .figures import of_a_run

            family = self.settings.get("family", "all")
            figures = of_a_run(source := subject(problem, family), family) + paper_figures(source)
        return page(self.checks, self.settings, self.versions, str(problem), figures, self.skipped)

    def save(self, path: str | os.PathLike[str]) -> None:
        """As HTML if the name ends in .html, else as JSON."""
        path = Path(path)
        write_atomically(path, self.to_html() if path.suffix.lower() in (".html", ".htm") else self.to_json())

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Report:
        text = decode(read_bytes(Path(path), 10**9), path)
        try:
            data = json.loads(text)
            if data["schema"] != SCHEMA:
                raise InputError(f"{path} has schema {data['schema']!r}; this version reads schema {SCHEMA}")
            checks = tuple(Check(**check) for check in data["checks"])
            if any(check.verdict not in VERDICTS for check in checks):
                raise InputError(f"{path} has a verdict that is none of {', '.join(VERDICTS)}")
            skipped = tuple(map(dict, data["skipped"])) if "skipped" in data else None
            return cls(checks, dict(data["settings"]), dict(data["versions"]), skipped)
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            raise InputError(f"{path} is not a report of eigenverify: {error}") from None

    def __repr__(self) -> str:
        from .._report.text import tally

        return f"<Report: {tally(self.checks)}>"

    def __str__(self) -> str:
        from .._report.text import detailed

        return detailed(self.checks, skipped=self.skipped)

    def _repr_html_(self) -> str:
        from .._report.page import verdict_table

        return verdict_table(self.checks)
