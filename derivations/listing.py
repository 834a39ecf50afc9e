"""What a paper on a problem would print, as labelled lines under headings, for the terminal and for LaTeX."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp

from derivations.problem import Pure

from .conditions import derivative_name
from .constants import merged, tidy
from .families import PARITY, branches
from .formulas import NamedFormulas
from .long_forms import LAM
from .printing import plain, wrapped


class chi_m(sp.Function):
    """⟨x^p, ψ_m⟩, where one line refers to another."""

    def _latex(self, printer: object) -> str:
        return rf"\chi_m^{{({self.args[0]})}}"


@dataclass(frozen=True)
class Line:
    label: str
    latex: str
    formula: sp.Expr


def families(problem: Pure, family: str = "all") -> list[NamedFormulas]:
    """Even and odd modes stay apart, unless one formula serves both."""
    together = family == "all" and problem.self_adjoint and merged(problem)
    return [NamedFormulas(problem, branch) for branch in (["all"] if together else branches(problem, family))]


def definitions(forms: NamedFormulas, formulas: Sequence[sp.Expr]) -> list[Line]:
    """The constants that the formulas need, each after those that it needs itself."""
    needed, lines = sp.Tuple(*formulas).free_symbols, []
    for name, f in reversed(forms.constants.items()):
        if needed & {name, sp.Symbol(name.name[:-1] + "n", real=True)}:
            needed |= f.free_symbols
            lines.append(Line(f"{name} =", f"{sp.latex(name)} =", f))
    return lines[::-1]


def _chi(forms: NamedFormulas) -> Iterator[Line]:
    """A high power refers to a lower one, where that leaves two terms at most in the place of many."""
    problem, known = forms.problem, dict[int, sp.Expr]()
    for p in range(13 if problem.symmetric else 5):
        if sum(problem.interval) or PARITY[forms.family] in (0, (-1) ** p):
            best = forms.chi(p)
            known[p] = sp.expand(best)
            most = min(2, len(sp.Add.make_args(known[p])) - 2)
            for step in (2, problem.order):
                factor = (-1) ** (step // 2) * sp.ff(p, step) / LAM["m"] ** step
                rest = sp.expand(known[p] - factor * known.get(p - step, 0))
                if len(sp.Add.make_args(rest)) <= most and known.get(p - step):
                    best, most = tidy(rest) + factor * chi_m(p - step), len(sp.Add.make_args(rest)) - 1
            yield Line(f"chi_m({p}) =", rf"\chi_m^{{({p})}} =", best)


def sections(forms: NamedFormulas) -> dict[str, list[Line]]:
    sign, tex = ("=", "=") if forms.exact else ("~", r"\sim")
    roots = [Line("0 =", "0 =", forms.relation), Line(f"lam_m {sign}", rf"\lambda_m {tex}", forms.asymptote)]
    modes = [Line("for lam = 0: psi =", r"\psi(x)\big|_{\lambda = 0} =", mode) for mode in forms.zero_modes]
    modes.append(Line("psi_m =", r"\psi_m(x) =", forms.psi()))
    if not forms.problem.self_adjoint:
        modes.append(Line("adjoint psi_m =", r"\psi^*_m(x) =", forms.adjoint_psi()))
    ends = [
        Line(f"{derivative_name(d, 'psi_m')}({x}) =", rf"\psi_m{f'^{{({d})}}' * bool(d)}({sp.latex(x)}) =", value)
        for (x, d), value in forms.ends.items()
    ]
    products = []
    if forms.problem.has_eigenvalue:
        test, test_tex = ("psi_m", r"\psi_m") if forms.problem.self_adjoint else ("adjoint_psi_m", r"\psi^*_m")
        label, latex = f"for n != m: <psi_n, {test}> =", rf"\langle \psi_n, {test_tex} \rangle ="
        products.append(Line(label, latex, -forms.boundary_terms))
    for name, d in (("beta", 2), ("gamma", 4)):
        products += [
            Line(f"{name}_nm =", rf"\{name}_{{nm}} =", forms.inner(d)),
            Line(f"{name}_nn =", rf"\{name}_{{nn}} =", forms.inner(d, diagonal=True)),
            Line(f"<psi_n^({d}), 1> =", rf"\langle \psi_n^{{({d})}}, 1 \rangle =", forms.against_one(d)),
        ]
    integrals = [*products, *_chi(forms)]
    names = definitions(forms, [line.formula for line in (*modes, *ends, *integrals)])
    parts = {"eigenvalues": roots, "modes of unit norm": modes + names + ends, "integrals": integrals}
    return {f"{forms.family} {title}".removeprefix("all ").capitalize(): lines for title, lines in parts.items()}


def text(problem: Pure, family: str, width: int, power: Fraction = Fraction(1)) -> str:
    note = f"the problem's own eigenvalue is {plain(LAM['m'] ** power)}" * (power != 1)
    adjoint = "self-adjoint" if problem.self_adjoint else f"not self-adjoint; the adjoint has {problem.adjoint}"
    adjoint += "; orthogonality has boundary terms" * problem.has_eigenvalue
    lines = [wrapped(line, width, 0) for line in (str(problem), note, adjoint) if line]
    for forms in families(problem, family):
        for heading, section in sections(forms).items():
            lines += ["", heading]
            lines += [wrapped(f"{line.label} {plain(line.formula)}", width) for line in section]
    return "\n".join(lines)
