"""Which checks make up each suite, and on which modes they run.

Residuals, Gram matrices and integrals are checked by the same code for both engines. What differs is chosen here.
Closed forms give hundreds of modes cheaply, so their work is divided into tasks, by branch where that is possible.
Other modes are few and costly, so a suite is one task, and all tasks share one set of modes.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from .._verdicts import Check, Task
from . import integrals, orthonormality, residuals
from .closed import amplitudes, arithmetics, determinant, parseval
from .collocation import eigenvalues as collocation
from .integrals import Product
from .selection import Selection
from .settings import Settings, check_modes

Suite = Callable[[Settings], list[Task]]

_NAMES = {2: "beta", 4: "gamma"}  # of ⟨ψ_n^(d), ψ_m⟩, as in the paper
_MODES_FOR_OTHER_DERIVATIVES = 24
_MODES_FOR_WEIGHTED = 8  # the recurrence for a power of x is the same for all modes


def eigenvalues(settings: Settings) -> list[Task]:
    if settings.engine.closed_forms:
        return _each_branch(determinant.checks, settings)
    return [partial(collocation.checks, settings)]


def eigenfunctions(settings: Settings) -> list[Task]:
    if settings.engine.closed_forms:
        return [partial(amplitudes.checks, settings)]
    return [partial(check_modes, settings, settings.every_mode, partial(residuals.checks, digits=settings.digits))]


def gram_matrices(settings: Settings) -> list[Task]:
    checks = orthonormality.without_weight if settings.engine.closed_forms else orthonormality.with_weight
    return [partial(check_modes, settings, settings.sampled_modes, partial(checks, digits=settings.digits))]


def expansions(settings: Settings) -> list[Task]:
    if not settings.engine.closed_forms:
        return [partial(all_integrals, settings)]
    return [
        *_each_branch(named_integrals, settings),
        partial(other_derivatives, settings),
        partial(weighted_integrals, settings),
        *_each_branch(parseval.checks, settings),
    ]


def _each_branch(checks: Callable[[Settings], list[Check]], settings: Settings) -> list[Task]:
    return [partial(checks, replace(settings, family=branch)) for branch in settings.branches]


def _id(derivative: int, family: str) -> str:
    return f"{_NAMES[derivative]}-{family}" if derivative in _NAMES else f"inner-{derivative}"


def all_integrals(settings: Settings) -> list[Check]:
    """For each unknown: each derivative up to its order, one product with a power of x, and χ."""
    system = settings.engine.system

    def of_unknown(selection: Selection, order: int, symbol: str) -> list[Check]:
        products = {_id(d, settings.family): [Product(d)] for d in range(order + 1)}
        products["inner-weighted"] = [Product(1, 1, 1)]
        return integrals.checks(selection, settings.digits, products, f"chi-{settings.family}", symbol)

    def checks(selection: Selection) -> list[Check]:
        if len(system.orders) == 1:
            return of_unknown(selection, system.order, "ψ")
        return [
            replace(check, id=f"{check.id}-{name}")
            for component, order, name in zip(selection.components, system.orders, system.unknowns)
            for check in of_unknown(component, order, name)
        ]

    return check_modes(settings, settings.every_mode, checks)


def named_integrals(settings: Settings) -> list[Check]:
    """β, γ and χ, within one branch."""
    products = {_id(d, settings.family): [Product(d)] for d in _NAMES}
    checks = partial(integrals.checks, digits=settings.digits, products=products, chi_id=f"chi-{settings.family}")
    return check_modes(settings, settings.sampled_modes, checks)


def other_derivatives(settings: Settings) -> list[Check]:
    """The remaining derivatives up to the order. The odd ones couple the two branches."""
    order = settings.engine.system.order
    products = {_id(d, settings.family): [Product(d)] for d in range(order + 1) if d not in _NAMES}
    checks = partial(integrals.checks, digits=settings.digits, products=products)
    return check_modes(settings, partial(settings.first_modes, _MODES_FOR_OTHER_DERIVATIVES), checks)


def weighted_integrals(settings: Settings) -> list[Check]:
    """Products with a derivative of the test function or a power of x, which closed forms find by a recurrence."""
    order = settings.engine.system.order
    every_term = Product(order + 1, 0, order + 1)  # no term of the recurrence vanishes for this one
    products = {"inner-weighted": [Product(1, 1, 0), Product(0, 0, 1), Product(1, 2, 2), every_term]}
    checks = partial(integrals.checks, digits=settings.digits, products=products)
    return check_modes(settings, partial(settings.first_modes, _MODES_FOR_WEIGHTED), checks)


FOR_ANY_PROBLEM: dict[str, Suite] = {
    "eigenvalues": eigenvalues,
    "eigenfunctions": eigenfunctions,
    "orthonormality": gram_matrices,
    "expansions": expansions,
}
FOR_CLOSED_FORMS: dict[str, Suite] = {
    "mpmath": partial(_each_branch, arithmetics.in_mpmath),
    "double-precision": partial(_each_branch, arithmetics.in_float64),
}
