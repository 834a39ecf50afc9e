"""How many operations the closed forms take for each job. The counts were fitted to measured runs."""

from __future__ import annotations

from derivations.problem import Pure, is_plain

from .._numerics.cost import FLOAT_DIGITS, Cost, ball_bytes, multiplication_seconds, request_text
from .._numerics.precision import bits

_GUARD_DIGITS = 24
_FLOAT_SECONDS = 2e-9  # for one multiplication in an array of float64
_FLOAT_BYTES = 8
_ARRAY_SECONDS = 1e-7  # what an array of objects adds to each multiplication of balls
_MODE_PRODUCTS = 2000  # to find and normalize one mode
_MODE_NUMBERS = 40
_ENTRY_PRODUCTS = 20  # for one entry of a matrix
_ENTRY_COPIES = 3
_MOST_MATRICES_AT_ONCE = 4
_MATRIX_SPEEDUP = 20  # of Arb's matrix product over single multiplications
_FLOAT_CUBE_SECONDS = {"evolve": 1e-8, "solve": 1e-10}  # times modes³: an exponential, and an elimination
_STEP_SECONDS = 1e-8  # times modes², for one time step
_QUADRATURE_PRODUCTS = 150  # times modes², to project a right side
_MOST_SAMPLED = 300  # modes in the matrices that `run` checks
_NODE_PRODUCTS = 1000  # for all derivatives of one mode at one node
_NODE_NUMBERS = 16
_DERIVATION_SECONDS = {2: 0.2, 4: 0.5, 6: 2.0, 8: 20.0}  # by order


def cost(job: str, problem: Pure, modes: int, digits: int | None, dense: int = 0, steps: int = 0) -> Cost:
    """`job` is table, solve, quadrature, evolve or run, and `dense` counts the matrices that it needs.

    No digits stand for float64.
    """
    in_floats = digits is None and is_plain(problem)
    precision = bits((digits or FLOAT_DIGITS) + _GUARD_DIGITS)
    product = _FLOAT_SECONDS if in_floats else multiplication_seconds(precision) + _ARRAY_SECONDS
    size = _FLOAT_BYTES if in_floats else ball_bytes(precision)

    seconds = _MODE_PRODUCTS * modes * product + _ENTRY_PRODUCTS * dense * modes**2 * product
    numbers = _MODE_NUMBERS * modes + _ENTRY_COPIES * min(dense, _MOST_MATRICES_AT_ONCE) * modes**2
    if dense and job != "table":
        per_cube = product / _MATRIX_SPEEDUP
        seconds += modes**3 * (_FLOAT_CUBE_SECONDS.get(job, per_cube) if in_floats else per_cube)
    seconds += steps * modes**2 * _STEP_SECONDS
    if job == "quadrature":
        seconds += _QUADRATURE_PRODUCTS * modes**2 * product
    if job == "run":
        sampled = min(modes, _MOST_SAMPLED)
        nodes = 2 * modes + (digits or 0)
        seconds += sampled * nodes * (_NODE_PRODUCTS + sampled) * product
        numbers += _NODE_NUMBERS * sampled * nodes
    return Cost(request_text(modes, digits), seconds, numbers * size, setup=_DERIVATION_SECONDS[problem.order])


def check_cost(job: str, problem: Pure, modes: int, digits: int | None, dense: int = 0, steps: int = 0) -> None:
    """Refuses a job whose sizes are each allowed, but too costly together. The arguments are those of `cost`."""
    cost(job, problem, modes, digits, dense, steps).check()
