"""A table in an array of numbers, or in several arrays that have names."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Context, Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

import numpy as np

from derivations.errors import InputError

from ..._io.cells import NAN, Complex, Printed, number, real_or_complex
from . import layouts, names
from .columns import MODE_MISPLACED
from .grid import Grid, exact
from .model import Table, Wanted
from .sizes import check_names, check_size

_FLOAT64_DIGITS = 17
_MOST_BINARY_EXPONENT = 100_000
_DIGITS_PER_BIT = 0.302


def from_array(values: Any, wanted: Wanted) -> Table:
    """An array without names, whose shape tells the layout. The fields of a structured array are names."""
    array = values if isinstance(values, np.ndarray) else np.asarray(values, object)
    if array.dtype.names:
        return from_named_arrays({name: array[name] for name in array.dtype.names}, wanted)
    if array.ndim > 2 or array.size == 0:
        raise InputError(f"expected a list or a matrix of numbers, not an array of shape {array.shape}")
    if wanted.mode:
        raise InputError(MODE_MISPLACED)
    matrix = np.asarray(array.reshape(-1, 1) if array.ndim < 2 else array)
    check_size(wanted, rows=len(matrix), cells=matrix.size)
    return layouts.by_shape(_grid(list(matrix), wanted), [], wanted)


def from_named_arrays(arrays: Mapping[str, Any], wanted: Wanted) -> Table:
    """One array holds the values. Those that are named like an index, a parameter or a part are columns beside it."""
    if not arrays:
        raise InputError("it holds no array of numbers")
    check_names(arrays)
    companions = [name for name in arrays if _is_companion(name, list(arrays), wanted)]
    name = _array_of_values([name for name in arrays if name not in companions] or list(arrays), arrays, wanted)
    if wanted.column == name:
        wanted = replace(wanted, column=None)
    values = arrays[name]
    is_list = values.size > 0 and values.size == max(values.shape, default=1)
    beside = [other for other in companions if other != name and arrays[other].size in (1, values.size)]
    if not is_list:
        beside = []
    elif values.size > 1:  # a lone n or m is a size, not an index
        beside = [other for other in beside if arrays[other].size > 1 or other.lower() not in ("n", "m")]

    if beside:
        check_size(wanted, rows=values.size)
        header = [name, *beside]
        columns = [np.broadcast_to(arrays[each].ravel(), values.size) for each in header]
        table = layouts.by_header(_grid(list(zip(*columns)), wanted), header, replace(wanted, column=name))
    else:
        table = from_array(values.ravel() if is_list and not wanted.matrix else values, wanted)
    if len(arrays) == 1:
        return table
    unread = [f"the array {other!r}" for other in arrays if other not in (name, *beside)]
    column = ", ".join(filter(None, [f"the array {name!r}", None if beside else table.column]))
    return replace(table, column=column, unread=(*table.unread, *unread))


def _is_companion(name: str, all_names: list[str], wanted: Wanted) -> bool:
    pairs = names.complex_pairs(all_names)
    position = all_names.index(name)
    if position in pairs:
        return False
    if name.lower() in ("n", "m", "multiplicity") or wanted.is_point(name):
        return True
    return position in pairs.values() or names.is_imaginary(name) or name in wanted.parameters


def _array_of_values(candidates: list[str], arrays: Mapping[str, Any], wanted: Wanted) -> str:
    if isinstance(wanted.column, str) and wanted.column in arrays:
        return wanted.column
    if len(candidates) == 1:
        return candidates[0]
    if wanted.column is None and "value" in candidates:
        return "value"
    raise InputError(f"it holds the arrays {', '.join(map(repr, arrays))}; name one with the option 'column'")


def _grid(rows: Sequence[Sequence[Any]], wanted: Wanted) -> Grid:
    def read_number(value: Any, line: int) -> Printed:
        if isinstance(value, str):
            return real_or_complex(value, ".", line)
        if isinstance(value, complex | np.complexfloating) or hasattr(value, "_mpc_"):
            return Complex(_decimal(value.real, wanted.digits), _decimal(value.imag, wanted.digits))
        return _decimal(value, wanted.digits)

    def read_exact(value: Any, line: int) -> Fraction | float:
        """A float stands for the decimal that it prints as."""
        if isinstance(value, complex):
            return math.nan if value.imag else read_exact(value.real, line)
        prints_exactly = isinstance(value, Rational | float | str)
        return exact(str(value if prints_exactly else _decimal(value, wanted.digits)), ".", line)

    return Grid(rows, range(1, len(rows) + 1), read_number, read_exact)


def _decimal(value: Any, least: int) -> Decimal:
    """A real number, as if printed with all the digits that its type holds, and an exact one with at least `least`."""
    if isinstance(value, Decimal):
        return value if value.is_finite() else NAN
    if isinstance(value, float | np.floating):
        digits = _FLOAT64_DIGITS if isinstance(value, float) else np.finfo(type(value)).precision
        return number(np.format_float_scientific(value, digits - 1, unique=False), ".", 1)
    if isinstance(value, Rational):
        top = int(value.numerator)
        return _quotient(top, int(value.denominator), top.bit_length(), least)
    if not hasattr(value, "_mpf_"):
        raise InputError(f"the values must be numbers, not {type(value).__name__}")
    if callable(value):  # a constant such as mpmath.pi would take the caller's precision
        value = value(dps=least)
    sign, mantissa, exponent, bits = map(int, value._mpf_)
    if bits < 0:  # mpmath's mark of an infinity or NaN
        return NAN
    if abs(exponent + bits) > _MOST_BINARY_EXPONENT:
        raise InputError("a value lies outside the range from 1e-30000 to 1e30000")
    top = (-1) ** sign * mantissa * 2 ** max(exponent, 0)
    return _quotient(top, 2 ** max(-exponent, 0), bits, least)


def _quotient(top: int, bottom: int, bits: int, least: int) -> Decimal:
    """top/bottom with as many digits as the bits hold, trailing zeros included."""
    context = Context(prec=max(least, int(bits * _DIGITS_PER_BIT) + 2))
    result = context.divide(top, bottom)
    if not top:
        return result
    last_place = Decimal((0, (1,), result.adjusted() - context.prec + 1))
    return context.quantize(result, last_place)
