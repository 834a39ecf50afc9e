"""Which format a file has, told from its content."""

from __future__ import annotations

from pathlib import Path

from derivations.errors import InputError

from ..._io.reading import decode, read_bytes
from . import archives
from .arrays import from_array, from_named_arrays
from .model import Table, Wanted
from .records import from_json, json_in
from .sizes import MOST_BYTES
from .text import from_rows, from_text
from .workbooks import workbook_rows

_NPY = b"\x93NUMPY"
_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MAT_HEADER = 128  # bytes, of which the last two give the byte order


def read_table(path: Path, wanted: Wanted) -> Table:
    data = read_bytes(path, MOST_BYTES)
    try:
        return _from_bytes(data, path.suffix.lower(), wanted)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _from_bytes(data: bytes, suffix: str, wanted: Wanted) -> Table:
    if data.startswith(_NPY):
        return from_array(archives.load_npy(data), wanted)
    if data.startswith(_ZIP):
        return _from_archive(data, wanted)
    if _is_mat(data, suffix):
        return from_named_arrays(archives.load_mat(data), wanted)
    if data.startswith(_OLD_EXCEL):
        raise InputError("an .xls file, or a workbook with a password, is not read; save it as .xlsx or .csv")
    text = decode(data, "it")
    if json := json_in(text):
        return from_json(json, wanted)
    return from_text(text, wanted)


def _is_mat(data: bytes, suffix: str) -> bool:
    """Version 4 has no mark but its suffix, which MATLAB and Octave also give to text."""
    header = data[:_MAT_HEADER]
    return b"\0" in header and (header.startswith(b"MATLAB") or suffix == ".mat")


def _from_archive(data: bytes, wanted: Wanted) -> Table:
    members = archives.members(data)
    if "[Content_Types].xml" in members:
        return from_rows(workbook_rows(data, wanted), wanted)
    if all(name.endswith(".npy") for name in members):
        return from_named_arrays(archives.load_npz(data), wanted)
    raise InputError("it is a zip archive, but neither an .xlsx nor an .npz file")
