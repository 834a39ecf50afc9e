"""What no command may do with its arguments: drop one, or write over one."""

from __future__ import annotations

import os
from collections import Counter
from pathlib import Path
from typing import Any

from typer.core import TyperCommand

from derivations.errors import InputError

from .._core.files import open_stream

_OUTPUTS = ("--json", "--html", "--plot", "--draft")
_INPUTS = ("claims", "file", "problem")


class Guarded(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        for param, count in Counter(self.make_parser(ctx).parse_args(list(args))[2]).items():
            if count > 1 and not (param.multiple or getattr(param, "is_flag", False)):
                raise InputError(f"{param.opts[0]} is given {count} times, but takes one value")
        rest = super().parse_args(ctx, args)
        given = {param.opts[0]: value for param in self.params if (value := ctx.params.get(param.name))}
        owners = {os.path.realpath(given[name]): "an input" for name in given if name.lstrip("-") in _INPUTS}
        for option in (option for option in _OUTPUTS if option in given):
            path = Path(given[option])
            replaced = open_stream(path) is None and (path.is_file() or not path.exists())
            if replaced and (owner := owners.setdefault(os.path.realpath(path), option)) != option:
                raise InputError(f"{option} would overwrite {path}, which is also given as {owner}")
        return rest
