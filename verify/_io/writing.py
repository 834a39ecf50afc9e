"""Writing files so that nothing is lost: a failure never leaves half of one, and no output replaces an input."""

from __future__ import annotations

import contextlib
import os
import shutil
import stat
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

from derivations.errors import InputError

from .text import visible


@dataclass(frozen=True)
class _Job:
    """The files of one command."""

    outputs: Mapping[str, Path]  # by the option that names each
    inputs: list[Path]  # those that were read so far


_job: ContextVar[_Job | None] = ContextVar("job", default=None)


@contextlib.contextmanager
def protecting_inputs(outputs: Mapping[str, Path]) -> Iterator[None]:
    """Within this block, no output may replace another output, or any file that is read.

    `outputs` has the files that will be written, by the option that names each. Within another such block, the rules
    of that one hold too.
    """
    for (first, earlier), (second, later) in combinations(outputs.items(), 2):
        if _would_replace(later, earlier):
            raise InputError(f"{second} would overwrite {later}, which is also given as {first}")
    outer = _job.get() or _Job({}, [])
    token = _job.set(_Job({**outputs, **outer.outputs}, outer.inputs))
    try:
        yield
    finally:
        _job.reset(token)


def note_input(path: Path) -> None:
    """Call this before a user's file is read. If an output would replace it, the command stops now, before its work."""
    job = _job.get()
    if job is None:
        return
    job.inputs.append(path)
    for option, output in job.outputs.items():
        if _would_replace(output, path):
            raise InputError(f"{option} would overwrite {output}, which is also given as an input")


def _would_replace(output: Path, other: Path) -> bool:
    """Whether writing the output replaces the other file, under any of its names. A stream or a device is added to."""
    try:
        if not output.exists():
            return os.path.realpath(output) == os.path.realpath(other)
        return output.is_file() and open_stream(output) is None and output.samefile(other)
    except (OSError, ValueError):
        return False  # reading or writing will fail, and say why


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
    job = _job.get()
    if job and any(_would_replace(path, source) for source in job.inputs):
        raise InputError(f"cannot write {path}: it is also given as an input")


def open_stream(path: Path) -> int | None:
    """The descriptor, if the path is another name for an open stream, as /dev/stdout and /dev/fd/3 are."""
    descriptors = [1, 2]  # standard output and standard error
    if path.parent.name == "fd" and path.name.isdecimal():
        descriptors.append(int(path.name))
    for descriptor in descriptors:
        with contextlib.suppress(OSError, OverflowError):
            if os.path.samestat(path.stat(), os.fstat(descriptor)):
                return descriptor
    return None


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write the whole file, or leave the old one. Text is made `visible`, as the file may reach a terminal."""
    data = visible(content).encode() if isinstance(content, str) else content
    check_writable(path)
    with _writing(path) as present:
        # A stream, a pipe or a device must not be replaced: the file behind `>> log` has earlier lines.
        descriptor = open_stream(path)
        is_pipe_or_device = present is not None and not stat.S_ISREG(present.st_mode)
        if descriptor is not None or is_pipe_or_device:
            with open(path if descriptor is None else os.dup(descriptor), "wb") as file:
                file.write(data)
            return
        target = path.resolve()
        scratch = target.with_name(f".{os.urandom(8).hex()}.tmp")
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
