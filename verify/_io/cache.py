"""Files in the user's cache folder. Each starts with a checksum, and one that fails it counts as missing."""

from __future__ import annotations

import hashlib
import logging
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

import derivations
from derivations.errors import InputError

from .writing import write_atomically

log = logging.getLogger("eigenverify")

_KEY_LENGTH = 32  # hexadecimal digits of a hash in a file's name

_stores_spectra = ContextVar("stores_spectra", default=False)


@contextmanager
def storing_spectra() -> Iterator[None]:
    """Lets the searches for eigenvalues in a block read and write the cache."""
    token = _stores_spectra.set(True)
    try:
        yield
    finally:
        _stores_spectra.reset(token)


def stores_spectra() -> bool:
    """Whether this is within such a block."""
    return _stores_spectra.get()


def entry_path(description: str, code: Iterable[Path], suffix: str) -> Path:
    """Where a result is cached. The name changes with its description, and with the code that computes it."""
    import platformdirs

    program = b"".join(path.read_bytes() for path in sorted(code))
    key = hashlib.sha256(description.encode() + program).hexdigest()[:_KEY_LENGTH]
    folder = os.environ.get("EIGENVERIFY_CACHE") or platformdirs.user_cache_dir("eigenverify")
    return Path(folder) / f"{derivations.__version__}-{key}{suffix}"


def read_entry(path: Path) -> str | None:
    """The text in a file of the cache, or None if that is missing or damaged."""
    try:
        stored = path.read_text(encoding="utf-8")
    except (OSError, UnicodeError):
        return None
    first_line, _, text = stored.partition("\n")
    return text if first_line == _checksum_line(path, text) else None


def write_entry(path: Path, text: str, what: str) -> None:
    """Stores the text. If that fails, a warning says that `what` was not cached."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        write_atomically(path, f"{_checksum_line(path, text)}\n{text}")
    except (OSError, InputError) as error:
        log.warning("%s was not cached: %s", what, error)


def _checksum_line(path: Path, text: str) -> str:
    """The first line of a cached file. It covers the file's name too, so that a renamed file is not trusted."""
    return f"# sha256 {hashlib.sha256((path.name + text).encode()).hexdigest()}"
