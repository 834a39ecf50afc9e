"""An enclosure of the largest distance between an even series and an even polynomial, over the whole interval."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from flint import acb, acb_poly, arb, fmpq, fmpq_poly

from ..._closed.bounds import asymmetry, bound_near, mirrored, polynomial_bound
from ..._closed.modes import ModeArrays, horner, psi
from ..._numerics import gauss
from ..._numerics.arithmetic import BALLS, Array
from ..._numerics.precision import largest, working_at
from .series import Series

_BITS = 140


@lru_cache(maxsize=1)
def _at_chebyshev_points(modes: ModeArrays, n: int) -> tuple[Array, Array]:
    """The right half of 2n + 1 of them."""
    a, b = map(BALLS.number, modes.problem.interval)
    x = np.array([(a + b + (b - a) * arb.cos_pi_fmpq(fmpq(j, 2 * n))) / 2 for j in range(n + 1)])
    return x, psi(modes, x, [0])[0]


def maximum_error(series: Series, exact: fmpq_poly) -> tuple[arb, float]:
    """max |series - exact| and an x near which it is reached. The argument is in docs/soundness.md."""
    modes = series.modes
    assert series.polynomial.degree() < 0 and all(modes.parity == 1) and exact == mirrored(modes, exact)
    with working_at(_BITS + 40):
        a, b = map(BALLS.number, modes.problem.interval)
        centre, half, sizes = (a + b) / 2, (b - a) / 2, np.abs(series.coefficients)
        degree, rho = gauss.cheapest_ellipse(float(modes.lam[-1] * half), exact.degree(), _BITS, gain=1)
        n = (degree + 1) // 2
        x, table = _at_chebyshev_points(modes, n)
        odd = arb(0, (sizes @ asymmetry(modes, 0)).upper())  # whatever is not even in the error
        errors = list(series.coefficients @ table - horner(BALLS, exact, x) + odd)
        # The Chebyshev interpolant is Σ c_k cos kt with x = cos(t/2); `slack` bounds its distance from the error.
        spectrum = acb.dft(errors + errors[-2:0:-1])[: n + 1]
        c = [value.real / (n if 0 < k < n else 2 * n) for k, value in enumerate(spectrum)]
        reach = half * (rho - 1 / rho) / 2
        size = sizes @ bound_near(modes, 0, reach) + polynomial_bound(modes, exact, reach)
        slack = 4 * size / (rho ** (2 * n) * (rho - 1)) + sum(value.rad() for value in c) + odd.rad()
        c = [value.mid() for value in c]
        cells = 4 * n
        values = {
            fmpq(j, cells): abs(v.real) for j, v in enumerate(acb.dft(c + [0] * (2 * cells - n - 1))[: cells + 1])
        }
    with working_at(_BITS + n):  # Horner's rule on the unit circle widens a ball at each step
        interpolant, width, starts = acb_poly(c), fmpq(1, cells), list(values)[:-1]
        # Bernstein: the second derivative in t is at most n² times the maximum, which limits the rise within a cell.
        ceiling = largest(list(values.values())) / (1 - (n * arb.pi() * width) ** 2 / 8)
        for _ in range(26):
            best = max(values, key=lambda t: values[t].lower())
            rise = ceiling * (n * arb.pi() * width) ** 2 / 8
            starts = [t for t in starts if not values[t].max(values[t + width]) + rise < values[best]]
            values = {t: values[t] for start in starts for t in (start, start + width)}
            enclosure = values[best].lower().union(largest(list(values.values())) + rise) + slack * arb(0, 1)
            if len(starts) > 400:  # a flat maximum: the enclosure stays valid, if wider
                break
            width /= 2
            values |= {t + width: abs(interpolant(acb(arb(t + width)).exp_pi_i()).real) for t in starts}
            starts += [t + width for t in starts]
        return enclosure, float(centre + half * arb.cos_pi_fmpq(best / 2))
