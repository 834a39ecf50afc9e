"""Writing files so that a failure never leaves half of one."""

from __future__ import annotations

import contextlib
import os
import secrets
import shutil
import stat
from collections.abc import Iterator
from pathlib import Path

from derivations.errors import InputError


@contextlib.contextmanager
def _writing(path: Path) -> Iterator[os.stat_result | None]:
    """What is at the path now, if anything; and a clear error for whatever fails."""
    try:
        try:
            present = path.stat()
        except FileNotFoundError:
            present = None
        yield present
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {str(path)[:300]}: {getattr(error, 'strerror', error)}") from None


def check_writable(path: Path) -> None:
    """Fail before a long computation, not after it."""
    with _writing(path) as present:
        if present and stat.S_ISDIR(present.st_mode):
            raise InputError(f"cannot write {path}: it is a folder")
        if present and not os.access(path, os.W_OK):
            raise InputError(f"cannot write {path}: it is read-only")
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}")


def open_stream(path: Path) -> int | None:
    """The descriptor, if the path is another name for an open stream, as /dev/stdout and /dev/fd/3 are."""
    for descriptor in (1, 2, *([int(path.name)] if path.parent.name == "fd" and path.name.isdecimal() else [])):
        with contextlib.suppress(OSError, OverflowError):
            if os.path.samestat(path.stat(), os.fstat(descriptor)):
                return descriptor
    return None


def write_atomically(path: Path, content: str | bytes) -> None:
    data = content.encode() if isinstance(content, str) else content
    check_writable(path)
    with _writing(path) as present:
        # A stream, a pipe or a device must not be replaced: the file behind `>> log` has earlier lines.
        if (descriptor := open_stream(path)) is not None or (present and not stat.S_ISREG(present.st_mode)):
            with open(path if descriptor is None else os.dup(descriptor), "wb") as file:
                file.write(data)
            return
        target = path.resolve()
        scratch = target.with_name(f".{secrets.token_hex(8)}.tmp")
        try:
            with scratch.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if present:
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
