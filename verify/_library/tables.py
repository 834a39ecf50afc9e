"""A table of certified decimals: a quantity for each mode, or each pair of modes, at each of some points."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product, repeat
from typing import Any

import numpy as np
from flint import acb

from .._formulas.symbolic import Point, label
from .._modes.interface import Engine
from .._modes.quantities import Quantity
from .._numerics.arithmetic import Array
from .._numerics.cost import Cost
from .._numerics.decimals import decimals, parts
from .basis import Basis

UNDECIDED = "undecided"
_USUAL = {"imag": "0", "multiplicity": 1}  # a column with nothing else is left out
_MOST_ENTRIES = 20_000  # at a time, so that a large matrix can be printed as it comes


@dataclass(frozen=True)
class Request:
    """What a table is to hold. A quantity that needs no point has the one point None."""

    basis: Basis
    what: Quantity
    points: Sequence[Point | None] = (None,)

    @property
    def title(self) -> Quantity:
        """The quantity, with a free x if there are several points."""
        return replace(self.what, at=None) if len(self.points) > 1 else self.what

    def cost(self) -> Cost:
        basis = self.basis
        return basis._engine.table_cost(basis.family, basis.modes, basis.digits, self.what.matrices, len(self.points))


@dataclass(frozen=True)
class Block:
    """Some rows of a table, all of one basis and one point, by column."""

    columns: dict[str, list[Any]]

    @property
    def undecided(self) -> int:
        return self.columns["value"].count(UNDECIDED)

    def rows(self, names: Sequence[str]) -> Iterator[tuple[Any, ...]]:
        return zip(*(self.columns[name] if name in self.columns else repeat(_USUAL[name]) for name in names))

    def needs(self, name: str) -> bool:
        """Whether one of the columns in `_USUAL` has something to say."""
        return bool(set(self.columns.get(name, ())) - {_USUAL[name], UNDECIDED})

    def floats(self) -> list[complex]:
        return [np.nan if a == UNDECIDED else complex(float(a), float(b)) for a, b in self.rows(["value", "imag"])]


@dataclass(frozen=True)
class Table:
    """The rows of a request, or of a sweep that starts with that request, and what a reader should know of them."""

    request: Request
    blocks: list[Block]
    later: Iterable[Block] = ()  # further rows, which are computed as they are printed
    notes: list[str] = field(default_factory=list)
    unlisted: list[str] = field(default_factory=list)  # the note on modes with λ = 0, which only text output shows
    settled: bool = True  # False if a list is shorter than was asked for, and more eigenvalues may exist
    failures: int = 0  # values of a sweep that have only a marked row

    @property
    def header(self) -> list[str]:
        """The names of the columns. Those in `_USUAL` appear only if some entry needs them."""
        unusual = [name for name in _USUAL if any(block.needs(name) for block in self.blocks)]
        return [*(name for name in self.blocks[0].columns if name not in _USUAL), *unusual]

    def rows(self) -> Iterator[tuple[Any, ...]]:
        header = self.header
        return (row for block in self.blocks for row in block.rows(header))


def table(request: Request, streamed: bool = False) -> Table:
    """A `streamed` table computes only its first block now. That must be enough to settle its header."""
    later = blocks(request, {})
    found = [next(later)] if streamed else list(later)
    basis = request.basis
    return Table(request, found, later, basis.notes(), zero_modes_note(basis), basis._extent.settled)


def blocks(request: Request, keys: dict[str, str]) -> Iterator[Block]:
    """`keys` are leading columns that have the same text in every row."""
    request.cost().check("modes, digits or points" if len(request.points) > 1 else "modes or digits")
    basis, what = request.basis, request.what
    indices = list(basis.indices)
    is_matrix = what.name == "inner"
    height = max(1, _MOST_ENTRIES // len(indices)) if is_matrix else len(indices)
    for x, first in product(request.points, range(0, len(indices), height)):
        own = indices[first : first + height]
        places = {"n": [n for n in own for _ in indices], "m": indices * len(own)} if is_matrix else {"m": own}
        fixed = dict(keys)
        if x is not None and len(request.points) > 1:
            fixed["x"] = label(x, basis.digits)
        columns: dict[str, list[Any]] = {name: [text] * len(places["m"]) for name, text in fixed.items()}
        columns |= places | _rounded(basis, replace(what, at=x), slice(first, first + height))
        if what.name == "lambda":
            columns["multiplicity"] = basis.multiplicities().tolist()
        yield Block(columns)


def _texts(balls: Array, digits: int) -> dict[str, list[Any]]:
    """The column `value`, and the column `imag` unless every ball is known to be real."""
    flat = balls.ravel().tolist()
    if acb not in set(map(type, flat)):
        return {"value": [text or UNDECIDED for text in decimals(flat, digits)]}
    pairs = [parts(ball, digits) or (UNDECIDED, UNDECIDED) for ball in flat]
    return {"value": [real for real, _ in pairs], "imag": [imag for _, imag in pairs]}


def _rounded(basis: Basis, what: Quantity, rows: slice) -> dict[str, list[Any]]:
    """The columns of values, at a precision that rises until each entry can be rounded or is proved to be 0."""

    def attempt(engine: Engine) -> tuple[Array, dict[str, list[Any]]]:
        balls = what(engine.modes(basis.family, basis._count, basis.zero_modes), rows)
        return balls, _texts(balls, basis.digits)

    for engine in basis._engines(what):
        balls, texts = engine.pace.refine(
            basis.digits, partial(attempt, engine), lambda got: UNDECIDED not in got[1]["value"]
        )
        if UNDECIDED in texts["value"]:
            texts = _texts(basis._with_exact_zeros(engine, balls, what, rows.start), basis.digits)
        if UNDECIDED not in texts["value"]:
            break
    return texts


def zero_modes_note(basis: Basis) -> list[str]:
    """A sentence on the modes with λ = 0, if there are any that the table does not list."""
    count = 0 if basis.zero_modes else basis._engine.zero_count(basis.family)
    if not count:
        return []
    name = basis.problem.eigenvalue.replace("lam", "λ")
    return [f"Not listed: {count} {'mode' if count == 1 else 'modes'} with {name} = 0 (--zero-modes)."]


def remarks(found: Table, undecided: int) -> Iterator[str]:
    """What a reader of the rows should know. `undecided` counts the entries without a value."""
    yield from found.notes
    if "multiplicity" in found.header:
        yield (
            "Eigenvalues with a multiplicity above 1 did not separate at the precision cap: they are repeated, or "
            "agree to 60 more digits. Their modes are not determined."
        )
    if undecided > found.failures:
        other = "belongs to a mode that is not determined"
        if found.request.what.as_:
            other = "cannot be told from a pole or a branch cut of the formula"
        yield (
            f"Undecided entries: {undecided - found.failures}. Each cannot be told from 0 at the precision cap while "
            f"no exact argument makes it 0, or {other}."
        )


def figure(found: Table, swept: str | None) -> Any:
    """A sweep as a line for each mode, `psi` as its modes, and anything else as its list or its matrix."""
    from .._display import plots
    from .figures import modes

    basis, what = found.request.basis, found.request.title
    name = basis.problem.eigenvalue.replace("lam", "λ") if what == Quantity("lambda") else str(what)
    if swept:
        x = np.array([float(block.columns[swept][0]) for block in found.blocks])
        by_mode = [dict(zip(block.columns["m"], block.floats())) for block in found.blocks]
        indices = range(1, max(map(max, by_mode)) + 1)
        values = np.array([[row.get(m, np.nan) for m in indices] for row in by_mode], complex)
        return plots.sweep(swept, x, [f"$m={m}$" for m in indices], values, name)
    if what.name == "psi":
        return modes(basis._engine, [basis.family], basis._count, what.derivative, basis.zero_modes, basis.digits)
    values = np.concatenate([block.floats() for block in found.blocks])
    shape = [len(basis.indices)] * (2 if what.name == "inner" else 1)
    return plots.listed(np.array(basis.indices), values.reshape(shape), name)
