"""The formulas that `derive` prints in symbols, at the given values, against the propagator's numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb

from derivations.errors import InputError
from derivations.families import PARITY, branches
from derivations.problem import Pure

from ..._formulas.evaluate import REAL, ball, evaluate
from ..._formulas.symbolic import from_sympy
from ..._modes.quantities import Quantity
from ..._numerics.arithmetic import Array, to_ball
from ..._numerics.precision import working_at
from ..._problem.problems import Problem
from ..._problem.reading import parameter_values
from ..._propagator.engine import Propagator
from ..._verdicts import Check, certify
from .modes import Simple, matches

_ALGEBRA = replace(REAL, function=lambda name, x: x.sgn() if name == "sign" else REAL.function(name, x))
_POINTS = (Fraction(0), Fraction(3, 11), Fraction(5, 7), Fraction(1))  # along the interval


def forms_of(problem: Problem) -> Pure | None:
    """The problem as `derive` takes it, unless the other suites check those formulas, or they divide by 0."""
    if problem._is_bare:
        return None
    import sympy as sp

    from derivations.parametric import parameter_symbol

    from ..._closed.symbols import symbolic

    try:
        exact = symbolic(problem, family="all")
    except InputError:
        return None
    given = {parameter_symbol(name): value for name, value in problem.parameters.items()}
    singular = sp.Tuple(exact.left, exact.right).subs(given).has(sp.zoo, sp.nan)
    return None if singular or (problem._rows and not exact.parameters) else exact


@dataclass(frozen=True)
class Branch:
    """The formulas of one family, and the simple modes with a positive eigenvalue that they speak of."""

    forms: Any
    problem: Problem
    simple: Simple

    @cached_property
    def lam(self) -> dict[int, arb]:
        """By position among the simple modes."""
        modes, parity = self.simple.modes, PARITY[self.forms.family]
        found = ((j, modes.eigenvalues[i]) for j, i in enumerate(self.simple.kept))
        own = ((j, each.z) for j, each in found if parity in (0, each.parity))
        return {j: z.real.root(self.problem.order) for j, z in own if z.imag.is_zero() and z.real > 0}

    @cached_property
    def places(self) -> Array:
        return self.simple.kept[list(self.lam)]

    @cached_property
    def _parameters(self) -> dict[str, arb]:
        from derivations.parametric import parameter_symbol

        given = {parameter_symbol(name): tree for name, tree in parameter_values(self.problem._definition).items()}
        return {from_sympy(p).name: ball(given[p]) for p in self.forms.problem.parameters}

    def function(self, formula: Any) -> Callable[..., arb]:
        """Of the positions of the modes n and m, and of further symbols."""
        tree, index = from_sympy(self.forms.explicit(formula)), {j: arb(m) for m, j in enumerate(self.lam, 1)}

        def at(n: int, m: int, **others: arb) -> arb:
            own = {"lam_n": self.lam[n], "lam_m": self.lam[m], "n": index[n], "m": index[m]}
            return arb(evaluate(tree, _ALGEBRA, self._parameters | own | others))

        return at


def integrals(branch: Branch) -> Iterator[Check]:
    forms, simple, own, places = branch.forms, branch.simple, list(branch.lam), branch.places
    modes, (a, b), sizes = simple.modes, forms.problem.interval, simple.sizes[:, own]

    def check(name: str, what: str, claimed: Any, true: Any, scale: Any, **rows: Any) -> Check:
        """The tables have a column for each mode m. `rows` gives the name and the value of what the rows run over."""

        def where(row: int, column: int) -> dict[str, Any]:
            return {key: str(values[row]) for key, values in rows.items()} | simple.name(own[column])

        summary = f"the formula for {what} matches the propagator for the first {len(own)} positive modes"
        return certify(f"formula-{name}-{forms.family}", summary, claimed, true, scale, simple.digits, where)

    def each_mode(formula: Any, **others: arb) -> list[arb]:
        f = branch.function(formula)
        return [f(m, m, **others) for m in own]

    relation = branch.function(forms.relation)
    nearby = [relation(m, m, lam_m=branch.lam[m] * (1 + arb(2) ** -20)) for m in own]
    yield check("relation", "the relation", [each_mode(forms.relation)], arb(0), [nearby])
    points, psi = [a + (b - a) * t for t in _POINTS], forms.psi()
    claimed = [each_mode(psi, x=to_ball(x)) for x in points]
    yield check("psi", "ψ_m", claimed, [modes.psi_at(x, 0)[places] for x in points], sizes[0], x=points)
    for name, d in (("inner", 0), ("beta", 2), ("gamma", 4)):
        apart, same = (branch.function(forms.inner(d, diagonal=diagonal)) for diagonal in (False, True))
        claimed = [[(same if n == m else apart)(n, m) for m in own] for n in own]
        scale = np.outer(sizes[min(d, len(sizes) - 1)], sizes[0]) * simple.length
        true = modes.inner(d)[np.ix_(places, places)]
        yield check(name, str(Quantity("inner", d)), claimed, true, scale, n=modes.index[places])
    claimed = [each_mode(forms.against_one(d)) for d in (2, 4)]
    true = np.array([(modes.psi_at(b, d - 1) - modes.psi_at(a, d - 1))[places] for d in (2, 4)])
    yield check("constant", "⟨ψ_n^(d), 1⟩", claimed, true, sizes[1], d=(2, 4))
    powers, reach = range(forms.problem.order + 2), to_ball(max(abs(a), abs(b)))
    claimed, scales = [each_mode(forms.chi(p)) for p in powers], [[reach**p * simple.length.sqrt()] for p in powers]
    yield check("chi", "⟨x^p, ψ_m⟩", claimed, [modes.chi(p)[places] for p in powers], scales, p=powers)


def orthogonality(branch: Branch) -> Iterator[Check]:
    """The integral is by quadrature, and the values at the ends are the propagator's: Green's identity has no part."""
    import sympy as sp

    from derivations.formulas import EndValue
    from derivations.printing import plain

    forms, simple, own = branch.forms, branch.simple, list(branch.lam)
    if not (forms.problem.has_eigenvalue and forms.problem.self_adjoint and len(own) > 1):
        return
    terms = forms.boundary_terms
    names = {end: f"end {j}" for j, end in enumerate(terms.atoms(EndValue))}
    tables = {end: simple.modes.psi_at(Fraction(str(end.args[2])), int(end.args[1]))[simple.kept] for end in names}
    f = branch.function(terms.xreplace({end: sp.Symbol(name) for end, name in names.items()}))
    pairs = [(n, m) for n in own for m in own if n != m]
    claimed = [
        -f(n, m, **{name: tables[end][n if str(end.args[0]) == "n" else m] for end, name in names.items()})
        for n, m in pairs
    ]
    yield matches(
        simple,
        f"orthogonality-{forms.family}".removesuffix("-all"),
        f"⟨ψ_n, ψ_m⟩ = {plain(-terms).replace('psi', 'ψ')} for n ≠ m, among {len(own)} modes",
        np.array(claimed),
        lambda rule: rule.inner(rule.modes(0), rule.modes(0))[tuple(zip(*pairs))],
        arb(1),
        lambda j: simple.name(pairs[j][0], "n") | simple.name(pairs[j][1]),
    )


SUITES = {"orthonormality": orthogonality, "formulas": integrals}


def checks(suite: str, exact: Pure, problem: Problem, family: str, count: int, digits: int) -> list[Check]:
    from derivations.formulas import NamedFormulas

    # The m of a formula counts the positive eigenvalues from the first, wherever the problem's own list starts.
    source = Propagator(problem._system.from_zero)
    count = source.extent(family, count).count

    def compute() -> list[Check]:
        simple = Simple(source.modes(family, count, True), digits)
        with working_at(simple.modes.precision + 128):
            # The given values may have a symmetry that the symbols lack.
            own = branches(exact, family) if exact.symmetric else ("all",)
            found = (Branch(NamedFormulas(exact, branch), problem, simple) for branch in own)
            return [check for branch in found if branch.lam for check in SUITES[suite](branch)]

    return source.pace.refine(digits, compute, lambda found: all(c.verdict != "undecided" for c in found))
