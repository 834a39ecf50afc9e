"""Matplotlib figures of arrays. They are built without pyplot, which would keep them alive and might open a window."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

Array = Any

# The labels are written for Matplotlib's own typesetter, and the user's matplotlibrc may ask for a TeX that is missing.
without_tex = matplotlib.rc_context({"text.usetex": False, "text.parse_math": True})


class _Figure(Figure):
    draw = without_tex(Figure.draw)  # ticks are made only now

    def _repr_png_(self) -> bytes:
        """Jupyter shows a figure by itself only once pyplot is loaded."""
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=80)
        return buffer.getvalue()


def panels(count: int, rows: int = 1) -> tuple[Figure, Any]:
    figure = _Figure(figsize=(max(6.4, 3.9 * count), 3.3 * rows), layout="constrained")
    FigureCanvasAgg(figure)
    axes = figure.subplots(rows, count, squeeze=False).ravel()
    for axis in axes:
        axis.grid(alpha=0.25)
    return figure, axes


@without_tex
def curve(x: Array, values: Array, derivative: int) -> Figure:
    figure, (axis,) = panels(1)
    axis.plot(x, values)
    axis.set(xlabel="$x$", ylabel=f"$u^{{({derivative})}}$" if derivative else "$u$")
    return figure


@without_tex
def film(x: Array, times: Array, values: Array) -> Figure:
    figure, (axis,) = panels(1)
    colours = ScalarMappable(Normalize(0, times[-1]), matplotlib.colormaps["viridis"])
    for t, row in list(zip(times, values))[:: len(times) // 100 + 1]:
        axis.plot(x, row, color=colours.to_rgba(t))
    axis.set(xlabel="$x$", ylabel="$u$")
    figure.colorbar(colours, ax=axis, label="$t$")
    return figure


def power_law(axis: Any, values: Array, letter: str, label: str) -> None:
    m, sizes = np.arange(1, len(values) + 1), np.abs(values)
    axis.set(xlabel=f"${letter}$", ylabel=label)
    if sizes.any():
        axis.loglog(m[sizes > 0], sizes[sizes > 0], ".")
    if sizes[49:].all():
        p, log_c = np.polyfit(np.log(m[49:]), np.log(sizes[49:]), 1)
        axis.loglog(m[4:], np.exp(log_c) * m[4:] ** p, lw=1, label=f"${np.exp(log_c):.5g}\\,{letter}^{{{p:.3f}}}$")
        axis.legend(frameon=False)


@without_tex
def modes(x: Array, families: Mapping[str, Mapping[int, Array]], derivative: int = 0) -> Figure:
    """A panel for each family, with a line for each index; an imaginary part is dotted."""
    figure, axes = panels(len(families))
    for axis, (family, rows) in zip(axes, families.items()):
        for m, row in rows.items():
            (line,) = axis.plot(x, row.real, label=f"$m={m}$", **({"color": "gray", "ls": "--"} if m < 1 else {}))
            if row.imag.any():
                axis.plot(x, row.imag, ":", color=line.get_color())
        note = "; imaginary parts dotted" * any(row.imag.any() for row in rows.values())
        axis.set(xlabel="$x$", ylabel=rf"$\psi_m^{{({derivative})}}$" if derivative else r"$\psi_m$")
        axis.set_title(f"{family} modes{note}", fontsize="medium")
    _legend(figure, max(axes, key=lambda axis: len(axis.lines)))
    return figure


def _legend(figure: Figure, axis: Any) -> None:
    handles, labels = axis.get_legend_handles_labels()
    if len(labels) <= 12:
        figure.legend(handles, labels, loc="outside right center", frameon=False)


@without_tex
def sweep(name: str, x: Array, indices: Sequence[str], values: Array, quantity: str) -> Figure:
    """A line for each column of values; imaginary parts get a panel of their own."""
    pieces = (
        {f"Re {quantity}": values.real, f"Im {quantity}": values.imag} if values.imag.any() else {quantity: values.real}
    )
    figure, axes = panels(len(pieces))
    for axis, (title, piece) in zip(axes, pieces.items()):
        for index, column in zip(indices, piece.T):
            axis.plot(x, column, ".-", label=index)
        axis.set(xlabel=name, ylabel=title, xscale=_scale(x), yscale=_scale(piece))
    _legend(figure, axes[0])
    return figure


def _scale(values: Array) -> str:
    return "log" if 0 < 50 * np.min(values) < np.max(values) else "linear"


@without_tex
def listed(indices: Array, values: Array, quantity: str) -> Figure:
    """Against the index, or in the complex plane; a matrix by the size of its entries."""
    figure, (axis,) = panels(1)
    if values.ndim == 2:
        sizes = np.ma.masked_equal(np.abs(values), 0)
        mesh = axis.pcolormesh(indices, indices, sizes, shading="nearest", norm="log" if sizes.count() else None)
        figure.colorbar(mesh, label=f"|{quantity}|")
        axis.set(xlabel="$m$", ylabel="$n$", ylim=axis.get_ylim()[::-1])
        axis.yaxis.get_major_locator().set_params(integer=True)
    elif values.imag.any():
        axis.plot(values.real, values.imag, "o", ms=4)
        for m, z in list(zip(indices, values))[:30]:
            axis.annotate(str(m), (z.real, z.imag), xytext=(4, 3), textcoords="offset points", fontsize=8)
        axis.set(xlabel=f"Re {quantity}", ylabel=f"Im {quantity}")
        axis.margins(0.1)
        return figure
    else:
        axis.plot(indices, values.real, "o", ms=4)
        axis.set(xlabel="$m$", ylabel=quantity, yscale=_scale(values.real))
    axis.xaxis.get_major_locator().set_params(integer=True)
    return figure


@without_tex
def decay(rows: Mapping[str, Array]) -> Figure:
    """A panel for each label."""
    figure, axes = panels(len(rows))
    for axis, (label, row) in zip(axes, rows.items()):
        power_law(axis, row, "m", label)
    return figure
