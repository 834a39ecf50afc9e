"""Time eigenverify, and print the tables of docs/benchmarks.md in Markdown. It needs Linux.

Only the public interface and the command are used. The library remembers the roots that it has found, so each call is
timed in a forked process of its own. The parent has done the imports, and has found only roots that are not timed.
"""

from __future__ import annotations

import argparse
import gc
import importlib.util
import multiprocessing
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

# One thread for us and for the baselines. NumPy reads these as it is imported.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import baselines
import numpy as np

import verify

HERE = Path(__file__).resolve().parent
MOST_RUNS = 9  # of one measurement
ENOUGH_SECONDS = 5  # once its runs have taken so long together, it is not repeated
POLL_SECONDS = 0.01  # between two readings of a command's memory

GRID = [(modes, digits) for modes in (2, 20) for digits in (6, 15, 50)]
MOST_RUNS_IN_THE_GRID = 3

BETA_MODES = 100
QUAD_SAMPLE = 20  # entries of β that mpmath integrates; all of them would take half an hour
FLOAT_MODES = 2000
MODEL_PROBLEM_II = "u^(6) - 5544*u'' - 199584*u = -199584*x^12 + 465696*x^10 - 574560*x^4 + 501984*x^2 - 147456"

Work = Callable[[], Any]


@dataclass(frozen=True)
class Row:
    """A row of a table. `measure` takes the most runs that are allowed, and returns the cells after the label."""

    label: str
    measure: Callable[[int], list[str]]


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Row]


def warm_up() -> None:
    """Have the library import what it needs, by small work on modes that are not timed, at another precision."""
    verify.Basis("cylinder", modes=1, digits=15, set={"Bi": 2}).eigenvalues()
    verify.Basis("thin-film", "odd", modes=2, arithmetic="numpy").beta()
    verify.run("thin-film", ["expansions"], family="odd", modes=2, digits=15)
    for digits in (None, 15):
        verify.solve("u^(6) - u'' - u = x^3", "thin-film", family="odd", modes=4, digits=digits)
    gc.freeze()  # or a child's garbage collector would copy all of the parent's memory


def time_call(work: Work) -> float:
    """The seconds that one call takes in a forked process."""
    context = multiprocessing.get_context("fork")
    seconds = context.Value("d")

    def timed() -> None:
        start = time.perf_counter()
        work()
        seconds.value = time.perf_counter() - start

    child = context.Process(target=timed)
    child.start()
    child.join()
    if child.exitcode != 0:
        raise RuntimeError("the timed call failed")
    return seconds.value


def median_time(run_once: Callable[[], float], most_runs: int) -> float:
    times: list[float] = []
    while len(times) < most_runs and sum(times) < ENOUGH_SECONDS:
        times.append(run_once())
    return statistics.median(times)


def call_seconds(work: Work, most_runs: int) -> float:
    return median_time(partial(time_call, work), most_runs)


def resident_bytes(pid: int) -> int:
    """The memory of a process and all its descendants. A page that they share counts once for each."""
    try:
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    except OSError:  # it has just ended
        return 0
    return pages * os.sysconf("SC_PAGE_SIZE") + sum(resident_bytes(int(child)) for child in children)


def time_command(arguments: str) -> tuple[float, int]:
    """The seconds and the peak bytes of one command, with an empty cache of derivations."""
    command = [sys.executable, "-m", "verify", *arguments.split()]
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"EIGENVERIFY_CACHE": cache}
        peak = 0
        start = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=HERE.parent, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        while process.poll() is None:
            peak = max(peak, resident_bytes(process.pid))
            time.sleep(POLL_SECONDS)
        seconds = time.perf_counter() - start
    if process.returncode != 0:
        raise subprocess.CalledProcessError(process.returncode, command)
    return seconds, peak


def rounded(number: float, digits: int) -> str:
    """The number with so many significant digits, and with commas in place of an exponent."""
    value = float(f"{number:.{digits}g}")
    return f"{value:,g}"


def time_text(seconds: float) -> str:
    return f"{rounded(seconds * 1000, 3)} ms" if seconds < 1 else f"{rounded(seconds, 3)} s"


def eigenvalues(problem: str, modes: int, digits: int = 50, **options: Any) -> Any:
    return verify.Basis(problem, modes=modes, digits=digits, arithmetic="arb", **options).eigenvalues()


def even_beta(modes: int, arithmetic: str) -> Any:
    return verify.Basis("thin-film", "even", modes=modes, arithmetic=arithmetic).beta()


def model_problem(digits: int | None) -> Any:
    return verify.solve(MODEL_PROBLEM_II, "thin-film", family="even", digits=digits)


def quad_seconds(most_runs: int) -> float:
    """What mpmath would take for the whole of β, scaled up from a random sample of its entries."""
    roots = baselines.findroot(BETA_MODES)
    choose = random.Random(1).choice
    pairs = [(choose(roots), choose(roots)) for _ in range(QUAD_SAMPLE)]
    sample_seconds = call_seconds(lambda: [baselines.quad_entry(*pair) for pair in pairs], most_runs)
    return sample_seconds * BETA_MODES**2 / QUAD_SAMPLE


def outer_quotient() -> Any:
    """The least arithmetic that a matrix like β needs: one difference and one division for each entry."""
    vector = np.arange(float(FLOAT_MODES))
    return vector / np.subtract.outer(vector, vector + 0.5)


def beside(label: str, work: Work, baseline: str, baseline_seconds: Callable[[int], float]) -> Row:
    """A row with our time, a baseline's, and their ratio."""

    def measure(most_runs: int) -> list[str]:
        ours = call_seconds(work, most_runs)
        theirs = baseline_seconds(most_runs)
        return [time_text(ours), f"{baseline}: {time_text(theirs)}", f"{rounded(theirs / ours, 2)}×"]

    return Row(label, measure)


def alone(label: str, work: Work) -> Row:
    """A row that has no baseline."""
    return Row(label, lambda most_runs: [time_text(call_seconds(work, most_runs)), "", ""])


def library_table() -> Table:
    rows = [
        beside(
            "β, 100 × 100, 50 certified digits, roots included",
            partial(even_beta, BETA_MODES, "arb"),
            "`mpmath.quad`, 20 random entries scaled to 10,000",
            quad_seconds,
        ),
        beside(
            "the suite `expansions`, which checks that β, and γ and χ, by rigorous quadrature",
            partial(verify.run, "thin-film", ["expansions"], family="even", modes=BETA_MODES),
            "the same",
            quad_seconds,
        ),
        beside(
            "1,000 eigenvalues, 50 digits, enclosed and counted",
            partial(eigenvalues, "thin-film", 1000, family="even"),
            "`mpmath.findroot`, not certified",
            partial(call_seconds, partial(baselines.findroot, 1000)),
        ),
        alone("the first 20 eigenvalues, 50 certified digits", partial(eigenvalues, "thin-film", 20)),
        alone("model problem II, float64", partial(model_problem, None)),
        alone("model problem II, 50 certified digits", partial(model_problem, 50)),
        beside(
            "float64 β, 2,000 × 2,000",
            partial(even_beta, FLOAT_MODES, "numpy"),
            "a NumPy outer difference and division",
            partial(call_seconds, outer_quotient),
        ),
        beside(
            "`tapered-beam`, the first eigenvalue, 50 certified digits",
            partial(eigenvalues, "tapered-beam", 1),
            "`mpmath.odefun` and `findroot`, not certified",
            partial(call_seconds, baselines.shoot_tapered_beam),
        ),
    ]
    return Table("Beside the alternatives", ["work", "time", "baseline", "speed-up"], rows)


def examples_table() -> Table:
    """Every example over modes and digits. A jump is the most by which a smaller request took longer than a larger."""

    def row(name: str) -> Row:
        def measure(most_runs: int) -> list[str]:
            runs = min(most_runs, MOST_RUNS_IN_THE_GRID)
            seconds = {size: call_seconds(partial(eigenvalues, name, *size), runs) for size in GRID}
            pairs = [(less, more) for less, more in combinations(GRID, 2) if less[1] <= more[1]]
            jump = max(seconds[less] / seconds[more] for less, more in pairs)
            return [*map(time_text, seconds.values()), f"{jump:.1f}×"]

        return Row(f"`{name}`", measure)

    names = sorted(path.stem for path in (Path(verify.__file__).parent / "examples").glob("*.toml"))
    header = ["example", *(f"{modes} × {digits}" for modes, digits in GRID), "jump"]
    return Table("The examples", header, list(map(row, names)))


def convection_sweep() -> list[Any]:
    basis = verify.Basis("rayleigh-benard", modes=1, arithmetic="arb")
    wave_numbers = [f"2 + {tenths}/10" for tenths in range(21)]
    return [each.eigenvalues() for each in basis.sweep("a", wave_numbers)]


def searches_table() -> Table:
    def row(label: str, work: Work) -> Row:
        return Row(label, lambda most_runs: [time_text(call_seconds(work, most_runs))])

    def listing(name: str, modes: int, digits: int) -> Row:
        return row(f"`{name}`, {modes:,} eigenvalues, {digits} digits", partial(eigenvalues, name, modes, digits))

    rows = [
        listing("tip-mass", 100, 15),
        listing("tip-mass", 1000, 15),
        listing("heavy-film", 200, 50),
        listing("tapered-beam", 100, 50),
        listing("tapered-beam", 3, 500),
        row(
            "`tapered-beam`, β for 20 modes, 15 digits",
            lambda: verify.Basis("tapered-beam", modes=20, digits=15).beta(),
        ),
        row("`rayleigh-benard`, the first eigenvalue at 21 values of a, 50 digits", convection_sweep),
        row(
            "`orr-sommerfeld` at Re = 100,000, one eigenvalue, 8 digits",
            partial(eigenvalues, "orr-sommerfeld", 1, 8, set={"Re": 100_000}),
        ),
        row("`string`, the eigenvalue nearest to 1e8, 50 digits", partial(eigenvalues, "string", 1, near=1e8)),
    ]
    return Table("Long searches", ["work", "time"], rows)


def pyslise_table() -> Table:
    ours = partial(eigenvalues, "coffey-evans", 50, 12)
    theirs = partial(call_seconds, baselines.pyslise_coffey_evans)
    row = beside("`coffey-evans`, 50 eigenvalues, 12 certified digits", ours, "pyslise, float64, not certified", theirs)
    return Table("pyslise", ["work", "time", "baseline", "speed-up"], [row])


def command(arguments: str) -> Row:
    """A row with the time and the memory of a command."""

    def measure(most_runs: int) -> list[str]:
        peaks = []

        def run_once() -> float:
            seconds, peak = time_command(arguments)
            peaks.append(peak)
            return seconds

        seconds = median_time(run_once, most_runs)
        return [time_text(seconds), f"{max(peaks) / 1e6:,.0f} MB"]

    return Row(f"`{arguments}`", measure)


def command_table() -> Table:
    rows = [
        command("--help"),
        command("table lambda --modes 10"),
        command("table lambda --problem benchmarks/springs-6.toml"),
        command("table lambda --problem benchmarks/springs-8.toml"),
        command("table beta --family even --modes 1000 --format csv"),
        command("table lambda --problem rayleigh-benard --sweep a=2:4:200 --modes 1 --jobs 1"),
        command("table lambda --problem rayleigh-benard --sweep a=2:4:200 --modes 1 --jobs 2"),
        command("derive --check"),
        command("audit --jobs 2"),
        command("run --jobs 2"),
        command("run --problem orr-sommerfeld"),
        command("run --jobs 2 --modes 1000"),
    ]
    return Table("Commands", ["command", "time", "memory"], rows)


def dedalus_table() -> Table:
    def row(label: str, work: Work) -> Row:
        def measure(most_runs: int) -> list[str]:
            work()  # pays for the imports
            return [time_text(call_seconds(work, most_runs))]

        return Row(label, measure)

    rows = [
        row("the first 20 eigenvalues, 96 terms, 12 digits", baselines.dedalus_eigenvalues),
        row("model problem II, 16 terms, to rounding error", baselines.dedalus_model_problem),
    ]
    return Table("Dedalus", ["work", "time"], rows)


def print_row(cells: Sequence[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", metavar="REGEX", help="measure only the rows whose label matches")
    parser.add_argument("--runs", type=int, default=MOST_RUNS, metavar="N", help="the most runs of one measurement")
    options = parser.parse_args()
    if options.runs < 1:
        parser.error("--runs must be at least 1")

    tables = [library_table(), examples_table(), searches_table(), command_table()]
    if importlib.util.find_spec("pyslise"):
        importlib.import_module("pyslise")  # so that its time is not that of the import
        tables.append(pyslise_table())
    if importlib.util.find_spec("dedalus"):
        tables.append(dedalus_table())
    warm_up()
    for table in tables:
        rows = [row for row in table.rows if re.search(options.only, row.label)]
        if not rows:
            continue
        print(f"## {table.title}\n")
        print_row(table.header)
        print_row(["---"] * len(table.header))
        for row in rows:
            print_row([row.label, *row.measure(options.runs)])
        print()


if __name__ == "__main__":
    main()
