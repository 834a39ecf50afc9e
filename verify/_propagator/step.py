"""One Taylor step: the solutions on a cell as polynomials in t, with a bound on their error.

On a cell, x = origin + scale·t, and an equation of order N reads Σ b_d(t, z) u^(d) = f with derivatives in t. It is
divided so that b_N = 1 at t = 0. Equating the powers of t gives each Taylor coefficient of u from the earlier ones.

The eigenvalue z is a polynomial in w, and all bounds hold for every complex |w| ≤ 1. A constant stands for one value,
and centre + radius·w for a whole disc at once. So each Taylor coefficient is a polynomial in w too.

Three series are cut off, and each adds to the error:

1. that of u in t, which leaves a residual in the equation;
2. those of the b_d in t, whose remainders act on u like a further residual;
3. that of u in w, whose tail Cauchy's inequality bounds from a wider circle.

By Gronwall's lemma, solutions grow by at most exp(ρ) for |t| ≤ 1, and a residual r moves one by at most
exp(ρ)·max|r/b_N|. `mesh.growth` finds that ρ. docs/soundness.md has the argument, under "One step".
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import flint
from flint import acb, acb_mat, acb_poly, arb

from .._formulas.tree import Node
from .._numerics.arithmetic import power, spread
from .._problem.terms import Form
from .mesh import END, HUGE, Cell, expansion, growth, norm

# A disc of radius 1/33 around any point of the cell, 0 ≤ t ≤ 31/32, lies within |t| < 1, with room for rounding.
INVERSE_MARGIN = 33

# These steer the work only: the error bound holds wherever the series stop.
_CIRCLE_EXPONENTS = [math.ceil(2 * 1.5**j) for j in range(26)]  # the circles |w| = 2^exponent that are tried
_BATCH = 8  # Taylor coefficients between two tests for the end
_TERMS_PER_BIT = 8  # the series stops after so many terms for each bit of the precision,
_SPARE_TERMS = 2000  # and so many more
_RESIDUAL_SLACK = 2**20  # a residual of so many rounding errors is small enough

# links[gap][d] is the factor with which the Taylor coefficient `gap` places back enters the recurrence through u^(d).
Links = dict[int, dict[int, acb_poly]]
Series = list[acb_poly]  # the Taylor coefficients in t of one solution, each a polynomial in w


@dataclass(frozen=True)
class Step:
    """The solutions on one cell.

    For j < N, solution j starts as t^j and solves the homogeneous equation. With a right side, solution N starts from
    rest and solves the full equation.
    """

    order: int
    scale: arb
    table: acb_mat  # a row for each power of t; for each solution, `depth` columns for the powers of w
    depth: int
    errors: list[arb]  # of each solution, for |t| ≤ 1

    @property
    def is_forced(self) -> bool:
        """Whether the equation has a right side."""
        return len(self.errors) > self.order

    def start(self, j: int) -> arb:
        """The factor that makes derivative j in x of solution j start at 1. The solution from rest needs none."""
        return self.scale**j / math.factorial(j) if j < self.order else arb(1)

    @cached_property
    def transition(self) -> list[list[acb_poly]]:
        """The matrix that takes u, u', ... in x across the cell. With a right side, that vector ends in a 1."""
        # At t = END, derivative d of t^n is n!/(n - d)! · END^n / END^d. The division follows the sum over n.
        powers = [arb(END) ** n for n in range(self.table.nrows())]
        weights = [[math.perm(n, d) * p for n, p in enumerate(powers)] for d in range(self.order)]
        sums = (acb_mat(weights) * self.table).tolist()

        def entry(d: int, j: int) -> acb_poly:
            in_t = acb_poly(sums[d][j * self.depth : (j + 1) * self.depth]) * arb(END) ** -d
            enclosure = in_t + spread(self.errors[j] * cauchy(d))
            return enclosure * (self.start(j) / self.scale**d)

        matrix = [[entry(d, j) for j in range(len(self.errors))] for d in range(self.order)]
        if self.is_forced:
            matrix.append([acb_poly()] * self.order + [acb_poly([1])])
        return matrix


def cauchy(derivative: int) -> int:
    """Cauchy's bound on this derivative, anywhere on the cell, of a function that is at most 1 for |t| ≤ 1."""
    return math.factorial(derivative) * INVERSE_MARGIN**derivative


class _Term(NamedTuple):
    """One term c(t) · z^power · u^(derivative) of the equation in t."""

    derivative: int
    power: int
    taylor: list[acb]  # the first Taylor coefficients of c
    remainder: arb  # a bound on what they leave out of c, for |t| ≤ 1
    size: arb  # a bound on |c| there


def step(equation: Form, order: int, cell: Cell, z: acb_poly, source: Node | None = None) -> Step:
    """Solves equation = source on the cell, for all values z(w) at once. No source stands for 0."""
    origin, scale = cell.frame()
    terms, divisor = _in_t(equation, order, origin, scale)
    least = _least_modulus(terms[-1])

    def rate(reach: arb) -> arb:
        """Gronwall's ρ for all |z| ≤ reach."""
        sizes = dict.fromkeys(range(order), arb(0))
        for term in terms[:-1]:
            sizes[term.derivative] += term.size * power(reach, term.power) / least
        return growth(sizes, order)

    rho = rate(norm(z))
    depth, tail_in_w = _depth(z, rho, rate)
    right_side = _right_side(source, origin, scale) if source else None
    solutions, residual = _recur(_links(terms, order, z), order, depth, right_side.taylor if right_side else None)

    # Derivative d of a true solution is at most initial·ρ^d·exp(ρ): its starting values are below N!, and a right
    # side of size 1 adds 1/least. Both factors 2 below are spare.
    initial = math.factorial(order) + 2 / least
    remainders = sum((term.remainder * power(norm(z), term.power) for term in terms), arb(0))
    residual += remainders * 2 * rho**order * rho.exp() * initial
    error = (rho.exp() * residual / least + initial * tail_in_w).upper() if least > 0 else arb.pos_inf()
    errors = [error] * order

    if right_side:  # the solution from rest gets its true size, and it alone feels the right side's remainder
        size = right_side.height * scale**order / divisor
        solutions[-1] = [c * size for c in solutions[-1]]
        errors.append((error + rho.exp() * right_side.remainder / least) * abs(size))
    return Step(order, scale, _table(solutions, depth), depth, errors)


def _in_t(equation: Form, order: int, origin: arb, scale: arb) -> tuple[list[_Term], acb]:
    """The terms of scale^N · equation / divisor, and that divisor: the leading coefficient at the origin."""
    expansions = [expansion(term.coefficient, origin, scale) for term in equation]
    leading, _ = expansions[-1]
    divisor = leading[0]
    terms = []
    for term, (polynomial, remainder) in zip(equation, expansions):
        factor = scale ** (order - term.derivative) / divisor
        taylor = (polynomial * factor).coeffs()
        remainder = remainder * abs(factor)
        size = sum(map(abs, taylor), remainder)
        terms.append(_Term(term.derivative, term.power, taylor, remainder, size))
    return terms, divisor


def _least_modulus(term: _Term) -> arb:
    """A lower bound on |c| for |t| ≤ 1: its first Taylor coefficient less all the rest.

    The size holds that first coefficient too, which is therefore added twice.
    """
    first = term.taylor[0]
    return 2 * first.abs_lower() - term.size - 2 * first.rad()


class _RightSide(NamedTuple):
    """The source is height · (taylor ± remainder). The bracket is at most 1, like the other solutions."""

    taylor: acb_poly
    remainder: arb
    height: arb


def _right_side(source: Node, origin: arb, scale: arb) -> _RightSide:
    taylor, remainder = expansion(source, origin, scale)
    height = (norm(taylor) + remainder).upper()
    if height > 0:
        return _RightSide(taylor * (1 / height), remainder / height, height)
    return _RightSide(taylor, remainder, height)


def _links(terms: list[_Term], order: int, z: acb_poly) -> Links:
    """The recurrence. The part c·t^j·u^(d) of the equation links Taylor coefficients that lie N - d + j apart."""
    links: Links = defaultdict(lambda: defaultdict(acb_poly))
    for term in terms:
        z_power = power(z, term.power)
        for j, c in enumerate(term.taylor):
            gap = order - term.derivative + j
            if gap > 0 and not c.is_zero():  # the gap 0 is 1·u^(N), for which the recurrence solves
                links[gap][term.derivative] += z_power * c
    return links


def _depth(z: acb_poly, rho: arb, rate: Callable[[arb], arb]) -> tuple[int, arb]:
    """How many powers of w to keep, and a bound on the others for a solution whose starting values are at most 1.

    On a circle |w| = κ ≥ 2 the solution is at most exp(ρ_κ). By Cauchy's inequality, its terms from w^K on then add up
    to at most 2·exp(ρ_κ)/κ^K. We take the κ for which the smallest K brings that down to the rounding error.
    """
    if z.length() < 2:  # a single value of z
        return 1, arb(0)
    options: list[tuple[int, int, arb]] = []
    for exponent in _CIRCLE_EXPONENTS:
        wide_rho = rate(z[0].abs_upper() + z[1].abs_upper() * 2**exponent)
        growth_bits = min(float(wide_rho - rho), HUGE) / math.log(2)
        depth = math.ceil((growth_bits + flint.ctx.prec) / exponent)
        if options and depth > min(options)[0]:  # past the best circle
            break
        options.append((depth, exponent, wide_rho))
    depth, exponent, wide_rho = min(options)
    return depth, 2 * wide_rho.exp() / arb(2) ** (exponent * depth)


def _recur(links: Links, order: int, depth: int, forcing: acb_poly | None) -> tuple[list[Series], arb]:
    """The Taylor coefficients of each solution modulo w^depth, and a bound on what each leaves of the equation."""
    solutions = [[acb_poly([1]) if n == j else acb_poly() for n in range(order)] for j in range(order)]
    if forcing is not None:
        solutions.append([acb_poly()] * order)
    rounding = arb(2) ** -flint.ctx.prec
    most_terms = _TERMS_PER_BIT * flint.ctx.prec + _SPARE_TERMS
    while True:
        _extend(solutions, links, order, depth, forcing)
        exhausted = len(solutions[0]) - 1 > most_terms
        # The bound is costly, so it waits until the last terms look small.
        if exhausted or _looks_converged(solutions, order, rounding):
            residual = _residual(links, order, solutions, forcing)
            if exhausted or not residual > rounding * _RESIDUAL_SLACK:
                return solutions, residual


def _extend(solutions: list[Series], links: Links, order: int, depth: int, forcing: acb_poly | None) -> None:
    """Appends a batch of Taylor coefficients u_n to each solution. The power t^(n-N) of the equation says that

    n!/(n - N)! · u_n + Σ weight_m · u_m = f_(n-N), where the sum runs over m = n - gap.
    """
    gaps = sorted(links)
    known = len(solutions[0])
    for n in range(known, known + _BATCH):
        weights = [(n - gap, _weight(links[gap], n - gap)) for gap in gaps if gap <= n]
        factor = acb_poly([-1 / arb(math.perm(n, order))])
        for j, series in enumerate(solutions):
            total = acb_poly([-forcing[n - order]]) if forcing is not None and j == order else acb_poly()
            for m, weight in weights:
                if series[m].length():  # many are exactly 0
                    total += weight * series[m]
            if total.length() > depth:
                total = total.truncate(depth)
            series.append(total * factor)


def _weight(link: dict[int, acb_poly], m: int) -> acb_poly:
    """The factor of the Taylor coefficient u_m in one link. Derivative d of t^m brings m!/(m - d)!."""
    parts = [c * math.perm(m, d) if d else c for d, c in link.items()]
    return sum(parts[1:], parts[0])


def _looks_converged(solutions: list[Series], order: int, rounding: arb) -> bool:
    """Whether the last N terms add next to nothing to u^(N), at one w on the unit circle. This proves nothing."""
    w = acb(0.8, 0.6)
    n = len(solutions[0]) - 1
    return all(abs(c(w)) * n**order < rounding for series in solutions for c in series[-order:])


def _residual(links: Links, order: int, solutions: list[Series], forcing: acb_poly | None) -> arb:
    """A bound on the terms of the equation that the recurrence has not reached, for any of the solutions.

    These are the right side's later terms, and each u_m times its links to coefficients that were not computed.
    """
    count = len(solutions[0])
    total = arb(0) if forcing is None else norm(forcing.right_shift(count - order))
    reaching: dict[int, arb] = {}  # for each derivative, the size of all links that span at least the present gap
    for gap in range(max(links, default=0), 0, -1):
        for d, c in links.get(gap, {}).items():
            reaching[d] = reaching.get(d, arb(0)) + norm(c)
        m = count - gap
        if m >= 0:
            size = max(norm(series[m]) for series in solutions)
            total += size * sum(weight * math.perm(m, d) for d, weight in reaching.items())
    return total.upper()


def _table(solutions: list[Series], depth: int) -> acb_mat:
    """The matrix with a row for each power of t, and for each solution `depth` columns for the powers of w."""
    padding = [acb(0)] * depth
    return acb_mat([[entry for c in row for entry in (c.coeffs() + padding)[:depth]] for row in zip(*solutions)])
