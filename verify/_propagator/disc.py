"""The eigenvalues in one disc of the z plane.

The zeros of each determinant are counted in one large circle, and in a small one around each root or cluster. If the
small circles are disjoint, lie in the large one, and their counts add up to its count, then no eigenvalue is missed.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations, pairwise

import flint
from flint import acb, acb_poly, arb

from .._numerics.arithmetic import spread
from .._numerics.precision import Imprecise
from .._problem.adjoint import weights
from .._problem.system import System
from .cell import Cell
from .determinant import determinants
from .null import null_space
from .roots import Factored, factored

_CLEAR_GAP = 1.0001  # the least ratio of two distances between which a circle is drawn
_WIDEST_CIRCLE = 1.3  # times the distance of the last eigenvalue inside,
_CIRCLE_ROOM = 1e-3  # plus this, in case that one lies at the centre
_ARCS = 128  # on which Rouché's inequality is tested for the large circle
_WIDENINGS = range(3, 60, 3)  # a small circle is tried at 2^3, 2^6, ... times the uncertainty of its root
_ORIGIN_REACH = 2  # within this |w|, an exact eigenvalue 0 shows among the approximate roots


@dataclass(frozen=True, eq=False)
class Eigenvalue:
    """A ball that holds `multiplicity` eigenvalues z of one branch. Its imaginary part is 0 only if theirs is."""

    z: acb
    parity: int
    multiplicity: int = 1

    def bits(self, radius: arb) -> float:
        """The bits that the ball holds: relative to its centre, or to the radius of the search if it holds 0."""
        return float(((radius if self.z.contains(0) else self.z.abs_lower()) / self.z.rad()).log_base(2).mid())


@dataclass(frozen=True)
class Disc:
    """The determinants of some branches for z = centre + radius·w, |w| ≤ 1."""

    system: System
    centre: acb
    radius: arb
    zeros: Mapping[int, Factored]  # by parity

    def _exact(self, parity: int) -> int:
        """How often 0 is proved to be an eigenvalue of this branch."""
        return null_space(self.system.halves.get(parity, self.system)).multiplicity

    def _to_w(self, z: acb) -> acb:
        return (z - self.centre) / self.radius

    def distances(self) -> list[arb]:
        """|w| of the approximate eigenvalues, without the exact 0."""
        origin = self._to_w(acb(0))
        found = []
        for parity, zeros in self.zeros.items():
            roots = sorted(zeros.telling(), key=lambda root: abs(root - origin).mid())
            at_zero = self._exact(parity) if abs(origin) < _ORIGIN_REACH else 0
            found += [abs(root).mid() for root in roots[at_zero:]]
        return sorted(found)

    def circle(self, count: int) -> arb | None:
        """A |w| in the first clear gap after so many eigenvalues."""
        for inside, outside in pairwise([*self.distances()[count - 1 :], arb.pos_inf()]):
            if outside > inside * _CLEAR_GAP:
                return min((inside + outside) / 2, inside * _WIDEST_CIRCLE + _CIRCLE_ROOM).mid()
        return None

    def enclosed(self, circle: arb) -> list[Eigenvalue]:
        """Every eigenvalue with |w| < circle but the exact 0, a cluster once for each member; or Imprecise."""
        found = []
        for parity, zeros in self.zeros.items():
            own = list(self._clusters(zeros, circle))
            apart = not any(a.overlaps(b) for (a, _), (b, _) in combinations(own, 2))
            inside = all(abs(self._to_w(z)) < circle for z, _ in own)
            if not (apart and inside and zeros.count(acb(0), circle, arcs=_ARCS) == sum(count for _, count in own)):
                raise Imprecise
            for z, count in own:
                count -= self._exact(parity) if z.contains(0) else 0
                # Alone in a disc that is its own mirror image, a zero of a real function is real.
                real = self.system.real and count == 1 and z.imag.mid().is_zero()
                real = real or bool(count and 0 in z.imag and weights(self.system))
                found += [Eigenvalue(acb(z.real) if real else z, parity, count)] * count
        return found

    def _clusters(self, zeros: Factored, circle: arb) -> Iterator[tuple[acb, int]]:
        """A ball of z around each root or cluster with |w| < circle, and the number of zeros that it holds."""
        covered: list[acb] = []
        for i, root in enumerate(zeros.roots):
            z = (self.centre + self.radius * root).mid()
            if not abs(root) < circle or any(ball.contains(z) for ball in covered):
                continue
            for widening in _WIDENINGS:
                reach = (
                    (zeros.uncertainty(i) * self.radius + abs(z) * arb(2) ** -flint.ctx.prec) * 2**widening
                ).upper()
                centre = acb(z.real) if self.system.real and abs(z.imag) < reach / 2 else z
                count = zeros.count(self._to_w(centre), reach / self.radius)
                if count:
                    covered.append(centre + spread(reach))
                    yield covered[-1], count
                    break
            else:
                raise Imprecise


def disc(system: System, branches: Mapping[int, System], cells: list[Cell], centre: acb, radius: arb) -> Disc | None:
    """The branches' determinants on a disc; None if the working precision does not tell one of them from 0."""
    found = list(map(factored, determinants(list(branches.values()), cells, acb_poly([centre, radius]))))
    return Disc(system, centre, radius, {p: f for p, f in zip(branches, found) if f}) if all(found) else None
