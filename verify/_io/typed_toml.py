"""TOML as people type it: with quotes that a word processor has curled, and with Greek letters for keys.

Only a file that is not valid as it stands is mended, so a valid one keeps its meaning.
"""

from __future__ import annotations

import json
import re

_DOUBLE = '["“”„«»]'
_SINGLE = "['‘’‚]"
# Inside a string, a quote is a prime. So a string ends only at a quote that a value or a key can end with.
_ENDS = r"(?=[ \t]*(?:[,\]}#]|$))"
_KEY = r"""[^"“”„«»'‘’‚=\n]*"""
# In this order: a comment or a triple-quoted string, which is kept; a quoted key; a string in either kind of quotes;
# a string that never ends, which is left for TOML's own error; and a bare word.
_PIECE = re.compile(
    rf"""(?P<kept>\#.* | \"{{3}}(?s:.*?)(?:\"{{3}}|\Z) | '{{3}}(?s:.*?)(?:'{{3}}|\Z))
    | (?P<before>(?:^|[{{])[ \t]*)(?P<key>(?:{_DOUBLE}{_KEY}{_DOUBLE}|{_SINGLE}{_KEY}{_SINGLE})(?=[ \t]*=))
    | {_DOUBLE}(?P<double>.*?){_DOUBLE}{_ENDS}
    | {_SINGLE}(?P<single>.*?){_SINGLE}{_ENDS}
    | (?P<unclosed>(?:{_DOUBLE}|{_SINGLE}).*)
    | (?P<word>\w+)""",
    re.VERBOSE | re.MULTILINE,
)


def mended(text: str) -> str:
    """The text with straight quotes around each string, and around each key that needs them."""
    return _PIECE.sub(_mended_piece, text)


def _mended_piece(piece: re.Match[str]) -> str:
    if piece["key"] is not None:
        quote = '"' if re.match(_DOUBLE, piece["key"]) else "'"
        return piece["before"] + quote + piece["key"][1:-1] + quote
    if piece["double"] is not None:
        return '"' + re.sub(r'(?<!\\)"', "″", piece["double"]) + '"'
    if piece["single"] is not None:
        return json.dumps(piece["single"], ensure_ascii=False)  # backslashes stay as they are
    if piece["word"] and not piece["word"].isascii():
        return f'"{piece["word"]}"'
    return piece[0]
