"""A table of certified decimals, over the values of a parameter and the points."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from derivations.problem import Pure

from .._core.arithmetic import Array, each
from .._core.cost import check_cost
from .._core.decimals import label, parts
from .._core.quantities import Quantity
from .._core.sources import null_count
from .._core.symbolic import Point
from .._core.values import ball_modes, settled
from .basis import Basis

UNDECIDED = "undecided"


@dataclass(frozen=True)
class Block:
    """The values of one basis at one point, each as its real and imaginary part, or None."""

    keys: dict[str, str]
    basis: Basis
    texts: Array
    multiplicities: Array | None  # of eigenvalues

    def rows(self) -> Iterator[dict[str, Any]]:
        indices = self.basis.indices
        for place, pair in np.ndenumerate(self.texts):
            row = self.keys | {name: indices[i] for name, i in zip("nm"[-len(place) :], place)}
            row["value"], row["imag"] = pair or (UNDECIDED, "0")
            yield row | {"multiplicity": 1 if self.multiplicities is None else int(self.multiplicities[place])}

    def floats(self) -> Array:
        return each(lambda pair: complex(*map(float, pair)) if pair else np.nan, self.texts, complex)


def blocks(basis: Basis, what: Quantity, points: Sequence[Point | None], keys: dict[str, str]) -> Iterator[Block]:
    source, digits = basis._subject, basis.digits
    check_cost("table", source, basis.modes * (1 + len(points) // 8), digits, what.matrices)

    def attempt(what: Quantity) -> tuple[Array, Array]:
        balls = what(ball_modes(source, basis.family, basis.modes, basis.zero_modes))
        return balls, each(lambda ball: parts(ball, digits), balls)

    for x in points:
        here = replace(what, at=x)
        balls, texts = settled(source, digits, partial(attempt, here), lambda result: all(result[1].flat))
        if not all(texts.flat) and isinstance(source, Pure):
            texts = each(lambda ball: parts(ball, digits), basis._with_exact_zeros(balls, here))
        own = {"x": label(x, digits)} if x is not None and len(points) > 1 else {}
        yield Block(keys | own, basis, texts, basis.multiplicities() if what.name == "lambda" else None)


def remarks(found: Sequence[Block], what: Quantity) -> Iterator[str]:
    """What a reader of the rows should know."""
    if any(block.multiplicities is not None and block.multiplicities.max() > 1 for block in found):
        yield (
            "Eigenvalues with a multiplicity above 1 did not separate at the precision cap: they are repeated, or "
            "agree to 60 more digits. Their modes are not determined."
        )
    if undecided := sum(pair is None for block in found for pair in block.texts.flat):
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
        x = np.array([float(block.keys[swept]) for block in found])
        values = np.array([block.floats()[-basis.modes :] for block in found])
        return plots.sweep(swept, x, [f"$m={m}$" for m in range(1, basis.modes + 1)], values, name)
    if what.name == "psi":
        return modes(basis._subject, [basis.family], basis.modes, what.derivative, basis.zero_modes, basis.digits)
    return plots.listed(np.array(basis.indices), found[0].floats(), name)
