"""Arrays in the binary files of NumPy and MATLAB. No pickle is ever loaded."""

from __future__ import annotations

import contextlib
import io
import subprocess
import sys
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from derivations.errors import InputError

from .sizes import MOST_BYTES

_MAT_SECONDS = 120


@contextlib.contextmanager
def reading(kind: str) -> Iterator[None]:
    """A library's reader fails in many ways on a damaged file; each becomes an InputError."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"not a readable {kind}: {str(error)[:200] or type(error).__name__}") from None


def members(data: bytes) -> list[str]:
    """The names in a zip archive, once it is known that it unpacks to an acceptable size."""
    with reading("archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
            raise InputError(f"it unpacks to more than the limit of {MOST_BYTES / 1e6:g} MB")
        return archive.namelist()


def load_npy(data: bytes) -> Any:
    stream = io.BytesIO(data)
    with reading(".npy file of numbers"):
        array = np.load(stream, allow_pickle=False)
    if stream.read(1):
        raise InputError("more data follows its first array; save one array in a file")
    return array


def load_npz(data: bytes) -> dict[str, Any]:
    """The arrays of numbers, by name."""
    with reading(".npz file of numbers"), np.load(io.BytesIO(data), allow_pickle=False) as archive:
        return {name: array for name, array in archive.items() if array.dtype.kind in "iufc" or array.dtype.names}


def load_mat(data: bytes) -> dict[str, Any]:
    """The arrays of numbers, by name. SciPy's compiled reader can crash on a damaged file, so it gets a process."""
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("a .mat file of version 7.3 is not read; save it with the option -v7")
    script = Path(__file__).with_name("mat_to_npz.py")
    command = [sys.executable, "-P", str(script), str(MOST_BYTES)]  # -P keeps this folder off the path of imports
    try:
        result = subprocess.run(command, input=data, capture_output=True, timeout=_MAT_SECONDS)
    except subprocess.TimeoutExpired:
        raise InputError(f"not a readable .mat file: it was not read within {_MAT_SECONDS} seconds") from None
    if result.returncode:
        messages = result.stderr.decode(errors="replace").strip().splitlines() or ["it is damaged"]
        raise InputError(f"not a readable .mat file: {messages[-1][:200]}")
    return load_npz(result.stdout)
