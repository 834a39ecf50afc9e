"""A script: the numeric arrays of the .mat file on standard input, as an .npz file on standard output.

Its argument is the most bytes that they may take.
"""

from __future__ import annotations

import io
import math
import sys
import zipfile

import numpy as np

_NUMERIC = ("double", "single", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64")
_BYTES_OF_A_NUMBER = 8


def convert(data: bytes, most_bytes: int) -> bytes:
    from scipy.io import loadmat, whosmat

    listed = whosmat(io.BytesIO(data))
    shapes = {name: shape for name, shape, kind in listed if kind in _NUMERIC and not name.startswith("__")}
    if not shapes:
        sys.exit("it holds no array of numbers; structures, cells, tables and sparse matrices are not read")
    if _BYTES_OF_A_NUMBER * sum(map(math.prod, shapes.values())) > most_bytes:
        sys.exit(f"it unpacks to more than the limit of {most_bytes / 1e6:g} MB")
    arrays = loadmat(io.BytesIO(data), variable_names=list(shapes))
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name in shapes:
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, arrays[name], allow_pickle=False)
    return output.getvalue()


if __name__ == "__main__":
    sys.stdout.buffer.write(convert(sys.stdin.buffer.read(), int(sys.argv[1])))
