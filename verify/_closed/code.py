"""The generated module of a problem: shipped for a preset, derived and cached for any other."""

from __future__ import annotations

import importlib
import logging
from functools import lru_cache
from pathlib import Path
from types import ModuleType

import derivations
from derivations.presets import PRESETS
from derivations.problem import Pure, preset

from .._io.cache import entry_path, read_entry, write_entry

log = logging.getLogger("eigenverify")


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
    return entry_path(str(problem), Path(derivations.__file__).parent.glob("*.py"), ".py")


def cached_source(problem: Pure) -> str:
    """The source of the problem's module. It is derived and stored unless the cache holds it undamaged."""
    path = cache_path(problem)
    source = read_entry(path)
    if source is not None:
        return source
    from derivations.generator import module_source

    source = module_source(problem, lambda step: log.info("deriving %s: %s", problem.name, step))
    write_entry(path, source, "the derivation")
    return source
