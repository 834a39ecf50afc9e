"""An engine's statement that a disc holds certain eigenvalues and no other."""

from __future__ import annotations

from dataclasses import dataclass

from flint import acb, arb

from .._formulas.tree import Node


@dataclass(frozen=True)
class Disc:
    """The disc |z - centre| < radius, where z is the power of the eigenvalue that the equation holds."""

    centre: Node
    radius: arb
    eigenvalues: tuple[acb, ...]  # each z ≠ 0 in it, as often as its multiplicity; the listed ones come first
    zero_multiplicity: int  # of the eigenvalue z = 0, whether or not the disc holds that point
