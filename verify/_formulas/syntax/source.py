"""Positions in the text of a formula, and errors that point at them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from derivations.errors import InputError

from ..tree import Node

_MOST_SHOWN = 40  # characters of the user's text in an error
_SHOWN_BEFORE = 12  # of them before the fault
_SHOWN_AFTER = 20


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
    """Turn a refusal of this text into an InputError that shows the place, and the `definition` that it is in."""
    try:
        yield
    except Refusal as refusal:
        reason, at = refusal.args[:2]
        line = text.count("\n", 0, at) + 1
        column = at - text.rfind("\n", 0, at)
        place = f"line {line}, column {column}" if "\n" in text else f"column {column}"
        owner = f"definition of {definition}, " if definition else ""
        near = excerpt(text[max(at - _SHOWN_BEFORE, 0) : at + _SHOWN_AFTER])
        message = f'{owner}{place}, near "{near}": {reason}'
        if isinstance(refusal, NameRefusal):
            raise UnknownName(message, excerpt(refusal.args[2])) from None
        raise InputError(message) from None


def excerpt(text: str) -> str:
    """A short piece of the input that is safe to show on one line."""
    line = " ".join(text.split())
    shown = "".join(c if c.isprintable() else "?" for c in line[:_MOST_SHOWN])
    return f"{shown}..." if len(line) > _MOST_SHOWN else shown
