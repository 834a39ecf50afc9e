"""Exported files are compiled with warnings as errors, run, and judged by `compare`."""

import doctest
import re
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import verify
from derivations.problem import preset
from verify import Problem, load_problem
from verify._export import code
from verify._export import export as export_module
from verify._export.export import EXTENSIONS, exported_files, identifier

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


@pytest.mark.parametrize("language", DRIVERS)
@pytest.mark.parametrize(("problem", "family"), CASES)
def test_exported_code_is_right_up_to_mode_1000(require, tmp_path, language, problem, family):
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


def printed(require, folder, language, problem, family, calls):
    """The exported functions' values, from calls such as "chi(3, 12)"."""
    name, (_, command, compiler) = identifier(problem, family), DRIVERS[language]
    start, line, end = {
        "python": (f"from {name} import *", "print({1})", ""),
        "c": (f'#include <stdio.h>\n#include "{name}.c"\nint main(void) {{', 'printf("%.17g\\n", {0}_{1});', "}\n"),
        "fortran": (f"use {name}_modes\ninteger, parameter :: dp = kind(1d0)", "print '(es26.17e3)', {0}_{1}", "end"),
    }[language]
    calls = [re.sub(r"\.\d+", r"\g<0>_dp", call) for call in calls] if language == "fortran" else calls
    driver = "\n".join([start, *(line.format(name, call) for call in calls), end])
    for file, text in (
        exported_files(language, load_problem(problem), family) | {f"driver.{EXTENSIONS[language]}": driver}
    ).items():
        (folder / file).write_text(text)
    if compiler:
        require(compiler.split()[0])
        subprocess.run([*compiler.format(name=name).split(), "-O0"], cwd=folder, check=True)
    return np.array(subprocess.check_output(command, cwd=folder, text=True).split(), float)


@pytest.mark.parametrize("language", DRIVERS)
@pytest.mark.parametrize(
    ("problem", "family", "powers", "x"),
    [
        (verify.load_problem("thin-film"), "even", (62, 198, 200), (-0.99, 0.3, 0.71)),
        (Problem(4, (10**6, 10**6 + 1), [2, 3], [2, 3]), "odd", (3, 10, 45), (1000000.1, 1000000.37, 1000001.0)),
        (Problem(2, ("20.1", "21.3"), [0], [1]), "all", (1, 77, 200), (20.2, 20.77, 21.3)),
    ],
)
def test_the_digits_in_the_header_hold(require, tmp_path, language, problem, family, powers, x):
    promise = re.search(r"psi (\d+), inner \d+, chi (\d+)", verify.export(language, problem, family))
    basis, modes = verify.Basis(problem, family, modes=100, digits=17), range(1, 101)
    calls = [f"psi({m}, {point}, 0)" for point in x for m in modes] + [f"chi({m}, {p})" for p in powers for m in modes]
    psi, chi = printed(require, tmp_path, language, problem, family, calls).reshape(2, 3, 100)
    exact = [min(Fraction(point), problem.interval[1]) for point in x]
    pairs = (psi.reshape(1, -1), basis.psi(exact).T.reshape(1, -1)), (chi, np.array([basis.chi(p) for p in powers]))
    for digits, (values, true) in zip(map(int, promise.groups()), pairs):
        assert digits >= 12
        true = true.astype(float)
        assert np.all(np.abs(values - true) <= 10.0**-digits * np.abs(true).max(axis=1, keepdims=True))


def test_the_header_measures_the_exported_text():
    problem = preset("cantilever")
    text = verify.export("python", "cantilever").replace(
        "sums[1] - sums[0]", "(sums[1] - sums[0]) * (1 + 1e-6 * (p > 150))"
    )
    assert code.measured(text, problem, "all")["chi"] == 5


def test_cpp_can_include_the_header(require, tmp_path):
    require("g++")
    for name, text in exported_files("c", load_problem(Problem(2, (0, 1), [0], [0], name="math")), "all").items():
        (tmp_path / name).write_text(text)
    includes = '#include <cmath>\n#include "math_modes.h"\n#include "math_modes.h"\n'
    (tmp_path / "main.cpp").write_text(includes + "int main() { return std::lround(10 * math_eigenvalue(2)); }\n")
    for command in ("gcc -I. -c math.c", "g++ -I. -Wall -Wextra -pedantic -Werror main.cpp math.o"):
        subprocess.run(command.split(), cwd=tmp_path, check=True)
    assert subprocess.run(["./a.out"], cwd=tmp_path).returncode == 63


@pytest.mark.parametrize(("name", "file"), [("string", "string_modes"), ("Lambda", "lambda_modes"), ("rod", "rod")])
def test_exported_python_hides_nothing_and_refuses_bad_arguments(name, file):
    module = {}
    exec(exported_files("python", Problem(2, (0, 1), [0], [0], name=name), "all")[f"{file}.py"], module)
    for call in ("psi(1, 0.5, -1)", "inner(1, 2, -1)", "chi(1, -1)", "eigenvalue(0)"):
        with pytest.raises(ValueError, match=r"negative|numbered"):
            eval(call, module)
    with pytest.raises(TypeError):
        module["inner"](1, 1, 0.5)


def test_the_callers_precision_does_not_leak_in():
    program = """if True:
        import flint, mpmath, sys, verify
        flint.ctx.prec = mpmath.mp.prec = int(sys.argv[1])
        for problem in "free-beam", verify.Problem(2, ("0.1", "1.3"), [0], ["u' + 0.3*u"]):
            print(verify.export("c", problem), verify.export("latex", problem))
            for name in "numpy", "mpmath":
                b = verify.Basis(problem, modes=4, digits=20, arithmetic=name, zero_modes=True)
                print([float(v) for part in (b.eigenvalues(), b.psi(0.3), b.chi(40), b.beta()) for v in part.flat])
    """
    low, usual = (subprocess.check_output([sys.executable, "-W", "error", "-c", program, bits]) for bits in ("5", "53"))
    assert low == usual


@pytest.mark.parametrize("problem", ["thin-film", "clamped-film", CASES[2][0]])
def test_the_appendix_compiles(require, tmp_path, problem):
    require("pdflatex")
    (tmp_path / "a.tex").write_text(verify.export("latex", problem))
    log = subprocess.run(
        ["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True, text=True, stdin=subprocess.DEVNULL
    )
    assert log.returncode == 0, log.stdout
    assert "Overfull" not in log.stdout


def test_the_command_writes_and_checks(cli, tmp_path):
    (tmp_path / "wire.toml").write_text("order = 2\ninterval = [0, 1]\nleft = [0]\nright = [1]")
    arguments = ("derive", "--problem", "wire.toml", "--to", "c", "--out", "deep/er")
    cli(*arguments, "--check", status=1)
    cli(*arguments)
    cli(*arguments, "--check")
    assert "double wire_beta(int n, int m)" in (tmp_path / "deep" / "er" / "wire.c").read_text()
    (tmp_path / "deep" / "er" / "wire.h").write_text("edited")
    assert "wire.h differs" in cli(*arguments, "--check", status=1).stdout


def test_the_example_in_the_docstring():
    assert doctest.testmod(export_module) == (0, 3)
