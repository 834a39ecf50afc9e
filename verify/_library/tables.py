"""A table of certified decimals, over the values of a parameter and the points."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product, repeat
from typing import Any

import numpy as np
from flint import acb

from .._core.arithmetic import Array
from .._core.cost import check_cost
from .._core.decimals import decimals, label, parts
from .._core.quantities import Quantity
from .._core.sources import Subject, null_count
from .._core.symbolic import Point
from .._core.values import ball_modes, settled
from .basis import Basis

UNDECIDED = "undecided"
_USUAL = {"imag": "0", "multiplicity": 1}  # a column with nothing else is left out
_MOST_ENTRIES = 20_000  # at a time, so that a large matrix can be printed as it comes


@dataclass(frozen=True)
class Block:
    """Some rows of a table, all of one basis and one point, by column."""

    basis: Basis
    columns: dict[str, list[Any]]

    def rows(self, names: Sequence[str]) -> Iterator[tuple[Any, ...]]:
        return zip(*(self.columns[name] if name in self.columns else repeat(_USUAL[name]) for name in names))

    def floats(self) -> list[complex]:
        return [np.nan if a == UNDECIDED else complex(float(a), float(b)) for a, b in self.rows(["value", "imag"])]


def header(found: Sequence[Block]) -> list[str]:
    unusual = (name for name in _USUAL if any(set(block.columns.get(name, ())) - {_USUAL[name]} for block in found))
    return [*(name for name in found[0].columns if name not in _USUAL), *unusual]


def _texts(balls: Array, digits: int) -> dict[str, list[Any]]:
    flat = balls.ravel().tolist()
    if acb not in set(map(type, flat)):
        return {"value": [text or UNDECIDED for text in decimals(flat, digits)]}
    pairs = [parts(ball, digits) or (UNDECIDED, "0") for ball in flat]
    return {"value": [real for real, _ in pairs], "imag": [imag for _, imag in pairs]}


def _rounded(basis: Basis, what: Quantity, rows: slice) -> dict[str, list[Any]]:
    def attempt(source: Subject) -> tuple[Array, dict[str, list[Any]]]:
        balls = what(ball_modes(source, basis.family, basis.modes, basis.zero_modes), rows)
        return balls, _texts(balls, basis.digits)

    for source in basis._sources(what):
        balls, texts = settled(
            source, basis.digits, partial(attempt, source), lambda got: UNDECIDED not in got[1]["value"]
        )
        if UNDECIDED in texts["value"]:
            texts = _texts(basis._with_exact_zeros(source, balls, what, rows.start), basis.digits)
        if UNDECIDED not in texts["value"]:
            break
    return texts


def blocks(basis: Basis, what: Quantity, points: Sequence[Point | None], keys: dict[str, str]) -> Iterator[Block]:
    check_cost("table", basis._subject, basis.modes * (1 + len(points) // 8), basis.digits, what.matrices)
    indices, matrix = list(basis.indices), what.name == "inner"
    height = max(1, _MOST_ENTRIES // len(indices)) if matrix else len(indices)
    for x, first in product(points, range(0, len(indices), height)):
        own = indices[first : first + height]
        places = {"n": [n for n in own for _ in indices], "m": indices * len(own)} if matrix else {"m": own}
        fixed = keys | ({"x": label(x, basis.digits)} if x is not None and len(points) > 1 else {})
        columns: dict[str, list[Any]] = {name: [text] * len(places["m"]) for name, text in fixed.items()}
        columns |= places | _rounded(basis, replace(what, at=x), slice(first, first + height))
        yield Block(
            basis, columns | ({"multiplicity": basis.multiplicities().tolist()} if what.name == "lambda" else {})
        )


def remarks(what: Quantity, names: Sequence[str], undecided: int) -> Iterator[str]:
    """What a reader of the rows should know."""
    if "multiplicity" in names:
        yield (
            "Eigenvalues with a multiplicity above 1 did not separate at the precision cap: they are repeated, or "
            "agree to 60 more digits. Their modes are not determined."
        )
    if undecided:
        other = "has no value" if what.as_ else "belongs to a mode that is not determined"
        yield (
            f"Undecided entries: {undecided}. Each cannot be told from 0 at the precision cap while no exact argument "
            f"makes it 0, or {other}."
        )


def unlisted(found: Sequence[Block]) -> int:
    return max(0 if block.basis.zero_modes else null_count(block.basis._subject, block.basis.family) for block in found)


def figure(found: Sequence[Block], what: Quantity, swept: str | None) -> Any:
    from .._display import plots
    from .figures import modes

    basis = found[0].basis
    name = basis.problem.eigenvalue.replace("lam", "λ") if what == Quantity("lambda") else str(what)
    if swept:
        x = np.array([float(block.columns[swept][0]) for block in found])
        values = np.array([block.floats()[-basis.modes :] for block in found])
        return plots.sweep(swept, x, [f"$m={m}$" for m in range(1, basis.modes + 1)], values, name)
    if what.name == "psi":
        return modes(basis._subject, [basis.family], basis.modes, what.derivative, basis.zero_modes, basis.digits)
    values = np.concatenate([block.floats() for block in found])
    return plots.listed(
        np.array(basis.indices), values.reshape([len(basis.indices)] * (1 + (what.name == "inner"))), name
    )
