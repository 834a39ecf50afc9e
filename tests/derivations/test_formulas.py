"""The SymPy formulas and the generated modules."""

import shutil
import subprocess
import sys
from pathlib import Path

import mpmath
import pytest
import sympy as sp

import verify
from verify import Basis, Problem

ROOT = Path(__file__).parents[2]


def test_the_generated_modules_have_not_drifted(cli):
    assert "no drift in 8 files" in cli("derive", "--check").stdout


def test_check_fails_on_an_edit_a_missing_file_and_a_stray_one(cli, tmp_path):
    folder = Path(shutil.copytree(ROOT / "verify" / "generated", tmp_path / "modules"))
    (folder / "thin_film.py").write_text((folder / "thin_film.py").read_text().replace("2*c1", "3*c1"))
    (folder / "cantilever.py").rename(folder / "stray.py")
    output = cli("derive", "--check", "--out", folder, status=1).stdout
    assert all(fault in output for fault in ("thin_film.py differs", "cantilever.py is missing", "stray.py is not"))


def test_a_preset_table_needs_no_sympy():
    command = [sys.executable, "-X", "importtime", "-m", "verify", "table", "psi", "--at", "0.5"]
    assert "sympy" not in subprocess.run(command, capture_output=True, text=True, check=True).stderr


@pytest.mark.parametrize(
    "problem", ["thin-film", "clamped-film", "cantilever", Problem(4, (1, 3), [0, 1], [2, "u''' = 2*u"])]
)
def test_every_formula_gives_the_certified_number(problem):
    for family, forms in verify.derive(problem).items():
        basis = Basis(problem, family, modes=3, digits=60)
        lam, (a, b) = basis.eigenvalues(), basis.problem.interval
        with mpmath.workdps(60):
            pairs = [
                (forms.relation, 0),
                (forms.psi(), basis.psi(1)[2]),
                (forms.psi(3), basis.psi(1, 3)[2]),
                (forms.adjoint_psi(), basis.psi(1, adjoint=True)[2]),
                (forms.beta(), basis.beta()[1, 2]),
                (forms.gamma(), basis.gamma()[1, 2]),
                (forms.beta(diagonal=True), basis.beta()[1, 1]),
                (forms.gamma(diagonal=True), basis.gamma()[1, 1]),
                (forms.against_one(4), basis.psi(b, 3)[1] - basis.psi(a, 3)[1]),
                *((forms.chi(p), basis.chi(p)[2]) for p in (0, 7, 12)),
            ]
            values = {"lambda_n": sp.Float(lam[1], 60), "lambda_m": sp.Float(lam[2], 60), "x": sp.Float(1, 60)}
            for formula, true in pairs:
                explicit = forms.explicit(formula)
                value = explicit.xreplace({s: values[s.name] for s in explicit.free_symbols}).evalf(60)
                assert abs(value - true) < 1e-40, formula


def test_the_thin_film_formulas_are_compact():
    even, odd = verify.derive("thin-film").values()
    assert [str(forms.asymptote) for forms in (even, odd)] == ["pi*(m + 1/6)", "pi*(m - 1/3)"]
    assert even.against_one(2) == 0
    assert max(map(sp.count_ops, (even.psi(), even.beta(), even.gamma(), odd.beta(), even.chi(12), even.d))) < 130


def test_the_derivation_as_a_script():
    def script(*arguments):
        return subprocess.run([sys.executable, "-m", "derivations", *arguments], capture_output=True, text=True)

    output = script("cantilever").stdout
    assert "0 = cos(lam_m)*cosh(lam_m) + 1" in output
    assert "1/N_m^2 = ua2^2/(4*lam^4)" in output
    assert "gamma_nn = lam_n^4" in output
    assert script("nope").returncode == 2
