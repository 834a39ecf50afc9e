"""`python -m derivations [PRESET]` carries out a derivation, and prints each step with its result."""

from __future__ import annotations

import argparse
import shutil
from collections.abc import Iterator

import sympy as sp

from . import constants, green, integrals
from .families import branches
from .generator import module_source
from .listing import families, sections
from .long_forms import LongForms
from .normalization import squared_norm
from .presets import PRESETS
from .printing import plain, wrapped
from .problem import Pure, preset

Results = dict[str, object]


def steps(problem: Pure) -> Iterator[tuple[str, Results]]:
    """Each step of the derivation: its title, and its results by their labels."""
    yield "The problem and its adjoint", {"problem:": problem, "adjoint:": problem.adjoint}
    jets = [sp.symbols(f"f{end}:{problem.order}") for end in "ab"]
    form = green.dot(green.weights(jets, problem), green.open_symbols(problem, "v"))
    yield "Green's identity for a mode v; vb1 is v' at the right end", {"<Lf, v> - mu <f, v> =": form}
    for family in branches(problem):
        forms = LongForms(problem, family)
        which = "" if family == "all" else f", {family} modes"
        yield f"The determinant of the conditions{which}", {"Delta =": forms.relation}
        table = constants.unnormalized(problem, family)
        values = {
            f"{symbol} =": table.values[symbol].xreplace(table.names) for symbol in green.open_symbols(problem, "u")
        }
        yield f"Its cofactors give a mode u, whose open derivatives are reduced modulo Delta{which}", values
        yield f"The normalization psi_m = N_m u{which}", {"1/N_m^2 =": squared_norm(problem, family)}
        results: Results = {}
        for d in (2, 4):
            results |= {
                f"(mu_u - mu_v) <u^({d}), v> =": integrals.between(problem, family, family, d),
                f"<u^({d}), u> =": integrals.with_itself(problem, family, d),
                f"<u^({d}), 1> =": integrals.against_one(problem, family, d),
            }
        results |= {f"<x^{p}, v> =": integrals.chi(problem, family, p) for p in range(problem.order + 1)}
        yield f"The integrals, in boundary values and the lam of u{which}", results
    for named in families(problem):
        for heading, lines in sections(named).items():
            yield heading, {line.label: line.formula for line in lines}
    source = module_source(problem)
    yield "The generated module", {"functions:": source.count("\ndef "), "lines:": source.count("\n")}


def main() -> None:
    parser = argparse.ArgumentParser("python -m derivations", description="Print each step of a derivation.")
    parser.add_argument("preset", nargs="?", default="thin-film", choices=PRESETS)
    width = shutil.get_terminal_size().columns
    problem = preset(parser.parse_args().preset)
    for number, (title, results) in enumerate(steps(problem), 1):
        print(wrapped(f"{number}. {title}", width, 0))
        for label, result in results.items():
            print(wrapped(f"{label} {plain(result) if isinstance(result, sp.Expr) else result}", width, 3))
        print()


if __name__ == "__main__":
    main()
