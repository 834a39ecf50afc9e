"""The keys of a problem file. TOML puts each line under the last heading above it, so a key can stray."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterator, Mapping
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import Any

from derivations.errors import InputError

from .._formulas.names import NAME, canonical
from .._io.reading import known_keys, read_toml
from .definition import JOINT_KEYS, Definition

log = logging.getLogger("eigenverify")
_KEYS = tuple(field.name for field in fields(Definition))
_ABOVE = "it must stand above [parameters] and [[joint]]"


def read_keys(path: Path) -> dict[str, Any]:
    """A key of the problem under a heading is an error, unless it is a parameter that a formula uses."""
    table = known_keys(read_toml(path), _KEYS, path)
    joints = table.get("joint", [])
    joints = [joint for joint in (joints if isinstance(joints, list) else [joints]) if isinstance(joint, Mapping)]
    has_equation = "equation" in table or "order" in table
    for key in (key for joint in joints for key in joint):
        if key.lower() in _KEYS and not (key.lower() in JOINT_KEYS and has_equation):
            raise InputError(f"{path}: the key {key!r} stands under [[joint]]; {_ABOVE}")
    unused = _unused_parameters(table)
    if stray := [name for name in unused if name.lower() in _KEYS]:
        raise InputError(f"{path}: the key {stray[0]!r} stands under [parameters]; {_ABOVE}")
    if missing := [key for key in ("interval", "left", "right") if key not in table]:
        raise InputError(f"{path}: the key {missing[0]!r} is missing")
    if names := [name for name in unused if re.fullmatch(NAME, name)]:
        _warn_once(f"{path}: no formula of the problem uses {', '.join(names)} under [parameters]")
    return table


def _unused_parameters(table: Mapping[str, Any]) -> list[str]:
    """Claims and options may still use them, so they are no error in themselves."""
    parameters = table.get("parameters")
    if not isinstance(parameters, Mapping):
        return []
    used = {canonical(name) for text in _texts(table) for name in re.findall(NAME, _plain_greek(text))}
    return [name for name in parameters if canonical(name) not in used]


def _plain_greek(text: str) -> str:
    r"""Mathematica's \[Mu] as mu."""
    return re.sub(r"\\\[([A-Z][a-z]+)\]", lambda letter: f" {letter[1].lower()} ", text)


def _texts(given: Any) -> Iterator[str]:
    if isinstance(given, str):
        yield given
    elif isinstance(given, Mapping | list):
        for item in given.values() if isinstance(given, Mapping) else given:
            yield from _texts(item)


@cache
def _warn_once(message: str) -> None:
    """A command may read one file several times."""
    log.warning("%s", message)
