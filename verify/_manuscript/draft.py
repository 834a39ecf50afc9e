"""The claims of a manuscript as a claims file."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from .._io.text import one_line, visible
from .identify import Findings
from .trial import Reading

_USUAL_NAMES = {2: "beta", 4: "gamma"}  # of the inner products with these derivatives
_SCALED = ("psi", "chi", "inner")  # the quantities that change with the scale of the modes


def _name(entry: Mapping[str, Any]) -> str:
    """An id that says what the claim is about, such as beta-even-diagonal."""
    quantity = entry["quantity"]
    if quantity == "inner" and entry["derivative"] in _USUAL_NAMES and not entry.keys() & {"test_derivative", "power"}:
        words: list[Any] = [_USUAL_NAMES[entry["derivative"]]]
    else:
        # The key `mode` takes its own name as an id.
        words = ["shape" if quantity == "mode" else quantity]
        words += [entry.get(key) for key in ("derivative", "test_derivative", "power")]
    if "at" in entry:
        words += ["at", entry["at"]]
    if entry["family"] != "all":
        words.append(entry["family"])
    words.append(entry.get("case"))
    if "values" in entry:
        words.append("table")
    return "-".join(str(word) for word in words if word)


def labelled(readings: Sequence[Reading]) -> Iterator[tuple[Reading, dict[str, str]]]:
    """Each reading with the id and the source of its claim."""
    seen: Counter[str] = Counter()
    for reading in readings:
        name = _name(reading.entry)
        seen[name] += 1
        unique = name if seen[name] == 1 else f"{name}.{seen[name]}"
        yield reading, {"id": unique, "source": str(reading.place)}


def _toml(value: Any) -> str:
    """A value in TOML, on one line."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(inner)}" for key, inner in value.items()) + " }"
    if isinstance(value, str) and "\\" in value and "'" not in value and value.isprintable():
        return f"'{value}'"  # LaTeX reads best without doubled backslashes
    # TOML has no escape for a byte of a file name that is not UTF-8, so that becomes a question mark.
    return visible(json.dumps(value, ensure_ascii=False).encode(errors="replace").decode())


def _lines(table: dict[str, Any]) -> list[str]:
    return [f"{key} = {_toml(value)}" for key, value in table.items()]


def _comment(text: str) -> str:
    return f"# {one_line(text)}"


def _scales(readings: Sequence[Reading]) -> dict[str, Reading]:
    """The modes that set the file's scale. The key `mode` takes one formula, or one for each family."""
    needed = {each.mode.entry["family"]: each.mode for each in reversed(readings) if each.mode}
    if "all" in needed:
        return {"all": needed["all"]}
    stated = {each.entry["family"]: each for each in readings if each.kind == "mode"} | needed
    if needed and "even" in stated and "odd" in stated:
        return {"even": stated["even"], "odd": stated["odd"]}
    return {}


def _needs_another_scale(reading: Reading, scales: Mapping[str, Reading]) -> bool:
    if reading.entry["quantity"] not in _SCALED:
        return False
    family = reading.entry["family"]
    covering = [mode for key, mode in scales.items() if "all" in (key, family) or key == family]
    # A mode that was read as psi has our own scale, and so changes nothing.
    rescaling = [mode for mode in covering if mode.entry["quantity"] == "mode"]
    return rescaling != ([reading.mode] if reading.mode else [])


def _head(findings: Findings, problem: str, scales: Mapping[str, Reading]) -> dict[str, Any]:
    """The keys above the first table."""
    head: dict[str, Any] = {"problem": problem} if problem else {}
    head |= findings.trial.conventions
    formulas = {
        family: {key: mode.entry[key] for key in ("latex", "formula") if key in mode.entry}
        for family, mode in scales.items()
    }
    if formulas:
        head["mode"] = formulas.get("all", formulas)
    return head


def draft(findings: Findings, problem: str, values: Mapping[str, Any]) -> str:
    """The text of the claims file. `problem` is what the file calls the problem, and `values` the parameters set.

    A file has one scale, so a claim that needs another becomes a comment.
    """
    scales = _scales(findings.readings)
    define = {_toml(key): text for each in (*scales.values(), *findings.readings) for key, text in each.define.items()}
    lines = [_comment(f"Audit with --set {_toml(f'{name}={value}')}") for name, value in values.items()]
    lines += [*_lines(_head(findings, problem, scales)), "", "[define]", *_lines(define)]
    for reading, keys in labelled(findings.readings):
        claim = ["[[claim]]", *_lines({**keys, **reading.entry})]
        if _needs_another_scale(reading, scales):
            claim = [_comment(line) for line in ("This claim is for modes of another scale.", *claim)]
        lines += ["", *claim]
    if findings.skipped:
        lines += ["", _comment("Skipped:"), *(_comment(f"{place}: {reason}") for place, reason in findings.skipped)]
    return "\n".join(lines) + "\n"
