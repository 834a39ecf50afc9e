"""Refuse at once a request whose sizes are each allowed, but too costly together. The model is rough."""

from __future__ import annotations

from dataclasses import dataclass

from derivations.errors import InputError
from derivations.limits import LIMITS
from derivations.problem import Pure, is_plain

from .._numerics.precision import bits
from .._problem.system import System
from .._propagator.effort import afford
from .._propagator.spectrum import spectrum_seconds

MOST_SECONDS = 3600
MOST_BYTES = 6e9
_FLOAT_DIGITS = 16
_POINT_SECONDS = 1e-3  # to place one exact point of a table, whatever the number of modes
_ENTRY_PRODUCTS = 250  # multiplications for one mode at one point
_ROW_BYTES = 400  # of a row that waits to be printed, without its digits
_DERIVATION_SECONDS = {2: 0.2, 4: 0.5, 6: 2.0, 8: 20.0}  # of the closed forms, by order


@dataclass(frozen=True)
class Cost:
    """The estimated time and memory of a request, which is named in the plural: "100 modes at 50 digits"."""

    request: str
    seconds: float
    memory: float  # in bytes
    kept: float = 0.0  # the part of the memory that stays in use until the result is printed

    def check(self, fewer: str = "modes or digits") -> None:
        """Refuses the request if it is beyond the limits."""
        if self.seconds > MOST_SECONDS or self.memory > MOST_BYTES:
            raise InputError(
                f"{self.request} are too costly: about {self.seconds / 60:,.0f} minutes and "
                f"{self.memory / 1e9:,.1f} GB, where the limits are {MOST_SECONDS // 60} minutes and "
                f"{MOST_BYTES / 1e9:.0f} GB. Ask for fewer {fewer}"
            )


def _unit_costs(digits: int | None, floats: bool) -> tuple[float, float]:
    """The seconds for one multiplication, and the bytes for one number."""
    if floats:
        return 2e-9, 8
    words = ((digits or _FLOAT_DIGITS) + 24) / 19
    return 2e-7 + 4e-9 * words**1.7, 130 + 8 * words


def _closed_cost(job: str, problem: Pure, modes: int, digits: int | None, dense: int = 0, steps: int = 0) -> Cost:
    floats = digits is None and is_plain(problem)
    product, size = _unit_costs(digits, floats)
    seconds = 2000 * modes * product
    memory = 40 * modes * size
    if dense:
        seconds += 20 * dense * modes**2 * product
        memory += 3 * min(dense, 4) * modes**2 * size
    if dense and job != "table":
        seconds += modes**3 * ({"evolve": 1e-8, "solve": 1e-10}.get(job, product / 20) if floats else product / 20)
    seconds += steps * modes**2 * 1e-8
    if job == "quadrature":
        seconds += 150 * modes**2 * product
    if job == "run":
        sampled = min(modes, 300)
        nodes = 2 * modes + (digits or 0)
        seconds += sampled * nodes * (1000 + sampled) * product
        memory += 16 * sampled * nodes * size
    return Cost(f"{modes:,} modes at {digits or _FLOAT_DIGITS:,} digits", seconds, memory)


def check_cost(
    job: str, problem: Pure | System, modes: int, digits: int | None, dense: int = 0, steps: int = 0
) -> None:
    """`job` is table, solve, quadrature, evolve or run; `dense` counts the matrices that it needs."""
    if isinstance(problem, Pure):  # the propagator weighs its own work
        _closed_cost(job, problem, modes, digits, dense, steps).check()


def table_cost(
    problem: Pure | System, family: str, modes: int | None, digits: int | None, dense: int, points: int
) -> Cost:
    """Of a list, a matrix, or a list at each of several points. Without `modes`, of all that `within` lists."""
    if isinstance(problem, Pure):
        assert modes
        base = _closed_cost("table", problem, modes, digits, dense)
    else:
        search = spectrum_seconds(problem, family, modes or LIMITS["modes"][1], bits(digits or _FLOAT_DIGITS))
        afford(problem, search, "")
        modes = modes or 1
        base = Cost(f"{modes:,} modes at {digits or _FLOAT_DIGITS:,} digits", search, 0)
    kept = modes * (modes if dense else points) * (_ROW_BYTES + 3 * (digits or _FLOAT_DIGITS))
    if points == 1:
        return Cost(base.request, base.seconds, base.memory, kept)
    product, _ = _unit_costs(digits, floats=False)
    seconds = base.seconds + points * (_POINT_SECONDS + modes * _ENTRY_PRODUCTS * product)
    return Cost(f"{base.request} and {points:,} points", seconds, base.memory + kept, kept)


def sweep_cost(samples: list[Cost], values: int, derived_order: int | None) -> Cost:
    """Of a table for each of so many values, from the costs at a few. Closed forms are derived anew for each."""
    derivation = _DERIVATION_SECONDS[derived_order] if derived_order else 0
    seconds = values * (derivation + sum(cost.seconds for cost in samples) / len(samples))
    memory = max(cost.memory for cost in samples) + values * max(cost.kept for cost in samples)
    return Cost(f"{values:,} values with {samples[0].request}", seconds, memory)
