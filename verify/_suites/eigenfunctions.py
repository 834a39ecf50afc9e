"""The modes against the equation and the conditions."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from flint import arb, arb_series

from derivations.conditions import describe, to_fmpq

from .._closed.code import generated
from .._closed.modes import ModeArrays, differentiated, psi
from .._numerics.arithmetic import BALLS, Array
from .._numerics.precision import series_length
from .._verdicts import Check, certify, decided
from .settings import Settings, name


def taylor(modes: ModeArrays, x: arb) -> Array:
    """The derivatives up to the order at x, by power series: this shares no rule of differentiation with `psi`."""
    length, rows = modes.problem.order + 1, []
    shapes = generated(modes.problem).shapes(BALLS)
    with series_length(length):
        for lam, amplitudes in zip(modes.lam, modes.amplitudes.T):
            series = arb_series([])
            for (growth, frequency, anchor), a, b in zip(shapes, amplitudes[::2], amplitudes[1::2]):
                y = arb_series([x - anchor, 1]) * lam
                sine, cosine = (y * frequency).sin_cos()
                series += (y * growth).exp() * (cosine * a + sine * b)
            rows.append([series[d] * math.factorial(d) for d in range(length)])
    return np.array(rows, object).T


def _checks(modes: ModeArrays, prefix: str, digits: int) -> Iterator[Check]:
    problem, order = modes.conditions, modes.problem.order
    a, b = map(BALLS.number, problem.interval)
    moving = modes[modes.index > 0]
    size = 1 / (b - a).sqrt()
    sizes = np.array([(modes.lam + 1 / (b - a)) ** d * size for d in range(order + 1)])

    yield certify(
        f"{prefix}equation",
        f"{len(moving)} modes solve the equation at every x",
        np.array(differentiated(moving, order)) * (-1) ** (order // 2),
        moving.amplitudes * moving.mu,
        moving.mu * size,
        digits,
        lambda shape, m: name(moving, m),
    )
    x = a + (b - a) * 5 / 7
    yield certify(
        f"{prefix}derivatives",
        f"derivatives 0 to {order} match a power series at an inner point",
        np.array(psi(moving, np.array([x]), range(order + 1)))[:, :, 0],
        taylor(moving, x),
        sizes[:, modes.index > 0],
        digits,
        lambda d, m: name(moving, m) | {"derivative": d},
    )
    jets = np.array(psi(modes, np.array([a, b]), range(order))).transpose(2, 0, 1)
    conditions = [(side, c) for side, end in enumerate((problem.left, problem.right)) for c in end]
    weights = [BALLS.array([to_fmpq(c) for c in condition]) for _, condition in conditions]
    yield certify(
        f"{prefix}boundary-conditions",
        f"all {order} conditions hold for {len(modes)} modes",
        [w @ jets[side] for w, (side, _) in zip(weights, conditions)],
        arb(0),
        [np.abs(w) @ sizes[:order] for w in weights],
        digits,
        lambda i, m: (
            name(modes, m) | {"x": str(problem.interval[conditions[i][0]]), "condition": describe(conditions[i][1])}
        ),
    )
    yield certify(
        f"{prefix}boundary-values",
        "the closed forms of the derivatives at the ends match the modes",
        [BALLS.zeros(len(modes)) + value for value in modes.routine("ends")(BALLS, modes.jets)],
        np.concatenate(jets),
        np.tile(sizes[:order], (2, 1)),
        digits,
        lambda i, m: name(modes, m) | {"x": str(problem.interval[i // order]), "derivative": i % order},
    )


def checks(settings: Settings) -> list[Check]:
    def compute() -> list[Check]:
        modes = settings.balls()
        adjoint = [] if settings.problem.self_adjoint else _checks(modes.dual, "adjoint-", settings.digits)
        return [*_checks(modes, "", settings.digits), *adjoint]

    return decided(settings.digits, compute)
