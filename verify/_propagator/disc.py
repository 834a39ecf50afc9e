"""The eigenvalues in one disc of the z plane."""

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
from .determinant import determinants
from .mesh import Cell
from .null import null_space
from .roots import Factored, factored


@dataclass(frozen=True, eq=False)
class Eigenvalue:
    """A ball that holds `multiplicity` eigenvalues z of one branch. Its imaginary part is 0 only if theirs is."""

    z: acb
    parity: int
    multiplicity: int = 1

    def bits(self, radius: arb) -> float:
        """Its accuracy: relative to its centre, or to the radius of the whole search if it holds 0."""
        return float(((radius if self.z.contains(0) else self.z.abs_lower()) / self.z.rad()).log_base(2).mid())


@dataclass(frozen=True)
class Disc:
    """The determinants of some branches for z = centre + radius·w, |w| ≤ 1."""

    system: System
    centre: acb
    radius: arb
    zeros: Mapping[int, Factored]  # by parity

    def _exact(self, parity: int) -> int:
        return null_space(self.system.halves.get(parity, self.system)).multiplicity

    def _to_w(self, z: acb) -> acb:
        return (z - self.centre) / self.radius

    def distances(self) -> list[arb]:
        """|w| of the approximate eigenvalues, without the exact 0."""
        origin, found = self._to_w(acb(0)), []
        for parity, zeros in self.zeros.items():
            roots = sorted(zeros.telling(), key=lambda root: abs(root - origin).mid())
            found += [abs(root).mid() for root in roots[self._exact(parity) if abs(origin) < 2 else 0 :]]
        return sorted(found)

    def circle(self, count: int) -> arb | None:
        """A |w| in the first clear gap after so many eigenvalues."""
        for inside, outside in pairwise([*self.distances()[count - 1 :], arb.pos_inf()]):
            if outside > inside * 1.0001:
                return min((inside + outside) / 2, inside * 1.3 + 1e-3).mid()
        return None

    def enclosed(self, circle: arb) -> list[Eigenvalue]:
        """Every eigenvalue with |w| < circle but the exact 0, a cluster once for each member; or Imprecise."""
        found = []
        for parity, zeros in self.zeros.items():
            own = list(self._clusters(zeros, circle))
            apart = not any(a.overlaps(b) for (a, _), (b, _) in combinations(own, 2))
            inside = all(abs(self._to_w(z)) < circle for z, _ in own)
            if not (apart and inside and zeros.count(acb(0), circle, arcs=128) == sum(count for _, count in own)):
                raise Imprecise
            for z, count in own:
                count -= self._exact(parity) if z.contains(0) else 0
                # Alone in a disc that is its own mirror image, a zero of a real function is real.
                real = self.system.real and count == 1 and z.imag.mid().is_zero()
                real = real or bool(count and 0 in z.imag and weights(self.system))
                found += [Eigenvalue(acb(z.real) if real else z, parity, count)] * count
        return found

    def _clusters(self, zeros: Factored, circle: arb) -> Iterator[tuple[acb, int]]:
        covered: list[acb] = []
        for i, root in enumerate(zeros.roots):
            z = (self.centre + self.radius * root).mid()
            if not abs(root) < circle or any(ball.contains(z) for ball in covered):
                continue
            for widening in range(3, 60, 3):
                reach = (
                    (zeros.uncertainty(i) * self.radius + abs(z) * arb(2) ** -flint.ctx.prec) * 2**widening
                ).upper()
                centre = acb(z.real) if self.system.real and abs(z.imag) < reach / 2 else z
                if count := zeros.count(self._to_w(centre), reach / self.radius):
                    covered.append(centre + spread(reach))
                    yield covered[-1], count
                    break
            else:
                raise Imprecise


def disc(system: System, branches: Mapping[int, System], cells: list[Cell], centre: acb, radius: arb) -> Disc | None:
    """None if the working precision does not tell a determinant from 0."""
    found = list(map(factored, determinants(list(branches.values()), cells, acb_poly([centre, radius]))))
    return Disc(system, centre, radius, {p: f for p, f in zip(branches, found) if f}) if all(found) else None
