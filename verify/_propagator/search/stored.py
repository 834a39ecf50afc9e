"""Spectra on disk, so that the next table of a problem need not search again.

Only tables use them. The checks of `run`, `audit` and `compare` always compute their own.
"""

from __future__ import annotations

import json
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from pathlib import Path

from flint import acb

import derivations

from ..._formulas.tree import number, rational
from ..._io.cache import entry_path, read_entry, stores_spectra, write_entry
from ..._numerics.arithmetic import from_integers, to_integers
from ..._problem.system import System
from .disc import Eigenvalue, Spectrum


@dataclass(frozen=True)
class Entry:
    """The place in the cache of one list of eigenvalues."""

    system: System
    family: str
    count: int

    @cached_property
    def _path(self) -> Path:
        folders = (Path(__file__).parents[2], Path(derivations.__file__).parent)
        code = [path for folder in folders for path in folder.rglob("*.py")]
        return entry_path(repr((replace(self.system, name=""), self.family, self.count)), code, ".spectrum")

    def read(self) -> Spectrum | None:
        """What was stored; None if there is nothing, if it is damaged, or if the cache is not in use."""
        text = read_entry(self._path) if stores_spectra() else None
        if text is None:
            return None
        data = json.loads(text)
        eigenvalues = []
        for real, imag, parity, multiplicity in data["eigenvalues"]:
            z = acb(from_integers(real), from_integers(imag))
            eigenvalues += [Eigenvalue(z, parity, multiplicity)] * multiplicity
        centre = self.system.near if data["centre"] is None else number(Fraction(data["centre"]))
        return Spectrum(tuple(eigenvalues), centre, from_integers(data["radius"]), 0, data["before"], data["lost_bits"])

    def write(self, found: Spectrum) -> None:
        """Stores the spectrum, if the cache is in use."""
        if not stores_spectra():
            return
        balls = [
            (to_integers(each.z.real), to_integers(each.z.imag), each.parity, each.multiplicity)
            for each in dict.fromkeys(found.eigenvalues)
        ]
        data = {
            "eigenvalues": balls,
            "centre": None if found.centre == self.system.near else str(rational(found.centre)),
            "radius": to_integers(found.radius),
            "before": found.before,
            "lost_bits": found.lost_bits,
        }
        write_entry(self._path, json.dumps(data), "the spectrum")
