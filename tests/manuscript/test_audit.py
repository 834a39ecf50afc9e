"""Whole manuscripts, in several styles."""

import json
import subprocess
import sys
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest

import verify
from verify import InputError, Problem
from verify._audit.claims.reading import load_claims
from verify._manuscript.claims import manuscript_claims

FOLDER = Path(__file__).parents[1] / "data" / "manuscripts"
FEW = {"modes": 4, "digits": 20}
ROD = Problem(2, (0, 1), [0], [0])
WALL = Problem(2, (0, 1), [1], ["u' + Bi*u = 0"], parameters={"Bi": 1})
CENTRED = Problem(4, ("-1/2", "1/2"), [0, 1], [0, 1])
RELATION = "The roots satisfy $\\cos\\lambda\\cosh\\lambda = -1$.\n"
SIGMA = "$\\sigma_n = \\frac{\\sinh\\lambda_n - \\sin\\lambda_n}{\\cosh\\lambda_n + \\cos\\lambda_n}$\n"
SHAPE = "\\cosh\\lambda_n x - \\cos\\lambda_n x - \\sigma_n (\\sinh\\lambda_n x - \\sin\\lambda_n x)"
BEAM = f"{RELATION}{SIGMA}The modes are $\\phi_n(x) = {SHAPE}$.\n"


@pytest.fixture
def audit(tmp_path):
    def audit(text, problem="cantilever", **options):
        (tmp_path / "paper.tex").write_text(text, encoding="utf-8")
        return verify.audit(tmp_path / "paper.tex", problem, **FEW, **options)

    return audit


def verdicts(found):
    return [(line, check.verdict) for line, check in found.false]


@pytest.mark.parametrize(
    ("name", "problem", "judged", "skipped"),
    [
        ("handbook.tex", "cantilever", [9, 10, 12, 19, 29, 30, 31, 32, 33, 37, 38], {41}),
        ("two-families.tex", CENTRED, [4, 5, 8, 9, 12, 13, 16, 17, 18], {19}),
        ("rod.md", ROD, [3, 6, 9, 11, 13, 19], {15}),
        ("wall.tex", WALL, [2, 3, 4, 5, 9], {8}),
        ("several.tex", "cantilever", [8, 9, 11, 12], {2, 3, 5, 6, 14, 15, 18}),
        ("several.tex", "pinned-beam", [14, 15, 18], {2, 3, 5, 6, 8, 9, 11, 12, 18}),
        ("several.tex", "free-beam", [2, 5], {3, 6, 8, 9, 11, 12, 14, 15}),
    ],
)
def test_nothing_right_is_refuted(sift, name, problem, judged, skipped):
    found = sift((FOLDER / name).read_text(encoding="utf-8"), problem, name)
    assert (found.judged, found.false) == (judged, [])
    assert {line for line, _ in found.skipped} >= skipped


@pytest.mark.parametrize(
    ("right", "wrong", "line", "finding"),
    [
        (r"L = -1, \label", r"L = 1, \label", 9, "wrong sign"),
        ("0.999998550", "0.99998550", 19, "m = 5 is wrong"),
        (r"\beta_r^4 L.", r"\beta_r^4.", 33, "lacks a factor L"),
    ],
)
def test_a_misprint_is_found_at_its_line(sift, right, wrong, line, finding):
    found = sift((FOLDER / "handbook.tex").read_text().replace(right, wrong))
    assert verdicts(found) == [(line, "refuted")]
    assert finding in found.false[0][1].summary


DOUBTS = {
    r"\[ \int_0^1 \phi_n^2 \, dx = 2 \] \[ - 1 \]": "some modes only",
    r"\[ \int_0^1 \phi_n^2 \, dx = 0,5 \]": "some modes only",
    r"\[ \phi_n(1) = 2, \quad n \text{ impair} \]": "some modes only",
    r"\[ \int_0^{1/2} \phi_n \, dx = 1 \]": "not over the problem's interval",
    r"\[ \int_0^1 w(x) \phi_n^2 \, dx = 2 \]": "no claim covers",
    r"\[ \int_0^1 \phi_n \, dx = 2 / \lambda_n, \quad n > 5 \]": "some modes only",
    r"For large $n$, \[ \int_0^1 \phi_n \, dx = 2 / \lambda_n. \]": "qualifies",
    r"\[ \int_0^1 \phi_n \, dx \approx 2 / \lambda_n \]": "approximation",
    r"\[ \int_0^1 x \phi_n \, dx = 2.01 / \lambda_n^2 \]": "rounded number",
    r"\[ \int_0^1 \phi_n^2 \, dx = 1 / m \]": "m has no definition",
    r"\[ \phi_n(1) = 2 (-1)^n \]": "numbered in another way",
    r"\[ a_n = 4 \sigma_n / \lambda_n \]": "equals no integral",
    r"\[ \sin^2\lambda = \tanh^2\lambda \]": "other roots",
    r"$\langle f, g \rangle = \int_0^1 x f g \, dx$, so \[ \langle \phi_n, \phi_n \rangle = 2 \]": "weight",
    r"\begin{tabular}{cc} n & $\lambda_n$ Ritz \\ 1 & 1.8751 \\ 2 & 4.6941 \\ 3 & 7.8551 \end{tabular}": "approxim",
}


def test_what_is_in_doubt_is_skipped(sift):
    found = sift(BEAM + "\n".join(f"{text} Next." for text in DOUBTS))
    assert (found.judged, found.false) == ([1, 3], [])
    for line, why in enumerate(DOUBTS.values(), 4):
        assert any(line == at and why in reason for at, reason in found.skipped), why


def test_a_formula_that_is_not_named_is_known_by_its_values(sift):
    slip = r"\[ b_n = \frac{2 (\sinh\lambda_n + \sin\lambda_n)}{\lambda_n (\cosh\lambda_n + \cos\lambda_n)} \]"
    found = sift(BEAM + slip + "\n" + slip.replace("b_n", "c_n").replace(r"+ \sin", r"- \sin"))
    assert (found.judged, verdicts(found)) == ([1, 3, 4, 5], [(4, "refuted")])
    assert found.false[0][1].detail["quantity"] == "⟨x^0, ψ_m⟩"


def test_further_ways_to_write(sift):
    lines = [
        r"\[ D(k) = \cos k \]",
        r"\[ D(k) = 0 \]",
        r"\[ k_j = (j + 1/2) \pi, \quad j = 0, 1, 2, \dots \]",
        r"\[ X_j(x) = A_j \cos(k_j x) \]",
        r"\[ \int_0^1 \mathrm dx \, X_j = (-1)^j / k_j \]",
        r"\[ (X_i, X_j) = 0 \quad (i \ne j) \]",
    ]
    found = sift("\n".join(lines), Problem(2, (0, 1), [1], [0]))
    assert (found.judged, found.false, found.skipped) == ([2, 3, 4, 5, 6], [], [])


def test_a_symbol_is_known_by_its_other_powers(sift):
    found = sift(BEAM + "\\[ b_n^{(0)} = 2 \\sigma_n / \\lambda_n \\]\n\\[ b_n^{(1)} = 3 / \\lambda_n^2 \\]")
    assert verdicts(found) == [(5, "refuted")]


def test_a_limit_of_a_parameter_is_not_refuted(sift):
    found = sift("$k \\tan k = Bi$.\nAs $Bi \\to \\infty$ the eigenvalues are $k_n = (n - 1/2) \\pi$.", WALL)
    assert (found.judged, found.skipped) == ([1], [(2, "it may be about a special case")])


def test_a_slip_in_the_normalizing_constant(sift):
    mode = (
        r"$\lambda\tan\lambda = 1$: $X_n(x) = \sqrt{\frac{4\lambda_n}{2\lambda_n - \sin 2\lambda_n}} \cos\lambda_n x$"
    )
    assert verdicts(sift(f"{mode} are orthonormal", WALL)) == [(1, "refuted")]
    assert verdicts(sift(f"{mode} are orthonormal".replace("-", "+"), WALL)) == []
    assert verdicts(sift(f"{mode} are orthogonal", WALL)) == []


def test_without_a_scale_an_integral_is_refuted_only_beside_one_that_holds(sift):
    false, norm = "\\[ \\int_0^1 x \\psi_n dx = 3 / \\lambda_n^2 \\]\n", r"\[ \int_0^1 \psi_n^2 dx = 1 \]"
    assert sift(RELATION + false).skipped == [(2, "no formula for the modes fixes their scale")]
    assert verdicts(sift(RELATION + false + norm)) == [(2, "refuted")]


@pytest.mark.parametrize("mode", [r"3 \sin(\kappa_n x)", "3*sin(kappa_n*x)"])
def test_options_override_the_conventions(sift, mode):
    text = "\\[ \\int_0^b W_n^2 \\, dx = 9b/2 \\]\n\\[ \\int_0^b (W_n')^2 dx = \\kappa_n^2 b/2 \\]"
    assert sift(text, "pinned-beam").judged == []
    found = sift(text, "pinned-beam", eigenvalue="kappa", length="b", mode=mode)
    assert (found.judged, verdicts(found)) == ([1, 2], [(2, "refuted")])


def test_a_problem_without_closed_forms(audit):
    problem = Problem(equation="-u'' = mu*u", eigenvalue="mu", interval=(0, 1), left=[0], right=["u' = mu*u"])
    table = "\\begin{tabular}{cc} $n$ & $\\mu_n$ \\\\\n1 & 0.74017 \\\\ 2 & 11.7349 \\\\ 3 & 41.4888 \\end{tabular}"
    report = audit("The eigenvalues solve $\\cos\\sqrt{\\mu} = \\sqrt{\\mu} \\sin\\sqrt{\\mu}$.\n" + table, problem)
    assert [(c.verdict, c.detail["lines"]) for c in report.checks] == [("proved", [1, 1]), ("refuted", [3, 3])]


@pytest.mark.parametrize(("name", "problem"), [("two-families.tex", CENTRED), ("rod.md", ROD)])
def test_the_draft_has_the_same_claims(tmp_path, name, problem):
    found, _ = manuscript_claims(FOLDER / name, problem, None, {}, tmp_path / "draft.toml")
    written = {claim.id: claim for claim in load_claims(tmp_path / "draft.toml", problem)[1]}
    for _, claim in found:
        again = written[claim.id]
        assert replace(again, scales=(), other_scales=()) == replace(claim, scales=())
        assert {mode.tree for mode in claim.scales} <= {mode.tree for mode in again.scales}


def test_the_report_keeps_lines_and_what_was_skipped(audit, tmp_path):
    (tmp_path / "part.tex").write_text("\n\\begin{equation}\\label{a<b}\n\\cos k \\cosh k = -1\n\\end{equation}")
    report = audit("\\[ u = v \\]\n\\input{part}\n\\input{gone}")
    report.save(tmp_path / "report.json")
    data = json.loads((tmp_path / "report.json").read_text(encoding="utf-8"))
    assert {"lines": [3, 3], "file": "part.tex", "label": "a<b"}.items() <= data["checks"][0]["detail"].items()
    assert [item["lines"] for item in data["skipped"]] == [[1, 1], [3, 3]]
    assert verify.Report.load(tmp_path / "report.json") == report
    assert "part.tex, line 3, a<b: " in str(report)
    assert "1 judged, 2 skipped" in str(report)
    assert "a&lt;b" in (page := report.to_html())
    assert "no gone in the manuscript" in page


def test_nothing_judged_is_status_3(audit, tmp_path):
    report = audit("Only prose.", draft=tmp_path / "draft.toml")
    assert (report.exit_status, report.checks, report.skipped) == (3, (), ())
    assert tomllib.loads((tmp_path / "draft.toml").read_text())["problem"] == "cantilever"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"problem": None}, "needs the option 'problem'"),
        ({"eigenvalue": "two words"}, "one letter"),
        ({"length": "x"}, "a name of its own"),
        ({"mode": "cos(lam*x)"}, "no multiple of the modes"),
        ({"draft": "paper.tex"}, "name it like paper.toml"),
    ],
)
def test_bad_options(audit, options, cause):
    with pytest.raises(InputError, match=cause):
        audit(BEAM, **options)


def test_the_command(tmp_path):
    def run(*words):
        command = [sys.executable, "-m", "verify", "audit", "paper.tex", "--problem", "cantilever", "--jobs", "1"]
        return subprocess.run([*command, *words], cwd=tmp_path, capture_output=True, text=True)

    (tmp_path / "paper.tex").write_text(r"\[ u = v \]")
    assert (nothing := run("--draft", "paper.toml")).returncode == 3
    assert "Nothing judged, 1 skipped" in nothing.stdout
    assert "would overwrite" in run("--draft", "paper.toml", "--json", "paper.toml").stderr


def test_a_claims_file_takes_no_options_of_manuscripts():
    with pytest.raises(InputError, match="'length' applies to a manuscript"):
        verify.audit("claims.toml", length="L")


def test_the_librarys_draft_does_not_replace_the_problem(tmp_path):
    (tmp_path / "beam.toml").write_text(problem := "order = 4\ninterval = [0, 1]\nleft = [0, 2]\nright = [0, 2]\n")
    (tmp_path / "beam.md").write_text(r"$$\sin\lambda = 0$$")
    with pytest.raises(verify.InputError, match="draft"):
        verify.audit(tmp_path / "beam.md", tmp_path / "beam.toml", draft=tmp_path / "beam.toml")
    assert (tmp_path / "beam.toml").read_text() == problem
