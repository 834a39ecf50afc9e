"""The scripts beside this file still reproduce the stored reference values."""

import ast
import json
import runpy
from decimal import Decimal
from pathlib import Path

import pytest
from mpmath import mp

HERE = Path(__file__).parent
EIGENVALUES = json.loads((HERE.parent / "data" / "example-eigenvalues.json").read_text())["values"]
THIN_FILM = json.loads((HERE.parent / "data" / "thin-film-reference.json").read_text())
QUICK_DIGITS = {"orr-sommerfeld": 12, "coffey-evans": 12}  # all 60 take too long for these


def script(name):
    return runpy.run_path(str(HERE / name))


@pytest.mark.parametrize("name", EIGENVALUES)
def test_the_first_eigenvalue_of_each_example(name):
    digits = QUICK_DIGITS.get(name, 59)
    (found,) = script("example_eigenvalues.py")["eigenvalues"](name, digits, count=1)
    with mp.workdps(80):
        assert abs(found / mp.mpc(*EIGENVALUES[name][0]) - 1) < 10.0**-digits


@pytest.mark.parametrize("family", ["even", "odd"])
def test_every_value_of_the_thin_film(family):
    def numbers(tables):
        return {(name, key): Decimal(text) for name, table in tables.items() for key, text in table.items()}

    assert numbers(script("thin_film.py")["values"](family)) == numbers(THIN_FILM[family])


@pytest.mark.parametrize("name", ["example_eigenvalues.py", "thin_film.py"])
def test_a_script_imports_only_mpmath_and_the_standard_library(name):
    imported = set()
    for node in ast.walk(ast.parse((HERE / name).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            imported.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            imported.add(node.module)
    assert imported - {"functools", "json", "math"} == {"mpmath"}
