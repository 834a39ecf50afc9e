"""Matplotlib figures of arrays. They are built without pyplot, which would keep them alive and might open a window."""

from __future__ import annotations

import io
from collections.abc import Mapping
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
def modes(x: Array, families: Mapping[str, Mapping[int, Array]]) -> Figure:
    """A panel for each family, with a line for each index."""
    figure, axes = panels(len(families))
    for axis, (family, rows) in zip(axes, families.items()):
        for m, row in rows.items():
            axis.plot(x, row, label=f"$m={m}$", **({"color": "gray", "ls": "--"} if m < 1 else {}))
        axis.set(xlabel="$x$", ylabel=r"$\psi_m$", title=f"{family} modes")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    return figure


@without_tex
def decay(rows: Mapping[str, Array]) -> Figure:
    """A panel for each label."""
    figure, axes = panels(len(rows))
    for axis, (label, row) in zip(axes, rows.items()):
        power_law(axis, row, "m", label)
    return figure
