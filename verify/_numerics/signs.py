"""Whether a pattern of wrong signs is only another sign convention for the modes."""

from __future__ import annotations

import numpy as np

from .arithmetic import Array


def flipped_modes(flips: Array, matrix: bool) -> list[int] | None:
    """`flips` is 1 where a sign is right, -1 where it is wrong, 0 where there is none; each row is a mode.

    Returns the positions of the modes to flip, or None if no choice of them explains it.
    """
    if not (flips < 0).any():
        return None
    if not matrix:
        signs = np.sign(flips.sum(axis=1))
        return np.flatnonzero(signs < 0).tolist() if (flips * signs[:, None] == np.abs(flips)).all() else None
    size = max(flips.shape)
    flips = np.pad(flips, [(0, size - extent) for extent in flips.shape])
    links, signs = np.where(flips, flips, flips.T), np.zeros(size, int)
    for first in range(size):
        pending, signs[first] = [] if signs[first] else [first], signs[first] or 1
        while pending:
            n = pending.pop()
            reached = np.flatnonzero((links[n] != 0) & (signs == 0))
            signs[reached] = signs[n] * links[n, reached]
            pending += reached.tolist()
    # A matrix cannot tell a choice from its opposite: name the smaller one.
    signs *= 1 if signs.sum() >= 0 else -1
    return np.flatnonzero(signs < 0).tolist() if (flips * np.outer(signs, signs) >= 0).all() else None
