"""What a paper on a problem would print, as labelled lines under headings, for the terminal and for LaTeX."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp

from .conditions import derivative_name
from .constants import merged, tidy
from .families import PARITY, branches
from .formulas import NamedFormulas
from .long_forms import LAM
from .notation import reindexed
from .printing import plain, wrapped
from .problem import Pure, centre

# The highest power p for which χ_m^(p) is listed. Without symmetry each formula has both ends, and is twice as long.
_HIGHEST_POWER_SYMMETRIC = 12
_HIGHEST_POWER_OTHERWISE = 4
_MOST_TERMS_BESIDE_REFERENCE = 2  # in a line that refers to a lower power


class chi_m(sp.Function):
    """⟨x^p, ψ_m⟩, where one line refers to another."""

    def _latex(self, printer: object) -> str:
        return rf"\chi_m^{{({self.args[0]})}}"


@dataclass(frozen=True)
class Line:
    """A formula, with what stands before it in the terminal and in LaTeX."""

    label: str
    latex: str
    formula: sp.Expr


def families(problem: Pure, family: str = "all") -> list[NamedFormulas]:
    """The formulas to list. Even and odd modes stay apart, unless one formula serves both."""
    if family == "all" and problem.self_adjoint and merged(problem):
        return [NamedFormulas(problem, "all")]
    return [NamedFormulas(problem, branch) for branch in branches(problem, family)]


def definitions(forms: NamedFormulas, formulas: Sequence[sp.Expr]) -> list[Line]:
    """The constants that the formulas need, each after those that it needs itself."""
    needed = sp.Tuple(*formulas).free_symbols
    lines = []
    for name, f in reversed(forms.constants.items()):
        if name in needed or reindexed("n", name) in needed:
            needed |= f.free_symbols
            lines.append(Line(f"{name} =", f"{sp.latex(name)} =", f))
    return lines[::-1]


def _chi(forms: NamedFormulas) -> Iterator[Line]:
    """The lines for ⟨x^p, ψ_m⟩, without those that vanish by parity."""
    problem = forms.problem
    highest = _HIGHEST_POWER_SYMMETRIC if problem.symmetric else _HIGHEST_POWER_OTHERWISE
    expanded: dict[int, sp.Expr] = {}
    for p in range(highest + 1):
        if centre(problem) == 0 and PARITY[forms.family] == -((-1) ** p):
            continue
        formula = forms.chi(p)
        expanded[p] = sp.expand(formula)
        recurrence = _by_lower_power(expanded, p, problem.order)
        yield Line(f"chi_m({p}) =", rf"\chi_m^{{({p})}} =", formula if recurrence is None else recurrence)


def _by_lower_power(chi: Mapping[int, sp.Expr], p: int, order: int) -> sp.Expr | None:
    """χ^(p) in terms of χ^(p-2) or χ^(p-order), as integration by parts suggests; None unless that saves terms."""
    best = None
    most_terms = min(_MOST_TERMS_BESIDE_REFERENCE, len(sp.Add.make_args(chi[p])) - 2)
    for step in (2, order):
        if not chi.get(p - step):
            continue
        factor = (-1) ** (step // 2) * sp.ff(p, step) / LAM["m"] ** step
        rest = sp.expand(chi[p] - factor * chi[p - step])
        terms = len(sp.Add.make_args(rest))
        if terms <= most_terms:
            best = tidy(rest) + factor * chi_m(p - step)
            most_terms = terms - 1
    return best


def _eigenvalues(forms: NamedFormulas) -> list[Line]:
    relation = Line("0 =", "0 =", forms.relation)
    if forms.exact:
        return [relation, Line("lam_m =", r"\lambda_m =", forms.asymptote)]
    return [relation, Line("lam_m ~", r"\lambda_m \sim", forms.asymptote)]


def _modes(forms: NamedFormulas) -> Iterator[Line]:
    for mode in forms.zero_modes:
        yield Line("for lam = 0: psi =", r"\psi(x)\big|_{\lambda = 0} =", mode)
    yield Line("psi_m =", r"\psi_m(x) =", forms.psi())
    if not forms.problem.self_adjoint:
        yield Line("adjoint psi_m =", r"\psi^*_m(x) =", forms.adjoint_psi())


def _end_values(forms: NamedFormulas) -> Iterator[Line]:
    for (x, d), value in forms.ends.items():
        superscript = f"^{{({d})}}" if d else ""
        yield Line(f"{derivative_name(d, 'psi_m')}({x}) =", rf"\psi_m{superscript}({sp.latex(x)}) =", value)


def _products(forms: NamedFormulas) -> Iterator[Line]:
    if forms.problem.has_eigenvalue:
        test = "psi_m" if forms.problem.self_adjoint else "adjoint_psi_m"
        test_latex = r"\psi_m" if forms.problem.self_adjoint else r"\psi^*_m"
        yield Line(f"for n != m: <psi_n, {test}> =", rf"\langle \psi_n, {test_latex} \rangle =", -forms.boundary_terms)
    for name, d in (("beta", 2), ("gamma", 4)):
        yield Line(f"{name}_nm =", rf"\{name}_{{nm}} =", forms.inner(d))
        yield Line(f"{name}_nn =", rf"\{name}_{{nn}} =", forms.inner(d, diagonal=True))
        yield Line(f"<psi_n^({d}), 1> =", rf"\langle \psi_n^{{({d})}}, 1 \rangle =", forms.against_one(d))


def sections(forms: NamedFormulas) -> dict[str, list[Line]]:
    """The lines of one family, by their headings."""
    roots = _eigenvalues(forms)
    modes = list(_modes(forms))
    ends = list(_end_values(forms))
    integrals = [*_products(forms), *_chi(forms)]
    names = definitions(forms, [line.formula for line in (*modes, *ends, *integrals)])
    parts = {"eigenvalues": roots, "modes of unit norm": modes + names + ends, "integrals": integrals}
    prefix = "" if forms.family == "all" else f"{forms.family} "
    return {(prefix + title).capitalize(): lines for title, lines in parts.items()}


def text(problem: Pure, family: str, width: int, power: Fraction = Fraction(1)) -> str:
    """The whole listing for a terminal of this width. The problem's own eigenvalue is λ^power."""
    header = [str(problem)]
    if power != 1:
        header.append(f"the problem's own eigenvalue is {plain(LAM['m'] ** power)}")
    adjoint = "self-adjoint" if problem.self_adjoint else f"not self-adjoint; the adjoint has {problem.adjoint}"
    if problem.has_eigenvalue:
        adjoint += "; orthogonality has boundary terms"
    header.append(adjoint)
    lines = [wrapped(line, width, 0) for line in header]
    for forms in families(problem, family):
        for heading, section in sections(forms).items():
            lines += ["", heading]
            lines += [wrapped(f"{line.label} {plain(line.formula)}", width) for line in section]
    return "\n".join(lines)
