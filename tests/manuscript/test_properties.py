"""A misprint is found at its line in an appendix of any style, and a damaged manuscript is still read and judged."""

import contextlib
import random
import re
from pathlib import Path

import pytest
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


STATEMENT_LINES = {2, 3, 5, 6}  # on which the whole text has a statement that is judged
COPIES = 8
DAMAGED_TOKENS = 3  # of about 300 in each copy


def damaged_copies():
    chance = random.Random(14)
    replacements = ["", *sorted({*TOKENS} - {"\n"})]
    within_lines = [i for i, token in enumerate(TOKENS) if token != "\n"]  # so each statement keeps its line
    for _ in range(COPIES):
        tokens = list(TOKENS)
        for i in chance.sample(within_lines, DAMAGED_TOKENS):
            tokens[i] = chance.choice(replacements)
        yield "".join(tokens)


def check_damaged_copies(sift):
    """Any copy may be refused. But 3 in 4 must be read, and half of the lines with statements must be judged."""
    read = 0
    judged = 0
    for text in damaged_copies():
        with contextlib.suppress(verify.InputError):
            found = sift(text)
            assert {*found.judged, *(line for line, _ in found.skipped)} <= {*range(1, text.count("\n") + 2)}
            assert all(check.verdict == "refuted" for _, check in found.false)
            read += 1
            judged += len(STATEMENT_LINES.intersection(found.judged))
    assert read >= COPIES * 3 / 4, "too few copies were read"
    assert judged >= COPIES * len(STATEMENT_LINES) / 2, "too few statements were judged"


def test_most_of_a_damaged_manuscript_is_still_judged(sift):
    whole = sift(TEXT)
    assert {*whole.judged} == STATEMENT_LINES
    assert not whole.false
    check_damaged_copies(sift)


def test_a_reader_that_refuses_everything_does_not_pass(sift, monkeypatch):
    def refuse(path):
        raise verify.InputError(f"{path} is refused")

    monkeypatch.setattr("verify._manuscript.reading.read.Source", refuse)
    with pytest.raises(AssertionError, match="too few copies were read"):
        check_damaged_copies(sift)


def test_a_reader_that_finds_nothing_does_not_pass(sift, monkeypatch):
    monkeypatch.setattr("verify._manuscript.reading.read.equations", lambda *_: [])
    with pytest.raises(AssertionError, match="too few"):
        check_damaged_copies(sift)
