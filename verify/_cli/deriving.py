"""The command `derive`."""

from __future__ import annotations

import os
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from derivations.errors import InputError

from .._export.generated import check_replaceable
from .._io.text import one_line
from .._io.writing import write_atomically
from . import common as c
from .terminal import warn

if TYPE_CHECKING:
    from .._problem.problems import Problem

SHIPPED = Path(__file__).parents[1] / "generated"


def derive(
    problem: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help="Print this problem's formulas, or export them.")
    ] = None,
    family: c.Family = "all",
    set: c.Set = None,
    to: Annotated[
        str | None,
        typer.Option(metavar="python|c|fortran|latex", help="Write a self-contained file; for C, a header too."),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The folder to write to.")] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing; fail if the files differ from a fresh derivation.")
    ] = False,
) -> None:
    """Print or export a problem's formulas, or regenerate the presets'."""
    from .._problem.loading import load_problem

    loaded = load_problem(problem or "thin-film", set=c.assignments(set))
    if family != "all" and not to and (problem is None or check):
        warn("--family is ignored, as a generated module has all families")
    if to:
        _export(loaded, family, to, out or Path(), check)
    elif problem is None:
        _regenerate_presets(out, check)
    elif check:
        _check_module(loaded, out)
    elif out:
        _print_and_write_module(loaded, family, out)
    else:
        _print_formulas(loaded, family)


def _export(problem: Problem, family: str, language: str, folder: Path, check: bool) -> None:
    from .._export.export import EXTENSIONS, exported_files, file_names

    language = c.choose(language, tuple(EXTENSIONS), "--to")
    if check:
        _check(folder, exported_files(language, problem, family))
    else:
        check_replaceable(folder, file_names(language, problem, family))
        _write(folder, exported_files(language, problem, family))


def _regenerate_presets(out: Path | None, check: bool) -> None:
    """Write the generated module of each preset, or with `check`, compare those files with fresh ones."""
    from derivations.generator import module_source
    from derivations.presets import PRESETS
    from derivations.problem import preset

    from .._closed.code import module_name

    usual_folder = SHIPPED if check or _in_checkout() else Path("generated")
    folder = out or usual_folder
    presets = {f"{module_name(name)}.py": preset(name) for name in PRESETS}
    if not check:
        check_replaceable(folder, presets)
    files = {name: module_source(exact) for name, exact in presets.items()}
    if check:
        strays = sorted(path for path in folder.glob("*.py") if path.name not in (*files, "__init__.py"))
        _check(folder, files, strays)
    else:
        _write(folder, files)


def _check_module(problem: Problem, out: Path | None) -> None:
    """Compare a fresh module with the one in `out`, or else with the one in use: shipped, or cached."""
    from derivations.generator import module_source
    from derivations.presets import PRESETS
    from derivations.problem import preset

    from .._closed.code import cache_path, cached_source
    from .._closed.coverage import pure

    exact = pure(problem, "a generated module")
    if out or exact in map(preset, PRESETS):
        exact = pure(problem, "a generated module", "all")
        _check(out or SHIPPED, {_module_file(problem): module_source(exact)})
    drifted = cached_source(exact) != module_source(exact)
    c.emit(f"{cache_path(exact)} {'differs from' if drifted else 'matches'} a fresh derivation")
    raise typer.Exit(1 if drifted else 0)


def _print_and_write_module(problem: Problem, family: str, folder: Path) -> None:
    from derivations.generator import module_source

    from .._closed.coverage import pure

    name = _module_file(problem)
    check_replaceable(folder, [name])
    source = module_source(pure(problem, "a generated module", family))
    _print_formulas(problem, family)
    _write(folder, {name: source})


def _print_formulas(problem: Problem, family: str) -> None:
    from derivations.listing import text

    from .._closed.symbols import symbolic
    from .._problem.parameters import root_power

    width = shutil.get_terminal_size().columns
    c.emit(text(symbolic(problem, "derive", family), family, width, root_power(problem)))


def _module_file(problem: Problem) -> str:
    from .._export.export import file_name, identifier

    return file_name(identifier(problem), "py")


def _in_checkout() -> bool:
    """Whether this code runs from a checkout. An installed package is not the user's to change.

    Another package may have left a pyproject.toml among the installed ones, so that file alone does not tell.
    """
    root = SHIPPED.parents[1]
    return (root / "pyproject.toml").is_file() and not any(root.glob("eigenverify-*.dist-info"))


def _check(folder: Path, files: dict[str, str], strays: Sequence[Path] = ()) -> NoReturn:
    """Compare the files in the folder with these texts. `strays` are files that should not be there."""
    faults = []
    for name, text in files.items():
        path = folder / name
        if not os.path.isfile(path):
            faults.append(f"{path} is missing")
        elif path.read_text(encoding="utf-8", errors="replace") != text:
            faults.append(f"{path} differs from a fresh derivation")
    faults += [f"{path} is not generated" for path in strays]
    if faults:
        c.emit("\n".join(faults))
        raise typer.Exit(1)
    c.emit("no drift in 1 file" if len(files) == 1 else f"no drift in {len(files)} files")
    raise typer.Exit(0)


def _write(folder: Path, files: dict[str, str]) -> None:
    check_replaceable(folder, files)  # again, as the derivation may have taken minutes
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    for name, text in files.items():
        write_atomically(folder / name, text)
    c.emit("\n".join(one_line(f"wrote {folder / name}") for name in files))
