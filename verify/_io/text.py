"""Users' text, made safe to show: no character of it may steer a terminal, or end a comment in a generated file."""

from __future__ import annotations

import re

_UNSAFE = re.compile(
    "["
    "\x00-\x08\x0b-\x1f\x7f-\x9f"  # the control characters, but for the tab and the newline
    "\u2028\u2029"  # other ends of lines
    "\u202a-\u202e\u2066-\u2069"  # these reorder the text that follows them
    "\ud800-\udfff"  # how Python keeps the bytes of a file name that are not UTF-8
    "]"
)


def visible(text: str) -> str:
    r"""The text with each unsafe character written out: ESC becomes \u001b. Tabs and newlines stay.

    Within a string of JSON or TOML, that form stands for the character itself, so no data is lost.
    """
    return _UNSAFE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def one_line(text: str) -> str:
    """Like `visible`, with the newlines written out too."""
    return visible(text).replace("\n", r"\n")
