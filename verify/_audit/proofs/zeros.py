"""Entries that are exactly 0 for no reason that a condition or a symmetry shows.

An eigenvalue is a zero of the determinant, and so of one of those factors of it that ball arithmetic cannot exclude
there. If the entry's derived formula is divisible by the product of these factors, the entry is 0.
"""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from functools import cache

import numpy as np
from flint import arb

from derivations.families import BRANCH

from ..._formulas.evaluate import Inexpressible
from ..._modes.interface import ClosedForms, Engine
from ..._modes.quantities import Quantity
from ..._numerics.arithmetic import Array
from ..._numerics.precision import working_at
from ..claims.claim import Claim
from ..truth.derived import derived_tree
from .blocks import Block
from .modulo import Relation, vanishes
from .nonzero import function, terms_of
from .ring import Ring, irreducible_factors

_BITS = 400  # at which a factor is told from 0 at an eigenvalue


class _Formula:
    """The derived formula on one block, with the factors of each side's determinant."""

    def __init__(self, forms: ClosedForms, family: str, what: Quantity, block: Block) -> None:
        claim = Claim("", forms, family, what, block.case, tree=None, values=(), expect=None, source="")
        true = block.restricted(derived_tree(claim, block.row, block.column))
        determinants = block.determinants(forms.exact)
        self._ring = Ring([true, *determinants])
        self._factors = [irreducible_factors(self._ring.convert(tree).expanded(1)) for tree in determinants]
        self._functions = [
            [function(terms_of(self._ring, p, name)) for p in factors]
            for name, factors in zip(block.sides, self._factors)
        ]
        self._true = self._ring.convert(true)
        self._known: dict[tuple[tuple[int, ...], ...], bool] = {}

    def is_zero_at(self, eigenvalues: Sequence[arb]) -> bool:
        """Whether it is proved to be 0 at these eigenvalues, one for each side."""
        possible = tuple(
            tuple(j for j, factor in enumerate(functions) if 0 in factor(lam))
            for functions, lam in zip(self._functions, eigenvalues)
        )
        if possible not in self._known:
            self._known[possible] = all(possible) and self._is_divisible(possible)
        return self._known[possible]

    def _is_divisible(self, chosen: Sequence[Sequence[int]]) -> bool:
        """Whether it leaves no remainder modulo the product of each side's chosen factors."""
        ring = self._ring
        products = [ring.product(factors[j] for j in own) for factors, own in zip(self._factors, chosen)]
        return vanishes(self._true, [Relation(ring, ring.monic(p)) for p in products])


def with_exact_zeros(
    values: Array, engine: Engine, family: str, what: Quantity, zero: bool, listed: str | None = None, first: int = 0
) -> Array:
    """The list or matrix of values, with an exact 0 for each ball around 0 that is proved to be one.

    With `zero`, the modes with λ = 0 come first. `listed` is the case, diagonal or constant, of a list of inner
    products. A matrix may start at row `first`.
    """
    suspects = [place for place, ball in np.ndenumerate(values) if 0 in ball and not ball.is_zero()]
    forms = engine.closed_forms
    if not forms or what.adjoint or what.name in ("lambda", "asymptote") or not suspects:
        return values

    @cache
    def formula(block: Block) -> _Formula:
        return _Formula(forms, family, what, block)

    result = values.copy()
    with working_at(_BITS):
        modes = forms.modes(family, values.shape[-1], zero)
        for place in suspects:
            row = place[0] + first
            own = [row]  # the positions of the entry's modes
            if values.ndim == 1:
                case = listed
            elif row == place[1]:
                case = "diagonal"
            else:
                case = "off-diagonal"
                own.append(place[1])
            if not (modes.index[own] > 0).all():  # the formulas are not for λ = 0
                continue
            block = Block(BRANCH[modes.parity[own[0]]], BRANCH[modes.parity[own[-1]]], case)
            with contextlib.suppress(Inexpressible):
                if formula(block).is_zero_at([modes.lam[i] for i in own]):
                    result[place] = arb(0)
    return result
