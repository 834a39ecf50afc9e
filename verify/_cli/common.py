"""Options and output that the commands share."""

from __future__ import annotations

import io
import logging
import os
import shlex
import shutil
import signal
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from derivations.errors import InputError
from derivations.limits import checked

from .._core.files import open_stream, write_atomically
from .guards import note_output
from .terminal import paint as paint
from .terminal import unfiltered

if TYPE_CHECKING:
    from .._library.report import Report
    from .._report.text import Screen


def output_option(name: str, help: str) -> typer.models.OptionInfo:
    return typer.Option(name, metavar="FILE", callback=note_output, help=help)


Problem = Annotated[str, typer.Option(metavar="NAME|FILE", help="A preset, an example, or a TOML file.")]
Set = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Override a parameter; may be repeated.")
]
Near = Annotated[str | None, typer.Option(metavar="Z", help="List the eigenvalues around this number.  [default: 0]")]
Sort = Annotated[
    str | None,
    typer.Option(metavar="ORDER", help="nearest, lowest, or real or imag for a falling part.  [default: nearest]"),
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
As = Annotated[
    str | None, typer.Option("--as", metavar="FORMULA", help="For lambda: a function of it, such as lam^2/(2*pi).")
]
Plots = Callable[[], list[tuple[Any, str]]]  # draws the figures of a page, each with its caption
TextOrCsv = Annotated[str, typer.Option("--format", metavar="text|csv", help="The form of the output.")]


def assignments(texts: Sequence[str] | None, option: str = "--set") -> dict[str, str]:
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
    """Checks the file's ending now, and draws later."""
    kind = path and choose(path.suffix[1:], ("png", "pdf", "svg"), "the ending of the --plot file")

    def save(draw: Callable[[], Any]) -> None:
        if path:
            draw().savefig(buffer := io.BytesIO(), format=kind, dpi=150)
            write_atomically(path, buffer.getvalue())

    return save


def choose(value: str, options: Sequence[str], what: str) -> str:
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
            raise typer.Exit(141) from None
        raise InputError(f"cannot write the output: {error.strerror}") from None


def remark(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def columns(rows: Sequence[Sequence[str]]) -> str:
    """Indices to the right, the last column to the left."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    return "\n".join("  ".join([*map(str.rjust, row[:-1], widths), row[-1]]) for row in rows)


def screen() -> Screen:
    from .._report.text import Screen

    return Screen(shutil.get_terminal_size().columns, paint)


def finish(
    report: Report,
    text: str | list[str],
    json: Path | None,
    html: Path | None,
    plots: Plots | None = None,
    draft: Path | None = None,
) -> None:
    """Neither a failed file nor a closed pipe may cost the other its result.

    The files are named above the tally of a screen's lines. Any other `text` is data, and stays alone on its stream.
    """
    report = replace(report, settings=report.settings | {"command": shlex.join(["eigenverify", *_without_outputs()])})
    written = [draft] if draft else []
    try:
        for path, content in (
            (json, report.to_json),
            (html, lambda: report._page(plots()) if plots else report.to_html()),
        ):
            if path:
                write_atomically(path, content())
                written.append(path)
    finally:
        files = " and ".join(str(path) for path in written if open_stream(path) is None)
        named = screen().wrap(f"Wrote {files}.") if files else []
        emit(text if isinstance(text, str) else "\n".join([*text[:-1], *named, text[-1]]))
        if named and isinstance(text, str):
            remark("\n".join(named))
    raise typer.Exit(report.exit_status)


def _without_outputs() -> Iterator[str]:
    """The arguments that decide the result."""
    words = iter(sys.argv[1:])
    for word in words:
        if word in ("--json", "--html", "--draft", "--jobs"):
            next(words, None)
        elif not word.startswith(("--json=", "--html=", "--draft=", "--jobs=")):
            yield word


def _start_worker() -> None:
    import multiprocessing
    import threading

    def follow_parent() -> None:
        """However the parent ends, even by SIGKILL."""
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group; only the parent answers it
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=follow_parent, daemon=True).start()


@contextmanager
def workers(jobs: int | None) -> Iterator[Executor | None]:
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    count = min(cores, 4) if jobs is None else checked(jobs, "jobs")
    if count == 1:
        yield None
        return
    pool = ProcessPoolExecutor(count, initializer=_start_worker)
    try:
        yield pool
    except BaseException:
        for process in multiprocessing.active_children():
            process.kill()
        raise
    finally:
        pool.shutdown()


@contextmanager
def progress(doing: str = "checking", quiet: bool = False) -> Iterator[Callable[[int, int], None]]:
    """On a terminal a bar that comes after half a second; in a log a line every quarter of a minute."""
    live, last = sys.stderr.isatty() and not quiet, time.monotonic()
    width = shutil.get_terminal_size().columns - 1
    erase = "\r" + " " * width + "\r"

    def tick(done: int, total: int) -> None:
        nonlocal last
        if quiet or done == total or time.monotonic() - last < (0.5 if live else 15):
            return
        text = f"{doing}: {done} of {total} tasks done"
        if live:
            bar = f"[{'#' * (20 * done // total):20}] {text}"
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
