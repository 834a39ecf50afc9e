"""The command `derive`."""

from __future__ import annotations

import os
import shutil
from pathlib import Path
from typing import Annotated

import typer

from derivations.errors import InputError

from .._core.files import write_atomically
from . import common as c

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
    from derivations.generator import module_source
    from derivations.listing import text
    from derivations.problem import PRESETS, preset

    from .._core.code import cache_path, cached_source, module_name
    from .._export.export import EXTENSIONS, exported_files, file_name, identifier
    from .._readers.parametric import root_power, symbolic
    from .._readers.problems import load_problem, pure

    loaded = load_problem(problem or "thin-film", set=c.assignments(set))
    if family != "all" and not to and (problem is None or check):
        raise InputError("--family applies to the formulas of a --problem and to --to; a generated module has them all")
    if to:
        to = c.choose(to, tuple(EXTENSIONS), "--to")
        files, folder = exported_files(to, loaded, family), out or Path()
    elif problem is None:
        files = {f"{module_name(name)}.py": module_source(preset(name)) for name in PRESETS}
        folder = out or (SHIPPED if check or _in_checkout() else Path("generated"))
    elif check and not out and (chosen := pure(loaded, "a generated module")) not in map(preset, PRESETS):
        drifted = cached_source(chosen) != module_source(chosen)
        c.emit(f"{cache_path(chosen)} {'differs from' if drifted else 'matches'} a fresh derivation")
        raise typer.Exit(int(drifted))
    else:
        files = {}
        if out or check:
            chosen = pure(loaded, "a generated module", family)
            files[file_name(identifier(chosen), "py")] = module_source(chosen)
        if not check:
            exact, width = symbolic(loaded, "derive", family), shutil.get_terminal_size().columns
            c.emit(text(exact, family, width, root_power(loaded)))
        folder = out or SHIPPED
    if check:
        _check(folder, files, whole=not (to or problem))
    else:
        _write(folder, files)


def _in_checkout() -> bool:
    """An installed package is not the user's to change, even if some other one left a pyproject.toml beside it."""
    root = SHIPPED.parents[1]
    return (root / "pyproject.toml").is_file() and not any(root.glob("eigenverify-*.dist-info"))


def _check(folder: Path, files: dict[str, str], whole: bool) -> None:
    def stored(name: str) -> str | None:
        return (folder / name).read_text(encoding="utf-8", errors="replace") if os.path.isfile(folder / name) else None

    faults = [
        f"{folder / name} {'differs from a fresh derivation' if stored(name) else 'is missing'}"
        for name, text in files.items()
        if stored(name) != text
    ]
    strays = sorted(path for path in folder.glob("*.py") if path.name not in (*files, "__init__.py")) if whole else []
    faults += [f"{path} is not generated" for path in strays]
    c.emit("\n".join(faults) or f"no drift in {len(files)} file{'s' * (len(files) > 1)}")
    raise typer.Exit(int(bool(faults)))


def _write(folder: Path, files: dict[str, str]) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    for name, text in files.items():
        write_atomically(folder / name, text)
    if files:
        c.emit("\n".join(f"wrote {folder / name}" for name in files))
