"""A table in JSON: what `table` writes, a list of records, or arrays with names."""

from __future__ import annotations

import json
import re
from typing import Any

import numpy as np

from derivations.errors import InputError

from . import layouts
from .arrays import from_named_arrays
from .model import Row, Table, Wanted
from .sizes import check_size
from .text import text_grid

_START = re.compile(r'\s*(?P<fence>```\w*\n\s*)?(?=(?:\[\s*)?\{\s*"[^"\n]*"\s*:)')


def json_in(text: str) -> str | None:
    """The text, without a Markdown fence, if it starts with a key. Bare lists are read as any printed array."""
    start = _START.match(text)
    if not start:
        return None
    return text[start.end() :].rstrip().removesuffix("```") if start["fence"] else text


def from_json(text: str, wanted: Wanted) -> Table:
    check_size(wanted, rows=text.count("{"), cells=text.count(","))
    try:
        # Numbers stay text, so that each keeps the digits that were written.
        data = json.loads(text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_object)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"it is not valid JSON: {error}") from None
    if isinstance(data, list):
        return _from_records(data, wanted)
    if "rows" in data:
        return _from_records(data["rows"], wanted)
    if "checks" in data:
        raise InputError("it is a report without rows; of the reports, only that of `table` holds a table")
    arrays = {name: item for name, item in data.items() if isinstance(item, list) or name in wanted.parameters}
    return from_named_arrays({name: np.asarray(item, object) for name, item in arrays.items()}, wanted)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        raise InputError("an object has the same key twice")
    return result


def _from_records(records: Any, wanted: Wanted) -> Table:
    """Each record is a row, and its keys are the header. A message counts the records as lines."""
    if not (isinstance(records, list) and records and all(isinstance(record, dict) for record in records)):
        raise InputError("its rows must be a list of objects, each with keys such as m and value")
    header = list(dict.fromkeys(name for record in records for name in record))
    check_size(wanted, cells=len(header) * len(records))
    rows = [Row(line, [_cell(record.get(name)) for name in header]) for line, record in enumerate(records, 1)]
    if not wanted.matrix and {"n", "m"} <= set(header) - set(wanted.parameters):
        raise InputError("the columns n and m belong to a matrix, but this quantity is a list")
    return layouts.by_header(text_grid(rows), header, wanted)


def _cell(item: Any) -> str:
    return "" if item is None else str(item)
