"""A search for a root of a relation that lies among complex eigenvalues and is none. It may miss one.

Newton's method starts from points between the eigenvalues, on each factor of the formula's numerator. What it finds is
only a guess, until Krawczyk's test shows a root of the formula in a box around it.
"""

from __future__ import annotations

from collections.abc import Iterator

import flint
from flint import acb, acb_poly, arb

from ..._formulas.evaluate import complex_series
from ..._formulas.numerator import numerator, root_factors
from ..._formulas.symbolic import value
from ..._formulas.tree import Node, symbols, walk
from ..._modes.interface import Modes
from ..._numerics.arithmetic import root_of
from ..._numerics.precision import working_at
from ..._problem.listing import ALONG_THE_AXIS

_MOST_EIGENVALUES = 8  # between which the search starts
_SHARES = (0.27, 0.49, 0.71)  # of the way from one to the next
_MOST_STEPS = 30  # of Newton's method
_GUESS_BITS = 128
_RADIUS = 2.0**-60  # of the box around a guess, relative to it


def other_root(tree: Node, modes: Modes) -> acb | None:
    """A box that holds a root of this formula in x, and no eigenvalue.

    The list holds every eigenvalue that is nearer to `near` than its last one.
    """
    if any(node.op == "abs" for node in walk(tree)):  # the modulus is not analytic
        return None
    system = modes.system
    if system.listing.sort in ALONG_THE_AXIS:  # such a list fills no disc around `near`
        return None
    listed = list(map(acb, modes.mu))  # as z = λ^power
    near = value(system.near)
    reach = max(abs(z - near).lower() for z in listed)

    def is_no_eigenvalue(lam: acb) -> bool:
        z = lam**system.power
        is_principal = root_of(z, system.power).overlaps(lam)
        return abs(z - near) < reach and is_principal and z != 0 and not any(map(z.overlaps, listed))

    factors = [factor for factor in root_factors(numerator(tree)) if "x" in symbols(factor)]
    for start in _starts([acb(lam).mid() for lam in modes.lam[:_MOST_EIGENVALUES]]):
        for factor in factors:
            with working_at(min(flint.ctx.prec, _GUESS_BITS)):
                guess = _newton(factor, start)
            if guess is None:
                continue
            spread = abs(guess).mid() * arb(0, _RADIUS)
            box = guess + acb(spread, spread)
            if is_no_eigenvalue(box) and _holds_a_root(tree, box):
                return box
    return None


def _starts(eigenvalues: list[acb]) -> Iterator[acb]:
    """Points between each eigenvalue and the nearest of those before it, or 0."""
    for j, lam in enumerate(eigenvalues):
        neighbour = min([acb(0), *eigenvalues[:j]], key=lambda other: abs(other - lam).mid())
        yield from ((lam + (neighbour - lam) * share).mid() for share in _SHARES)


def _slope(tree: Node, x: acb) -> acb:
    """The derivative; not finite unless the formula is analytic on all of x."""
    if not value(tree, x).is_finite():
        return acb(arb.nan())
    return complex_series(tree, acb_poly([x, 1]), 2)[1]


def _newton(tree: Node, x: acb) -> acb | None:
    """A guess at a root, on which nothing rests."""
    for _ in range(_MOST_STEPS):
        step = value(tree, x) / _slope(tree, x)
        if not step.is_finite():
            return None
        x = (x - step).mid()
        if abs(step.mid()) < abs(x) * _RADIUS:
            return x
    return None


def _holds_a_root(tree: Node, box: acb) -> bool:
    """Krawczyk's test: x - f(x)/f'(centre) maps the box into itself, and so has a fixed point there."""
    centre = box.mid()
    slope = _slope(tree, centre).mid()
    image = centre - value(tree, centre) / slope + (1 - _slope(tree, box) / slope) * (box - centre)
    return image.is_finite() and box.contains(image)
