"""The generated module of a problem: shipped for a preset, derived and cached for any other."""

from __future__ import annotations

import hashlib
import importlib
import logging
import os
from functools import lru_cache
from pathlib import Path
from types import ModuleType

import derivations
from derivations.errors import InputError
from derivations.presets import PRESETS
from derivations.problem import Pure, preset

from .._io.writing import write_atomically

log = logging.getLogger("eigenverify")

_KEY_LENGTH = 32  # hexadecimal digits of a hash in a file's name


def module_name(name: str) -> str:
    """The name of a preset's module in verify/generated."""
    return name.replace("-", "_")


@lru_cache(maxsize=64)
def generated(problem: Pure) -> ModuleType:
    """The module with the problem's closed forms."""
    for name in PRESETS:
        if str(preset(name)) == str(problem):
            return importlib.import_module(f"verify.generated.{module_name(name)}")
    module = ModuleType("generated")
    # Only the generator's own output runs here. A problem reaches it as integers and fractions, never as text.
    exec(compile(cached_source(problem), "<generated>", "exec"), module.__dict__)
    return module


def cache_path(problem: Pure) -> Path:
    """Where the problem's source is cached. The name changes with the problem and with the derivations' code."""
    import platformdirs

    engine = b"".join(path.read_bytes() for path in sorted(Path(derivations.__file__).parent.glob("*.py")))
    key = hashlib.sha256(str(problem).encode() + engine).hexdigest()[:_KEY_LENGTH]
    folder = os.environ.get("EIGENVERIFY_CACHE") or platformdirs.user_cache_dir("eigenverify")
    return Path(folder) / f"{derivations.__version__}-{key}.py"


def cached_source(problem: Pure) -> str:
    """The source of the problem's module. It is derived and stored unless the cache holds it undamaged."""
    path = cache_path(problem)
    source = _stored_source(path)
    if source is not None:
        return source
    from derivations.generator import module_source

    source = module_source(problem, lambda step: log.info("deriving %s: %s", problem.name, step))
    try:
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        write_atomically(path, f"{_checksum_line(path, source)}\n{source}")
    except (OSError, InputError) as error:
        log.warning("the derivation was not cached: %s", error)
    return source


def _stored_source(path: Path) -> str | None:
    """The source in a file of the cache, or None if that is missing or damaged."""
    try:
        stored = path.read_text(encoding="utf-8")
    except (OSError, UnicodeError):
        return None
    first_line, _, source = stored.partition("\n")
    return source if first_line == _checksum_line(path, source) else None


def _checksum_line(path: Path, source: str) -> str:
    """The first line of a cached file. It covers the file's name too, so that a renamed file is not trusted."""
    return f"# sha256 {hashlib.sha256((path.name + source).encode()).hexdigest()}"
