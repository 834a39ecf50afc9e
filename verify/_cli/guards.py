"""What every command does with its arguments: it drops none in silence, and writes over no input."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import Any

import typer
from typer.core import TyperCommand

from .._io.writing import check_writable, protecting_inputs
from .terminal import warn

_OUTPUTS = "eigenverify.outputs"  # the key under which a command's context keeps its output files


def note_output(ctx: typer.Context, param: typer.CallbackParam, path: Path | None) -> Path | None:
    """The callback of each option that names a file to write."""
    if path is not None:
        check_writable(path)
        ctx.meta.setdefault(_OUTPUTS, {})[param.opts[0]] = path
    return path


class Guarded(TyperCommand):
    """A command that warns of a repeated option, and runs with its inputs protected."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        for param, count in Counter(given).items():
            takes_one_value = not (param.multiple or getattr(param, "is_flag", False))
            if count > 1 and takes_one_value:
                warn(f"{param.opts[0]} is given {count} times; the last value is used")
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        with protecting_inputs(ctx.meta.get(_OUTPUTS, {})):
            return super().invoke(ctx)
