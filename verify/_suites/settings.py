"""What a run is asked to do, and the modes that follow from it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import flint
import numpy as np

from derivations.families import branches

from .._modes.interface import ClosedForms, ClosedModes, Engine
from .._numerics.arithmetic import Array
from .._numerics.precision import working_at
from .._verdicts import Check, decided
from .selection import Selection

MOST_CHECKED = 300  # modes in a matrix that is checked entry by entry; quadrature costs their cube
_MOST_ZERO_MODES = 8  # they come on top of the modes that were asked for, and are no reason to sample
_SPARE_BITS = 128  # the polynomials of a propagated mode cancel, so the points need more bits than the values


@dataclass(frozen=True)
class Settings:
    engine: Engine
    family: str
    modes: int  # for each of the even and odd families, as in the paper
    digits: int

    @property
    def forms(self) -> ClosedForms:
        """The closed forms, for a check that runs only where there are some."""
        assert self.engine.closed_forms is not None
        return self.engine.closed_forms

    @property
    def branches(self) -> tuple[str, ...]:
        return branches(self.engine.system, self.family)

    @property
    def count(self) -> int:
        """The modes with λ ≠ 0 in all branches together. Only closed forms know modes beyond a list's `within`."""
        wanted = self.modes * len(self.branches)
        return wanted if self.engine.closed_forms else self.engine.extent(self.family, wanted).count

    def every_mode(self) -> Selection:
        system = self.engine.system
        modes = self.engine.modes(self.family, self.count, zero=True)
        return Selection(modes, self._has_adjoint, uncut=system if any(system.infinite) else None)

    def first_modes(self, most: int) -> Selection:
        """At most so many modes with λ ≠ 0, after those with λ = 0."""
        modes = self.engine.modes(self.family, min(most, self.count), zero=True)
        return Selection(modes, self._has_adjoint, f"the first {len(modes)} modes")

    def sampled_modes(self) -> Selection:
        """Few enough for whole matrices. Only closed forms can be asked for so many that some must be left out."""
        if not self.engine.closed_forms:
            return self.every_mode()
        modes, wording = sample(self.forms.modes(self.family, self.count, zero=True))
        return Selection(modes, self._has_adjoint, wording)

    @property
    def _has_adjoint(self) -> bool:
        """Whether the engine has adjoint modes that are not the modes themselves."""
        forms = self.engine.closed_forms
        return forms is not None and not forms.exact.self_adjoint


def sample(modes: ClosedModes) -> tuple[ClosedModes, str]:
    """All the modes, or the first, the last and an even spread; and the words that say which."""
    if len(modes) <= MOST_CHECKED + _MOST_ZERO_MODES:
        return modes, f"{len(modes)} modes"
    first = np.arange(MOST_CHECKED // 2)
    spread = np.linspace(0, len(modes) - 1, MOST_CHECKED // 3).astype(int)
    last = len(modes) - 1 - np.arange(MOST_CHECKED // 6)
    chosen = np.unique(np.concatenate([first, spread, last]))
    return modes[chosen], f"a sample of {len(chosen)} of the {len(modes)} modes"


def marked(checks: Iterable[Check], index: Array) -> list[Check]:
    """The checks, with `sampled` in their detail if the modes of these numbers leave some out between them."""
    is_sample = index[-1] - index[0] >= len(index)
    return [replace(check, detail=check.detail | {"sampled": True}) if is_sample else check for check in checks]


def check_modes(
    settings: Settings, select: Callable[[], Selection], checks: Callable[[Selection], Iterable[Check]]
) -> list[Check]:
    """The checks of some modes, which are computed again at a rising precision until every check is decided."""
    spare_bits = 0 if settings.engine.closed_forms else _SPARE_BITS

    def compute() -> list[Check]:
        selection = select()
        with working_at(flint.ctx.prec + spare_bits):
            return marked(checks(selection), selection.modes.index)

    if settings.engine.closed_forms:
        return decided(settings.digits, compute)

    def is_enough(found: list[Check]) -> bool:
        """More bits help only a check that fell short in digits."""
        return not any(check.verdict == "undecided" and check.digits is not None for check in found)

    return settings.engine.pace.refine(settings.digits, compute, is_enough)
