"""The recurrence for ⟨x^p ψ_n^(d), ψ_m^(j)⟩ against quadrature."""

from __future__ import annotations

from flint import fmpq_poly

from .._closed.products import products
from .._numerics.arithmetic import BALLS
from .._numerics.precision import largest
from .._verdicts import Check, certify, decided
from .grid import grid_for
from .settings import Settings, name

FIRST = 8  # modes; the recurrence is the same for all


def checks(settings: Settings) -> list[Check]:
    order, (a, b) = settings.problem.order, settings.problem.interval
    cases = [(1, 1, 0), (0, 0, 1), (1, 2, 2), (order + 1, 0, order + 1)]  # the last takes every term of the recurrence
    derivatives = sorted({d for case in cases for d in case[:2]})

    def compute() -> list[Check]:
        modes = settings.balls()
        modes = modes[modes.index <= FIRST]
        grid, found = grid_for(modes), []
        rows = dict(zip(derivatives, grid.modes(modes, derivatives)))
        rates, reach = modes.lam + BALLS.number(1 / (b - a)), largest([BALLS.number(a), BALLS.number(b)])
        for prefix, star, test in [("", "", modes), ("adjoint-", "*", modes.dual)][: 1 + (modes.dual is not modes)]:
            columns = grid.modes(test, range(3))
            true = [grid.inner(rows[d], columns[j], fmpq_poly([0] * p + [1])) for d, j, p in cases]
            check = certify(
                f"{prefix}inner-weighted",
                f"every ⟨x^p ψ_n^(d), ψ{star}_m^(j)⟩ of the first {len(modes)} modes matches quadrature, for "
                f"(d, j, p) = {', '.join(map(str, cases))}",
                [products(modes, test, *case) for case in cases],
                true,
                [rates[:, None] ** d * rates**j * reach**p for d, j, p in cases],
                settings.digits,
                lambda k, n, m: dict(zip("djp", cases[k])) | name(modes, n, "n") | name(modes, m),
            )
            found.append(check)
        return found

    return decided(settings.digits, compute)
