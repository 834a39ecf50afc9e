"""The eigenvalues of a self-adjoint problem in a window of the real axis.

Their number is known, and each sign change of Δ shows one. Once there are as many disjoint brackets as eigenvalues,
each holds exactly one, and none is missed. Eigenvalues that lie too close for a sign change are counted in a small
disc instead.

Δ may be complex, as for a Bloch wave. But it grows no faster than exp(C√|z|) and has only real zeros, so by Hadamard's
theorem it is a constant times a real function.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from flint import acb, arb

from ..._numerics.arithmetic import power
from ..._numerics.precision import Imprecise
from ..._problem.system import System
from ..null import null_space
from ..steps.cell import Cell
from ..steps.waves import half_waves
from .brackets import Bracket, RealFunction, Sample, closed_in, dips, has_sign, sign_changes
from .characteristic import Characteristic
from .disc import Eigenvalue, in_small_disc
from .window import Window

_WAVES_PER_STEP = 0.45  # of the grid
_MOST_GRID_LEVELS = 200  # halvings of the window
_MOST_ROUNDS = 60  # of refining the grid
_MOST_FULL_HALVINGS = 4  # of all its steps
_EDGE_HALVINGS = 8  # of the first and the last step, with each of those
_LEAST_NARROWING = 2**12  # of each bracket, which sets it apart from its neighbours
_MARGIN = 1 + 2**-10  # the steps serve a little beyond the window


def on_stretch(branches: dict[int, System], cells: Sequence[Cell], low: arb, high: arb) -> dict[int, RealFunction]:
    """For each branch, a real multiple of Δ between two points, without the roots of an exact eigenvalue 0."""
    centre = ((low + high) / 2).mid()
    radius = (abs(high - centre).max(abs(centre - low)) * _MARGIN).upper()
    determinant = Characteristic(branches, cells, centre, radius)

    def real_function(parity: int) -> RealFunction:
        zeros = null_space(branches[parity]).multiplicity
        turn = arb(1) if branches[parity].real else acb(determinant(parity, low)).mid().conjugate()
        return lambda z: (determinant(parity, z) * turn).real / power(z, zeros)

    return {parity: real_function(parity) for parity in branches}


def in_window(system: System, family: str, cells: Sequence[Cell], window: Window, bits: int) -> list[Eigenvalue]:
    """All eigenvalues in the window but an exact 0, to about so many bits; or Imprecise."""
    branches = system.branches(family)
    functions = on_stretch(branches, cells, window.low, window.high)
    grid = _grid(next(iter(branches.values())), window)
    found = []
    for parity, count in window.counts.items():
        if not count:
            continue
        search = _Search(functions[parity], grid, bits)
        search.refine_until(count)
        own = [Eigenvalue(acb(bracket.ball), parity) for bracket in search.brackets]
        if len(own) < count:
            own = _with_clusters(system, parity, cells, own, search.suspects())
        balls = sorted((each.z.real for each in set(own)), key=arb.mid)
        if len(own) != count or not all(a < b for a, b in pairwise([window.low, *balls, window.high])):
            raise Imprecise
        found += own
    return found


def _grid(half: System, window: Window) -> list[arb]:
    """Points from one end of the window to the other, about two for each half wave."""
    points = [window.low, window.high]
    waves = dict(zip(points, half_waves(half, points)))
    for _ in range(_MOST_GRID_LEVELS):
        wide = [(a, b) for a, b in pairwise(points) if abs(waves[b] - waves[a]) > _WAVES_PER_STEP]
        if not wide:
            break
        middles = [_between(a, b) for a, b in wide]
        waves.update(zip(middles, half_waves(half, middles)))
        points = sorted(waves)
    return points


def _between(a: arb, b: arb) -> arb:
    """Nearly the middle, which may be an eigenvalue such as 0."""
    return (a + (b - a) * 0.4921875123).mid()


class _Search:
    """The samples of one branch's function, and the narrowed brackets that they have given."""

    def __init__(self, f: RealFunction, grid: Sequence[arb], bits: int) -> None:
        self._f = f
        self._bits = bits
        self._samples = [Sample(z, f(z)) for z in grid]
        self.brackets: list[Bracket] = []
        if not (has_sign(self._samples[0]) and has_sign(self._samples[-1])):
            raise Imprecise

    def refine_until(self, count: int) -> None:
        """Adds samples next to the dips, or everywhere if there are none, until there are so many brackets."""
        full_halvings = 0
        for _ in range(_MOST_ROUNDS):
            self._close_in()
            missing = count - len(self.brackets)
            if missing <= 0:
                return
            steps = {step for position in self._dips() for step in (position - 1, position)}
            if not steps:
                if full_halvings == _MOST_FULL_HALVINGS or 2 * len(list(self.suspects())) >= missing:
                    return
                full_halvings += 1
                self._halve(range(len(self._samples) - 1))
                # A pair of roots in the first or the last step makes no dip, until a sample falls beyond it.
                for _ in range(_EDGE_HALVINGS):
                    self._halve([0, len(self._samples) - 2])
            self._halve(steps)

    def _halve(self, steps: Iterable[int]) -> None:
        """Adds a sample in each of these steps. Step j lies between the samples j and j + 1."""
        middles = (_between(self._samples[j].z, self._samples[j + 1].z) for j in steps)
        self._samples = sorted([*self._samples, *(Sample(z, self._f(z)) for z in middles)], key=lambda each: each.z)

    def _close_in(self) -> None:
        """Narrows each sign change that holds no known root."""
        known = iter(self.brackets)
        following = next(known, None)
        new = []
        for change in sign_changes(self._samples):
            while following and following.high.z <= change.low.z:
                following = next(known, None)
            if not following or following.low.z >= change.high.z:
                new.append(closed_in(self._f, change, change.width / _LEAST_NARROWING, self._bits))
        self.brackets = sorted([*self.brackets, *new], key=lambda bracket: bracket.low.z)

    def _dips(self, resolved: bool = True) -> list[int]:
        roots = [bracket.ball.mid() for bracket in self.brackets]
        return list(dips(self._samples, roots, resolved))

    def suspects(self) -> Iterator[arb]:
        """Balls around the places where roots seem to hide between samples that cannot be set closer."""
        samples = self._samples
        unsigned = [position for position, sample in enumerate(samples) if not has_sign(sample)]
        positions = sorted({*self._dips(resolved=False), *unsigned})
        runs: list[list[int]] = []
        for position in positions:
            if runs and position <= runs[-1][-1] + 2:
                runs[-1].append(position)
            else:
                runs.append([position])
        for run in runs:
            yield samples[run[0] - 1].z.union(samples[run[-1] + 1].z)


def _with_clusters(
    system: System, parity: int, cells: Sequence[Cell], simple: list[Eigenvalue], suspects: Iterator[arb]
) -> list[Eigenvalue]:
    """The eigenvalues of a small disc around each suspect place, and the simple ones that lie outside those."""
    found = simple
    for place in suspects:
        inside = in_small_disc(system, parity, cells, acb(place))
        found = [each for each in found if not any(each.z.overlaps(other.z) for other in inside)] + inside
    return found
