"""A test that functions have no narrow feature on an interval, such as could hide between the nodes of an element.

An analytic function with such a feature is huge, or has a pole, in the complex plane nearby. Ball arithmetic sees that.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from ..._numerics.arithmetic import Array
from ..._numerics.precision import largest
from ..._numerics.subdivision import subdivide

_MOST_GROWTH = 1e5  # from the interval to the complex plane around it
_FAINT = 1e-30  # of a negligible size; less than that changes none of the digits that the collocation confirms
_MOST_HALVINGS = 11  # of a box. Balls overestimate: on a wide one, not even 1/cosh x has a bound


class _Box(NamedTuple):
    """A rectangle, in thirds of the interval's half width and from its centre."""

    middle: complex
    corner: complex  # from the middle
    halvings: int = 0


_AROUND = _Box(0, 4 + 2j)
_ALONG = _Box(0, 3)


def sample_points(centre: arb, half_width: arb) -> list[acb]:
    """15 points of an interval, its ends included."""
    return [centre + half_width * acb(j) / 7 for j in range(-7, 8)]


def grow_moderately(sizes_at: Callable[[acb], Array], negligible: Array, centre: arb, half_width: arb) -> bool:
    """Whether each size is faint on the whole interval, or else is not vastly larger around it than on it."""

    def stay_below(limits: Array, chosen: Array, whole: _Box) -> bool:
        def examine(box: _Box) -> bool | None:
            ball = acb(arb(box.middle.real, box.corner.real), arb(box.middle.imag, box.corner.imag))
            return all(sizes_at(centre + half_width * ball / 3)[chosen] <= limits[chosen]) or None

        return all(passed for _, passed in subdivide(whole, examine, _halves, budget=2 ** (_MOST_HALVINGS + 1)))

    samples = [sizes_at(x) for x in sample_points(centre, half_width)]
    on_interval = np.array([largest(column) for column in zip(*samples)])
    if not largest(on_interval).is_finite():
        return False
    is_faint = on_interval < _FAINT * negligible
    if is_faint.any() and not stay_below(_FAINT * negligible, is_faint, _ALONG):
        is_faint[:] = False
    return stay_below(_MOST_GROWTH * (on_interval + negligible), ~is_faint, _AROUND)


def _halves(box: _Box) -> tuple[_Box, _Box] | None:
    """The box, cut across its longer side."""
    if box.halvings == _MOST_HALVINGS:
        return None
    step = box.corner.real / 2 if box.corner.real > box.corner.imag else box.corner.imag / 2 * 1j
    first = _Box(box.middle - step, box.corner - step, box.halvings + 1)
    return first, first._replace(middle=box.middle + step)
