"""The element of the cell at a singular end, from its kept solutions. Only its inner edge is a node."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from flint import acb, acb_mat, acb_poly, arb

from ..._formulas.symbolic import plus, times, value
from ..._numerics.arithmetic import power, to_ball
from ..._numerics.precision import Imprecise
from ..._problem.energy.euler import EulerEnd
from ..._problem.energy.form import Piece
from ..._problem.layout import SingularEnd
from ..steps.cell import END, Cell
from ..steps.frobenius import frobenius_step, varying_terms
from . import clamped
from .cells import WHOLE, force_matrix, jet_polynomials, stiffness
from .element import Element

_MOST_HALVINGS = 60  # towards the end


def principal_element(piece: Piece, end: SingularEnd, cell: Cell, z: arb) -> Element:
    """The element at a singular end of a real equation of order 2, which keeps the principal solution.

    The kept solution is u = t^s f(t). Up to a node where f has had no zero, a function has the least energy if it is a
    multiple of u. Each later part that is positive if clamped holds at most one zero, and just then the pivot at its
    start is negative. What remains is the work of the force at the inner edge.
    """
    origin, scale = cell.frame()
    (solutions,) = frobenius_step(end, cell, acb_poly([z])).groups
    ((f,), (slope,)) = jet_polynomials(solutions, (2,), abs(scale))  # the slope is taken away from the end
    span = (_free_of_zeros(f), WHOLE[1])
    values = [f(to_ball(t)).real for t in (clamped.nodes(piece, origin, scale, span, z) if span[0] < span[1] else span)]
    if not all(each > 0 or each < 0 for each in values):
        raise Imprecise
    zeros = sum(a * b < 0 for a, b in pairwise(values))
    ratio = value(solutions.exponent) / (abs(scale) * END) + slope(arb(END)) / values[-1]
    return Element([[acb(ratio.real)]], 0 if cell.end == 0 else 1, zeros)


def _free_of_zeros(f: acb_poly) -> Fraction:
    """A t up to which the first term of a polynomial outweighs all others."""
    later_terms = acb_poly([c.abs_upper() for c in f.coeffs()]).right_shift(1).left_shift(1)
    for halvings in range(_MOST_HALVINGS):
        t = WHOLE[1] / 2**halvings
        if later_terms(to_ball(t)).real < f[0].real:
            return t
    raise Imprecise


def euler_cell(end: SingularEnd, euler: EulerEnd, cell: Cell, z: arb) -> Cell:
    """The part of a cell next to an end of Euler's kind on which Hardy's inequality shows a clamped energy positive.

    In the terms of `frobenius.py`, V = (b_0 - Q(0) b_N)/b_N. The numerator vanishes to the order γ, so it is at most
    t^γ times the sum of the moduli of its Taylor coefficients.
    """
    for _ in range(_MOST_HALVINGS):
        *lower, leading = varying_terms(end, *cell.frame())
        numerator = to_ball(abs(euler.constant_term)) * leading.size
        numerator += sum(term.size * power(abs(z), term.power) for term in lower if term.derivative == 0)
        if numerator < to_ball(euler.hardy_constant) * (1 - leading.size):
            return cell
        width = times(Fraction(1, 2), cell.width)
        start = cell.start if cell.end == 0 else plus(cell.start, width)
        cell = replace(cell, start=start, width=width, rate=cell.rate / 2)
    raise Imprecise


def euler_element(piece: Piece, end: SingularEnd, cell: Cell, z: arb) -> Element:
    """The element of a cell that `euler_cell` gave: the work of the forces at its inner edge."""
    origin, scale = cell.frame()
    jets = [[entry[0] for entry in row] for row in frobenius_step(end, cell, acb_poly([z])).transition]
    forces = force_matrix(piece, origin, scale * END, z) * acb_mat(jets)
    moved = jets[: len(end.kept)]
    if cell.end == 0:
        return Element(stiffness(-forces, moved), at_left=0)
    return Element(stiffness(forces, moved), at_left=len(moved))
