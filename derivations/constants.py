"""The constants of a mode: its open boundary values, each as a number, a sign, or a multiple of one named constant.

Every integral is a form in those values, so it is as short as they are few.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from functools import lru_cache

import sympy as sp

from derivations.problem import Pure

from .determinants import Mode, branch_forms, hyperbolic, lam
from .families import PARITY
from .green import open_symbols
from .normalization import squared_norm
from .reduction import ALTERNATING, Reduction, shortest, squares_removed, times, with_tangents

# Their names are none that a parameter can have.
N = sp.Symbol("N.", real=True)
NAMES, ADJOINT_NAMES = ([sp.Symbol(f"{c}.", real=True) for c in letters] for letters in ("ABCDEFGH", "RSTUVWXY"))

Table = dict[sp.Expr, sp.Expr]


@dataclass(frozen=True)
class Constants:
    """`values` has each open derivative, such as ua2, in λ, (-1)^m and the names; `names` says what those are."""

    values: Table
    names: Table = field(default_factory=dict)
    scale: sp.Expr = N  # N itself, or its value where that needs no root


def order_of(symbol: sp.Symbol) -> int:
    return int(symbol.name[2:])


def mode_of(problem: Pure, family: str, adjoint: bool = False) -> Mode:
    branch = branch_forms(problem, family)
    return (adjoint and branch.dual) or branch.mode


@lru_cache(maxsize=32)
def _long_jets(problem: Pure, family: str, adjoint: bool) -> Table:
    """u^(d)/λ^d of the mode without N."""
    jets, reference = {}, branch_forms(problem, family).relation
    for u, jet in zip(
        open_symbols(problem.adjoint if adjoint else problem, "u"), mode_of(problem, family, adjoint).jets
    ):
        scaled = {rate: (times(lam ** -order_of(u), c), times(lam ** -order_of(u), s)) for rate, (c, s) in jet.items()}
        jets[u] = hyperbolic(scaled, reference, lam)
    # The integrals of an even or odd mode are written in its right end, so that end gets the names.
    return dict(sorted(jets.items(), key=lambda item: family != "all" and item[0].name[1] == "a"))


def _wave(problem: Pure, family: str) -> sp.Expr:
    amplitude = mode_of(problem, family).amplitudes[0][family == "odd"]
    return hyperbolic(amplitude, branch_forms(problem, family).relation, lam)


@lru_cache(maxsize=32)
def reduction(problem: Pure, family: str) -> Reduction:
    jets = [
        jet for adjoint in {False, not problem.self_adjoint} for jet in _long_jets(problem, family, adjoint).values()
    ]
    return Reduction(branch_forms(problem, family), [*jets, _wave(problem, family)])


def _named(f: sp.Expr, name: sp.Symbol, names: Table) -> sp.Expr:
    """f as a number and a sign times the name, which is entered in `names`."""
    factor, names[name] = f.as_independent(*f.free_symbols - {ALTERNATING}, as_Add=False)
    return factor * name


@lru_cache(maxsize=32)
def plain(problem: Pure, family: str, adjoint: bool = False) -> Constants:
    """Of the mode without N, in λ alone. Values that are multiples of each other share a name."""
    jets, modulo = _long_jets(problem, family, adjoint), reduction(problem, family)
    names: Table = {}
    scaled: list[sp.Expr] = []
    for i, (jet, (j, c)) in enumerate(zip(jets.values(), modulo.classes(list(jets.values())))):
        name = (ADJOINT_NAMES if adjoint else NAMES)[len(names) % len(NAMES)]
        scaled.append(c * scaled[j] if j < i else c and _named(modulo.short(jet), name, names))
    return Constants({symbol: value * lam ** order_of(symbol) for symbol, value in zip(jets, scaled)}, names)


@lru_cache(maxsize=32)
def orientation(problem: Pure, family: str) -> tuple[sp.Expr, sp.Expr | None]:
    """What the sign convention makes positive when it is multiplied by N, and its sign if that is known."""
    modulo, first, table = reduction(problem, family), open_symbols(problem, "u")[0], plain(problem, family)
    if problem.wave_signs:
        f = problem.wave_signs[family == "odd"] * modulo.short(_wave(problem, family))
    else:
        f = (table.values[first] / lam ** order_of(first)).xreplace(table.names)
    number, rest = f.as_independent(*f.free_symbols, as_Add=False)
    return sp.sign(number) * rest, modulo.sign(f)


@lru_cache(maxsize=32)
def normalized(problem: Pure, family: str) -> Constants:
    """Of the mode with unit norm. A value whose square is a number, or that of another value, needs only its sign."""
    table, modulo, sign = plain(problem, family), reduction(problem, family), orientation(problem, family)[1]
    functions, signs = list(table.names.values()), [modulo.sign(f) for f in table.names.values()]
    norm = sp.expand(squared_norm(problem, family).xreplace(table.values)).xreplace(table.names)
    squares = modulo.classes([norm, *(f**2 for f in functions)])[1:] if sign and all(signs) else []
    known = {i: sp.sqrt(c) * sign * signs[i] for i, (j, c) in enumerate(squares) if j == 0}
    scale = known[min(known)] / functions[min(known)] if known else N
    names: Table = {}
    values: list[sp.Expr] = []
    for i, f in enumerate(functions):
        j, c = squares[i] if squares else (i + 1, 1)
        if j <= i:
            values.append(known[i] if j == 0 else sp.sqrt(c) * signs[i] * signs[j - 1] * values[j - 1])
        else:
            value = with_tangents(squares_removed(scale * f, ALTERNATING))
            values.append(value if value == N else _named(value, NAMES[len(names)], names))
    found = dict(zip(table.names, values))
    return Constants(
        {symbol: squares_removed(value.xreplace(found), ALTERNATING) for symbol, value in table.values.items()},
        names,
        squares_removed(scale, ALTERNATING),
    )


@lru_cache(maxsize=32)
def merged(problem: Pure) -> tuple[Constants, sp.Expr] | None:
    """The constants and the first eigenvalue of even and odd modes together, where one formula serves both."""
    if not (problem.symmetric and all(reduction(problem, family).explicit for family in ("even", "odd"))):
        return None
    first, second = sorted(("even", "odd"), key=lambda family: branch_forms(problem, family).shift)
    branch, tables = branch_forms(problem, first), [normalized(problem, family) for family in (first, second)]
    symbols, k = open_symbols(problem, "u"), problem.order // 2
    left = {symbol: tables[0].values[symbol] for symbol in symbols[:k]}
    if branch_forms(problem, second).shift - branch.shift != sp.S.Half or any(
        value.free_symbols - {lam} or value != tables[1].values[symbol] for symbol, value in left.items()
    ):
        return None
    right = {b: -PARITY[first] * ALTERNATING * (-1) ** order_of(b) * left[a] for a, b in zip(left, symbols[k:])}
    return Constants(left | right), (1 + branch.shift) * sp.pi / branch.span


def tidy(form: sp.Expr, *signs: sp.Symbol) -> sp.Expr:
    """A polynomial in the names: multiplied out, or grouped by names and signs, or by functions, as is shortest."""
    form = squares_removed(sp.expand(form, power_base=False, power_exp=False), *signs)
    terms, forms = sp.Add.make_args(form), [form, sp.factor_terms(form)]
    for keys in ({f for f in form.free_symbols if not f.is_positive}, form.atoms(sp.Function)):
        groups = defaultdict(list)
        for term in terms:
            groups[sp.Mul(*(f for f in sp.Mul.make_args(term) if f.as_base_exp()[0] in keys))].append(term)
        if 1 < len(groups) < len(terms):
            sums = (sp.Add(*group) for group in groups.values())
            forms.append(sp.Add(*(shortest(sp.factor_terms(f), f) for f in sums)))
            forms.append(sp.factor_terms(forms[-1]))
    return shortest(*forms)
