"""The alternatives, written as a competent user would write them: most are for the even thin-film modes."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable
from typing import Any

import mpmath
import numpy as np


def findroot(count: int) -> list[Any]:
    """The first even eigenvalues, by secant steps from their asymptote, on the relation divided by its growth."""
    with mpmath.workdps(50):
        root3 = mpmath.sqrt(3)

        def relation(lam: Any) -> Any:
            c, s = mpmath.cos_sin(lam)
            return (c * c - s * s) * mpmath.sech(root3 * lam) + root3 * s * mpmath.tanh(root3 * lam) - c

        guesses = ((m + mpmath.mpf(1) / 6) * mpmath.pi for m in range(1, count + 1))
        return [mpmath.findroot(relation, (guess, guess + mpmath.mpf(10) ** -6)) for guess in guesses]


def _mode(lam: Any, derivative: int) -> Callable[[Any], Any]:
    """Equation (3.16a) of the paper without its normalization, with its constants computed once."""
    r = mpmath.mpc(mpmath.sqrt(3), 1) * lam / 2
    half = mpmath.sinh(r)
    layer = 4 * mpmath.sin(lam) / (mpmath.cos(lam) - mpmath.cosh(2 * r.real)) * mpmath.mpc(half.imag, half.real)
    layer *= r**derivative
    wave = (-(lam**2)) ** (derivative // 2)  # the derivative is even
    return lambda x: (layer * mpmath.cosh(r * x)).real + wave * mpmath.cos(lam * x)


def quad_entry(lam_n: Any, lam_m: Any) -> Any:
    """One unnormalized β_nm. The integrand is even; a piece of the interval holds about eight waves."""
    with mpmath.workdps(50):
        curvature = _mode(lam_n, 2)
        mode = _mode(lam_m, 0)
        pieces = mpmath.linspace(0, 1, int((lam_n + lam_m) / 50) + 2)
        return 2 * mpmath.quad(lambda x: curvature(x) * mode(x), pieces, method="gauss-legendre")


def shoot_tapered_beam() -> Any:
    """The first eigenvalue from a good guess, by Taylor series for u, u', the moment and the shear. Not certified."""
    with mpmath.workdps(50):

        def determinant(mu: Any) -> Any:
            def slope(x: Any, y: list[Any]) -> list[Any]:
                return [y[1], y[2] / (1 - x / 2) ** 3, y[3], mu * (1 - x / 2) * y[0]]

            a, b = (mpmath.odefun(slope, 0, start)(1) for start in ([0, 0, 1, 0], [0, 0, 0, 1]))
            return a[2] * b[3] - a[3] * b[2]

        return mpmath.findroot(determinant, (14.6, 14.7))


def pyslise_coffey_evans() -> list[Any]:
    """The first 50 eigenvalues of the Coffey–Evans equation with b = 20, in float64. It may use the symmetry too."""
    from pyslise import PysliseHalf

    def potential(x: float) -> float:
        return 20 * (20 * math.sin(2 * x) ** 2 - 2 * math.cos(2 * x))

    return PysliseHalf(potential, math.pi / 2, tolerance=1e-12).eigenvaluesByIndex(0, 50, (0, 1))


def _dedalus(size: int, dtype: type) -> tuple[Any, Any, dict[str, Any]]:
    """Set up the tau method on Chebyshev polynomials. Returns Dedalus, the unknowns, and the names for equations."""
    import dedalus.public as d3

    logging.disable(logging.INFO)
    coordinate = d3.Coordinate("x")
    distributor = d3.Distributor(coordinate, dtype=dtype)
    basis = d3.Chebyshev(coordinate, size=size, bounds=(-1, 1))
    u, f = distributor.Field(bases=basis), distributor.Field(bases=basis)
    taus = [distributor.Field() for _ in range(6)]

    def derivative(order: int) -> Any:
        return d3.Differentiate(derivative(order - 1), coordinate) if order else u

    lift = sum(d3.Lift(tau, basis.derivative_basis(6), -j) for j, tau in enumerate(taus, 1))
    names = {
        "u": u,
        "f": f,
        "D": derivative,
        "lift": lift,
        "mu": distributor.Field(),
        "grid": distributor.local_grid(basis),
    }
    return d3, [u, *taus], names


def _with_conditions(problem: Any, equation: str) -> Any:
    problem.add_equation(equation)
    for order in (1, 2, 5):
        for x in (-1, 1):
            problem.add_equation(f"D({order})(x={x}) = 0")
    return problem.build_solver()


def dedalus_eigenvalues() -> Any:
    """The first 20 positive λ of both families."""
    d3, unknowns, names = _dedalus(96, np.complex128)
    solver = _with_conditions(d3.EVP(unknowns, eigenvalue=names["mu"], namespace=names), "D(6) + mu*u + lift = 0")
    solver.solve_sparse(solver.subproblems[0], 21, -1.0)
    return np.sort(solver.eigenvalues.real)[1:] ** (1 / 6)


def dedalus_model_problem() -> tuple[Any, Any]:
    """The grid, and model problem II on it with 16 terms."""
    d3, unknowns, names = _dedalus(16, np.float64)
    x = names["grid"]
    names["f"]["g"] = -199584 * x**12 + 465696 * x**10 - 574560 * x**4 + 501984 * x**2 - 147456
    _with_conditions(d3.LBVP(unknowns, namespace=names), "D(6) - 5544*D(2) - 199584*u + lift = f").solve()
    return x, names["u"]["g"]
