"""The short forms: equal to the long ones, and as short as a handbook's."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import product
from operator import methodcaller

import pytest
import sympy as sp

import verify
from derivations import integrals, listing
from derivations.determinants import branch_forms, lam
from derivations.families import branches
from derivations.formulas import Formulas
from derivations.long_forms import LAM, SCALE, LongForms
from derivations.normalization import squared_norm
from derivations.presets import PRESETS
from derivations.printing import plain
from derivations.problem import preset
from derivations.reduction import ALTERNATING, Reduction
from verify._audit.claims.claim import Claim
from verify._audit.proofs.modulo import Relation, vanishes
from verify._audit.proofs.proof import prove
from verify._audit.proofs.ring import Ring
from verify._audit.truth.derived import to_tree
from verify._audit.truth.samples import samples
from verify._audit.verdict import verdict
from verify._closed.coverage import pure
from verify._closed.engine import ClosedForms
from verify._formulas.symbolic import to_sympy
from verify._formulas.tree import symbol
from verify._modes.quantities import Quantity
from verify._numerics.precision import working_at
from verify._paper.claims import paper_claims

GOALS = {"thin-film": 4200, "cantilever": 1100, "clamped-beam": 2600, "pinned-beam": 1300}


def random_problem(seed):
    """Self-adjoint, with u^(d) or u^(N-1-d) fixed at each end for each d, and for odd seeds a spring."""
    rng = random.Random(seed)
    order = rng.choice([2, 4])
    left, right = ([rng.choice([d, order - 1 - d]) for d in range(order // 2)] for _ in range(2))
    if seed % 2:
        right[0] = f"u^({order - 1}) = {(-1) ** (order // 2) * rng.randint(1, 5)}*u"
    start = rng.randint(-1, 1)
    return pure(verify.Problem(order, (start, start + rng.randint(1, 2)), left, right))


PROBLEMS = [*map(preset, PRESETS), *map(random_problem, range(4))]


def tree_of(formula):
    return to_tree(formula.replace(sp.sign, lambda f: sp.Function("abs")(f) / f))


def is_proved(forms, what, formula, case=None):
    """Against certified numbers, then by the audit's exact proof, which knows only the long forms."""
    tree = tree_of(forms.explicit(formula))
    claim = Claim("", ClosedForms(forms.problem), forms.family, what, case, tree, (), None, "")
    with working_at(900):
        true = samples(claim, 24 * len(branches(forms.problem, forms.family)))
        errors = (true.of(claim.tree) - true.true)[true.wanted]
        return all(abs(error) < 1e-30 for error in errors) and prove(claim, claim.tree, true)


@pytest.mark.parametrize("problem", PROBLEMS, ids=[*PRESETS, *range(4)])
def test_the_audit_proves_the_mode_and_its_constants(problem):
    for forms in listing.families(problem):
        assert is_proved(forms, Quantity("psi"), forms.psi())
        tree = to_tree(forms.relation)
        relation = Claim("", ClosedForms(problem), forms.family, Quantity("relation"), None, tree, (), None, "")
        assert verdict(relation, relation.tree, 24, 30).verdict == "proved"
        for (x, d), value in forms.ends.items():
            assert is_proved(forms, Quantity("psi", d, at=Fraction(x.p, x.q)), value), (x, d)


@pytest.mark.parametrize("problem", PROBLEMS, ids=[*PRESETS, *range(4)])
def test_each_printed_integral_is_the_long_one_with_those_constants(problem):
    for forms in listing.families(problem):
        family, order, (a, _) = forms.family, problem.order, problem.interval
        v = {sp.Symbol(f"v{'ab'[x != a]}{d}"): value for (x, d), value in forms.ends.items()}
        other = {s: sp.Symbol(s.name[:-1] + "n", **s.assumptions0) for f in v.values() for s in f.free_symbols}
        u = {sp.Symbol("u" + s.name[1:]): value.xreplace(other) for s, value in v.items()} | {lam: LAM["n"]}
        true = {f"chi_m({p}) =": integrals.chi(problem, family, p).xreplace(v | {lam: LAM["m"]}) for p in range(13)}
        for name, d in (("beta", 2), ("gamma", 4)):
            gap = LAM["n"] ** order - LAM["m"] ** order
            true[f"{name}_nm ="] = integrals.between(problem, family, family, d).xreplace(u | v) / gap
            true[f"{name}_nn ="] = integrals.with_itself(problem, family, d).xreplace(u)
            true[f"<psi_n^({d}), 1> ="] = integrals.against_one(problem, family, d).xreplace(u)
        norm = squared_norm(problem, family).xreplace(u)  # is 1
        for line in [*listing.sections(forms).values()][-1]:
            printed = line.formula.replace(listing.chi_m, lambda p: true[f"chi_m({p}) ="])  # noqa: B023
            factors = (1, norm) if line.label.endswith("_nn =") else (1,)
            assert any(is_zero(printed * factor - true[line.label]) for factor in factors), line.label


def is_zero(f):
    indices = sorted(s for s in map(str, f.free_symbols) if s in "nm")
    for values in product((1, 2), repeat=len(indices)):
        g = f.xreplace({sp.Symbol(s, integer=True, positive=True): sp.S(k) for s, k in zip(indices, values)})
        if sp.expand(g.as_numer_denom()[0]) != 0:
            return False
    return True


@pytest.mark.parametrize("problem", PROBLEMS, ids=[*PRESETS, *range(4)])
def test_a_released_member_is_the_named_one_written_out_or_the_audit_proves_it(problem):
    for family in branches(problem):
        forms = Formulas(problem, family)
        for what, member, case in [
            (Quantity("psi"), methodcaller("psi"), None),
            (Quantity("inner", 4), methodcaller("gamma", diagonal=True), "diagonal"),
            (Quantity("chi", power=5), methodcaller("chi", 5), None),
        ]:
            formula = member(forms)
            assert {s.name for s in formula.free_symbols} <= {"lambda_n", "lambda_m", "N_n", "N_m", "x"}
            written_out = not formula.has(*SCALE.values()) and is_zero(formula - forms.explicit(member(forms.named)))
            assert written_out or is_proved(forms, what, formula, case), what
        with working_at(200):
            lam_2 = {LAM["m"]: sp.Float(ClosedForms(problem).modes(family, 2).lam[1].str(40, radius=False), 40)}
        for member in ("normalization", *("cd" if family != "all" else "")):
            short, long = (getattr(each, member) for each in (forms, LongForms(problem, family)))
            assert abs((short / long).xreplace(lam_2).evalf(40) - 1) < 1e-20, member


@pytest.mark.parametrize("family", ["even", "odd"])
def test_the_adjoint_mode_differs_from_the_long_one_by_a_multiple_of_the_relation(family):
    problem = preset("clamped-film")
    forms, long = Formulas(problem, family), LongForms(problem, family)
    trees = [to_tree(f) for f in (forms._mode(0, True), long._function(long._branch.dual), forms.named.relation)]
    ring = Ring(trees)
    short, derived, relation = map(ring.convert, trees)
    assert vanishes(short + -derived, [Relation(ring, ring.monic(relation.expanded(1)))])


@pytest.mark.parametrize("claim", [claim for claim in paper_claims() if claim.tree], ids=lambda claim: claim.id)
def test_no_released_member_is_longer_than_the_papers(claim):
    def abbreviated(node):
        parts = tuple(map(abbreviated, node.args))
        return symbol(node.name) if node.op == "named" and node is not claim.tree else replace(node, args=parts)

    forms, what, printed = Formulas(claim.exact, claim.family), claim.quantity, to_sympy(abbreviated(claim.tree))
    if what.name == "inner":
        d, diagonal = what.derivative, claim.case == "diagonal"
        ours = forms.against_one(d) if claim.case == "constant" else forms.inner(d, diagonal=diagonal)
    else:
        ours = forms.psi() if what.name == "psi" else forms.chi(what.power) if what.power else getattr(forms, what.name)
    if claim.id == "gamma-even-constant":  # 6 c λ³ sin λ: c is not among our symbols, so both sides spell it out
        (c,) = (s for s in printed.free_symbols if s.name.startswith("c_"))
        printed = printed.subs(c, forms.c)
    assert sp.count_ops(ours) <= sp.count_ops(printed)


@pytest.mark.parametrize(("name", "goal"), GOALS.items())
def test_the_listing_is_short_and_fits_the_terminal(name, goal):
    wide, narrow = (listing.text(preset(name), "all", width) for width in (80, 40))
    assert len(wide) < goal
    assert "exp" not in wide
    assert f"chi_m({4 if name == 'cantilever' else 12}) =" in wide
    assert max(map(len, wide.splitlines())) <= 80
    assert max(map(len, narrow.splitlines())) <= 40
    assert "".join(wide.split()) == "".join(narrow.split())


def test_the_handbooks_formulas():
    beam, (pinned,) = verify.derive("cantilever")["all"], listing.families(preset("pinned-beam"))
    assert [plain(pinned.psi()), plain(pinned.asymptote), pinned.exact] == ["sqrt(2)*sin(pi*m*x)", "pi*m", True]
    assert plain(beam.named.ends[1, 0]) == "2*(-1)^(m + 1)"
    assert [plain(beam.gamma(diagonal=True)), plain(beam.chi(1))] == ["lam_n^4", "2/lam_m^2"]


def test_a_sign_is_given_only_if_it_holds_for_every_mode():
    late = [sp.cosh(lam) - 10**k for k in (2, 30)]  # negative at first
    modulo = Reduction(branch_forms(preset("cantilever"), "all"), [sp.sin(lam / 2), sp.cos(sp.sqrt(2) * lam)])
    assert [modulo.sign(f) for f in (sp.sin(lam), sp.sin(lam) - 2)] == [-ALTERNATING, -1]
    assert [modulo.sign(f) for f in (*late, sp.sin(lam / 2), sp.cos(sp.sqrt(2) * lam))] == [None] * 4


def test_a_form_may_hold_further_symbols():
    r, forms = sp.Symbol("r"), Formulas(preset("cantilever"), "all").named
    form = r * sp.Symbol("ub0") ** 2 + sp.Symbol("ua2") ** 2 / lam**4
    assert sp.expand(forms._of(form, "u", "n", 2)) == 4 * r + 4
