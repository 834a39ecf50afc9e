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
from .definition import Definition

log = logging.getLogger("eigenverify")
_KEYS = tuple(field.name for field in fields(Definition))
_ABOVE = "it must stand above [parameters] and [[joint]]"


def read_keys(path: Path) -> dict[str, Any]:
    """The keys in a problem file. One that has strayed under a heading draws an error or a warning."""
    table = known_keys(read_toml(path), _KEYS, path)
    has_equation = "equation" in table or "order" in table
    for key in _keys_of_joints(table):
        # A joint has conditions of its own. It may have an equation too, but not the problem's only one.
        belongs_to_joint = key.lower() == "conditions" or (key.lower() == "equation" and has_equation)
        if key.lower() in _KEYS and not belongs_to_joint:
            raise InputError(f"{path}: the key {key!r} stands under [[joint]]; {_ABOVE}")
    unused = _unused_parameters(table)
    strays = {name.lower(): name for name in unused if name.lower() in _KEYS}
    # Without one of these keys, the file states another problem or none.
    needed = ["interval", "left", "right"] if has_equation else ["interval", "left", "right", "equation", "order"]
    for key, name in strays.items():
        is_no_number = isinstance(table["parameters"][name], bool | list)
        if is_no_number or (key in needed and key not in table):
            raise InputError(f"{path}: the key {name!r} stands under [parameters]; {_ABOVE}")
    if "interval" not in table:
        raise InputError(f"{path}: the key 'interval' is missing")
    # A file with such a parameter has always been valid, so it must still open.
    for name in strays.values():
        _warn_once(f"{path}: the key {name!r} has no effect, as it stands under [parameters]; {_ABOVE}")
    if names := [name for name in unused if re.fullmatch(NAME, name) and name.lower() not in strays]:
        _warn_once(f"{path}: no formula of the problem uses {', '.join(names)} under [parameters]")
    return table


def _keys_of_joints(table: Mapping[str, Any]) -> list[str]:
    joints = table.get("joint", [])
    if not isinstance(joints, list):
        joints = [joints]
    return [key for joint in joints if isinstance(joint, Mapping) for key in joint]


def _unused_parameters(table: Mapping[str, Any]) -> list[str]:
    """The parameters that no text of the file names. That is no error in itself, as claims may still use them."""
    parameters = table.get("parameters")
    if not isinstance(parameters, Mapping):
        return []
    used = {canonical(name) for text in _texts(table) for name in re.findall(NAME, _plain_greek(text))}
    return [name for name in parameters if canonical(name) not in used]


def _plain_greek(text: str) -> str:
    r"""Mathematica's \[Mu] as mu."""
    return re.sub(r"\\\[([A-Z][a-z]+)\]", lambda letter: f" {letter[1].lower()} ", text)


def _texts(given: Any) -> Iterator[str]:
    """Every string among the values, at any depth."""
    if isinstance(given, str):
        yield given
    elif isinstance(given, Mapping):
        yield from _texts(list(given.values()))
    elif isinstance(given, list):
        for item in given:
            yield from _texts(item)


@cache
def _warn_once(message: str) -> None:
    """A command may read one file several times."""
    log.warning("%s", message)
