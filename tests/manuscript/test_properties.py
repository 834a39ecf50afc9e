"""One misprint, planted in an appendix of any style, is found at its line, and nothing else is."""

import contextlib
import re
from pathlib import Path

from hypothesis import given, seed, settings
from hypothesis import strategies as st

import verify

# A cantilever, with K for the eigenvalue and F for the mode. Each «a|b» is right as a, and a misprint as b.
FORMULAS = [
    (r"\cos K \cosh K", r"«-1|-2»"),
    (r"\sigma_N", r"\frac{\sinh K_N «-|+» \sin K_N}{\cosh K_N + «\cos|\sin» K_N}"),
    (r"F_N(x)", r"\cosh(K_N x) «-|+» \cos(K_N x) - \sigma_N [«\sinh|\cosh»(K_N x) - \sin(K_N x)]"),
    (r"\int_0^1 F_N \, dx", r"\frac{«2|3» \sigma_N}{K_N«|^2»}"),
    (r"\langle x, F_N \rangle", r"\frac{2}{K_N^«2|3»}"),
    (r"\int_0^1 F_N'' F_N \, dx", r"\sigma_N K_N («2|4» «-|+» \sigma_N K_N)"),
    (r"\int_0^1 (F_N'')^2 dx", r"K_N^«4|2»"),
]
STYLES = [
    ("\\begin{equation}\n", " = ", "\n\\end{equation}"),
    ("\\begin{align} % a remark\n", " &= ", " \\nonumber\n\\end{align}"),
    ("$$\n", " = ", " ,\n$$"),
    ("Also\n\\(", " = ", "\\).\n"),
]
SLIP = re.compile("«(.*?)\\|(.*?)»")
SLIPS = [(i, j) for i, (_, right) in enumerate(FORMULAS) for j in range(len(SLIP.findall(right)))]


@seed(14)
@settings(max_examples=5, deadline=None, database=None)
@given(
    st.sampled_from(SLIPS),
    st.permutations(range(len(FORMULAS))),
    st.lists(st.sampled_from(STYLES), min_size=len(FORMULAS), max_size=len(FORMULAS)),
    st.tuples(*map(st.sampled_from, ([r"\lambda", r"\beta", "k"], [r"\psi", "W", r"\mode"], "nmj"))),
)
def test_a_planted_misprint(sift, slip, order, styles, letters):
    parts = [r"\newcommand{\mode}{\varphi} \appendix"]
    for i, (opening, equals, closing) in zip(order, styles):
        left, right = FORMULAS[i]
        for j in range(len(SLIP.findall(right))):
            right = SLIP.sub(r"\2" if (i, j) == slip else r"\1", right, count=1)
        text = re.sub("[KFN]", lambda found: letters["KFN".index(found[0])] + " ", left + equals + right)
        parts.append(opening + text + closing)
    false = sift("\n".join(parts)).false
    assert [(line, check.verdict) for line, check in false] == [(3 + 3 * order.index(slip[0]), "refuted")]


TEXT = (Path(__file__).parents[1] / "data" / "manuscripts" / "several.tex").read_text().split(r"\section")[2]
TOKENS = re.findall(r"\\[A-Za-z]+|.", TEXT, re.DOTALL)


@seed(14)
@settings(max_examples=6, deadline=None, database=None)
@given(st.dictionaries(st.integers(0, len(TOKENS) - 1), st.sampled_from(["", *sorted({*TOKENS})]), min_size=3))
def test_a_damaged_manuscript_is_judged_or_refused(sift, damage):
    text = "".join(map(damage.get, range(len(TOKENS)), TOKENS))
    with contextlib.suppress(verify.InputError):
        found = sift(text)
        assert {*found.judged, *(line for line, _ in found.skipped)} <= {*range(1, text.count("\n") + 2)}
        assert all(check.verdict == "refuted" for _, check in found.false)
