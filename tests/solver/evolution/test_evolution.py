"""`evolve` and its command."""

import csv

import numpy as np
import pytest

import verify
from verify import Problem, evolve, solve

SPRING = Problem(4, (0, 1), [0, 1], [2, "u''' = 5/2*u"])


@pytest.mark.parametrize("problem", ["thin-film", "clamped-beam", SPRING])
def test_a_steady_forcing_leads_to_the_steady_solution(problem):
    order = verify.load_problem(problem).order
    film = evolve("0", 50.0, problem, bond=2, forcing="sin(3*x)" if order == 6 else "exp(x)", modes=30, steps=10)
    if order == 6:
        steady = solve("-u^(6) - 2*u'' = sin(3*x)", family="odd", modes=30)
    else:
        steady = solve("u^(4) - 2*u'' = exp(x)", problem, modes=30)
    np.testing.assert_allclose(film([0.2, 0.9])[-1], steady([0.2, 0.9]), rtol=1e-9)


def test_the_evolve_command(cli, tmp_path):
    result = cli("evolve", "--initial", "1 + x", "--time", 1, "--frames", 2, "--at", 0.5, "--plot", "film.svg")
    rows = list(csv.DictReader(result.stdout.splitlines()))
    assert [row["t"] for row in rows] == ["0", "0.5", "1"]
    assert [float(row["value"]) for row in rows] == pytest.approx([1.5, 1, 1], abs=1e-4)
    assert "<svg" in (tmp_path / "film.svg").read_text()
    assert "unstable" in cli("evolve", "--initial", "x", "--time", 100, "--bond", -1e4, status=2).stderr


def test_evolve_takes_the_name_of_the_problems_variable():
    beam = verify.Problem(4, (0, 1), [0, 2], [0, 2], variable="z")
    in_z, in_x = (verify.evolve(f"{name}*(1 - {name})", 1e-6, beam, modes=3, steps=2, frames=1) for name in "zx")
    assert in_z(0.5)[0] == in_x(0.5)[0] == pytest.approx(0.25, abs=0.01)
