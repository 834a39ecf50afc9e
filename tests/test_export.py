"""Exported files are compiled with warnings as errors, run, and judged by `compare`."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

import verify
from verify import Problem
from verify._export.export import EXTENSIONS, identifier

CASES = [
    ("thin-film", "even"),
    ("clamped-film", "all"),
    (Problem(4, (0, 1), [0, 1], [2, "u''' = 250*u"], name='9 */ "spring"\n'), "all"),
    (Problem(2, ("1/2", 3), ["u' = 2*u"], ["u' = -2*u"]), "all"),
    (Problem(8, (0, 1), [0, 1, 2, 3], [0, 1, 2, 4]), "all"),
]
# (quantity, its options, the call). A matrix is printed for the rows n = 1, 2 and 1000.
OUTPUTS = [
    ("lambda", {}, "eigenvalue(m)"),
    ("psi", {"at": "127/128", "derivative": 7}, "psi(m, X, 7)"),
    ("chi", {"power": 12}, "chi(m, 12)"),
    ("beta", {}, "beta(n, m)"),
    ("gamma", {}, "gamma(n, m)"),
    ("inner", {"derivative": 1}, "inner(n, m, 1)"),
]
DRIVERS = {
    "python": (
        "from {name} import *\nX = 127 / 128\nfor n in (1, 2, 1000):\n  for m in range(1, 1001): print(n, m, {calls})",
        [sys.executable, "-I", "-S", "-c", "import sys; sys.path.insert(0, '.'); import driver"],
        None,
    ),
    "c": (
        '#include <stdio.h>\n#include "{name}.c"\n#define X 0.9921875\nint main(void) {{\n'
        "for (int n = 1; n <= 1000; n += n == 1 ? 1 : 998) for (int m = 1; m <= 1000; m++)\n"
        'printf("%d %d %.16e %.16e %.16e %.16e %.16e %.16e\\n", n, m, {calls});\nreturn 0; }}\n',
        ["./a.out"],
        "gcc -std=c99 -O2 -Wall -Wextra -pedantic -Werror driver.c -lm",
    ),
    "fortran": (
        "program driver\nuse {name}_modes\nimplicit none\ninteger :: i, n, m, rows(3) = [1, 2, 1000]\n"
        "double precision, parameter :: X = 0.9921875d0\ndo i = 1, 3\nn = rows(i)\ndo m = 1, 1000\n"
        "print '(2i6, 6d26.17)', n, m, {calls}\nend do\nend do\nend program\n",
        ["./a.out"],
        "gfortran -std=f2008 -Wall -Wextra -pedantic -Werror -fcheck=bounds {name}.f90 driver.f90",
    ),
}


def require(tool):
    if not shutil.which(tool):
        assert not os.environ.get("CI"), f"{tool} must be installed in CI"
        pytest.skip(f"{tool} is not installed")


@pytest.mark.parametrize("language", DRIVERS)
@pytest.mark.parametrize(("problem", "family"), CASES)
def test_exported_code_is_right_up_to_mode_1000(tmp_path, language, problem, family):
    problem = verify.load_problem(problem)
    driver, command, compiler = DRIVERS[language]
    name, ending = identifier(problem, family), EXTENSIONS[language]
    (tmp_path / f"{name}.{ending}").write_text(verify.export(language, problem, family))
    calls = (", &\n" if language == "fortran" else ", ").join(
        f"{name}_" * bool(compiler) + call for *_, call in OUTPUTS
    )
    (tmp_path / f"driver.{ending}").write_text(driver.format(name=name, calls=calls))
    if compiler:
        require(compiler.split()[0])
        subprocess.run(compiler.format(name=name).split(), cwd=tmp_path, check=True)
    output = subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True).stdout
    rows = [line.split() for line in output.splitlines()]
    assert len(rows) == 3000
    for column, (quantity, options, call) in enumerate(OUTPUTS, 2):
        lines = (
            [[*row[:2], row[column]] for row in rows]
            if "n," in call
            else [[row[1], row[column]] for row in rows[:1000]]
        )
        (tmp_path / "out.txt").write_text("\n".join(map(" ".join, lines)))
        # The rounding of λ costs three digits of a phase at m = 1000. A small entry holds fewer of its own.
        digits = 15 if quantity == "lambda" else 6
        check = verify.compare(quantity, tmp_path / "out.txt", problem, family, min_digits=digits, **options)["compare"]
        assert check.verdict == "certified", check.summary
        table = np.array([[float(entry["claimed"]), float(entry["true"])] for entry in check.detail["entries"]])
        for claimed, true in table.reshape(-1, 1000, 2).transpose(0, 2, 1):
            assert np.abs(claimed - true).max() <= 1e-9 * np.abs(true).max()


@pytest.mark.parametrize("problem", ["thin-film", "clamped-film", CASES[2][0]])
def test_the_appendix_compiles(tmp_path, problem):
    require("pdflatex")
    (tmp_path / "a.tex").write_text(verify.export("latex", problem))
    log = subprocess.run(
        ["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True, text=True, stdin=subprocess.DEVNULL
    )
    assert log.returncode == 0, log.stdout
    assert "Overfull" not in log.stdout


def test_the_command_writes_and_checks(cli, tmp_path):
    arguments = ("derive", "--problem", "cantilever", "--to", "c", "--out", "deep/er")
    cli(*arguments, "--check", status=1)
    cli(*arguments)
    cli(*arguments, "--check")
    assert "double cantilever_beta(int n, int m)" in (tmp_path / "deep" / "er" / "cantilever.c").read_text()
