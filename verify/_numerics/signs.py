"""Whether a pattern of wrong signs is only another sign convention for the modes."""

from __future__ import annotations

import numpy as np

from .arithmetic import Array


def flipped_modes(flips: Array, matrix: bool) -> list[int] | None:
    """The positions of the modes whose flipping makes every sign right; None if none is wrong, or no choice does.

    `flips` is 1 where a sign is right, -1 where it is wrong, and 0 where there is none. Each row belongs to a mode.
    In a `matrix` each column does too, so that an entry changes its sign with either of its two modes.
    """
    if not (flips < 0).any():
        return None
    if matrix:
        size = max(flips.shape)
        flips = np.pad(flips, [(0, size - extent) for extent in flips.shape])
        signs = _signs_from_links(flips)
        predicted = np.outer(signs, signs)
    else:
        signs = np.sign(flips.sum(axis=1))
        predicted = signs[:, None]
    is_explained = (flips * predicted == np.abs(flips)).all()
    return np.flatnonzero(signs < 0).tolist() if is_explained else None


def _signs_from_links(flips: Array) -> Array:
    """The only signs of the modes that could explain a square matrix, up to a flip of each connected group.

    An entry links two modes, as it is the product of their signs. The first mode of a group is taken to be right.
    """
    links = np.where(flips, flips, flips.T)
    signs = np.zeros(len(flips), int)  # 0 until a mode is reached
    for first in range(len(signs)):
        if signs[first]:
            continue
        signs[first] = 1
        pending = [first]
        while pending:
            n = pending.pop()
            reached = np.flatnonzero((links[n] != 0) & (signs == 0))
            signs[reached] = signs[n] * links[n, reached]
            pending += reached.tolist()
    # A matrix cannot tell a choice from its opposite, so take the one that flips fewer modes.
    return signs if signs.sum() >= 0 else -signs
