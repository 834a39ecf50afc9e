"""The paper's model problems, and the overflow of its formulas."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from derivations.problem import preset

from .._closed.integrals import inner
from .._closed.modes import ModeArrays, psi
from .._closed.values import ball_modes, floats
from .._display.plots import panels, power_law, without_tex
from .._formulas.evaluate import in_floats
from .._numerics.arithmetic import BALLS, Array
from .._numerics.precision import kept_digits, working_at
from . import models
from .claims import paper_claims

_MODES = 100
_TRUE_BITS = 100


@without_tex
def model_problems() -> Figure:
    """A row for each model problem: its solution, its error and its coefficients."""
    figure, axes = panels(3, rows=2)
    x = np.linspace(-1, 1, 2001)
    exact = (x**2 - 1) ** 6
    for model, (shape, error, sizes) in zip(models.EQUATIONS, axes.reshape(2, 3)):
        series = models.solved(model, digits=None)
        shape.plot(x, exact, label="exact")
        shape.plot(x, series.values(x), "--", label="$M=100$")
        shape.set(xlabel="$x$", ylabel=f"$u$, problem {model}")
        shape.legend(frameon=False)
        error.plot(x, np.abs(series.values(x) - exact), lw=0.6)
        error.set(xlabel="$x$", ylabel="error in float64")
        power_law(sizes, series.coefficients[1:], "n", "$|u_n|$")
    return figure


@without_tex
def float64_digits() -> Figure:
    """The digits that ψ and β keep in float64, by the generated formulas and by the printed ones."""
    problem = preset("thin-film")
    x = np.linspace(-1, 1, 41)

    def psi_and_beta(modes: ModeArrays, points: Array) -> tuple[Array, Array]:
        return psi(modes, points, [0])[0], inner(modes, modes, 2)

    with working_at(_TRUE_BITS):
        balls = psi_and_beta(ball_modes(problem, "even", _MODES), BALLS.array(x))
        true_psi, true_beta = (np.asarray(values, float) for values in balls)
    generated_psi, generated_beta = floats(problem, "even", _MODES, lambda modes: psi_and_beta(modes, x))

    formulas = {claim.id: claim.tree for claim in paper_claims() if claim.tree is not None}
    lam = floats(problem, "even", _MODES, lambda modes: modes.lam)
    printed_psi = in_floats(formulas["psi-even"], lam_m_even=lam[:, None], x=x)
    printed_beta = in_floats(formulas["beta-even-off-diagonal"], lam_n_even=lam, lam_m_even=lam[:, None])

    figure, (left, right) = panels(2)
    _draw_digits(left, r"$\psi_m^c(x)$", true_psi, generated_psi, printed_psi)
    # Row m keeps only n < m, so that the overflow of later modes has no part in it.
    below_diagonal = [np.tril(beta, k=-1) for beta in (true_beta, generated_beta, printed_beta)]
    _draw_digits(right, r"$\beta_{nm}^c$ for $n<m$", *below_diagonal)
    return figure


def _draw_digits(axis: Any, title: str, true: Array, generated: Array, printed: Array) -> None:
    """Draw the fewest correct digits in each row of the two tables, from m = 2 on."""
    m = np.arange(2, _MODES + 1)
    of_generated = kept_digits(generated, true).min(axis=1)
    of_printed = kept_digits(printed, true).min(axis=1)
    axis.plot(m, of_generated[1:], "-", label="as generated")
    axis.plot(m, of_printed[1:], ".", label="as printed")
    first_lost = int(np.argmax(of_printed < 1)) + 1
    axis.annotate(f"overflow from $m={first_lost}$", (_MODES, 0.8), fontsize=9, ha="right")
    axis.set(xlabel="$m$", ylabel="correct digits in float64", title=title, ylim=(-0.6, 17))
    axis.legend(frameon=False, loc="center left")
