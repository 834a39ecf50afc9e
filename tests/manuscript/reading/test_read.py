import contextlib

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from verify import InputError
from verify._manuscript.reading import macros
from verify._manuscript.reading.read import read_manuscript


@pytest.fixture
def read(tmp_path):
    def read(text, name="paper.tex"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_manuscript(tmp_path / name)

    return read


def sides(manuscript):
    return [" = ".join(side.replace(" ", "") for side in equation.sides) for equation in manuscript.equations]


def numbers(manuscript):
    return [(column.headers, [entry[:2] for entry in column.entries]) for column in manuscript.columns]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\[ A = b, \quad C = d. \] $E = f$ \(G = h\) $$I = j$$", ["A = b", "C = d", "E = f", "G = h", "I = j"]),
        (r"\begin{align} A &= b \\ &\quad + c \notag \\[2mm] -D &= e \\ &= f \end{align}", ["A = b+c", "-D = e = f"]),
        (r"\begin{multline} A = b \\ \qquad (c + d) \end{multline}", ["A = b(c+d)"]),
        (r"\begin{eqnarray} A &=& \left[b \right. \\ && \left. - c \right] \end{eqnarray}", [r"A = \left[b-c\right]"]),
        (r"\begin{alignat}{2} A &= b &\quad C &= d \end{alignat}", ["A = b", "C = d"]),
        (r"\[ \begin{aligned} A &= b \\ &- c = d \end{aligned} \]", ["A = b-c = d"]),
        (r"\[ \boxed{A = 216\,000} \Rightarrow B := f(1, 2) \]", [r"A = 216\,000", "B = f(1,2)"]),
        (r"\[ \begin{cases} A = b \\ C = d \end{cases} \]", ["A = b", "C = d"]),
        ("% $A = b$\n5\\% $C = d % + e\n + f$ \\verb|$G = h$| \\url{a%b} $I = j$", ["C = d+f", "I = j"]),
        (r"\iffalse $A = b$ \ifx ab \fi \else $C = d$ \fi \begin{verbatim} $E = f$ \end{verbatim}", ["C = d"]),
        (r"$A = b$ \begin{document} $C = d$ \end{document} $E = f$", ["C = d"]),
        (r"\newcommand{\f}[2][n]{#2_#1} \def\be{\[} \def\g#1{(#1)} \be \f{A} = \g{\f[m]B} \]", ["A_n = (B_m)"]),
        (r"\let\old\phi \renewcommand\phi{\varphi} \DeclareMathOperator{\sech}{sech} $\old = \sech\phi$",
         [r"\phi = \operatorname{sech}\varphi"]),
    ],
)  # fmt: skip
def test_equations(read, text, expected):
    assert sides(read(text)) == expected


@pytest.mark.parametrize("opening", [r"\begin{cases}", r"\left\{ \begin{array}{ll}"])
def test_each_branch_has_its_condition_lines_and_label(read, opening):
    closing = r"\end{cases}" if "cases" in opening else r"\end{array} \right."
    rows = ["a + & \\\\", "\\quad b, & n \\ne m, \\\\", "c & \\text{if } n = m."]
    first, second = read(
        "\n".join([r"\begin{equation}\label{one}", f"B = {opening}", *rows, closing, r"\end{equation}"])
    ).equations
    assert (first.sides, first.condition, str(first.place)) == (("B", "a + b"), r"n \ne m", "lines 3-4, one")
    assert (second.sides, second.condition, str(second.place)) == (("B", "c"), r"\text{if } n = m", "line 5, one")


def test_remarks_stay_out_of_the_formula(read):
    (equation,) = read(r"So \[ \text{even:} \quad A = b \qquad (n = 1, 2) \] for all. Next.").equations
    assert (equation.sides, equation.sentence) == (("A", "b"), "So … for all")
    assert equation.condition == r"\text{even:} (n = 1, 2)"


def test_inputs_stay_within_the_folder(tmp_path):
    (folder := tmp_path / "paper").mkdir()
    (tmp_path / "outside.tex").write_text("$X = y$")
    (folder / "link.tex").symlink_to(tmp_path / "outside.tex")
    (folder / "part.tex").write_text("\n\n$A = b$")
    (folder / "main.tex").write_text("\\input{part}\n\\input{../outside}\n\\input{link}\n\\include{none}\n$C = d$")
    manuscript = read_manuscript(folder / "main.tex")
    assert [str(equation.place) for equation in manuscript.equations] == ["part.tex, line 3", "line 5"]
    assert [place.first for place, _ in manuscript.unread] == [2, 3, 4]


def test_tables(read):
    manuscript = read(r"""\begin{table}\caption{Roots}\label{tab}\begin{tabular}{l*{2}{c}} \toprule
        & \multicolumn{2}{c}{even} \\ \cmidrule(lr){2-3}
        $m$ & $a$ & $b$ \\ \midrule
        1 & $-1.50$ & -- \\
        2 & 2.000\,01 & $3.5 \times 10^{-2}$ \\ \bottomrule
        \end{tabular}\end{table}
        \begin{tabular}{|c|c|c|} \hline $n$ & 1 & 2 \\ \hline $c$ & 0.5 & 0.7 \end{tabular}
        $d_1 L \approx 1.8$, $d_2 L \approx 4.7$ and $e_n = 0.1, 0.2, \ldots$""")
    assert numbers(manuscript) == [
        (("even", "$a$"), [(1, "-1.50"), (2, "2.00001")]),
        (("even", "$b$"), [(1, None), (2, "3.5e-2")]),
        (("$c$",), [(1, "0.5"), (2, "0.7")]),
        (("d_n  L",), [(1, "1.8"), (2, "4.7")]),
        (("e_n",), [(None, "0.1"), (None, "0.2")]),
    ]
    assert str(manuscript.columns[0].place) == "lines 4-5, tab"


def test_markdown(read):
    lines = ["# 5% of {x", "It costs $5.", "$$", r"A = |b| \tag{3}", "$$", "```python", "$C = d$", "```", "```math"]
    lines += ["E = f", "```", "| n | βₙL |", "|--:|:--|", "| 1 | **1.875** |", "| 2 | 4.694 |", "", "`$x = 1$` $G = h$"]
    manuscript = read("\n".join(lines), "notes.md")
    assert sides(manuscript) == ["A = |b|", "E = f", "G = h"]
    assert [str(item.place) for item in manuscript.equations] == ["line 4, 3", "line 10", "line 17"]
    assert numbers(manuscript) == [((r"\beta_nL",), [(1, "1.875"), (2, "4.694")])]
    assert str(manuscript.columns[0].place) == "lines 14-15"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"\def\a{\a} \a", "macros and inputs nest deeper"),
        (r"\def\a#1{#1#1} \a{\a{\a{\a{\a{\a{\a{\a{\a{\a{\a{\a{\a{\a x}}}}}}}}}}}}}", "expands to more than"),
        (r"\def\a#1{#1#1} \a\a", "expands to more than|nest deeper"),
        (r"\input{paper}", "macros and inputs nest deeper"),
        ("{" * 60, "nest deeper"),
        (r"\[ \(" * 900, "nest too deeply"),
        ("x" * 10_001, "larger than the limit"),
    ],
    ids=range(7),
)
def test_limits(read, monkeypatch, text, cause):
    monkeypatch.setattr(macros, "MOST_BYTES", 10_000)
    with pytest.raises(InputError, match=cause):
        read(text)


PIECES = r"""\begin{align} \end{align} \begin{cases} \end{cases} \begin{tabular} \end{tabular} \begin{table} \begin \end
    \left\{ \right. \left \begin{array} \end{array} $ $$ \[ \] { } [ ] ( ) & \\ = , . - 1 2.5 x_1 \text \text{for}
    \quad \, \def \let \a #1 \newcommand \input \multicolumn{2}{c}{x} \caption \boxed % | |-| ``` \
    \label \iffalse é"""


@seed(14)
@settings(max_examples=300, deadline=None, database=None)
@given(st.lists(st.sampled_from([*PIECES.split(), " ", "\n"]), max_size=30), st.sampled_from(["a.tex", "a.md"]))
def test_any_text_is_read_or_refused(tmp_path_factory, pieces, name):
    path, text = tmp_path_factory.getbasetemp() / name, "".join(pieces)
    path.write_text(text, encoding="utf-8")
    with contextlib.suppress(InputError):
        manuscript = read_manuscript(path)
        for item in (*manuscript.equations, *manuscript.columns):
            assert 1 <= item.place.first <= item.place.last <= text.count("\n") + 1
