"""A report as one HTML page that fetches nothing. Every piece of text passes through `escape`."""

from __future__ import annotations

import base64
import html
import io
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from .._io.text import visible
from .._verdicts import Check
from . import findings as f
from .latex import Row, marked, parse, to_mathml

_COLOURS = {
    "proved": "#11632f",
    "certified": "#11632f",
    "agrees": "#0b5cad",
    "refuted": "#b3261e",
    "undecided": "#8a5a00",
}
_MEANINGS = (
    "<b>proved</b>: an exact identity, for every mode. <b>certified</b>: enclosed in ball arithmetic, for the modes "
    "named. <b>agrees</b>: two routes match in floating point, or at points; no proof. <b>refuted</b>: false, with a "
    "witness. <b>undecided</b>: none of these."
)
_LONGEST = 8000  # characters of LaTeX; beyond that the source is more use than its picture
_DOTS_PER_INCH = 130
_PALETTE_COLOURS = 128


def escape(text: str) -> str:
    return html.escape(visible(text))


def _tag(name: str, text: object) -> str:
    return f"<{name}>{escape(str(text))}</{name}>"


def _folded(summary: str, body: Iterable[str]) -> str:
    return f"<details><summary>{summary}</summary>\n{''.join(body)}</details>"


def _row(check: Check) -> str:
    digits = "" if check.digits is None else f", {check.digits} digits"
    verdict = f'<b style="color:{_COLOURS[check.verdict]}">{check.verdict}</b>{escape(digits)}'
    cells = (escape(check.id), verdict, escape(f.summary(check)))
    return "<tr>" + "".join(f'<td style="text-align:left">{cell}</td>' for cell in cells) + "</tr>\n"


def _suites(checks: Sequence[Check]) -> Iterator[str]:
    for name, own in f.suites(checks).items():
        summary = "; ".join(filter(None, (f.counts(own), f.least_digits(own).replace(" ", "\N{NO-BREAK SPACE}"))))
        table = ['<table class="checks">', *map(_row, own), "</table>"]
        yield _folded(f"{_tag('b', name or 'checks')}: {escape(summary)}", table)


def overview(checks: Sequence[Check]) -> str:
    """A short report as a piece of HTML for a notebook, which has no style sheet of ours."""
    parts = [f"<p>{_tag('b', f.tally(checks))}</p>"]
    for heading, found in f.findings(checks).items():
        parts += [f"<p>{heading}:</p><ul>", *(_tag("li", f"{f.title(c)}: {f.sentence(c)}") for c in found), "</ul>"]
    return "\n".join([*parts, *_suites(checks)])


def _math(label: str, formula: Row) -> str:
    return f'<div>{_tag("h4", label)}<div class="math">{to_mathml(formula)}</div></div>'


def _formulas(detail: dict[str, Any]) -> Iterator[str]:
    """A finding's formula as printed, beside its correction and the derived formula where there are such."""
    printed = detail["latex"]
    derived = {piece["of"]: piece["latex"] for piece in detail.get("derived", ())}
    if "repair" in detail:
        corrected = detail["repair"]["latex"]
        corrected_label = "corrected, and proved"
    else:
        corrected = derived.pop("corrected", None)
        corrected_label = "corrected"

    if any(len(text) > _LONGEST for text in (printed, *derived.values())):
        texts = {"as printed": printed, "corrected": corrected} | derived
        yield from (_tag("h4", label) + _tag("pre", text) for label, text in texts.items() if text)
        return
    pieces = [_math(f"derived: {label}", parse(text)) for label, text in derived.items()]
    if corrected is None:
        yield _math("as printed", parse(printed))
        yield from pieces
        return
    before, after = marked(parse(printed), parse(corrected))
    yield _math("as printed", before)
    yield _math(corrected_label, after)
    if pieces:
        yield _folded("The formula as derived", pieces)


def _finding(check: Check) -> str:
    parts = [_tag("h3", f.title(check)), _tag("p", f.sentence(check))]
    if "latex" in check.detail:
        parts += _formulas(check.detail)
    parts += (f'<p class="witness">Witness: {escape(text)}</p>' for text in f.witnesses(check, f.MOST_WITNESSES))
    return "<section>" + "\n".join(parts) + "</section>"


def _values(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["".join(_tag("th", cell) for cell in header)]
    lines += ["".join(_tag("td", cell) for cell in row) for row in rows]
    return '<table class="values">' + "".join(f"<tr>{line}</tr>\n" for line in lines) + "</table>"


def _solution(settings: dict[str, Any]) -> Iterator[str]:
    """The tables and notes of `solve` or `evolve`."""
    values = settings["values"]
    if settings["job"] == "evolve":
        for t, row in values.items():
            summary = f"t = {t}: error estimate {settings['error_estimates'][t]}"
            yield _folded(escape(summary), _values(("x", "value"), row.items()))
    else:
        true = settings.get("true")
        columns = {"true": true} if true else {}
        if values != true:
            columns["value"] = values
        rows = [[x, *(column[x] for column in columns.values())] for x in values]
        yield _values(["x", *columns], rows)
    yield from (_tag("p", note) for note in settings["notes"])


def _readings(checks: Sequence[Check]) -> Iterator[str]:
    """How each formula was read, and then the names that those readings use."""
    read = [check for check in checks if "read as" in check.detail]
    formulas = [(f.title(check), check.detail["read as"]) for check in read]
    names = {name: text for check in read for name, text in check.detail.get("where", {}).items()}
    for name, text in [*formulas, *names.items()]:
        yield f"<p>{escape(name)}: {_tag('code', text)}</p>\n"


def _figure(figure: Any, caption: str) -> str:
    from PIL import Image

    full = io.BytesIO()
    figure.savefig(full, format="png", dpi=_DOTS_PER_INCH)
    # A plot has few colours, and a palette takes a third of the bytes.
    small = io.BytesIO()
    Image.open(full).convert("RGB").quantize(_PALETTE_COLOURS, Image.Quantize.MAXCOVERAGE).save(small, "png")
    image = f'<img alt="{escape(caption)}" src="data:image/png;base64,{base64.b64encode(small.getvalue()).decode()}">'
    return f"<figure>{image}{_tag('figcaption', caption)}</figure>"


def page(
    checks: Sequence[Check],
    settings: dict[str, Any],
    versions: dict[str, str],
    problem: str,
    command: str,
    figures: Sequence[tuple[Any, str]],
    skipped: f.Skipped = None,
) -> str:
    """The whole page. `problem` describes the problem, and `command` repeats the job. Each figure has a caption."""
    title = f"eigenverify {settings['job']}: {settings['problem']}"
    parts = [_tag("h1", title), _tag("p", problem)]
    plots = [_figure(figure, caption) for figure, caption in figures]
    if checks or skipped is not None:
        parts.append(f"<p>{_tag('b', '. '.join([*f.coverage(checks, skipped), f.tally(checks)]))}</p>")
    for heading, found in f.findings(checks).items():
        parts += [_tag("h2", heading), *map(_finding, found)]
    if "values" in settings:
        parts += [_tag("h2", settings["equation"]), *plots, *_solution(settings)]
    if skipped:
        parts += ["<h2>What was not judged</h2>", *(_tag("p", reason) for reason in f.reasons(skipped))]
    if checks:
        parts += ["<h2>Verdicts</h2>", *_suites(checks), f"<p>{_MEANINGS}</p>"]
    readings = list(_readings(checks))
    if readings:
        parts.append(_folded("How each formula was read", readings))
    if plots and "values" not in settings:
        parts += ["<h2>Figures</h2>", *plots]
    software = ", ".join(f"{name} {version}" for name, version in versions.items())
    parts += ["<h2>To reproduce</h2>", _tag("pre", command), _tag("p", software)]
    style = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
    return (
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
        f'<link rel="icon" href="data:,">\n{_tag("title", title)}\n<style>\n{style}</style>\n<body>\n'
        + "\n".join(parts)
        + "\n</body>\n</html>\n"
    )
