"""The constants of a mode: its open boundary values, each as a number, a sign, or a multiple of one named constant.

A derivative at an end is open if the conditions do not fix it in terms of the others. ua2 is u'' at the left end a,
and ub0 is u at the right end b. N is the factor that gives the mode unit norm and its conventional sign. The relation
is the characteristic equation. For the cantilever, `normalized` gives

    ua2 = 2λ²,  ua3 = -2Aλ³,  ub0 = -2(-1)^m,  ub1 = -2(-1)^m Aλ,  with A = (cos λ + cosh λ)/(sin λ + sinh λ).

Every integral is a form in the open values, so the fewer constants they take, the shorter it is.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from .determinants import Mode, branch_forms, hyperbolic, lam
from .families import PARITY
from .green import OpenValue, open_values
from .normalization import squared_norm
from .problem import Pure
from .reduction import ALTERNATING, Reduction, shortest, squares_removed, times, with_tangents

# The dot stands where the index n or m will, and keeps these names apart from those of parameters.
N = sp.Symbol("N.", real=True)
NAMES = [sp.Symbol(f"{letter}.", real=True) for letter in "ABCDEFGH"]
ADJOINT_NAMES = [sp.Symbol(f"{letter}.", real=True) for letter in "RSTUVWXY"]

Table = dict[sp.Expr, sp.Expr]


@dataclass(frozen=True)
class Constants:
    """`values` has each open derivative, such as ua2, in λ, (-1)^m and the names; `names` says what those are."""

    values: Table
    names: Table = field(default_factory=dict)
    scale: sp.Expr = N  # N itself, or its value where that needs no root


class Merged(NamedTuple):
    """The even and the odd modes as one family, numbered in turn."""

    constants: Constants
    first_eigenvalue: sp.Expr  # λ_1 of the merged family, such as π for the pinned beam


def mode_of(problem: Pure, family: str, adjoint: bool = False) -> Mode:
    """The unnormalized mode, or that of the adjoint problem."""
    branch = branch_forms(problem, family)
    return branch.dual if adjoint and branch.dual else branch.mode


@lru_cache(maxsize=32)
def _unshortened_jets(problem: Pure, family: str, adjoint: bool) -> dict[OpenValue, sp.Expr]:
    """u^(d)/λ^d for each open derivative of the mode without N, in the order in which they get their names."""
    reference = branch_forms(problem, family).relation
    values = open_values(problem.adjoint if adjoint else problem, "u")
    jets = []
    for value, jet in zip(values, mode_of(problem, family, adjoint).jets):
        factor = lam**-value.derivative
        # A jet is Σ exp(gλ)(c cos wλ + s sin wλ), stored as {(g, w): (c, s)}.
        scaled = {rate: (times(factor, c), times(factor, s)) for rate, (c, s) in jet.items()}
        jets.append((value, hyperbolic(scaled, reference, lam)))
    if family == "all":
        return dict(jets)
    # The integrals of an even or odd mode are written in its right end, so that end comes first.
    k = problem.order // 2
    return dict(jets[k:] + jets[:k])


def _wave(problem: Pure, family: str) -> sp.Expr:
    """The amplitude of the sine in an odd mode, and else that of the cosine."""
    cosine, sine = mode_of(problem, family).amplitudes[0]  # the first shape is the wave; the others are layers
    return hyperbolic(sine if family == "odd" else cosine, branch_forms(problem, family).relation, lam)


@lru_cache(maxsize=32)
def reduction(problem: Pure, family: str) -> Reduction:
    """Arithmetic modulo the family's relation, on the functions that its modes and their adjoints need."""
    functions = list(_unshortened_jets(problem, family, False).values())
    if not problem.self_adjoint:
        functions += _unshortened_jets(problem, family, True).values()
    return Reduction(branch_forms(problem, family), [*functions, _wave(problem, family)])


def _named(f: sp.Expr, name: sp.Symbol, names: Table) -> sp.Expr:
    """f as a number and a sign times the name, which is entered in `names`."""
    factor, meaning = f.as_independent(*f.free_symbols - {ALTERNATING}, as_Add=False)
    names[name] = meaning
    return factor * name


@lru_cache(maxsize=32)
def unnormalized(problem: Pure, family: str, adjoint: bool = False) -> Constants:
    """The constants of the mode without N, in λ alone. Values that are multiples of each other share a name."""
    jets = _unshortened_jets(problem, family, adjoint)
    modulo = reduction(problem, family)
    functions = list(jets.values())
    letters = ADJOINT_NAMES if adjoint else NAMES
    names: Table = {}
    scaled: list[sp.Expr] = []
    # At every eigenvalue, functions[i] = ratio·functions[first], with the least such first.
    for i, (first, ratio) in enumerate(modulo.classes(functions)):
        if ratio == 0:
            scaled.append(sp.S.Zero)
        elif first < i:
            scaled.append(ratio * scaled[first])
        else:
            scaled.append(_named(modulo.short(functions[i]), letters[len(names)], names))
    return Constants({u.symbol: value * lam**u.derivative for u, value in zip(jets, scaled)}, names)


@lru_cache(maxsize=32)
def orientation(problem: Pure, family: str) -> tuple[sp.Expr, sp.Expr | None]:
    """The f for which the sign convention makes N·f positive, and the sign of f if that is known."""
    modulo = reduction(problem, family)
    if problem.wave_signs:
        even_sign, odd_sign = problem.wave_signs
        f = (odd_sign if family == "odd" else even_sign) * modulo.short(_wave(problem, family))
    else:
        lowest = open_values(problem, "u")[0]
        table = unnormalized(problem, family)
        f = (table.values[lowest.symbol] / lam**lowest.derivative).xreplace(table.names)
    number, rest = f.as_independent(*f.free_symbols, as_Add=False)
    return sp.sign(number) * rest, modulo.sign(f)


@lru_cache(maxsize=32)
def normalized(problem: Pure, family: str) -> Constants:
    """The constants of the mode with unit norm: N·f for each function f that `unnormalized` names."""
    table = unnormalized(problem, family)
    functions = list(table.names.values())
    known, multiples = _fixed_by_squares(problem, family)
    scale = N
    if known:
        first = min(known)
        scale = known[first] / functions[first]
    names: Table = {}
    values: list[sp.Expr] = []
    for i, f in enumerate(functions):
        if i in known:
            values.append(known[i])
        elif i in multiples:
            earlier, ratio = multiples[i]
            values.append(ratio * values[earlier])
        else:
            value = with_tangents(squares_removed(scale * f, ALTERNATING))
            values.append(value if value == N else _named(value, NAMES[len(names)], names))
    found = dict(zip(table.names, values))
    return Constants(
        {symbol: squares_removed(value.xreplace(found), ALTERNATING) for symbol, value in table.values.items()},
        names,
        squares_removed(scale, ALTERNATING),
    )


def _fixed_by_squares(problem: Pure, family: str) -> tuple[dict[int, sp.Expr], dict[int, tuple[int, sp.Expr]]]:
    """What their squares and signs tell of the functions f_i that `unnormalized` names.

    If f_i² is c times the squared norm, then N·f_i = ±√c: the first result is {i: ±√c}. If f_i² is c times an earlier
    f_j², then f_i = ±√c f_j: the second is {i: (j, ±√c)}. Both are empty unless all signs can be proved.
    """
    table = unnormalized(problem, family)
    modulo = reduction(problem, family)
    functions = list(table.names.values())
    _, sign_of_scale = orientation(problem, family)
    signs = [modulo.sign(f) for f in functions]
    if not (sign_of_scale and all(signs)):
        return {}, {}
    norm = sp.expand(squared_norm(problem, family).xreplace(table.values)).xreplace(table.names)
    _, *classes = modulo.classes([norm, *(f**2 for f in functions)])
    known = {}
    multiples = {}
    for i, (first, c) in enumerate(classes):
        j = first - 1  # the norm stands before the functions
        if first == 0:
            known[i] = sp.sqrt(c) * sign_of_scale * signs[i]
        elif j < i:
            multiples[i] = (j, sp.sqrt(c) * signs[i] * signs[j])
    return known, multiples


@lru_cache(maxsize=32)
def merged(problem: Pure) -> Merged | None:
    """The even and the odd modes together, or None unless one formula serves both.

    That takes explicit eigenvalues that alternate at equal steps, and the same values at the left end in both families.
    """
    if not (problem.symmetric and all(reduction(problem, family).explicit for family in ("even", "odd"))):
        return None
    # The eigenvalues of each family are (m + shift)π/span here.
    first, second = sorted(("even", "odd"), key=lambda family: branch_forms(problem, family).shift)
    branch = branch_forms(problem, first)
    if branch_forms(problem, second).shift - branch.shift != sp.S.Half:
        return None
    opened = open_values(problem, "u")
    k = problem.order // 2
    left = {}
    right = {}
    for a, b in zip(opened[:k], opened[k:]):
        value = normalized(problem, first).values[a.symbol]
        if value.free_symbols - {lam} or value != normalized(problem, second).values[a.symbol]:
            return None
        parity = -PARITY[first] * ALTERNATING  # that of the first family for odd m
        left[a.symbol] = value
        right[b.symbol] = parity * (-1) ** b.derivative * value
    return Merged(Constants(left | right), (1 + branch.shift) * sp.pi / branch.span)


def tidy(form: sp.Expr, *signs: sp.Symbol) -> sp.Expr:
    """A polynomial in the names: multiplied out, or grouped by names and signs, or by functions, as is shortest."""
    form = squares_removed(sp.expand(form, power_base=False, power_exp=False), *signs)
    terms = sp.Add.make_args(form)
    forms = [form, sp.factor_terms(form)]
    names_and_signs = {symbol for symbol in form.free_symbols if not symbol.is_positive}  # this leaves out λ
    for keys in (names_and_signs, form.atoms(sp.Function)):
        groups = defaultdict(list)
        for term in terms:
            shared = sp.Mul(*(f for f in sp.Mul.make_args(term) if f.as_base_exp()[0] in keys))
            groups[shared].append(term)
        if 1 < len(groups) < len(terms):
            sums = (sp.Add(*group) for group in groups.values())
            grouped = sp.Add(*(shortest(sp.factor_terms(f), f) for f in sums))
            forms += [grouped, sp.factor_terms(grouped)]
    return shortest(*forms)
