"""Entries that are exactly 0 for no reason that a condition or a symmetry shows."""

from __future__ import annotations

import contextlib
from functools import cache

import numpy as np
from flint import arb

from derivations.families import BRANCH

from ..._formulas.evaluate import Inexpressible
from ..._modes.interface import Engine
from ..._modes.quantities import Quantity
from ..._numerics.arithmetic import Array
from ..._numerics.precision import working_at
from ..claims.claim import Claim
from ..truth.derived import derived_tree, relation_tree
from .nonzero import function, terms_of
from .proof import in_symbol, vanishes
from .ring import Ring


def with_exact_zeros(
    values: Array, engine: Engine, family: str, what: Quantity, zero: bool, listed: str | None = None, first: int = 0
) -> Array:
    """Replace each ball around 0 whose formula is divisible by the factors of the relation that its modes belong to.

    `listed` is the case, diagonal or constant, of a list of inner products. A matrix may start at row `first`.
    """
    suspects = [place for place, ball in np.ndenumerate(values) if 0 in ball and not ball.is_zero()]
    forms = engine.closed_forms
    if not forms or what.adjoint or what.name in ("lambda", "asymptote") or not suspects:
        return values

    @cache
    def setting(sides: tuple[tuple[str, str], ...], case: str | None) -> tuple:
        true = derived_tree(Claim("", forms, family, what, case, None, (), None, ""), sides[0][1], sides[-1][1])
        true = true if len(sides) == 2 else in_symbol("lam_m", true)
        relations = [in_symbol(name, relation_tree(forms.exact, branch)) for name, branch in sides]
        ring = Ring([true, *relations])
        factors = [[p for p, _ in ring.convert(tree).expanded(1).factor()[1]] for tree in relations]
        functions = [[function(terms_of(ring, p, name)) for p in row] for (name, _), row in zip(sides, factors)]
        return ring, ring.convert(true), factors, functions

    @cache
    def divisible(sides: tuple[tuple[str, str], ...], case: str | None, masks: tuple[tuple[bool, ...], ...]) -> bool:
        ring, true, factors, _ = setting(sides, case)
        owners = [ring.product(p for p, kept in zip(row, mask) if kept) for row, mask in zip(factors, masks)]
        return all(map(any, masks)) and vanishes(true, [ring.monic(p) for p in owners])

    result = values.copy()
    with working_at(400):
        modes = forms.modes(family, values.shape[-1], zero)
        for place in suspects:
            own = list(dict.fromkeys((place[0] + first, *place[1:])))
            sides = tuple((name, BRANCH[modes.parity[i]]) for name, i in zip(("lam_n", "lam_m")[-len(own) :], own))
            case = listed if len(place) == 1 else "diagonal" if len(own) == 1 else "off-diagonal"
            with contextlib.suppress(Inexpressible):
                # λ is a zero of the relation, so of one of the factors that balls cannot exclude.
                masks = tuple(tuple(0 in f(modes.lam[i]) for f in row) for i, row in zip(own, setting(sides, case)[3]))
                if (modes.index[own] > 0).all() and divisible(sides, case, masks):
                    result[place] = arb(0)
    return result
