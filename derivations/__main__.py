"""`python -m derivations [PRESET]` carries out a derivation, and prints each step with its result."""

from __future__ import annotations

import argparse
import shutil
import textwrap
from collections.abc import Iterator
from itertools import count

import sympy as sp

from . import green, integrals
from .formulas import Formulas
from .generator import module_source
from .normalization import squared_norm
from .problem import PRESETS, Pure, branches, preset

Results = dict[str, object]


def steps(problem: Pure) -> Iterator[tuple[str, Results]]:
    yield "The problem and its adjoint", {"problem:": problem, "adjoint:": problem.adjoint}
    jets = [sp.symbols(f"f{end}:{problem.order}") for end in "ab"]
    form = green.dot(green.weights(jets, problem), green.open_symbols(problem, "v"))
    yield "Green's identity for a mode v; vb1 is v' at the right end", {"<Lf, v> - mu <f, v> =": form}
    for family in branches(problem):
        forms, which = Formulas(problem, family), "" if family == "all" else f", {family} modes"
        roots = {
            "0 =": forms.relation,
            "lambda_m ~": forms.asymptote,
            "modes with lambda = 0:": forms.zero_modes or "none",
        }
        yield f"The determinant of the conditions{which}", roots
        values = {f"{symbol} =": value for symbol, value in forms._jets("u", "m").items()}
        yield f"Its cofactors give the mode psi_m = N_m u{which}", {"psi_m =": forms.psi(), **values}
        yield f"The normalization{which}", {"1/N_m**2 =": squared_norm(problem, family)}
        for name, d in (("beta", 2), ("gamma", 4)):
            results: Results = {
                f"(mu_u - mu_v) <u^({d}), v> =": integrals.between(problem, family, family, d),
                f"<u^({d}), u> =": integrals.with_itself(problem, family, d),
                f"<u^({d}), 1> =": integrals.against_one(problem, family, d),
            }
            yield f"{name}, in boundary values and the lam of u{which}", results
        yield f"chi{which}", {f"<x^{p}, v> =": integrals.chi(problem, family, p) for p in range(problem.order + 1)}
    source = module_source(problem)
    yield "The generated module", {"functions:": source.count("\ndef "), "lines:": source.count("\n")}


def main() -> None:
    parser = argparse.ArgumentParser("python -m derivations", description="Print each step of a derivation.")
    parser.add_argument("preset", nargs="?", default="thin-film", choices=PRESETS)
    width = shutil.get_terminal_size().columns
    for number, (title, results) in zip(count(1), steps(preset(parser.parse_args().preset))):
        print(f"{number}. {title}")
        for label, result in results.items():
            print(textwrap.fill(f"{label} {result}", width, initial_indent="   ", subsequent_indent="       "))
        print()


if __name__ == "__main__":
    main()
