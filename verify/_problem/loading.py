"""From the name of a problem, or the path of its file, to the problem."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from derivations.errors import InputError
from derivations.presets import PRESETS, preset_data

from .._formulas.names import canonical
from .files import read_keys
from .problems import Problem, Values

EXAMPLES = Path(__file__).parents[1] / "examples"
BEAM_ENDS = {"clamped": (0, 1), "pinned": (0, 2), "free": (2, 3), "sliding": (1, 3)}  # the derivatives that vanish
ProblemLike = Problem | str | os.PathLike[str]


def example_names() -> list[str]:
    return sorted(path.stem for path in EXAMPLES.glob("*.toml"))


def load_problem(
    problem: ProblemLike,
    folder: Path = Path(),
    *,
    set: Values = None,
    near: Any = None,
    sort: str | None = None,
    within: Any = None,
) -> Problem:
    """A preset, an example, a beam such as clamped-free, or a problem from a TOML file.

    `set` overrides parameters. `near`, `sort` and `within` override the keys of those names.
    """
    listing = {"near": near, "sort": sort, "within": within}
    given = {key: value for key, value in listing.items() if value is not None}
    return _relisted(_loaded(problem, folder, set, given), given)


def _relisted(problem: Problem, listing: Mapping[str, Any]) -> Problem:
    """The same problem, with other values for the keys that say which eigenvalues are listed."""
    definition = replace(problem._definition, **listing)
    if definition == problem._definition:
        return problem
    changed = Problem(**vars(definition), name=problem.name)
    changed._system = replace(changed._system, wave_signs=problem._system.wave_signs)  # a preset keeps its signs
    return changed


def _loaded(problem: ProblemLike, folder: Path, set: Values, listing: Mapping[str, Any]) -> Problem:
    """A file is read with `listing` in place, as `--within` may complete its key `sort`."""
    if isinstance(problem, Problem):
        return _overridden(problem, set)
    if not isinstance(problem, str | os.PathLike):
        raise InputError(f"a problem is a preset's name, a TOML file or a Problem, not {problem!r}")
    name, path = problem.strip().lower() if isinstance(problem, str) else "", folder / problem
    if name in PRESETS:
        return _overridden(Problem._of_rows(*preset_data(name)), set)
    left, _, right = name.partition("-")
    if not os.path.isfile(path) and {left, right} <= BEAM_ENDS.keys():
        return load_problem(Problem(4, (0, 1), BEAM_ENDS[left], BEAM_ENDS[right], name), set=set)
    if not os.path.isfile(path) and name in example_names():
        path = EXAMPLES / f"{name}.toml"
    if not os.path.exists(path):
        raise InputError(
            f"{str(problem)!r} is neither a file nor a preset; the presets are {', '.join(PRESETS)}, "
            f"and the examples {', '.join(example_names())}; a beam such as clamped-free has two of the ends "
            f"{', '.join(BEAM_ENDS)}"
        )
    table = read_keys(path)
    try:
        table |= {"parameters": _set(table.get("parameters", {}), set, path.stem), **listing}
        return Problem(**table, name=path.stem)
    except InputError as error:
        raise InputError(f"{path.stem if path.parent == EXAMPLES else path}: {error}") from None


def _set(parameters: Any, values: Values, name: str) -> Any:
    if values is not None and not isinstance(values, Mapping):
        raise InputError(f"set must map the names of parameters to values, not be {values!r}")
    if not values or not isinstance(parameters, Mapping):
        return parameters
    written = {canonical(str(key)): key for key in parameters}
    if unknown := [key for key in values if canonical(str(key)) not in written]:
        known = f"its parameters are {', '.join(parameters)}" if parameters else "it has none"
        raise InputError(f"{name} has no parameter {unknown[0]!r}; {known}")
    return {**parameters, **{written[canonical(key)]: value for key, value in values.items()}}


def _overridden(problem: Problem, values: Values) -> Problem:
    if not values:
        return problem
    changed = replace(problem._definition, parameters=_set(problem._definition.parameters, values, problem.name))
    return Problem(**vars(changed), name=problem.name)
