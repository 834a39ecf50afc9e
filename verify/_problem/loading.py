"""From the name of a problem, or the path of its file, to the problem."""

from __future__ import annotations

import difflib
import os
import textwrap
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
_LEAST_LIKENESS = 0.75  # of a name that is suggested for a mistyped one
_LINE_WIDTH = 79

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
    """The problem in a TOML file, or the one that has a name.

    Parameters
    ----------
    problem : str, path or Problem
        The name of a preset or an example, a beam on [0, 1] such as "clamped-free", the path of a problem file, or a
        `Problem`. The ends of a beam are clamped, pinned, free or sliding. A preset goes before a file of its name,
        and a file goes before an example or a beam.
    folder : pathlib.Path, optional
        Where a relative path starts. The default is the working directory.
    set : mapping, optional
        New values for some of the problem's parameters.
    near, sort, within : optional
        New values for the keys that say which eigenvalues are listed, and in what order; see `Problem`.

    Returns
    -------
    Problem
        The problem with these changes. A `Problem` that was passed in is not changed.

    Raises
    ------
    InputError
        If there is no such problem, if its file is faulty, or if `set` names a parameter that it does not have.

    Examples
    --------
    >>> from verify import Problem, load_problem
    >>> load_problem("clamped-free") == load_problem("cantilever")
    True
    >>> spring = Problem(2, [0, 1], [0], ["u' + k*u = 0"], parameters={"k": 1})
    >>> load_problem(spring, set={"k": "5/2"}).parameters
    {'k': Fraction(5, 2)}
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


def _loaded(problem: ProblemLike, folder: Path, values: Values, listing: Mapping[str, Any]) -> Problem:
    """The problem with these values of its parameters. Only a file is read with `listing` already in place."""
    if isinstance(problem, Problem):
        return _overridden(problem, values)
    if not isinstance(problem, str | os.PathLike):
        raise InputError(f"a problem is a preset's name, a TOML file or a Problem, not {problem!r}")
    name = problem.strip().lower() if isinstance(problem, str) else ""
    if name in PRESETS:
        return _overridden(Problem._of_rows(*preset_data(name)), values)
    path = folder / problem
    if not os.path.isfile(path):
        left, _, right = name.partition("-")
        if left in BEAM_ENDS and right in BEAM_ENDS:
            return _overridden(Problem(4, (0, 1), BEAM_ENDS[left], BEAM_ENDS[right], name), values)
        if name in example_names():
            path = EXAMPLES / f"{name}.toml"
    if not os.path.exists(path):  # a pipe is no file, but can be read
        if os.path.isfile(f"{path}.toml"):
            raise InputError(f"there is no file {problem}; did you mean {problem}.toml?")
        raise InputError(f"{str(problem)!r} is neither a file nor a preset{_suggestion(name)}\n{_known_names()}")
    return _from_file(path, values, listing)


def _suggestion(name: str) -> str:
    close = difflib.get_close_matches(name, [*PRESETS, *example_names()], n=1, cutoff=_LEAST_LIKENESS)
    return f"; did you mean {close[0]}?" if close else ""


def _known_names() -> str:
    """The names that need no file, in a few short lines."""
    groups = [
        f"the presets are {', '.join(PRESETS)}",
        f"the examples are {', '.join(example_names())}",
        f"a beam such as clamped-free has two of the ends {', '.join(BEAM_ENDS)}",
    ]
    wrapper = textwrap.TextWrapper(_LINE_WIDTH, "  ", "    ", break_on_hyphens=False)
    return "\n".join(map(wrapper.fill, groups))


def _from_file(path: Path, values: Values, listing: Mapping[str, Any]) -> Problem:
    """The file's keys are overridden before they are checked, as `--within` may complete its key `sort`."""
    table = read_keys(path)
    try:
        table["parameters"] = _with_values(table.get("parameters", {}), values, path.stem)
        table.update(listing)
        return Problem(**table, name=path.stem)
    except InputError as error:
        raise InputError(f"{path.stem if path.parent == EXAMPLES else path}: {error}") from None


def _with_values(parameters: Any, values: Values, name: str) -> Any:
    """The table of parameters of the problem `name`, with some new values. Either may spell μ as mu."""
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
    parameters = _with_values(problem._definition.parameters, values, problem.name)
    changed = replace(problem._definition, parameters=parameters)
    return Problem(**vars(changed), name=problem.name)
