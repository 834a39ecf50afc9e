"""The eigenvalues in a window of the real axis, band by band.

Each band has its own counts, its own mesh and its own steps. So low eigenvalues do not pay for the cells that high ones
need, and several processes can share a long list.
"""

from __future__ import annotations

import contextlib
from dataclasses import replace
from itertools import pairwise

from flint import arb

from derivations.errors import InputError

from ..._formulas.symbolic import value
from ..._formulas.tree import Node, number
from ..._numerics.arithmetic import to_fraction
from ..._numerics.precision import STEERING_BITS, Imprecise, working_at
from ..._numerics.sharing import shared
from ..._problem.system import System
from ..steps.cell import Cell
from ..steps.cost import afford, axis_seconds
from ..steps.mesh import mesh
from . import survey
from .axis import in_window
from .characteristic import guard_bits
from .disc import Eigenvalue, Spectrum
from .window import Window, band_edges, window_between

_MESH_MARGIN = 1.04  # the cells must also serve a small disc at the edge
_TRIES = 3  # of the precision


def along_the_axis(system: System, family: str, window: Window, target: int, centred: bool) -> Spectrum:
    """The eigenvalues in a window, to about `target` bits. If it is `centred` on `near`, so is their disc."""
    half = next(iter(system.branches(family).values()))
    cells = _cells(half, window)
    seconds = axis_seconds(half, cells, target + guard_bits(half, cells), window.total)
    afford(half, seconds, "locating the eigenvalues")
    bands = [(system, family, low, high, target) for low, high in pairwise(band_edges(system, family, window))]
    found = [each for band in shared(_in_band, bands, seconds) for each in band]

    # The disc's chord on the real axis lies in the window, and must still hold all that were found.
    centre = system.near if centred else _middle(window)
    with working_at(target + 2 * STEERING_BITS):
        point = value(centre)
        radius = abs(window.low - point).min(abs(window.high - point)).lower()
        if len(found) != window.total or not all(abs(each.z - point) < radius for each in found):
            raise InputError(survey.UNCOUNTED)
    return Spectrum(tuple(found), centre, radius, before=window.before)


def _middle(window: Window) -> Node:
    return number((to_fraction(window.low) + to_fraction(window.high)) / 2)


def _cells(half: System, window: Window) -> list[Cell]:
    with working_at(STEERING_BITS):
        return mesh(half, (abs(window.low).max(abs(window.high)) * _MESH_MARGIN).upper())


def _in_band(system: System, family: str, low: arb, high: arb, target: int) -> list[Eigenvalue]:
    """All eigenvalues between two exact points, but for an exact 0."""
    half = next(iter(system.branches(family).values()))
    with working_at(STEERING_BITS):
        band = window_between(system, family, low, high)
    if not band.total:
        return []
    cells = _cells(half, band)
    precision = target + guard_bits(half, cells)
    for _ in range(_TRIES):
        with working_at(precision), contextlib.suppress(Imprecise):
            return in_window(system, family, cells, band, target + 1)
        precision += precision // 2
    # The sign changes hide too well, so the band is searched as any disc is.
    in_disc = survey.within(replace(system, near=_middle(band)), family, float(high - low) / 2)
    return [each for each in in_disc.eigenvalues if low < each.z.real < high]
