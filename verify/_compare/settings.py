"""A table over the values of a parameter, as one problem and one small table for each value."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

from derivations.errors import InputError

from .._formulas.symbolic import label
from .._formulas.tree import number
from .._problem.loading import load_problem
from .._problem.numbers import MAX_HEIGHT
from .._problem.problems import Problem
from .tables import Entries, Place, Setting, Table

_LABEL_DIGITS = 15
_SIMPLE_DENOMINATOR = 10**8
_SAME_VALUE = 1e-15  # relative; `set` may give π where the table has its decimals


def by_setting(table: Table) -> dict[Setting, Table]:
    """The entries for each value of the parameters, in the table's order. Their places have no setting."""
    if not next(iter(table.entries)).setting:
        return {(): table}
    entries = _grouped(table.entries)
    multiplicities = _grouped(table.multiplicities)
    return {setting: Table(own, multiplicities=multiplicities[setting]) for setting, own in entries.items()}


def _grouped(entries: Entries) -> dict[Setting, Entries]:
    groups: dict[Setting, Entries] = defaultdict(dict)
    for place, value in entries.items():
        groups[place.setting][Place(place.x, place.modes)] = value
    return groups


def at_fixed_values(table: Table, problem: Problem, fixed: tuple[str, ...]) -> Table:
    """Where the option `set` gives a parameter that has a column, it picks the rows with that value."""
    for name in set(fixed) & {name for name, _ in next(iter(table.entries)).setting}:
        given = complex(problem.parameters[name])
        entries = {
            place: value
            for place, value in table.entries.items()
            if abs(dict(place.setting)[name] - Fraction(given.real)) <= _SAME_VALUE * abs(given) and not given.imag
        }
        if not entries:
            raise InputError(
                f"the table has no row with {name} = {problem.parameters[name]}; without the option 'set', "
                "its own values are judged"
            )
        if len(entries) < len(table.entries):
            table = replace(table, entries=entries, unread=(*table.unread, f"the rows at other values of {name}"))
    return table


def labels(setting: Setting) -> dict[str, str]:
    return {name: label(value, _LABEL_DIGITS) for name, value in setting}


def problem_at(problem: Problem, setting: Setting, digits: int) -> Problem:
    """`digits` is how closely a decimal must match a simple fraction to stand for it, as `table` prints 1/3."""
    values: dict[str, object] = {}
    for name, value in setting:
        simple = value.limit_denominator(_SIMPLE_DENOMINATOR)
        meant = simple if abs(simple - value) * 10**digits <= abs(value) else value
        # A long decimal, as of π, passes the limit on a problem's numbers as a tree. A huge or tiny one must not.
        is_long = max(abs(meant.numerator), meant.denominator) > MAX_HEIGHT
        values[name] = number(meant) if is_long and Fraction(1, MAX_HEIGHT) < abs(meant) < MAX_HEIGHT else meant
    return load_problem(problem, set=values)


def renumbered(table: Table, step: int) -> Table:
    """The same entries, each with `step` added to its modes."""

    def moved(entries: Entries) -> Entries:
        return {Place(place.x, tuple(m + step for m in place.modes)): value for place, value in entries.items()}

    return replace(table, entries=moved(table.entries), multiplicities=moved(table.multiplicities))
