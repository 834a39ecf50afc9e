"""A report as one HTML page that fetches nothing. Every piece of text passes through `escape`."""

from __future__ import annotations

import base64
import io
import shlex
from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby
from pathlib import Path
from typing import Any

from derivations.problem import PRESETS

from .._core.verdicts import Check
from .._display.lines import broken
from .text import Skipped, coverage, summary, tally, witness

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
_MOST_TYPESET = 40  # lines of one formula; beyond that its source is more use than its picture


def verdict_table(checks: Sequence[Check]) -> str:
    def row(*cells: str, tag: str = "td") -> str:
        return "<tr>" + "".join(f'<{tag} style="text-align:left">{cell}</{tag}>' for cell in cells) + "</tr>"

    rows = []
    for suite, group in groupby(checks, key=lambda check: check.suite):
        rows.append(row(escape(suite), "verdict", "digits", "", tag="th"))
        for check in group:
            verdict = f'<b style="color:{_COLOURS[check.verdict]}">{check.verdict}</b>'
            digits = "" if check.digits is None else escape(str(check.digits))
            rows.append(row(escape(check.id), verdict, digits, escape(summary(check))))
    return f"<p><b>{escape(tally(checks))}</b></p>\n<table>\n" + "\n".join(rows) + "\n</table>"


def _image(data: bytes, kind: str, description: str) -> str:
    return f'<img alt="{escape(description)}" src="data:image/{kind};base64,{base64.b64encode(data).decode()}">'


def _math(label: str, latex: str, width: int) -> str:
    from matplotlib import mathtext, rc_context
    from matplotlib.font_manager import FontProperties

    def typeset(line: str) -> str:
        buffer = io.BytesIO()
        with rc_context(
            {"svg.hashsalt": "", "text.usetex": False, "text.parse_math": True, "savefig.transparent": True}
        ):
            font = FontProperties(size=12, math_fontfamily="cm")
            mathtext.math_to_image("$" + line.replace(r"\frac", r"\dfrac") + "$", buffer, font, format="svg")
        return _image(buffer.getvalue(), "svg+xml", line)

    lines = broken(latex, width)
    try:
        body = "".join(map(typeset, lines)) if len(lines) <= _MOST_TYPESET and max(map(len, lines)) < 3000 else ""
    except (ValueError, RecursionError):
        body = ""
    return f'<div class="math"><h4>{escape(label)}</h4>{body or f"<code>{escape(latex)}</code>"}</div>'


def _finding(check: Check) -> Iterator[str]:
    detail = check.detail
    yield f"<h3>{escape(check.id)}{escape(', ' + detail['source']) if 'source' in detail else ''}</h3>"
    yield f"<p>{escape(check.summary)}.</p>"
    slips = [entry for entry in detail.get("numbers", ()) if entry["finding"] != "correctly rounded"]
    for entry in slips[:20]:
        shown = {key: value for key, value in entry.items() if key not in ("finding", "units")}
        yield f"<div><code>{escape(witness(shown))}</code></div>"
    if "witness" in detail and not slips:
        yield f"<p>Witness: <code>{escape(witness(detail['witness']))}</code></p>"
    if "latex" in detail:
        right = [("corrected, and proved", detail["repair"]["latex"])] if "repair" in detail else []
        right = right or [(piece["of"], piece["latex"]) for piece in detail.get("derived", ())]
        corrections = "".join(_math(label, latex, 52) for label, latex in right)
        yield f'<div class="pair">{_math("as printed", detail["latex"], 52)}<div>{corrections}</div></div>'


def _command(settings: dict[str, Any]) -> str:
    if "command" in settings:
        return settings["command"]
    name = settings["problem"]
    words = [
        "eigenverify",
        settings["job"],
        *filter(None, (settings.get(key) for key in ("claims", "quantity", "file"))),
    ]
    words += ["--problem", name if name in PRESETS else f"{name}.toml"]
    words += [word for suite in settings.get("suites", ()) for word in ("--suite", suite)]
    for option in (
        "family",
        "modes",
        "digits",
        "derivative",
        "power",
        "at",
        "min-digits",
        "eigenvalue",
        "length",
        "mode",
    ):
        words += [] if settings.get(option) is None else [f"--{option}", str(settings[option])]
    return shlex.join(words)


def _figure(figure: Any, caption: str) -> str:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=130)
    return f"<figure>{_image(buffer.getvalue(), 'png', caption)}<figcaption>{escape(caption)}</figcaption></figure>"


def page(
    checks: Sequence[Check],
    settings: dict[str, Any],
    versions: dict[str, str],
    problem: str,
    figures: Sequence[tuple[Any, str]],
    skipped: Skipped = None,
) -> str:
    title = escape(f"eigenverify {settings['job']}: {settings['problem']}")
    parts = [f"<h1>{title}</h1>", f"<p>{escape(problem)}</p>"]
    parts += ["<h2>Verdicts</h2>", verdict_table(checks), f"<p>{_MEANINGS}</p>"]
    if "values" in settings:  # of a solution
        lines = [*(f"u({x}) = {value}" for x, value in settings["values"].items()), "", *settings["notes"]]
        parts += [f"<h2>{escape(settings['equation'])}</h2>", "<pre>" + escape("\n".join(lines)) + "</pre>"]
    if refuted := [check for check in checks if check.verdict == "refuted"]:
        parts += ["<h2>What is refuted</h2>", *(part for check in refuted for part in _finding(check))]
    if lines := coverage(checks, skipped):
        parts += ["<h2>What was not judged</h2>", "<pre>" + escape("\n".join(lines)) + "</pre>"]
    if read := [check for check in checks if "read as" in check.detail]:
        names = {name: text for check in read for name, text in check.detail.get("where", {}).items()}
        items = [(check.id, check.detail["read as"]) for check in read] + list(names.items())
        listing = "".join(f"<p>{escape(name)}: <code>{escape(text)}</code></p>" for name, text in items)
        parts.append(f"<details><summary>How each formula was read</summary>{listing}</details>")
    if figures:
        parts += ["<h2>Figures</h2>", *(_figure(*figure) for figure in figures)]
    software = ", ".join(f"{name} {version}" for name, version in versions.items())
    parts += ["<h2>To reproduce</h2>", f"<pre>{escape(_command(settings))}</pre>", f"<p>{escape(software)}</p>"]
    style = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
    return (
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
        f'<link rel="icon" href="data:,">\n<title>{title}</title>\n<style>\n{style}</style>\n<body>\n'
        + "\n".join(parts)
        + "\n</body>\n</html>\n"
    )
