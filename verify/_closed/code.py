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


def module_name(name: str) -> str:
    return name.replace("-", "_")


@lru_cache(maxsize=64)
def generated(problem: Pure) -> ModuleType:
    for name in PRESETS:
        if str(preset(name)) == str(problem):
            return importlib.import_module(f"verify.generated.{module_name(name)}")
    module = ModuleType("generated")
    # Only the generator's own output runs here. A problem reaches it as integers and fractions, never as text.
    exec(compile(cached_source(problem), "<generated>", "exec"), module.__dict__)
    return module


def cache_path(problem: Pure) -> Path:
    import platformdirs

    engine = b"".join(path.read_bytes() for path in sorted(Path(derivations.__file__).parent.glob("*.py")))
    key = hashlib.sha256(str(problem).encode() + engine).hexdigest()[:32]
    folder = os.environ.get("EIGENVERIFY_CACHE") or platformdirs.user_cache_dir("eigenverify")
    return Path(folder) / f"{derivations.__version__}-{key}.py"


def cached_source(problem: Pure) -> str:
    path = cache_path(problem)

    def sealed(source: str) -> str:
        return f"# sha256 {hashlib.sha256((path.name + source).encode()).hexdigest()}\n{source}"

    try:
        stored = path.read_text(encoding="utf-8")
        if stored == sealed(source := stored.partition("\n")[2]):
            return source
    except (OSError, UnicodeError):
        pass
    from derivations.generator import module_source

    source = module_source(problem, lambda step: log.info("deriving %s: %s", problem.name, step))
    try:
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        write_atomically(path, sealed(source))
    except (OSError, InputError) as error:
        log.warning("the derivation was not cached: %s", error)
    return source
