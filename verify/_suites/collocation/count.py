"""The number of eigenvalues in an engine's disc, against that of the collocation.

The count is in float64 and in units of the disc's radius. A repeated eigenvalue counts as often as it is repeated.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from flint import acb, arb

from derivations.families import PARITY

from ..._formulas.symbolic import value
from ..._numerics.arithmetic import Array, each
from ..._numerics.decimals import show
from ..._problem.disc import Disc
from ..._problem.system import System
from ..._verdicts import Check
from .elements import Resolution, resolutions
from .pencil import pencil
from .resolvent import Resolvent

_MOST_UNKNOWNS = 2000  # all eigenvalues of a dense matrix cost the cube of its size
_SHIFT = 0.7  # the distance of the shift from the centre
_SEEN = 3  # eigenvalues are looked at up to this distance from the shift, which covers twice the radius
_MATCHING = 1e-3  # eigenvalues as close as this are taken for the same
_CONVERGED = 1e-10
_DEPTH = 16  # bound states are counted over so many times the distance from the middle of the list to its limit
_LIMIT_PLACES = 25  # in a summary; a limit that was sampled far out has noise after them
_CLEAR_OF_RIM = 1e-9  # to refute a count, some eigenvalue must have settled to this share of the free margin at the rim


def counted(system: System, family: str, disc: Disc) -> Check:
    """The disc must hold the eigenvalues that it claims, and no other."""
    centre = value(disc.centre)
    radius = disc.radius.mid()
    zeros = disc.zero_multiplicity if abs(centre) < radius else 0
    region = _disc_text(system, centre, radius)
    summary = f"{region} holds {len(disc.eigenvalues)} eigenvalues, {zeros} at 0, and no other"
    return _compared(system, family, centre, radius, [*disc.eigenvalues, *[acb(0)] * zeros], summary)


def counted_from_ground_state(system: System, family: str, disc: Disc, limit: arb, is_continuum: bool) -> Check:
    """The disc's eigenvalues must be all that there are up to a real limit, from far before the first of them."""
    middle = value(disc.centre).real
    start = limit - _DEPTH * (limit - middle)
    count = len(disc.eigenvalues)
    kind = "bound state" if family == "all" else f"{family} bound state"
    states = f"1 {kind} lies" if count == 1 else f"{count} {kind}s lie"
    side = "below" if limit > middle else "above"
    edge = f"{_symbol(system)} = {round(float(limit), _LIMIT_PLACES) + 0.0:.5g}"
    region = f"the continuous spectrum, which starts at {edge}" if is_continuum else edge
    summary = f"exactly {states} {side} {region}; counted from {float(start):.3g}"
    centre = acb((start + limit) / 2).mid()
    return _compared(system, family, centre, abs(limit - centre).mid(), disc.eigenvalues, summary)


def _compared(system: System, family: str, centre: acb, radius: arb, eigenvalues: Sequence[acb], summary: str) -> Check:
    """Two resolutions in a row must find as many eigenvalues in a disc as are claimed, and at the same places."""
    claims = np.array([complex((z - centre) / radius) for z in eigenvalues])
    id = f"none-missed-{family}"
    earlier = np.array([])
    for resolution in resolutions(system, _MOST_UNKNOWNS):
        try:
            found = _near_disc(system, family, centre, radius, resolution)
        except (ZeroDivisionError, np.linalg.LinAlgError):
            continue
        inside = found[np.abs(found) < 1]
        if len(inside) > 0 and len(inside) == np.sum(np.abs(earlier) < 1):
            drift = _distances_to_partners(inside, earlier)
            if len(inside) == len(claims):
                if max(drift.max(), _distances_to_partners(inside, claims).max()) < _MATCHING:
                    return Check(id, "agrees", None, summary)
                if drift.max() < _CONVERGED:
                    return Check(id, "undecided", None, f"{summary}: collocation finds as many, but elsewhere")
            elif _count_is_settled(found, inside, drift):
                witness = {"claimed": str(len(claims)), "true": str(len(inside))}
                return Check(id, "refuted", None, summary, {"witness": witness})
        earlier = found
    return Check(id, "undecided", None, f"{summary}: the collocation does not converge")


def _count_is_settled(found: Array, inside: Array, drift: Array) -> bool:
    """Whether the eigenvalues in the disc have moved far too little for a finer resolution to change their count."""
    margin = np.abs(np.abs(found) - 1).min()
    stay_inside = np.all(drift < _MATCHING * (1 - np.abs(inside)))
    return bool(stay_inside and drift.min() < _CLEAR_OF_RIM * margin)


def _symbol(system: System) -> str:
    return system.eigenvalue if system.power == 1 else f"{system.eigenvalue}^{system.power}"


def _disc_text(system: System, centre: acb, radius: arb) -> str:
    z = _symbol(system)
    distance = z if centre.is_zero() else f"{z} − ({show(centre, 5)})"
    return f"|{distance}| < {show(radius, 5)}"


def _near_disc(system: System, family: str, centre: acb, radius: arb, resolution: Resolution) -> Array:
    """The collocation's eigenvalues in and around the disc, as (z - centre)/radius in float64."""
    shift = _SHIFT * np.exp(
        1j * resolution.nodes * resolution.splits
    )  # another one each time, so that rounding errors differ too
    inverse = Resolvent(pencil(system, resolution), (centre + radius * acb(shift)).mid(), radius, PARITY[family])
    reciprocals = np.linalg.eigvals(each(complex, inverse * np.eye(inverse.size), complex))
    return shift + 1 / reciprocals[np.abs(reciprocals) > 1 / _SEEN]


def _distances_to_partners(these: Array, those: Array) -> Array:
    """For each of these, how far its own partner among those is. There must be enough of those.

    The closest pairs are formed first.
    """
    distances = np.abs(these[:, None] - those)
    found = np.zeros(len(these))
    for _ in these:
        i, j = np.unravel_index(distances.argmin(), distances.shape)
        found[i] = distances[i, j]
        distances[i, :] = np.inf
        distances[:, j] = np.inf
    return found
