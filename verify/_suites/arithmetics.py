"""The generated code in mpmath and in float64, measured against its enclosure in Arb."""

from __future__ import annotations

from collections.abc import Callable

import flint
import numpy as np
from flint import arb

from derivations.problem import Pure, is_plain

from .._closed.census import census
from .._closed.integrals import chi, inner
from .._closed.modes import ModeArrays, build, exact_points, psi
from .._closed.values import ball_modes
from .._numerics.arithmetic import FLOATS, Array, each, mpmath_arithmetic
from .._numerics.precision import accurate, kept_digits, largest, refine, size_of, to_float
from .._verdicts import Check, certify, decided, whole
from .settings import Settings, sample

PROMISED = 12  # float64 digits for m ≤ 100; beyond, the rounding of λ costs two more for each factor of ten


def _psi(modes: ModeArrays, derivative: int) -> Array:
    a, b = modes.problem.interval
    points = [a + (b - a) * j / 256 for j in (0, 9, 100, 128, 163, 255)]
    return psi(modes, exact_points(modes.ctx, points), [derivative])[0]


# Each gives one row for each mode, except χ, whose row is a power.
QUANTITIES: dict[str, Callable[[ModeArrays], Array]] = {
    "lambda": lambda modes: modes.lam[:, None],
    "psi": lambda modes: _psi(modes, 0),
    "psi-3": lambda modes: _psi(modes, 3),
    "beta": lambda modes: inner(modes, modes, 2),
    "gamma": lambda modes: inner(modes, modes, 4),
    "chi": lambda modes: np.array([chi(modes, p) for p in range(13)]),
}


def _entry(row: int, column: int) -> dict[str, int]:
    return {"row": row + 1, "column": column + 1}


def in_mpmath(settings: Settings, branch: str) -> list[Check]:
    def compute() -> list[Check]:
        balls, which = sample(Settings(settings.problem, branch, settings.modes, settings.digits).balls())
        ctx = mpmath_arithmetic(flint.ctx.prec)
        numbers = sample(build(settings.problem, branch, settings.modes, ctx, zero=True))[0]
        pairs = [(QUANTITIES[name](numbers), QUANTITIES[name](balls)) for name in QUANTITIES]
        lam = numbers.lam[numbers.index > 0]
        value, slope = census(settings.problem, branch).relation(ctx, lam)
        pairs[0] = ((lam - value / slope)[:, None], balls.lam[balls.index > 0, None])
        tolerance, found = arb(0, arb(10) ** -(settings.digits + 1)), []
        for name, (values, true) in zip(QUANTITIES, pairs):
            scale = size_of(true[true != arb(0)])
            sizes = np.where(np.abs(true) > scale * 1e-20, true, np.array(scale, object))
            claimed = each(arb, values) + sizes * tolerance  # an mpmath number claims the requested digits, no more
            summary = f"Arb encloses mpmath's λ, ψ, ψ''', β, γ and χ for {which}"
            where = lambda n, m, name=name: {"quantity": name} | _entry(n, m)  # noqa: E731
            found.append(certify(f"mpmath-{branch}", summary, claimed, true, scale, settings.digits, where))
        return [min(found, key=lambda check: (check.verdict != "refuted", check.digits or 0))]

    return decided(settings.digits, compute)


def measure(problem: Pure, branch: str, modes: ModeArrays, name: str) -> tuple[Array, Array]:
    """A quantity in float64, and its certified value."""
    quantity, chosen = QUANTITIES[name], modes.index - 1

    def enough(rows: Array) -> bool:
        """Digits count from the largest in a row, so an entry that just vanishes needs no more precision."""
        return all(accurate(row, 17) or accurate(np.abs(row) + largest(row) * 1e-10, 17) for row in rows)

    true = refine(17, lambda: quantity(ball_modes(problem, branch, int(modes.index[-1]))[chosen]), enough)
    return quantity(modes), each(to_float, true, float)


def _shortfall(name: str, values: Array, true: Array, index: Array) -> tuple[float, dict]:
    """By how many digits the worst entry misses the promise, and that entry. Each is held by its own modes."""
    rows = np.ones(len(true), int) if name == "chi" else index
    columns = index if name in ("beta", "gamma", "chi") else np.ones(true.shape[1], int)
    highest = np.maximum.outer(rows, columns)
    missing = PROMISED - 2 * np.log10(np.maximum(highest / 100, 1)) - kept_digits(values, true)
    # The first hundred are also judged alone, as later modes can make a row much larger.
    first = np.ix_(rows <= 100, columns <= 100)
    missing[first] = PROMISED - kept_digits(values[first], true[first])
    at = np.unravel_index(missing.argmax(), missing.shape)
    entry = {"quantity": name} | _entry(*map(int, at))
    return missing[at], entry | {"claimed": repr(float(values[at])), "true": repr(float(true[at]))}


def in_float64(settings: Settings, branch: str) -> list[Check]:
    with np.errstate(all="ignore"):  # what is not finite keeps no digit
        modes, which = sample(build(settings.problem, branch, settings.modes, FLOATS))
        found = {name: measure(settings.problem, branch, modes, name) for name in QUANTITIES}
        kept = {name: float(kept_digits(*pair).min()) for name, pair in found.items()}
        missing, witness = max((_shortfall(name, *found[name], modes.index) for name in found), key=lambda s: s[0])
    detail: dict = {"digits kept": {name: round(digits, 1) for name, digits in kept.items()}}
    summary = f"{which}: " + ", ".join(f"{name} {digits}" for name, digits in detail["digits kept"].items())
    if missing <= 0:
        return [Check(f"float64-{branch}", "agrees", whole(min(kept.values())), summary, detail)]
    # With a spring, right formulas can cancel. That is no pass, but no fault of theirs or of the library's values.
    plain = is_plain(settings.problem)
    summary += "" if plain else "; a spring makes the formulas cancel, so the library rounds certified values"
    verdict = "refuted" if plain else "undecided"
    return [Check(f"float64-{branch}", verdict, whole(min(kept.values())), summary, detail | {"witness": witness})]
