"""Matplotlib figures. They are built without pyplot, which would keep them alive and might open a window."""

from __future__ import annotations

import io
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from derivations.problem import Pure, branches, preset

from .._core.arithmetic import BALLS, Array
from .._core.evaluate import in_floats
from .._core.integrals import inner
from .._core.modes import psi
from .._core.precision import working_at
from .._core.values import ball_modes, floats

# The labels are written for Matplotlib's own typesetter, and the user's matplotlibrc may ask for a TeX that is missing.
without_tex = matplotlib.rc_context({"text.usetex": False, "text.parse_math": True})


class _Figure(Figure):
    draw = without_tex(Figure.draw)  # ticks are made only now

    def _repr_png_(self) -> bytes:
        """Jupyter shows a figure by itself only once pyplot is loaded."""
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=80)
        return buffer.getvalue()


def _panels(count: int, rows: int = 1) -> tuple[Figure, Any]:
    figure = _Figure(figsize=(max(6.4, 3.9 * count), 3.3 * rows), layout="constrained")
    FigureCanvasAgg(figure)
    axes = figure.subplots(rows, count, squeeze=False).ravel()
    for axis in axes:
        axis.grid(alpha=0.25)
    return figure, axes


@without_tex
def curve(x: Array, values: Array, derivative: int) -> Figure:
    figure, (axis,) = _panels(1)
    axis.plot(x, values)
    axis.set(xlabel="$x$", ylabel=f"$u^{{({derivative})}}$" if derivative else "$u$")
    return figure


@without_tex
def film(x: Array, times: Array, values: Array) -> Figure:
    figure, (axis,) = _panels(1)
    colours = ScalarMappable(Normalize(0, times[-1]), matplotlib.colormaps["viridis"])
    for t, row in list(zip(times, values))[:: len(times) // 100 + 1]:
        axis.plot(x, row, color=colours.to_rgba(t))
    axis.set(xlabel="$x$", ylabel="$u$")
    figure.colorbar(colours, ax=axis, label="$t$")
    return figure


@without_tex
def eigenfunctions(problem: Pure, family: str = "all") -> Figure:
    x = np.linspace(float(problem.interval[0]), float(problem.interval[1]), 301)
    figure, axes = _panels(len(branches(problem, family)))
    for axis, branch in zip(axes, branches(problem, family)):
        rows = floats(problem, branch, 4, lambda modes: psi(modes, modes.ctx.array(x), [0])[0], zero=True)
        for m, row in enumerate(rows, 5 - len(rows)):
            axis.plot(x, row, label=f"$m={m}$", **({"color": "gray", "ls": "--"} if m < 1 else {}))
        axis.set(xlabel="$x$", ylabel=r"$\psi_m$", title=f"{branch} modes")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    return figure


def _decay(axis: Any, values: Array, letter: str, label: str) -> None:
    m, sizes = np.arange(1, len(values) + 1), np.abs(values)
    axis.set(xlabel=f"${letter}$", ylabel=label)
    if sizes.any():
        axis.loglog(m[sizes > 0], sizes[sizes > 0], ".")
    if sizes[49:].all():
        p, log_c = np.polyfit(np.log(m[49:]), np.log(sizes[49:]), 1)
        axis.loglog(m[4:], np.exp(log_c) * m[4:] ** p, lw=1, label=f"${np.exp(log_c):.5g}\\,{letter}^{{{p:.3f}}}$")
        axis.legend(frameon=False)


@without_tex
def decay(problem: Pure, family: str = "all") -> Figure:
    figure, axes = _panels(2)
    branch = branches(problem, family)[0]
    rows = floats(problem, branch, 100, lambda modes: [inner(modes[[n - 1]], modes, d)[0] for n, d in ((5, 2), (3, 4))])
    for axis, name, row in zip(axes, (r"\beta_{5m}", r"\gamma_{3m}"), rows):
        _decay(axis, row, "m", f"$|{name}|$, {branch} modes")
    return figure


@without_tex
def model_problems() -> Figure:
    from .._suites import models

    figure, axes = _panels(3, rows=2)
    x = np.linspace(-1, 1, 2001)
    for model, (shape, error, sizes) in zip(models.EQUATIONS, axes.reshape(2, 3)):
        series = models.solved(model, digits=None)
        shape.plot(x, (x**2 - 1) ** 6, label="exact")
        shape.plot(x, series.values(x), "--", label="$M=100$")
        shape.set(xlabel="$x$", ylabel=f"$u$, problem {model}")
        shape.legend(frameon=False)
        error.plot(x, np.abs(series.values(x) - (x**2 - 1) ** 6), lw=0.6)
        error.set(xlabel="$x$", ylabel="error in float64")
        _decay(sizes, series.coefficients[1:], "n", "$|u_n|$")
    return figure


@without_tex
def float64_digits() -> Figure:
    from .._core.values import kept_digits
    from .._readers.claims import paper_claims

    problem, count = preset("thin-film"), 100
    claims = {claim.id: claim.tree for claim in paper_claims()}
    x = np.linspace(-1, 1, 41)
    with working_at(100):
        balls = ball_modes(problem, "even", count)
        truths = [np.asarray(v, float) for v in (psi(balls, BALLS.array(x), [0])[0], inner(balls, balls, 2))]
    lam = floats(problem, "even", count, lambda modes: modes.lam)
    generated = floats(problem, "even", count, lambda modes: (psi(modes, x, [0])[0], inner(modes, modes, 2)))
    shape, beta = claims["psi-even"], claims["beta-even-off-diagonal"]
    assert shape and beta
    printed = in_floats(shape, lam_m_even=lam[:, None], x=x), in_floats(beta, lam_n_even=lam, lam_m_even=lam[:, None])
    figure, axes = _panels(2)
    first = np.tri(count, k=-1, dtype=bool)  # β_nm for n < m, which the later modes have no part in
    titles = (r"$\psi_m^c(x)$", r"$\beta_{nm}^c$ for $n<m$")
    for axis, title, true, ours, theirs, mask in zip(axes, titles, truths, generated, printed, (True, first)):
        for label, values, style in (("as generated", ours, "-"), ("as printed", theirs, ".")):
            kept = kept_digits(np.where(mask, values, 0), np.where(mask, true, 0)).min(axis=1)
            axis.plot(np.arange(2, count + 1), kept[1:], style, label=label)
        lost = int(np.argmax(kept < 1)) + 1
        axis.annotate(f"overflow from $m={lost}$", (count, 0.8), fontsize=9, ha="right")
        axis.set(xlabel="$m$", ylabel="correct digits in float64", title=title, ylim=(-0.6, 17))
        axis.legend(frameon=False, loc="center left")
    return figure
