"""The paper's model problems, and the overflow of its formulas."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from derivations.problem import preset

from .._closed.integrals import inner
from .._closed.modes import psi
from .._closed.values import ball_modes, floats
from .._display.plots import panels, power_law, without_tex
from .._formulas.evaluate import in_floats
from .._numerics.arithmetic import BALLS
from .._numerics.precision import kept_digits, working_at
from . import models
from .claims import paper_claims


@without_tex
def model_problems() -> Figure:
    figure, axes = panels(3, rows=2)
    x = np.linspace(-1, 1, 2001)
    for model, (shape, error, sizes) in zip(models.EQUATIONS, axes.reshape(2, 3)):
        series = models.solved(model, digits=None)
        shape.plot(x, (x**2 - 1) ** 6, label="exact")
        shape.plot(x, series.values(x), "--", label="$M=100$")
        shape.set(xlabel="$x$", ylabel=f"$u$, problem {model}")
        shape.legend(frameon=False)
        error.plot(x, np.abs(series.values(x) - (x**2 - 1) ** 6), lw=0.6)
        error.set(xlabel="$x$", ylabel="error in float64")
        power_law(sizes, series.coefficients[1:], "n", "$|u_n|$")
    return figure


@without_tex
def float64_digits() -> Figure:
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
    figure, axes = panels(2)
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
