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
_MARKS = ((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig"))
_MARKS_16 = ((codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))


def read_bytes(path: Path, most: int) -> bytes:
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


def decode(data: bytes, name: object) -> str:
    """The text, with plain line ends. Bytes of a legacy code page become U+FFFD, which only a comment survives."""
    encoding = next((codec for mark, codec in _MARKS + _MARKS_16 if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:200]:  # UTF-16 without a mark: ASCII leaves every other byte 0
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    text = data.decode(encoding or "utf-8", errors="replace")
    if "\0" in text or data.startswith(b"PK\x03\x04"):
        raise InputError(f"{name} is not a text file")
    return re.sub(r"\r+\n?|[\x85\u2028]", "\n", text.replace("\ufeff", "")).rstrip("\x1a")


def read_toml(path: Path) -> dict[str, Any]:
    text = decode(read_bytes(path, MOST_TOML_BYTES), path).replace("\u00a0", " ").translate({0x2212: "-", 0x2013: "-"})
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
