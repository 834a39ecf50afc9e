"""One Taylor step: the solutions on a cell as polynomials in t, with a bound on their error.

The eigenvalue is a polynomial in w, and all bounds hold for every complex |w| ≤ 1. A constant stands for one value,
and centre + radius·w for a whole disc at once.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import flint
from flint import acb, acb_mat, acb_poly, arb

from .._formulas.tree import Node
from .._numerics.arithmetic import power, spread
from .._problem.system import Form
from .mesh import END, Cell, expansion, growth, norm

Links = dict[int, dict[int, acb_poly]]
Rate = Callable[[arb], arb]


@dataclass(frozen=True)
class Step:
    """Solution j starts as t^j. With a right side, a last one starts from rest and solves the full equation."""

    order: int
    scale: arb
    table: acb_mat  # a row for each power of t; for each solution, `depth` columns for the powers of w
    depth: int
    errors: list[arb]  # of each solution, for |t| ≤ 1

    def start(self, j: int) -> arb:
        """The multiple of solution j whose derivative j in x starts at 1."""
        return self.scale**j / math.factorial(j) if j < self.order else arb(1)

    @cached_property
    def transition(self) -> list[list[acb_poly]]:
        """The matrix that takes u, u', ... across the cell. With a right side, the vector ends in a 1."""
        powers = [arb(END) ** n for n in range(self.table.nrows())]
        weights = [[math.perm(n, d) * p for n, p in enumerate(powers)] for d in range(self.order)]
        matrix = [
            [
                (acb_poly(row[j * self.depth : (j + 1) * self.depth]) * arb(END) ** -d + spread(error * cauchy(d)))
                * (self.start(j) / self.scale**d)
                for j, error in enumerate(self.errors)
            ]
            for d, row in enumerate((acb_mat(weights) * self.table).tolist())
        ]
        return matrix + [[acb_poly()] * self.order + [acb_poly([1])]] * (len(self.errors) - self.order)


def cauchy(derivative: int) -> int:
    """A function that is at most 1 for |t| ≤ 1 has at most this derivative within 1/33 less, so on the whole cell."""
    return math.factorial(derivative) * 33**derivative


def step(equation: Form, order: int, cell: Cell, z: acb_poly, source: Node | None = None) -> Step:
    origin, scale = cell.frame()
    parts = [expansion(c, origin, scale) for *_, c in equation]
    # In t, and divided by the leading coefficient's first term.
    factors = [scale ** (order - d) / parts[-1][0][0] for d, *_ in equation]
    series = [(p * factor).coeffs() for (p, _), factor in zip(parts, factors)]
    rests = [rest * abs(factor) for (_, rest), factor in zip(parts, factors)]
    sizes = [sum(map(abs, row), rest) for row, rest in zip(series, rests)]
    least = 2 * series[-1][0].abs_lower() - sizes[-1] - 2 * series[-1][0].rad()  # of the leading coefficient

    def rate(reach: arb) -> arb:
        totals = dict.fromkeys(range(order), arb(0))
        for (d, k, _), size in zip(equation[:-1], sizes):
            totals[d] += size * power(reach, k) / least
        return growth(totals, order)

    # Term t^j of the coefficient of u^(d) links Taylor coefficients that lie order - d + j apart.
    links: dict[int, dict[int, acb_poly]] = defaultdict(lambda: defaultdict(acb_poly))
    for (d, k, _), row in zip(equation, series):
        factor = power(z, k)
        for j, c in enumerate(row):
            if order - d + j and not c.is_zero():
                links[order - d + j][d] += factor * c

    forcing, height, missing = acb_poly(), arb(1), arb(0)
    if source:  # scaled to size 1, like the other solutions
        forcing, missing = expansion(source, origin, scale)
        height = (norm(forcing) + missing).upper()
        forcing, missing = (forcing * (1 / height), missing / height) if height > 0 else (forcing, missing)

    rho, initial = rate(norm(z)), math.factorial(order) + 2 / least
    depth, beyond = _depth(z, rho, rate)
    columns, residual = _recur(links, order, depth, forcing if source else None)
    # What the coefficients' polynomials leave out acts on the true solution, which Gronwall's lemma bounds.
    omitted = sum((rest * power(norm(z), k) for (_, k, _), rest in zip(equation, rests)), arb(0))
    push = residual + omitted * 2 * rho**order * rho.exp() * initial
    error = (rho.exp() * push / least + initial * beyond).upper() if least > 0 else arb.pos_inf()
    errors = [error] * order
    if source:
        weight = height * scale**order / parts[-1][0][0]
        columns[-1] = [c * weight for c in columns[-1]]
        errors.append((error + rho.exp() * missing / least) * abs(weight))  # only this one feels the right side
    blank = [acb(0)] * depth
    table = [[entry for c in row for entry in (c.coeffs() + blank)[:depth]] for row in zip(*columns)]
    return Step(order, scale, acb_mat(table), depth, errors)


def _depth(z: acb_poly, rho: arb, rate: Rate) -> tuple[int, arb]:
    """How many powers of w to keep, and Cauchy's bound on the rest from a wider circle."""
    if z.length() < 2:
        return 1, arb(0)
    options = []
    for exponent in (math.ceil(2 * 1.5**j) for j in range(26)):
        far = rate(z[0].abs_upper() + z[1].abs_upper() * 2**exponent)
        options.append(
            (math.ceil((min(float(far - rho), 1e9) / math.log(2) + flint.ctx.prec) / exponent), exponent, far)
        )
        if options[-1][0] > min(options)[0]:
            break
    depth, exponent, far = min(options)
    return depth, 2 * far.exp() / arb(2) ** (exponent * depth)


def _recur(links: Links, order: int, depth: int, forcing: acb_poly | None) -> tuple[list[list[acb_poly]], arb]:
    """The Taylor coefficients of each solution, and a bound on what each leaves of the equation."""
    columns = [[acb_poly([1] * (n == j)) for n in range(order)] for j in range(order + (forcing is not None))]
    gaps, small = sorted(links), arb(2) ** -flint.ctx.prec
    tests = acb(0.8, 0.6)
    while True:
        for n in range(len(columns[0]), len(columns[0]) + 8):
            weights = [(n - gap, _weight(links[gap], n - gap)) for gap in gaps if gap <= n]
            divisor = acb_poly([-1 / arb(math.perm(n, order))])
            for j, column in enumerate(columns):
                total = acb_poly() if forcing is None or j < order else acb_poly([-forcing[n - order]])
                for m, weight in weights:
                    if column[m].length():
                        total += weight * column[m]
                column.append((total.truncate(depth) if total.length() > depth else total) * divisor)
        # The bound is costly, so it waits until the last terms look small.
        last = n > 8 * flint.ctx.prec + 2000
        if last or all(abs(c(tests)) * n**order < small for column in columns for c in column[-order:]):
            residual = _residual(links, order, columns, forcing)
            if last or not residual > small * 2**20:
                return columns, residual


def _weight(coefficients: dict[int, acb_poly], m: int) -> acb_poly:
    parts = [c * math.perm(m, d) if d else c for d, c in coefficients.items()]
    return sum(parts[1:], parts[0])


def _residual(links: Links, order: int, columns: list[list[acb_poly]], forcing: acb_poly | None) -> arb:
    """The terms of the equation that the recurrence has not reached."""
    count = len(columns[0])
    total, reaching = norm((forcing or acb_poly()).right_shift(count - order)), dict[int, arb]()
    for gap in range(max(links, default=0), 0, -1):
        for d, c in links.get(gap, {}).items():
            reaching[d] = reaching.get(d, arb(0)) + norm(c)
        if (m := count - gap) >= 0:  # coefficient m meets the links from this gap on beyond the last term
            size = max(norm(column[m]) for column in columns)
            total += size * sum(weight * math.perm(m, d) for d, weight in reaching.items())
    return total.upper()
