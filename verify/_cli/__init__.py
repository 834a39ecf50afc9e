"""The command line. Commands import what they need as they run, so that `--help` and small tables are quick."""

from __future__ import annotations

import os
import sys
import traceback
from concurrent.futures import BrokenExecutor
from typing import Annotated, NoReturn

import typer

from derivations import __version__
from derivations.errors import InputError

from . import checking, comparing, deriving, solving, tables
from .guards import Guarded
from .signals import ending_on_signals
from .terminal import filter_streams

# Exit statuses. Python's own status after an exception is 1, which here would mean "refuted".
_BAD_INPUT = 2
_UNDECIDED = 3
_FAULT = 70  # EX_SOFTWARE of sysexits.h
_INTERRUPTED = 130  # what a shell reports after Ctrl-C

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
for command in (
    checking.run,
    deriving.derive,
    tables.table,
    checking.audit,
    comparing.compare,
    solving.solve,
    solving.evolve,
):
    app.command(cls=Guarded)(command)


def _version(wanted: bool) -> None:
    if wanted:
        print(f"eigenverify {__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Derive, generate and verify eigenfunction expansions to 50+ digits.

    Exit status: 0 all is as expected; 1 something is refuted; 2 bad input; 3 something is undecided.
    """


def _fail(status: int, message: str) -> NoReturn:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(status)


def main() -> None:
    """Run the command on the command line, and turn whatever it raises into a message and an exit status."""
    filter_streams()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # --jobs decides how many cores work
    try:
        with ending_on_signals():
            app(prog_name="eigenverify", windows_expand_args=False)  # x*x is a formula, not a pattern of files
    except InputError as error:
        _fail(_BAD_INPUT, str(error))
    except MemoryError:
        _fail(_BAD_INPUT, "out of memory; ask for fewer modes or digits")
    except BrokenExecutor:
        _fail(_UNDECIDED, "a worker process died, so nothing is decided; try again with --jobs 1")
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    except Exception:
        traceback.print_exc()
        _fail(_FAULT, "this is a fault in eigenverify, not a verdict")
