"""Refuse at once a request whose sizes are each allowed, but too costly together. The model is rough."""

from __future__ import annotations

from derivations.errors import InputError
from derivations.problem import Pure, is_plain

from .propagator.system import System

MOST_SECONDS = 3600
MOST_BYTES = 6e9


def check_cost(
    job: str, problem: Pure | System, modes: int, digits: int | None, dense: int = 0, steps: int = 0
) -> None:
    """`job` is table, solve, quadrature, evolve or run; `dense` counts the matrices that it needs."""
    if isinstance(problem, System):
        return  # the propagator weighs its own work
    floats = digits is None and is_plain(problem)
    words = ((digits or 16) + 24) / 19
    product = 2e-9 if floats else 2e-7 + 4e-9 * words**1.7  # seconds for one multiplication
    size = 8 if floats else 130 + 8 * words  # bytes for one number
    seconds, memory = 2000 * modes * product, 40 * modes * size
    if dense:
        seconds, memory = seconds + 20 * dense * modes**2 * product, memory + 3 * min(dense, 4) * modes**2 * size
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
    if seconds > MOST_SECONDS or memory > MOST_BYTES:
        raise InputError(
            f"{modes:,} modes at {digits or 16:,} digits are too costly: about {seconds / 60:,.0f} minutes and "
            f"{memory / 1e9:,.1f} GB, where the limits are {MOST_SECONDS // 60} minutes and {MOST_BYTES / 1e9:.0f} GB. "
            "Ask for fewer modes or digits"
        )
