"""Several conditions in one text: the chain u = u' = 0, and the list u = 0, u' = 0."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any


def unchained(conditions: Iterable[Any]) -> list[Any]:
    """One condition an item. Each member of a chain equals the last one. What is no text stays as it is."""
    singles: list[Any] = []
    for condition in conditions:
        singles += _singles(condition) if isinstance(condition, str) else [condition]
    return singles


def _singles(text: str) -> list[str]:
    listed = _split(text, "[,;]")
    if not all("=" in item for item in listed):  # the comma of u' = 0,5*u separates nothing
        listed = [text]
    singles = []
    for item in listed:
        *members, last = _split(item, "==?")
        singles += [f"{member} = {last}" for member in members] if len(members) > 1 else [item]
    return singles


def _split(text: str, separator: str) -> list[str]:
    """The pieces between the separators that no bracket encloses."""
    pieces = []
    depth = 0
    begin = 0
    for mark in re.finditer(rf"[(\[]|[)\]]|{separator}", text):
        if mark[0] in ("(", "["):
            depth += 1
        elif mark[0] in (")", "]"):
            depth -= 1
        elif depth == 0:
            pieces.append(text[begin : mark.start()].strip())
            begin = mark.end()
    return [*pieces, text[begin:].strip()]
