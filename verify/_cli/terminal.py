"""The streams of a command. All that is written to them is filtered, so no user's text can steer the terminal."""

from __future__ import annotations

import logging
import os
import secrets
import sys
from typing import Any, TextIO

from .._io.text import one_line, visible
from .repeats import FirstOnly

# Our own colours pass the filter with this in the place of ESC. No user's text can hold it, as it is new in each run.
_OWN_ESCAPE = secrets.token_hex(8)
# ANSI's codes for colours.
_RESET = 0
_RED = 31
_GREEN = 32
_YELLOW = 33
_CYAN = 36
_COLOURS = {"refuted": _RED, "undecided": _YELLOW, "agrees": _CYAN}


class _Filtered:
    """A text stream that writes control characters out, as in \\u001b."""

    def __init__(self, stream: TextIO) -> None:
        self.unfiltered = stream

    def write(self, text: str) -> int:
        self.unfiltered.write(visible(text).replace(_OWN_ESCAPE, "\x1b"))
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.unfiltered, name)


def filter_streams() -> None:
    """Set up standard output, standard error and the log for the rest of the process."""
    log_lines = logging.StreamHandler(sys.stderr)  # unfiltered, as the progress bar has it erase the line
    log_lines.addFilter(FirstOnly())
    log_lines.addFilter(_on_one_line)
    log = logging.getLogger("eigenverify")
    log.addHandler(log_lines)
    log.setLevel(logging.INFO)
    sys.stdout = _prepared(sys.stdout)
    sys.stderr = _prepared(sys.stderr)


def _prepared(stream: TextIO) -> Any:
    """The stream behind the filter, and set so that no character can make a write fail."""
    if stream is None:  # the caller closed it
        return None
    if hasattr(stream, "reconfigure"):
        # A legacy code page lacks λ. A terminal must do without it; a file or a pipe need not.
        stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    return _Filtered(stream)


def _on_one_line(record: logging.LogRecord) -> bool:
    record.msg = one_line(record.getMessage())
    record.args = ()
    return True


def unfiltered(stream: TextIO) -> TextIO:
    """The stream behind the filter, for text that holds nothing of the user's."""
    return getattr(stream, "unfiltered", stream)


def paint(text: str, verdict: str) -> str:
    """The text in the colour of the verdict, if the output goes to a terminal."""
    on_terminal = isinstance(sys.stdout, _Filtered) and sys.stdout.isatty()
    if not on_terminal or os.environ.get("NO_COLOR"):
        return text
    return f"{_OWN_ESCAPE}[{_COLOURS.get(verdict, _GREEN)}m{text}{_OWN_ESCAPE}[{_RESET}m"


def warn(text: str) -> None:
    print(f"warning: {text}", file=sys.stderr, flush=True)
