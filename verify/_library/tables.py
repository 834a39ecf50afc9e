"""A table of certified decimals: a quantity for each mode, or each pair of modes, at each of some points."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product, repeat
from typing import Any, NamedTuple

import numpy as np
from flint import acb

from .._formulas.symbolic import Point, label
from .._modes.divergence import cause, diverges
from .._modes.interface import Engine
from .._modes.quantities import Quantity
from .._numerics.arithmetic import Array
from .._numerics.cost import Cost
from .._numerics.decimals import decimals, parts
from .basis import Basis

UNDECIDED = "undecided"
# The optional columns, each with its usual entry. One that holds nothing else is left out.
_USUAL = {"imag": "0", "multiplicity": 1}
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
        """The estimated time and memory of the whole table."""
        basis = self.basis
        return basis._engine.table_cost(basis.family, basis.modes, basis.digits, self.what.matrices, len(self.points))


@dataclass(frozen=True)
class Block:
    """Some rows of a table, all of one basis and one point, by column."""

    columns: dict[str, list[Any]]
    infinite: int = 0  # how many of its undecided entries a singular end leaves without a value

    @property
    def undecided(self) -> int:
        """The number of rows without a value."""
        return self.columns["value"].count(UNDECIDED)

    def rows(self, names: Sequence[str]) -> Iterator[tuple[Any, ...]]:
        """The cells of the named columns, row by row. An optional column that the block lacks has its usual entry."""
        columns = [self.columns[name] if name in self.columns else repeat(_USUAL[name]) for name in names]
        return zip(*columns)

    def needs(self, name: str) -> bool:
        """Whether the optional column of that name has a decided entry other than its usual one."""
        return bool(set(self.columns.get(name, ())) - {_USUAL[name], UNDECIDED})

    def floats(self) -> list[complex]:
        """The values for a plot, with NaN for those that are undecided."""
        pairs = self.rows(["value", "imag"])
        return [np.nan if real == UNDECIDED else complex(float(real), float(imag)) for real, imag in pairs]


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


def table(request: Request, streamed: bool = False, keys: dict[str, str] | None = None) -> Table:
    """Compute a table. `keys` are leading columns that have the same text in every row.

    If the table is `streamed`, only its first block is computed now. That block must be enough to settle the header.
    """
    later = blocks(request, keys or {})
    found = [next(later)] if streamed else list(later)
    basis = request.basis
    return Table(request, found, later, basis.notes(), zero_modes_note(basis), basis._extent.settled)


def blocks(request: Request, keys: dict[str, str]) -> Iterator[Block]:
    """The rows of a request, a block at a time. `keys` are leading columns that have the same text in every row."""
    has_several_points = len(request.points) > 1
    request.cost().check("modes, digits or points" if has_several_points else "modes or digits")
    basis = request.basis
    is_matrix = request.what.name == "inner"
    indices = list(basis.indices)
    modes_per_block = max(1, _MOST_ENTRIES // len(indices)) if is_matrix else len(indices)
    for x, first in product(request.points, range(0, len(indices), modes_per_block)):
        rows = slice(first, first + modes_per_block)
        index_columns = _index_columns(indices, rows, is_matrix)
        leading = dict(keys)
        if x is not None and has_several_points:
            leading["x"] = label(x, basis.digits)
        length = len(index_columns["m"])
        columns: dict[str, list[Any]] = {name: [text] * length for name, text in leading.items()}
        columns |= index_columns
        values = _rounded(basis, replace(request.what, at=x), rows)
        columns |= values.columns
        if request.what.name == "lambda":
            columns["multiplicity"] = basis.multiplicities().tolist()
        yield Block(columns, values.infinite)


def _index_columns(indices: list[int], rows: slice, is_matrix: bool) -> dict[str, list[int]]:
    """The column m for some entries of a list, or the columns n and m for some whole rows of a matrix."""
    chosen = indices[rows]
    if not is_matrix:
        return {"m": chosen}
    return {"n": [n for n in chosen for _ in indices], "m": indices * len(chosen)}


def _texts(balls: Array, digits: int) -> dict[str, list[Any]]:
    """The column `value`, and the column `imag` unless every ball is known to be real."""
    flat = balls.ravel().tolist()
    if acb not in set(map(type, flat)):
        return {"value": [text or UNDECIDED for text in decimals(flat, digits)]}
    pairs = [parts(ball, digits) or (UNDECIDED, UNDECIDED) for ball in flat]
    return {"value": [real for real, _ in pairs], "imag": [imag for _, imag in pairs]}


class _Attempt(NamedTuple):
    balls: Array
    block: Block

    @property
    def is_final(self) -> bool:
        """Whether more precision could decide no further entry."""
        return self.block.undecided == self.block.infinite


def _rounded(basis: Basis, what: Quantity, rows: slice) -> Block:
    """The columns of values, at a precision that rises until each entry can be rounded or is proved to be 0."""

    def attempt(engine: Engine) -> _Attempt:
        modes = engine.modes(basis.family, basis._count, basis.zero_modes)
        balls = what(modes, rows)
        infinite = sum(not ball.is_finite() for ball in balls.flat) if diverges(engine, modes, what, balls) else 0
        return _Attempt(balls, Block(_texts(balls, basis.digits), infinite))

    for engine in basis._engines(what):
        balls, block = engine.pace.refine(basis.digits, partial(attempt, engine), lambda found: found.is_final)
        if block.undecided:
            with_zeros = basis._with_exact_zeros(engine, balls, what, rows.start)
            block = replace(block, columns=_texts(with_zeros, basis.digits))
        if not block.undecided:
            break
    return block


def zero_modes_note(basis: Basis) -> list[str]:
    """A sentence on the modes with λ = 0, if there are any that the table does not list."""
    count = 0 if basis.zero_modes else basis._engine.zero_count(basis.family)
    if not count:
        return []
    noun = "mode" if count == 1 else "modes"
    return [f"Not listed: {count} {noun} with {_eigenvalue_name(basis)} = 0 (--zero-modes)."]


def _eigenvalue_name(basis: Basis) -> str:
    return basis.problem.eigenvalue.replace("lam", "λ")


def remarks(found: Table, undecided: int) -> Iterator[str]:
    """What a reader of the rows should know. `undecided` counts the entries without a value."""
    yield from found.notes
    infinite = sum(block.infinite for block in found.blocks)
    if infinite:
        yield f"Entries without a value: {infinite}. In each, {cause(found.request.what)}."
    unexplained = undecided - found.failures - infinite
    if unexplained > 0:
        other = "belongs to a mode that is not determined"
        if found.request.what.as_:
            other = "cannot be told from a pole or a branch cut of the formula"
        yield (
            f"Undecided entries: {unexplained}. Each cannot be told from 0 at the precision cap while "
            f"no exact argument makes it 0, or {other}."
        )


def figure(found: Table, swept: str | None) -> Any:
    """Draw a table: a sweep as a line for each mode, `psi` as the modes, anything else as its list or its matrix.

    `swept` is the name of the parameter, if the table is a sweep.
    """
    from .._display import plots
    from .figures import modes

    basis = found.request.basis
    what = found.request.title
    name = _eigenvalue_name(basis) if what == Quantity("lambda") else str(what)
    if swept:
        return _sweep_figure(found, swept, name)
    if what.name == "psi":
        return modes(basis._engine, [basis.family], basis._count, what, basis.zero_modes, basis.digits)
    values = np.concatenate([block.floats() for block in found.blocks])
    if what.name == "inner":
        values = values.reshape(len(basis.indices), len(basis.indices))
    return plots.listed(np.array(basis.indices), values, name)


def _sweep_figure(found: Table, swept: str, name: str) -> Any:
    """A line for each mode. Each block is one value of the parameter, and a mode that it lacks leaves a gap."""
    from .._display import plots

    parameter_values = np.array([float(block.columns[swept][0]) for block in found.blocks])
    rows = [dict(zip(block.columns["m"], block.floats())) for block in found.blocks]
    last_mode = max(max(row) for row in rows)
    indices = range(1, last_mode + 1)
    values = np.array([[row.get(m, np.nan) for m in indices] for row in rows], complex)
    return plots.sweep(swept, parameter_values, [f"$m={m}$" for m in indices], values, name)
