"""Users' files as text, and as TOML tables."""

from __future__ import annotations

import codecs
import contextlib
import difflib
import re
import tomllib
from collections.abc import Collection, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from derivations.errors import InputError

from .typed_toml import mended
from .writing import note_input

MOST_TOML_BYTES = 1_000_000
# UTF-32 comes before UTF-16, as one of its marks starts with one of UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAMPLE_BYTES = 200  # enough to tell UTF-16 from UTF-8
_ZIP_START = b"PK\x03\x04"  # of workbooks and of Word's documents
_DOS_END_OF_FILE = "\x1a"
_PLAIN_CHARACTERS = str.maketrans("\u00a0−–", " --")  # for a word processor's fixed space, minus sign and dash


def read_bytes(path: Path, most: int) -> bytes:
    """The content of a user's file, which may have at most `most` bytes."""
    note_input(path)
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"cannot read {str(path)!r}: {error}") from None
    if len(data) > most:
        raise InputError(f"{path} is larger than the limit of {most / 1e6:g} MB")
    return data


def _encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE_BYTES]
    if b"\0" not in sample:
        return "utf-8"
    # In UTF-16 without a mark, ASCII leaves every other byte 0.
    return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"


def decode(data: bytes, name: object) -> str:
    """The text, with plain line ends. Bytes of a legacy code page become U+FFFD, which only a comment survives."""
    text = data.decode(_encoding(data), errors="replace")
    if "\0" in text or data.startswith(_ZIP_START):
        raise InputError(f"{name} is not a text file")
    text = text.replace("\ufeff", "")  # files that were joined have further byte order marks
    return re.sub(r"\r+\n?|[\x85\u2028]", "\n", text).rstrip(_DOS_END_OF_FILE)


def read_toml(path: Path) -> dict[str, Any]:
    """The table in a TOML file, with its floats as exact decimals. What a word processor did to it is undone."""
    text = decode(read_bytes(path, MOST_TOML_BYTES), path).translate(_PLAIN_CHARACTERS)
    text = re.sub(r"(?s)\A\s*```\w*(\n.*\n)```\s*\Z", r"\1", text)  # copied from Markdown with its fence
    with contextlib.suppress(ValueError, ArithmeticError, RecursionError):
        # Where a word processor has curled every quote, each is straightened; in a comment, that does no harm.
        return tomllib.loads(text if '"' in text else re.sub("[“”„]", '"', text), parse_float=Decimal)
    try:
        return tomllib.loads(mended(text), parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        hint = "; put LaTeX between single quotes" if "\\" in str(error) else ""
        raise InputError(f"{path} is not valid TOML: {str(error)[:200]}{hint}") from None


def known_keys(table: Mapping[str, Any], keys: Collection[str], where: object) -> dict[str, Any]:
    """The table with its keys in lower case; any other key is an error."""
    result = {}
    for written, value in table.items():
        key = written.strip().lower()
        if key not in keys:
            close = difflib.get_close_matches(key, keys, 1)
            hint = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(keys)}"
            raise InputError(f"{where}: unknown key {written!r}; {hint}")
        if key in result:
            raise InputError(f"{where}: the key {key!r} is given twice")
        result[key] = value
    return result
