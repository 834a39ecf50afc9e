"""The first positive eigenvalues of a family, none missed."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from flint import arb

from derivations.families import PARITY, branches
from derivations.problem import Pure

from .._numerics.arithmetic import FLOATS, Arithmetic, Array
from .._numerics.decimals import show
from .._numerics.newton import enclose
from .._numerics.precision import Imprecise
from .census import Census, census


def _floats(found: Census, count: int) -> Array:
    lam = found.asymptotic(np.arange(len(found.low) + 1.0, count + 1))
    for _ in range(5):  # the guess is within 1/8 radian
        value, slope = found.relation(FLOATS, lam)
        lam = lam - (step := value / slope)
        if np.all(np.abs(step) * found.span < 1e-8):
            break
    return np.concatenate([[float(root) for root in found.low], lam])[:count]


def _balls(found: Census, count: int) -> Array:
    known = len(found.low)
    total = max(count, known + 1)
    shift, span = found.asymptote()
    spacing = arb.pi() / span
    guesses = list(found.low)
    for m, rough in enumerate(_floats(found, total)[known:].tolist(), known + 1):
        # Where floats cannot tell the root from its asymptote, that is the better guess by far.
        settled = abs(rough - (m + found.shift) * np.pi / found.span) < 1e-15 * rough
        guesses.append((m + shift) * spacing if settled else arb(rough))
    roots = enclose(found.relation, guesses)
    # These are distinct roots. If the last one has the right number, they are all of them.
    if not (roots[-1] > found.start and abs(found.envelope(roots[-1])[0] - total) < 0.5):
        raise Imprecise("the eigenvalues could not be numbered")
    return roots[:count]


def eigenvalues(problem: Pure, family: str, count: int, ctx: Arithmetic) -> tuple[Array, Array]:
    """λ_1 to λ_count, and the parity of each. For any arithmetic but floats, they are balls."""
    families = [census(problem, branch) for branch in branches(problem, family)]
    solve = _floats if ctx is FLOATS else _balls
    if len(families) == 1:
        return solve(families[0], count), np.full(count, PARITY[family])
    rough = [_floats(found, count) for found in families]
    last = np.sort(np.concatenate(rough))[count - 1]
    lists = [solve(found, int(np.sum(roots <= last)) + 2) for found, roots in zip(families, rough)]
    lam = np.concatenate(lists)
    parity = np.repeat([PARITY[found.branch] for found in families], [len(roots) for roots in lists])
    order = np.argsort(lam if ctx is FLOATS else [root.mid() for root in lam])[: count + 1]
    for a, b in pairwise(lam[order]):
        if not (a * (1 + 1e-9) if ctx is FLOATS else a) < b:
            raise Imprecise(
                f"{problem.name} has a repeated eigenvalue: an even and an odd mode share λ = {show(arb(a), 12)}. "
                "Each family has closed forms by itself"
            )
    if not all(lam[order[count - 1]] < roots[-1] for roots in lists):
        raise Imprecise("the even and odd eigenvalues could not be merged")
    return lam[order[:count]], parity[order[:count]]
