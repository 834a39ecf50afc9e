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
_NOTHING_DECIDED = 3  # the exit status
_MOST_BYTES = 10**9  # of a stored report
# The settings that a command takes as arguments, and those that it takes as options of the same name.
_ARGUMENTS = ("claims", "quantity", "file")
_OPTIONS = (
    "family",
    "modes",
    "digits",
    "derivative",
    "test-derivative",
    "power",
    "at",
    "as",
    "min-digits",
    "column",
    "eigenvalue",
    "length",
    "mode",
)
_LISTING = ("near", "sort", "within")


def versions() -> dict[str, str]:
    """The versions of eigenverify, of Python and of the libraries on which a result rests."""
    from importlib.metadata import version

    libraries = {name: version(name) for name in ("sympy", "mpmath", "python-flint", "numpy", "scipy")}
    return {"eigenverify": derivations.__version__, "python": platform.python_version()} | libraries


def about(job: str, problem: ProblemLike, **options: Any) -> dict[str, Any]:
    """The settings of a report as plain data: the job, the problem in full, and the options."""
    loaded = load_problem(problem)
    return {"job": job, "problem": loaded.name, "definition": loaded._keys()} | options


def problem_of(settings: dict[str, Any]) -> Problem:
    """The problem that a report's settings hold. It is a preset only if it has both its name and its statement."""
    name = settings["problem"]
    problem = Problem(**settings["definition"], name=name)
    if name in PRESETS and str(load_problem(name)) == str(problem):
        return load_problem(name)
    return problem


def command(settings: dict[str, Any]) -> str:
    """The command that was given, or one that does what the library was asked to."""
    if "command" in settings:
        return settings["command"]
    name = settings["problem"]
    definition = settings["definition"]
    options = [("problem", name if _is_built_in(name) else f"{name}.toml")]
    options += [("set", f"{key}={value}") for key, value in definition.get("parameters", {}).items()]
    options += [(key, definition[key]) for key in _LISTING if key in definition]
    options += [("suite", suite) for suite in settings.get("suites", ())]
    options += [(key, settings[key]) for key in _OPTIONS if settings.get(key) is not None]

    words = ["eigenverify", settings["job"]]
    words += [settings[key] for key in _ARGUMENTS if settings.get(key)]
    for key, value in options:
        words += [f"--{key}", str(value)]
    return shlex.join(words)


def _is_built_in(name: str) -> bool:
    """Whether a problem of this name needs no file: a preset, an example, or a beam such as clamped-free."""
    left, _, right = name.partition("-")
    return name in PRESETS or name in example_names() or (left in BEAM_ENDS and right in BEAM_ENDS)


@dataclass(frozen=True, repr=False)
class Report:
    """The verdicts of `run`, `audit` or `compare`, with the settings and versions behind them.

    `report[id]` is the check with that id, and `print(report)` lists all the checks.

    Attributes
    ----------
    checks : tuple of Check
        Each statement that was judged, with its verdict.
    settings : dict
        The job, the problem in full and the options, as plain data.
    versions : dict
        The versions of eigenverify, Python and the numerical libraries.
    skipped : tuple of dict, or None
        For a manuscript, the lines that were not judged, each with the reason.

    Examples
    --------
    >>> import verify
    >>> report = verify.compare("lambda", [1.875104068711961], "cantilever")
    >>> report
    <Report: 1 certified: all as expected>
    >>> report["compare"].verdict
    'certified'
    """

    checks: tuple[Check, ...]
    settings: dict[str, Any]
    versions: dict[str, str] = field(default_factory=versions)
    skipped: tuple[dict[str, Any], ...] | None = None

    def __getitem__(self, id: str) -> Check:
        return {check.id: check for check in self.checks}[id]

    @property
    def exit_status(self) -> int:
        """The status with which the command would exit.

        It is 0 if all is as expected, and 1 if something is refuted or a known misprint holds after all. Otherwise it
        is 3: a check is undecided, or nothing in a manuscript was judged.

        Examples
        --------
        >>> import verify
        >>> verify.compare("lambda", [1.9], "cantilever").exit_status
        1
        """
        if self.skipped is not None and not self.checks:
            return _NOTHING_DECIDED
        return exit_status(self.checks)

    def to_json(self) -> str:
        """Give the report as JSON, in the form that `load` reads.

        Returns
        -------
        str
            An object with the keys schema, versions, settings and checks; for a manuscript, also skipped.

        Examples
        --------
        >>> import json, verify
        >>> report = verify.compare("lambda", [1.875104068711961], "cantilever")
        >>> json.loads(report.to_json())["checks"][0]["verdict"]
        'certified'
        """
        data = {"schema": SCHEMA, "versions": self.versions, "settings": self.settings}
        data["checks"] = [vars(check) for check in self.checks]
        if self.skipped is not None:
            data["skipped"] = self.skipped
        return visible(json.dumps(data, indent=1, ensure_ascii=False)) + "\n"

    def to_html(self) -> str:
        """Give the report as a web page.

        Returns
        -------
        str
            One HTML page that works offline. That of a run, or of the paper's audit, includes plots.

        Examples
        --------
        >>> import verify
        >>> "certified" in verify.compare("lambda", [1.875104068711961], "cantilever").to_html()
        True
        """
        job = self.settings["job"]
        audits_the_paper = job == "audit" and not self.settings["claims"]
        if job != "run" and not audits_the_paper:
            return self._page([])

        from .._runner import paper_figures
        from .figures import of_a_run

        family = self.settings.get("family", "all")
        engine = engine_for(problem_of(self.settings), family)
        return self._page(of_a_run(engine, family) + paper_figures(engine))

    def _page(self, figures: list[tuple[Any, str]]) -> str:
        """The HTML page with these figures, each of which has its caption."""
        from .._report.page import page

        problem = str(problem_of(self.settings))
        return page(self.checks, self.settings, self.versions, problem, command(self.settings), figures, self.skipped)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the report to a file, which is replaced only once the new one is whole.

        Parameters
        ----------
        path : str or path
            The file. It is written as HTML if its name ends in .html or .htm, and otherwise as JSON.

        Examples
        --------
        >>> import verify
        >>> verify.compare("lambda", [1.875104068711961], "cantilever").save("report.html")
        """
        path = Path(path)
        is_page = path.suffix.lower() in (".html", ".htm")
        write_atomically(path, self.to_html() if is_page else self.to_json())

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Report:
        """Read a report back from JSON.

        Parameters
        ----------
        path : str or path
            A file that `save` or the option --json wrote.

        Returns
        -------
        Report
            The stored report. Nothing is computed again.

        Raises
        ------
        InputError
            If the file cannot be read, or is not such a report.

        Examples
        --------
        >>> import verify
        >>> verify.compare("lambda", [1.875104068711961], "cantilever").save("report.json")
        >>> verify.Report.load("report.json")["compare"].verdict
        'certified'
        """
        text = decode(read_bytes(Path(path), _MOST_BYTES), path)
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
