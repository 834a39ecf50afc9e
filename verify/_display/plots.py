"""Matplotlib figures of arrays. They are built without pyplot, which would keep them alive and might open a window."""

from __future__ import annotations

import contextlib
import io
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from PIL import Image  # which Matplotlib requires

Array = Any

_LEAST_WIDTH = 6.4  # inches
_PANEL_WIDTH = 3.9
_PANEL_HEIGHT = 3.3
_THUMBNAIL_INCHES = (7.0, 2.4)
_THUMBNAIL_COLOURS = 128
_MOST_CURVES = 100
_MOST_LEGEND_ENTRIES = 12
_MOST_LABELLED_POINTS = 30
_LOGARITHMIC_RATIO = 50  # positive values that span more than this factor get a logarithmic axis
_FIRST_FITTED = 50  # a power law is fitted to the modes from this one on, as in the thin-film paper
_FIRST_DRAWN = 5  # and its line is drawn from this one on

# The labels are written for Matplotlib's own typesetter, and the user's matplotlibrc may ask for a TeX that is missing.
without_tex = matplotlib.rc_context({"text.usetex": False, "text.parse_math": True})


class _Figure(Figure):
    draw = without_tex(Figure.draw)  # ticks are made only now

    def _repr_png_(self) -> bytes:
        """Jupyter shows a figure by itself only once pyplot is loaded."""
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=80)
        return buffer.getvalue()


def panels(count: int, rows: int = 1) -> tuple[_Figure, Any]:
    """A figure with `count` panels in each row, and the flat array of their axes."""
    size = (max(_LEAST_WIDTH, _PANEL_WIDTH * count), _PANEL_HEIGHT * rows)
    figure = _Figure(figsize=size, layout="constrained")
    FigureCanvasAgg(figure)
    axes = figure.subplots(rows, count, squeeze=False).ravel()
    for axis in axes:
        axis.grid(alpha=0.25)
    return figure, axes


@without_tex
def curve(x: Array, values: Array, derivative: int, name: str = "u") -> Figure:
    figure, (axis,) = panels(1)
    axis.plot(x, values)
    axis.set(xlabel="$x$", ylabel=f"${name}^{{({derivative})}}$" if derivative else f"${name}$")
    return figure


@without_tex
def film(x: Array, times: Array, values: Array) -> Figure:
    figure, (axis,) = panels(1)
    colours = ScalarMappable(Normalize(0, times[-1]), matplotlib.colormaps["viridis"])
    stride = len(times) // _MOST_CURVES + 1
    for t, row in zip(times[::stride], values[::stride]):
        axis.plot(x, row, color=colours.to_rgba(t))
    axis.set(xlabel="$x$", ylabel="$u$")
    figure.colorbar(colours, ax=axis, label="$t$")
    return figure


def power_law(axis: Any, values: Array, letter: str, label: str) -> None:
    """Draw |values| against the index, which is called `letter`, with the line C·m^p that fits the later ones."""
    m = np.arange(1, len(values) + 1)
    sizes = np.abs(values)
    axis.set(xlabel=f"${letter}$", ylabel=label)
    if sizes.any():
        axis.loglog(m[sizes > 0], sizes[sizes > 0], ".")
    fitted = m >= _FIRST_FITTED
    if sizes[fitted].all():
        p, log_c = np.polyfit(np.log(m[fitted]), np.log(sizes[fitted]), 1)
        c = np.exp(log_c)
        drawn = m[m >= _FIRST_DRAWN]
        axis.loglog(drawn, c * drawn**p, lw=1, label=f"${c:.5g}\\,{letter}^{{{p:.3f}}}$")
        axis.legend(frameon=False)


class Curves(NamedTuple):
    x: Array
    rows: Mapping[int, Array]  # the values of each mode, by its number m


@without_tex
def modes(families: Mapping[str, Curves], derivative: int = 0, unknown: str = "ψ", variable: str = "x") -> Figure:
    """A panel for each family, with a line for each index; an imaginary part is dotted."""
    figure, axes = panels(len(families))
    for axis, (family, curves) in zip(axes, families.items()):
        _draw_modes(axis, curves, derivative, unknown, variable)
        note = "; imaginary parts dotted" if any(map(_is_complex, curves.rows.values())) else ""
        axis.set_title(f"{'first' if family == 'all' else family} modes{note}", fontsize="medium")
    _legend(figure, max(axes, key=lambda axis: len(axis.lines)))
    return figure


@without_tex
def thumbnail(unknowns: Mapping[str, Curves], variable: str) -> bytes:
    """The modes as a small PNG file with few colours, with a panel for each unknown."""
    figure, axes = panels(len(unknowns))
    figure.set_size_inches(_THUMBNAIL_INCHES)
    for axis, (unknown, curves) in zip(axes, unknowns.items()):
        _draw_modes(axis, curves, 0, unknown, variable)
    _legend(figure, axes[0])
    buffer = io.BytesIO()
    image = Image.open(io.BytesIO(figure._repr_png_())).convert("RGB")
    image.quantize(_THUMBNAIL_COLOURS, Image.Quantize.FASTOCTREE).save(buffer, "png", optimize=True)
    return buffer.getvalue()


def _draw_modes(axis: Any, curves: Curves, derivative: int, unknown: str, variable: str) -> None:
    """The lines of one panel, and the names on its axes."""
    for m, row in curves.rows.items():
        style = {"color": "gray", "ls": "--"} if m < 1 else {}  # for a mode with the eigenvalue 0
        (line,) = axis.plot(curves.x, row.real, label=f"$m={m}$", **style)
        if _is_complex(row):
            axis.plot(curves.x, row.imag, ":", color=line.get_color())
    superscript = f"^{{({derivative})}}" if derivative else ""
    axis.set(xlabel=f"${_typeset(variable)}$", ylabel=f"${_typeset(unknown)}_m{superscript}$")


def _is_complex(row: Array) -> bool:
    return bool(np.nan_to_num(row.imag).any())


def _typeset(name: str) -> str:
    """A problem's name for a function or for its variable, as one symbol of mathematics."""
    if name == "ψ":
        return r"\psi"
    if len(name) == 1:
        return name
    with contextlib.suppress(KeyError):
        return unicodedata.lookup(f"GREEK {'CAPITAL' if name[0].isupper() else 'SMALL'} LETTER {name.upper()}")
    escaped = name.replace("_", r"\_")
    return rf"\mathrm{{{escaped}}}"


def _legend(figure: Figure, axis: Any) -> None:
    handles, labels = axis.get_legend_handles_labels()
    if len(labels) <= _MOST_LEGEND_ENTRIES:
        figure.legend(handles, labels, loc="outside right center", frameon=False)


@without_tex
def sweep(name: str, x: Array, indices: Sequence[str], values: Array, quantity: str) -> Figure:
    """A line for each column of values; imaginary parts get a panel of their own."""
    pieces = {quantity: values.real}
    if _is_complex(values):
        pieces = {f"Re {quantity}": values.real, f"Im {quantity}": values.imag}
    figure, axes = panels(len(pieces))
    for axis, (title, piece) in zip(axes, pieces.items()):
        for index, column in zip(indices, piece.T):
            axis.plot(x, column, ".-", label=index)
        axis.set(xlabel=name, ylabel=title, xscale=_scale(x), yscale=_scale(piece))
    _legend(figure, axes[0])
    return figure


def _scale(values: Array) -> str:
    return "log" if 0 < _LOGARITHMIC_RATIO * np.min(values) < np.max(values) else "linear"


@without_tex
def listed(indices: Array, values: Array, quantity: str) -> Figure:
    """Real values against their index, complex ones in the plane, and a matrix by the size of its entries."""
    figure, (axis,) = panels(1)
    if values.ndim == 2:
        _matrix(figure, axis, indices, values, quantity)
    elif _is_complex(values):
        _complex_plane(axis, indices, values, quantity)
    else:
        axis.plot(indices, values.real, "o", ms=4)
        axis.set(xlabel="$m$", ylabel=quantity, yscale=_scale(values.real))
        axis.xaxis.get_major_locator().set_params(integer=True)
    return figure


def _matrix(figure: Figure, axis: Any, indices: Array, values: Array, quantity: str) -> None:
    sizes = np.ma.masked_equal(np.nan_to_num(np.abs(values)), 0)
    mesh = axis.pcolormesh(indices, indices, sizes, shading="nearest", norm="log" if sizes.count() else None)
    figure.colorbar(mesh, label=f"|{quantity}|")
    axis.set(xlabel="$m$", ylabel="$n$", ylim=axis.get_ylim()[::-1])  # the first row on top
    for direction in (axis.xaxis, axis.yaxis):
        direction.get_major_locator().set_params(integer=True)


def _complex_plane(axis: Any, indices: Array, values: Array, quantity: str) -> None:
    axis.plot(values.real, values.imag, "o", ms=4)
    for m, z in zip(indices[:_MOST_LABELLED_POINTS], values):
        axis.annotate(str(m), (z.real, z.imag), xytext=(4, 3), textcoords="offset points", fontsize=8)
    axis.set(xlabel=f"Re {quantity}", ylabel=f"Im {quantity}")
    axis.margins(0.1)


@without_tex
def decay(rows: Mapping[str, Array]) -> Figure:
    """A panel for each labelled row of values, with the power law that fits it."""
    figure, axes = panels(len(rows))
    for axis, (label, row) in zip(axes, rows.items()):
        power_law(axis, row, "m", label)
    return figure
