"""Options and output that the commands share."""

from __future__ import annotations

import io
import logging
import os
import shlex
import shutil
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

import typer

from derivations.errors import InputError

from .._io.writing import open_stream, write_atomically
from .guards import note_output
from .terminal import paint as paint
from .terminal import unfiltered
from .workers import workers as workers

if TYPE_CHECKING:
    from .._library.report import Report
    from .._report.text import Screen

_CLOSED_PIPE = 141  # the status that a shell gives a program which SIGPIPE ended
_PLOT_DPI = 150
_WITHOUT_EFFECT = ("--json", "--html", "--draft", "--jobs")  # options that do not change a result
_BAR_DELAY = 0.5  # seconds before a terminal shows the progress bar
_BAR_CELLS = 20
_LOG_INTERVAL = 15  # seconds between two lines of progress in a log


def output_option(name: str, help: str) -> typer.models.OptionInfo:
    return typer.Option(name, metavar="FILE", callback=note_output, help=help)


Problem = Annotated[
    str,
    typer.Option(
        metavar="NAME|FILE", help="A TOML file, a preset, or an example; an unknown name gets a list of them."
    ),
]
Set = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Override a parameter; may be repeated.")
]
_SORTS = (
    "nearest, lowest or highest first; or, with --within, real or imag for a falling part, and rising-real or "
    "rising-imag for a rising one.  [default: nearest]"
)
Near = Annotated[str | None, typer.Option(metavar="Z", help="List the eigenvalues around this number.  [default: 0]")]
Sort = Annotated[
    str | None,
    typer.Option(metavar="ORDER", help=_SORTS),
]
Within = Annotated[str | None, typer.Option(metavar="R", help="List all eigenvalues within R of --near.")]
Family = Annotated[str, typer.Option(metavar="all|even|odd", help="Which modes.")]
Modes = Annotated[int, typer.Option(metavar="M", help="How many modes.")]
ModesEach = Annotated[int, typer.Option(metavar="M", help="How many modes, in each of the even and odd families.")]
Digits = Annotated[int, typer.Option(metavar="N", help="Significant digits.")]
Json = Annotated[Path | None, output_option("--json", "Write the report as JSON.")]
Html = Annotated[Path | None, output_option("--html", "Write the report as one HTML page.")]
Plot = Annotated[Path | None, output_option("--plot", "Write a plot: .png, .pdf or .svg.")]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Processes to use.  [default: the cores, up to 4]")]
Quantity = Annotated[str, typer.Argument(metavar="QUANTITY", help="lambda, psi, inner, beta, gamma or chi.")]
At = Annotated[str | None, typer.Option(metavar="X", help="The point, for psi.")]
Points = Annotated[list[str] | None, typer.Option("--at", metavar="X", help="A point to print; may be repeated.")]
Derivative = Annotated[int | None, typer.Option(metavar="D", help="The derivative, for psi and inner.")]
TestDerivative = Annotated[int | None, typer.Option(metavar="J", help="The derivative of ψ_m, for inner.")]
Power = Annotated[int | None, typer.Option(metavar="P", help="The power of x, for chi and inner.")]
Unknown = Annotated[
    str | None, typer.Option(metavar="NAME", help="The unknown of a system that ψ stands for.  [default: the first]")
]
As = Annotated[
    str | None, typer.Option("--as", metavar="FORMULA", help="For lambda: a function of it, such as lam^2/(2*pi).")
]
Plots = Callable[[], list[tuple[Any, str]]]  # draws the figures of a page, each with its caption
TextOrCsv = Annotated[str, typer.Option("--format", metavar="text|csv", help="The form of the output.")]


def assignments(texts: Sequence[str] | None, option: str = "--set") -> dict[str, str]:
    """The values of a repeated option NAME=VALUE, by their names."""
    found: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value):
            raise InputError(f"{option} takes NAME=VALUE, not {text!r}")
        if name in found:
            raise InputError(f"{option} gives {name} twice")
        found[name] = value
    return found


def plotter(path: Path | None) -> Callable[[Callable[[], Any]], None]:
    """A function that draws a figure and saves it there. The file's ending is checked now, before the work."""
    if path is None:
        return lambda draw: None
    kind = choose(path.suffix[1:], ("png", "pdf", "svg"), "the ending of the --plot file")

    def save(draw: Callable[[], Any]) -> None:
        buffer = io.BytesIO()
        draw().savefig(buffer, format=kind, dpi=_PLOT_DPI)
        write_atomically(path, buffer.getvalue())

    return save


def choose(value: str, options: Sequence[str], what: str) -> str:
    """The value in lower case, if it is one of the options. `what` names it in the error."""
    if value.lower() not in options:
        raise InputError(f"{what} must be one of {', '.join(options)}, not {value!r}")
    return value.lower()


def emit(text: str) -> None:
    """Write results. A closed pipe ends the command quietly, a full disk with its cause."""
    try:
        print(text, flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again as it exits
        if isinstance(error, BrokenPipeError):
            raise typer.Exit(_CLOSED_PIPE) from None
        raise InputError(f"cannot write the output: {error.strerror}") from None


def remark(text: str) -> None:
    """Write a note to standard error, where it cannot spoil the data."""
    print(text, file=sys.stderr, flush=True)


def columns(rows: Sequence[Sequence[str]]) -> str:
    """The rows as an aligned table: the last column is flush left, and the others are flush right."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    return "\n".join("  ".join([*map(str.rjust, row[:-1], widths), row[-1]]) for row in rows)


def screen() -> Screen:
    """What lays out a report for this terminal's width and colours."""
    from .._report.text import Screen

    return Screen(shutil.get_terminal_size().columns, paint)


def finish(
    report: Report,
    text: str | list[str],
    json: Path | None,
    html: Path | None,
    plots: Plots | None = None,
    draft: Path | None = None,
) -> NoReturn:
    """Write the report's files, print `text`, and exit with the report's status.

    The files come first, so that a closed pipe cannot cost them; and the text is printed even if a file fails.
    """
    command = shlex.join(["eigenverify", *_deciding_arguments()])
    report = replace(report, settings=report.settings | {"command": command})
    written = [draft] if draft else []
    try:
        if json:
            write_atomically(json, report.to_json())
            written.append(json)
        if html:
            write_atomically(html, report._page(plots()) if plots else report.to_html())
            written.append(html)
    finally:
        _print_result(text, written)
    raise typer.Exit(report.exit_status)


def _print_result(text: str | list[str], written: Sequence[Path]) -> None:
    """Print the result, and name the files that were written.

    A list holds the lines of a report, and the files are named above its last line, the tally. A single string is data
    such as CSV, so the files are named on standard error instead.
    """
    files = " and ".join(str(path) for path in written if open_stream(path) is None)
    named = screen().wrap(f"Wrote {files}.") if files else []
    if isinstance(text, str):
        emit(text)
        if named:
            remark("\n".join(named))
    else:
        *body, tally = text
        emit("\n".join([*body, *named, tally]))


def _deciding_arguments() -> Iterator[str]:
    """The words of the command line that decide the result."""
    words = iter(sys.argv[1:])
    for word in words:
        option, equals, _ = word.partition("=")
        if option not in _WITHOUT_EFFECT:
            yield word
        elif not equals:
            next(words, None)  # its value


@contextmanager
def progress(doing: str = "checking", quiet: bool = False) -> Iterator[Callable[[int, int], None]]:
    """A function to call with the tasks done and in all. It draws a bar on a terminal, or writes lines to a log."""
    live = sys.stderr.isatty() and not quiet
    last = time.monotonic()
    width = shutil.get_terminal_size().columns - 1
    erase = "\r" + " " * width + "\r"

    def tick(done: int, total: int) -> None:
        nonlocal last
        wait = _BAR_DELAY if live else _LOG_INTERVAL
        if quiet or done == total or time.monotonic() - last < wait:
            return
        text = f"{doing}: {done} of {total} tasks done"
        if live:
            filled = "#" * (_BAR_CELLS * done // total)
            bar = f"[{filled:{_BAR_CELLS}}] {text}"
            print(erase + bar[:width], end="", file=unfiltered(sys.stderr), flush=True)
        else:
            remark(text)
            last = time.monotonic()

    # A line of the log takes the bar's place. Forked workers inherit this.
    handlers = logging.getLogger("eigenverify").handlers if live else []
    for handler in handlers:
        handler.setFormatter(logging.Formatter(f"{erase}%(message)s"))
    try:
        yield tick
    finally:
        for handler in handlers:
            handler.setFormatter(None)
        if live:
            print(erase, end="", file=unfiltered(sys.stderr), flush=True)
