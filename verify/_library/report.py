"""A report: checks, with the settings and versions behind them."""

from __future__ import annotations

import json
import os
import platform
import shlex
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import derivations
from derivations.errors import InputError
from derivations.presets import PRESETS

from .._io.reading import decode, read_bytes
from .._io.text import visible
from .._io.writing import write_atomically
from .._modes.choice import engine_for
from .._problem.loading import BEAM_ENDS, ProblemLike, example_names, load_problem
from .._problem.problems import Problem
from .._verdicts import VERDICTS, Check, exit_status

SCHEMA = 1
_OPTIONS = "family modes digits derivative test-derivative power at as min-digits column eigenvalue length mode"
_LISTING = ("near", "sort", "within")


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
    return load_problem(name) if name in PRESETS and str(load_problem(name)) == str(problem) else problem


def command(settings: dict[str, Any]) -> str:
    """The command that was given, or one that does what the library was asked to."""
    if "command" in settings:
        return settings["command"]
    name, parameters = settings["problem"], settings["definition"].get("parameters", {})
    left, _, right = name.partition("-")
    built_in = name in (*PRESETS, *example_names()) or {left, right} <= BEAM_ENDS.keys()
    words = ["eigenverify", settings["job"], *filter(None, map(settings.get, ("claims", "quantity", "file")))]
    options = [("problem", name if built_in else f"{name}.toml")]
    options += [("set", f"{key}={value}") for key, value in parameters.items()]
    options += [(key, settings["definition"][key]) for key in _LISTING if key in settings["definition"]]
    options += [("suite", suite) for suite in settings.get("suites", ())]
    options += [(key, settings[key]) for key in _OPTIONS.split() if settings.get(key) is not None]
    return shlex.join(words + [word for key, value in options for word in (f"--{key}", str(value))])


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
        return visible(json.dumps(data, indent=1, ensure_ascii=False)) + "\n"

    def to_html(self) -> str:
        """One page that needs nothing else."""
        job, problem, figures = self.settings["job"], problem_of(self.settings), []
        if job == "run" or (job == "audit" and not self.settings["claims"]):
            from .._runner import paper_figures
            from .figures import of_a_run

            family = self.settings.get("family", "all")
            figures = of_a_run(source := engine_for(problem, family), family) + paper_figures(source)
        return self._page(figures)

    def _page(self, figures: list[tuple[Any, str]]) -> str:
        from .._report.page import page

        problem = str(problem_of(self.settings))
        return page(self.checks, self.settings, self.versions, problem, command(self.settings), figures, self.skipped)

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
        from .._report.findings import tally

        return f"<Report: {tally(self.checks)}>"

    def __str__(self) -> str:
        from .._report.text import Screen

        return "\n".join(Screen().listing(self.checks, self.skipped))

    def _repr_html_(self) -> str:
        from .._report.page import overview

        return overview(self.checks)
