"""The formulas that `derive` prints in symbols, at the given values, against the propagator's numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import numpy as np
from flint import arb

from derivations.errors import InputError
from derivations.families import PARITY, branches

from .._formulas.evaluate import REAL, ball, evaluate
from .._formulas.symbolic import from_sympy
from .._modes.choice import engine_for, forms_in_symbols
from .._modes.interface import ClosedForms
from .._modes.quantities import Quantity
from .._numerics.arithmetic import Array, to_ball
from .._problem.problems import Problem
from .._problem.reading import parameter_values
from .._verdicts import Check, Task, certify
from .quadrature import gram_matrix
from .selection import Selection
from .settings import Settings, check_modes

_ALGEBRA = replace(REAL, function=lambda name, x: x.sgn() if name == "sign" else REAL.function(name, x))
_POINTS = (Fraction(0), Fraction(3, 11), Fraction(5, 7), Fraction(1))  # along the interval
_NEARBY = 2.0**-20  # the relation's digits count from its value at this relative distance from the root


def forms_of(problem: Problem) -> ClosedForms | None:
    """The closed forms as `derive` takes them, unless the other suites check those formulas, or they divide by 0."""
    if problem._is_bare:
        return None
    import sympy as sp

    from derivations.parametric import parameter_symbol

    try:
        forms = forms_in_symbols(problem, family="all")
    except InputError:
        return None
    if problem._rows and not forms.exact.parameters:
        return None
    given = {parameter_symbol(name): value for name, value in problem.parameters.items()}
    conditions = sp.Tuple(forms.exact.left, forms.exact.right).subs(given)
    return None if conditions.has(sp.zoo, sp.nan) else forms


@dataclass(frozen=True)
class Branch:
    """The formulas of one family, and the simple modes with a positive eigenvalue that they speak of.

    A mode goes by its position in the selection.
    """

    formulas: Any
    problem: Problem
    selection: Selection
    digits: int

    @cached_property
    def lam(self) -> dict[int, arb]:
        """The λ of the formulas for each of these modes: the root of the equation's own eigenvalue term."""
        modes = self.selection.modes
        rows = self.selection.rows
        wanted = PARITY[self.formulas.family]
        return {
            position: z.root(self.problem.order)
            for position, (z, parity) in enumerate(zip(modes.mu[rows], modes.parity[rows]))
            if wanted in (0, parity) and isinstance(z, arb) and z > 0
        }

    @cached_property
    def rows(self) -> Array:
        """Their positions in the engine's arrays."""
        return self.selection.rows[list(self.lam)]

    @cached_property
    def _parameters(self) -> dict[str, arb]:
        from derivations.parametric import parameter_symbol

        given = {parameter_symbol(name): tree for name, tree in parameter_values(self.problem._definition).items()}
        return {from_sympy(p).name: ball(given[p]) for p in self.formulas.problem.parameters}

    def function(self, formula: Any) -> Callable[..., arb]:
        """The formula as a function of the modes n and m, and of further symbols."""
        tree = from_sympy(self.formulas.explicit(formula))
        number = {position: arb(m) for m, position in enumerate(self.lam, 1)}

        def at(n: int, m: int, **others: arb) -> arb:
            own = {"lam_n": self.lam[n], "lam_m": self.lam[m], "n": number[n], "m": number[m]}
            return arb(evaluate(tree, _ALGEBRA, self._parameters | own | others))

        return at

    def each_mode(self, formula: Any, **others: arb) -> list[arb]:
        """The values of a formula in one mode."""
        function = self.function(formula)
        return [function(m, m, **others) for m in self.lam]

    def check(self, name: str, what: str, claimed: Any, true: Any, scale: Any, **rows: Any) -> Check:
        """The tables have a column for each mode m. `rows` gives the name and the values of what the rows run over."""

        def where(row: int, column: int) -> dict[str, Any]:
            labels = {key: str(values[row]) for key, values in rows.items()}
            return labels | self.selection.name(list(self.lam)[column])

        summary = f"the formula for {what} matches the propagator for the first {len(self.lam)} positive modes"
        return certify(f"formula-{name}-{self.formulas.family}", summary, claimed, true, scale, self.digits, where)


def printed_formulas(branch: Branch) -> Iterator[Check]:
    """The relation, ψ, and each integral."""
    order = branch.problem.order
    sizes = [size[list(branch.lam)] for size in branch.selection.sizes(max(order, 2))]
    yield _relation(branch)
    yield _psi(branch, sizes[0])
    for name, d in (("inner", 0), ("beta", 2), ("gamma", 4)):
        size = sizes[min(d, len(sizes) - 1)]
        yield _inner(branch, name, d, np.outer(size, sizes[0]) * branch.selection.length)
    yield _against_one(branch, sizes[1])
    yield _chi(branch)


def _relation(branch: Branch) -> Check:
    relation = branch.function(branch.formulas.relation)
    at_roots = [relation(m, m) for m in branch.lam]
    nearby = [relation(m, m, lam_m=lam * (1 + arb(_NEARBY))) for m, lam in branch.lam.items()]
    return branch.check("relation", "the relation", [at_roots], arb(0), [nearby])


def _psi(branch: Branch, scale: Array) -> Check:
    a, b = branch.formulas.problem.interval
    points = [a + (b - a) * fraction for fraction in _POINTS]
    psi = branch.formulas.psi()
    claimed = [branch.each_mode(psi, x=to_ball(x)) for x in points]
    true = [branch.selection.modes.psi_at(x, 0)[branch.rows] for x in points]
    return branch.check("psi", "ψ_m", claimed, true, scale, x=points)


def _inner(branch: Branch, name: str, d: int, scale: Array) -> Check:
    modes = branch.selection.modes
    off_diagonal = branch.function(branch.formulas.inner(d, diagonal=False))
    diagonal = branch.function(branch.formulas.inner(d, diagonal=True))
    claimed = [[diagonal(n, m) if n == m else off_diagonal(n, m) for m in branch.lam] for n in branch.lam]
    true = modes.inner(d)[np.ix_(branch.rows, branch.rows)]
    return branch.check(name, str(Quantity("inner", d)), claimed, true, scale, n=modes.index[branch.rows])


def _against_one(branch: Branch, scale: Array) -> Check:
    """The integral of a derivative is the difference of a lower one between the ends."""
    modes = branch.selection.modes
    derivatives = (2, 4)
    a, b = branch.formulas.problem.interval
    claimed = [branch.each_mode(branch.formulas.against_one(d)) for d in derivatives]
    true = [(modes.psi_at(b, d - 1) - modes.psi_at(a, d - 1))[branch.rows] for d in derivatives]
    return branch.check("constant", "⟨ψ_n^(d), 1⟩", claimed, true, scale, d=derivatives)


def _chi(branch: Branch) -> Check:
    selection = branch.selection
    powers = range(branch.problem.order + 2)
    claimed = [branch.each_mode(branch.formulas.chi(p)) for p in powers]
    true = [selection.modes.chi(p)[branch.rows] for p in powers]
    scales = [[selection.farthest**p * selection.length.sqrt()] for p in powers]
    return branch.check("chi", "⟨x^p, ψ_m⟩", claimed, true, scales, p=powers)


def orthogonality(branch: Branch) -> Iterator[Check]:
    """With the eigenvalue in a condition, ⟨ψ_n, ψ_m⟩ and some terms at the ends add up to 0 for n ≠ m.

    The integral is by quadrature, and the values at the ends are the propagator's: Green's identity has no part.
    """
    import sympy as sp

    from derivations.formulas import EndValue
    from derivations.printing import plain

    formulas = branch.formulas
    selection = branch.selection
    if not (formulas.problem.has_eigenvalue and formulas.problem.self_adjoint and len(branch.lam) > 1):
        return
    terms = formulas.boundary_terms
    names = {end: f"end {j}" for j, end in enumerate(terms.atoms(EndValue))}
    function = branch.function(terms.xreplace({end: sp.Symbol(name) for end, name in names.items()}))
    end_values = {}  # by name: whether it is a value of mode "n" or of mode "m", and that value for each mode
    for end, name in names.items():
        letter, derivative, x = end.args[:3]
        end_values[name] = str(letter), selection.modes.psi_at(Fraction(str(x)), int(derivative))[selection.rows]

    def claimed(n: int, m: int) -> arb:
        own = {name: values[n if letter == "n" else m] for name, (letter, values) in end_values.items()}
        return -function(n, m, **own)

    pairs = [(n, m) for n in branch.lam for m in branch.lam if n != m]
    gram = gram_matrix(selection)
    yield certify(
        "orthogonality" if formulas.family == "all" else f"orthogonality-{formulas.family}",
        f"⟨ψ_n, ψ_m⟩ = {plain(-terms).replace('psi', 'ψ')} for n ≠ m, among {len(branch.lam)} modes",
        [claimed(n, m) for n, m in pairs],
        [gram[n, m] for n, m in pairs],
        arb(1),
        branch.digits,
        lambda position: selection.pair(*pairs[position]),
    )


SUITES = {"orthonormality": orthogonality, "formulas": printed_formulas}


def task(suite: str, problem: Problem, forms: ClosedForms, settings: Settings) -> Task:
    """What the formulas in symbols add to a suite. The numbers are the propagator's, whichever engine the run has."""
    # The m of a formula counts the positive eigenvalues from the first, wherever the problem's own list starts.
    propagator = engine_for(problem, settings.family, derive=False).from_zero()
    # A run with closed forms has more modes than the propagator can afford.
    modes = min(settings.modes, propagator.pace.run_modes) if settings.engine.closed_forms else settings.modes
    return partial(_checks, suite, problem, forms, replace(settings, engine=propagator, modes=modes))


def _checks(suite: str, problem: Problem, forms: ClosedForms, settings: Settings) -> list[Check]:
    from derivations.formulas import NamedFormulas

    # The given values may have a symmetry that the symbols lack.
    families = branches(forms.exact, settings.family) if forms.exact.symmetric else ("all",)

    def checks(selection: Selection) -> Iterator[Check]:
        for family in families:
            branch = Branch(NamedFormulas(forms.exact, family), problem, selection, settings.digits)
            if branch.lam:
                yield from SUITES[suite](branch)

    return check_modes(settings, settings.every_mode, checks)
