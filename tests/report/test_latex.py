import re
from xml.etree import ElementTree

import pytest

from verify._report.latex import marked, parse, to_latex, to_mathml, to_text
from verify._report.unicode import pretty

LONG = r"2 \left(" + " + ".join(rf"{k} \cos\left({k} \lambda_{{m}}\right)" for k in range(1, 9)) + r"\right)^{2}"


def elements(row):
    return ElementTree.fromstring(f"<p>{to_mathml(row).replace('<wbr>', '')}</p>")


@pytest.mark.parametrize(
    ("old", "new", "was", "now"),
    [
        (r"\frac{1}{18 x}", r"\frac{1}{12 x}", ["18"], ["12"]),
        (r"a - \cos\left(x\right)", r"a + \sin\left(x\right)", ["−cos"], ["+sin"]),
        (r"\lambda_{n}^{c} + \lambda_{n}^{c}", r"\lambda_{n}^{c} + \lambda_{m}^{s}", ["n", "c"], ["m", "s"]),
        ("x + y", "-x + y", [""], ["−"]),
        ("x + y", "x^{2} + y", ["x"], ["x2"]),
        (LONG, LONG.replace(r"5 \cos", r"5 \cosh"), ["cos"], ["cosh"]),
    ],
)
def test_only_the_change_is_marked(old, new, was, now):
    for row, latex, changes in zip(marked(parse(old), parse(new)), (old, new), (was, now)):
        assert ["".join(box.itertext()) for box in elements(row).iterfind(".//*[@class='changed']")] == changes
        assert to_latex(row).count(r"\boxed") == len(changes)
        assert list(elements(row).itertext()) == list(elements(parse(latex)).itertext())


def test_a_long_formula_breaks_and_loses_nothing():
    pieces = elements(parse(LONG))
    assert len(pieces) >= 8
    assert "".join(pieces.itertext()) == "2[" + "+".join(f"{k}cos({k}λm)" for k in range(1, 9)) + "]2"


@pytest.mark.parametrize("latex", ["<script>a&b</script>", r"\mathrm{<b>}\left<x\right>\href{a}{b}", r"^}\frac{\left("])
def test_anything_else_stays_text(latex):
    assert all(re.fullmatch("p|m[a-z]+", element.tag) for element in elements(parse(latex)).iter())


def test_plain_text_keeps_the_order_of_operations():
    latex = r"\frac{a + b}{2 \lambda_{m}} \sqrt{1 - x^{10}} - \frac{1}{2}"
    assert pretty(to_text(parse(latex))) == "(a + b)/(2 λₘ)·√(1 − x¹⁰) − 1/2"


@pytest.mark.parametrize(
    ("plain", "shown"),
    [
        ("in lam_m_even^10, 10 should be 12", "in (λₘᶜ)¹⁰, 10 should be 12"),
        ("-2*sigma_n*3/4*pi", "−2σₙ·3/4·π"),
        ("x^2.5 - sqrt(3)^2*k_left", "x^2.5 − √(3)²·k_left"),
    ],
)
def test_unicode(plain, shown):
    assert pretty(plain) == shown
