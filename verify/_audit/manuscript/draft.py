"""The claims of a manuscript as a claims file."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from .identify import Findings
from .trial import Reading

_USUAL = {2: "beta", 4: "gamma"}


def _name(entry: Mapping[str, Any]) -> str:
    # The key `mode` takes its own name as an id.
    words = [entry["quantity"].replace("mode", "shape"), *(entry.get(key) for key in ("derivative", "test_derivative"))]
    if (
        entry["quantity"] == "inner"
        and entry["derivative"] in _USUAL
        and not entry.keys() & {"test_derivative", "power"}
    ):
        words = [_USUAL[entry["derivative"]]]
    words += [entry.get("power"), "at" * ("at" in entry), entry.get("at"), entry["family"].replace("all", "")]
    return "-".join(str(word) for word in (*words, entry.get("case"), "table" * ("values" in entry)) if word)


def labelled(readings: Sequence[Reading]) -> Iterator[tuple[Reading, dict[str, str]]]:
    """Each with the id and the source of its claim."""
    seen: Counter[str] = Counter()
    for reading in readings:
        seen[name := _name(reading.entry)] += 1
        yield reading, {"id": name + f".{seen[name]}" * (seen[name] > 1), "source": str(reading.place)}


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(inner)}" for key, inner in value.items()) + " }"
    if isinstance(value, str) and "\\" in value and "'" not in value and value.isprintable():
        return f"'{value}'"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")


def _lines(table: dict[str, Any]) -> list[str]:
    return [f"{key} = {_toml(value)}" for key, value in table.items()]


def _scales(readings: Sequence[Reading]) -> dict[str, Reading]:
    """The key `mode` takes one formula, or one for each family."""
    needed = {each.mode.entry["family"]: each.mode for each in reversed(readings) if each.mode}
    halves = {each.entry["family"]: each for each in readings if each.kind == "mode"} | needed
    if "all" in needed:
        return {"all": needed["all"]}
    return {family: halves[family] for family in ("even", "odd")} if needed and {"even", "odd"} <= {*halves} else {}


def draft(findings: Findings, problem: str, values: Mapping[str, Any]) -> str:
    """`problem` is what the file calls it. A file has one scale, so a claim that needs another becomes a comment."""
    scales, body = _scales(findings.readings), []
    head = ({"problem": problem} if problem else {}) | findings.trial.conventions
    formulas = {
        family: {key: mode.entry[key] for key in {"latex", "formula"} & {*mode.entry}}
        for family, mode in scales.items()
    }
    head |= {"mode": formulas.get("all", formulas)} if scales else {}
    define = {_toml(key): text for each in (*scales.values(), *findings.readings) for key, text in each.define.items()}
    for reading, keys in labelled(findings.readings):
        claim, family = ["[[claim]]", *_lines({**keys, **reading.entry})], reading.entry["family"]
        own = [mode for key, mode in scales.items() if "all" in (key, family) or key == family]
        own = [mode for mode in own if mode.entry["quantity"] == "mode"]  # and not just our own scale
        if reading.entry["quantity"] in ("psi", "chi", "inner") and own != [reading.mode] * bool(reading.mode):
            claim = [f"# {line}" for line in ("This claim is for modes of another scale.", *claim)]
        body += ["", *claim]
    body += ["", "# Skipped:", *(f"# {place}: {reason}" for place, reason in findings.skipped)] * bool(findings.skipped)
    options = [f"# Audit with --set {_toml(f'{name}={value}')}" for name, value in values.items()]
    return "\n".join([*options, *_lines(head), "", "[define]", *_lines(define), *body, ""])
