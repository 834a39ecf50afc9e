"""The command line. Commands import what they need as they run, so that `--help` and small tables are quick."""

from __future__ import annotations

import logging
import os
import sys
import traceback
from concurrent.futures import BrokenExecutor
from typing import Annotated, NoReturn

import typer

from derivations import __version__
from derivations._errors import InputError

from . import checking, deriving, solving, tables

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
for command in (
    checking.run,
    deriving.derive,
    tables.table,
    checking.audit,
    checking.compare,
    solving.solve,
    solving.evolve,
):
    app.command()(command)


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
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a legacy code page lacks λ
    log = logging.getLogger("eigenverify")
    log.addHandler(logging.StreamHandler())
    log.setLevel(logging.INFO)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # --jobs decides how many cores work
    try:
        app(prog_name="eigenverify")
    except InputError as error:
        _fail(2, str(error))
    except MemoryError:
        _fail(2, "out of memory; ask for fewer modes or digits")
    except BrokenExecutor:
        _fail(3, "a worker process died, so nothing is decided; try again with --jobs 1")
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception:
        traceback.print_exc()
        _fail(70, "this is a fault in eigenverify, not a verdict")  # Python's own status, 1, would mean "refuted"
