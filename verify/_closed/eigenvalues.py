"""The first positive eigenvalues of a family, none missed.

The census supplies the low roots, and a phase that numbers the later ones. Each of those is guessed from the phase and
refined by Newton's method. Without a family, the even and the odd eigenvalues of a symmetric problem are merged.
"""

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

_FLOAT_STEPS = 5  # of Newton's method; enough, as a guess is within 1/8 radian
_LAST_STEP = 1e-8  # in radians; the error after such a step is about its square
_FLOAT_RESOLUTION = 1e-15  # relative
_FLOAT_SEPARATION = 1 + 1e-9  # two floats whose ratio is below this may be one repeated eigenvalue
_SPARE_ROOTS = 2  # of each family beyond the last that is listed, to show that none is passed over
_SHOWN_DIGITS = 12


def _floats(found: Census, count: int) -> Array:
    """The first roots of one family, in floating point."""
    lam = found.asymptotic(np.arange(len(found.low) + 1.0, count + 1))
    for _ in range(_FLOAT_STEPS):
        value, slope = found.relation(FLOATS, lam)
        step = value / slope
        lam = lam - step
        if np.all(np.abs(step) * found.span < _LAST_STEP):
            break
    return np.concatenate([[float(root) for root in found.low], lam])[:count]


def _balls(found: Census, count: int) -> Array:
    """The first roots of one family, enclosed at the working precision."""
    known = len(found.low)
    total = max(count, known + 1)  # the last root must lie where the phase numbers it
    shift, span = found.asymptote()
    spacing = arb.pi() / span
    guesses = list(found.low)
    for m, rough in enumerate(_floats(found, total)[known:].tolist(), known + 1):
        # Where floats cannot tell the root from its asymptote, that is the better guess by far.
        settled = abs(rough - (m + found.shift) * np.pi / found.span) < _FLOAT_RESOLUTION * rough
        guesses.append((m + shift) * spacing if settled else arb(rough))
    roots = enclose(found.relation, guesses)
    # These are distinct roots. If the last one has the right number, they are all of them.
    last = roots[-1]
    if not (last > found.start and abs(found.envelope(last).phase - total) < 0.5):
        raise Imprecise("the eigenvalues could not be numbered")
    return roots[:count]


def eigenvalues(problem: Pure, family: str, count: int, ctx: Arithmetic) -> tuple[Array, Array]:
    """λ_1 to λ_count, and the parity of each. For any arithmetic but floats, they are balls."""
    families = [census(problem, branch) for branch in branches(problem, family)]
    if len(families) > 1:
        return _merged(problem, families, count, in_floats=ctx is FLOATS)
    solve = _floats if ctx is FLOATS else _balls
    return solve(families[0], count), np.full(count, PARITY[family])


def _merged(problem: Pure, families: list[Census], count: int, in_floats: bool) -> tuple[Array, Array]:
    """The first eigenvalues of the even and the odd family together, and the parity of each."""
    # Floats tell how many of each family are needed.
    rough = [_floats(found, count) for found in families]
    rough_last = np.sort(np.concatenate(rough))[count - 1]
    solve = _floats if in_floats else _balls
    lists = [solve(found, int(np.sum(roots <= rough_last)) + _SPARE_ROOTS) for found, roots in zip(families, rough)]

    lam = np.concatenate(lists)
    parity = np.repeat([PARITY[found.branch] for found in families], [len(roots) for roots in lists])
    order = np.argsort(lam if in_floats else [root.mid() for root in lam])
    for lower, higher in pairwise(lam[order[: count + 1]]):
        separate = lower * _FLOAT_SEPARATION < higher if in_floats else lower < higher
        if not separate:
            raise Imprecise(
                f"{problem.name} has a repeated eigenvalue: an even and an odd mode share "
                f"λ = {show(arb(lower), _SHOWN_DIGITS)}. Each family has closed forms by itself"
            )
    listed = order[:count]
    if not all(lam[listed[-1]] < roots[-1] for roots in lists):  # else a family's next root might belong in the list
        raise Imprecise("the even and odd eigenvalues could not be merged")
    return lam[listed], parity[listed]
