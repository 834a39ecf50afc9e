"""Positions in the text of a formula, and errors that point at them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from derivations.errors import InputError

from ..tree import Node


@dataclass(frozen=True)
class Written(Node):
    """A node as parsed, at an offset in its text. Names are not looked up yet, and op "call" applies one."""

    at: int = 0


class Refusal(Exception):
    """A reason and an offset. `located` turns it into an InputError."""


class NameRefusal(Refusal):
    """A reason, an offset, and the name that has no meaning."""


class UnknownName(InputError):
    """A formula has a name without a meaning. Whoever reads the formula may know how to give it one."""

    def __init__(self, message: str, name: str = "") -> None:
        super().__init__(message)
        self.name = name


@contextmanager
def located(text: str, definition: str = "") -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        reason, at = refusal.args[:2]
        line, column = text.count("\n", 0, at) + 1, at - text.rfind("\n", 0, at)
        place = f"line {line}, column {column}" if "\n" in text else f"column {column}"
        owner = f"definition of {definition}, " if definition else ""
        message = f'{owner}{place}, near "{excerpt(text[max(at - 12, 0) : at + 20])}": {reason}'
        if isinstance(refusal, NameRefusal):
            raise UnknownName(message, excerpt(refusal.args[2])) from None
        raise InputError(message) from None


def excerpt(text: str) -> str:
    """A short piece of the input that is safe to show on one line."""
    line = " ".join(text.split())
    return "".join(c if c.isprintable() else "?" for c in line[:40]) + "..." * (len(line) > 40)
