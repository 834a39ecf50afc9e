"""Times eigenverify beside its baselines and prints Markdown."""

from __future__ import annotations

import argparse
import importlib.util
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

os.environ.setdefault("OMP_NUM_THREADS", "1")  # Dedalus asks for this; it holds for both sides
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import baselines
import numpy as np

import verify
from derivations.problem import preset
from derivations.zero_modes import zero_modes
from verify._closed import census, coverage, values
from verify._numerics import gauss
from verify._paper import models
from verify._propagator import engine, null, spectrum
from verify._suites import quadrature
from verify._suites.settings import Settings

ROOT = Path(__file__).resolve().parents[1]
BETA = """
import statistics, timeit, verify
from verify._closed import census, values
def work():
    census.census.cache_clear(), values._cached.cache_clear()
    verify.Basis("thin-film", "even", modes=100, arithmetic="arb").beta()
print(statistics.median(timeit.repeat(work, "import gc; gc.enable()", number=1, repeat=15)))
"""
PROPAGATOR = (coverage.obstacle, spectrum.spectrum, spectrum._survey, null._null_space, engine._modes)


def once(work: Callable[[], Any]) -> float:
    """Our caches are emptied, so that roots and set-up count."""
    for cached in (census.census, values._cached, gauss._rule, zero_modes, *PROPAGATOR):
        cached.cache_clear()
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def cold(*works: Callable[[], Any], repeats: int = 15) -> list[float]:
    """Median times, taken in turns. The first turn pays for the imports, and does not count."""
    turns = [[once(work) for work in works] for _ in range(repeats + 1)]
    return [statistics.median(times) for times in zip(*turns[1:])]


def shown(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 1 else f"{float(f'{seconds:.3g}'):,g} s"


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def ratio(work: str, baseline: str, goal: str, ours: float, theirs: float) -> None:
    speed_up = f"{float(f'{theirs / ours:.2g}'):,g}×"
    row(work, shown(ours), f"{baseline}: {shown(theirs)}", speed_up, goal)


def _resident(pid: int) -> int:
    """The kilobytes of a process and its children, from Linux's /proc. Shared pages count in each."""
    try:
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    except OSError:
        return 0
    return pages * os.sysconf("SC_PAGE_SIZE") // 1024 + sum(_resident(int(child)) for child in children)


def measured(arguments: str, checkout: Path = ROOT) -> tuple[float, float]:
    """The seconds and the peak megabytes of a command, with an empty cache of derivations."""
    with tempfile.TemporaryDirectory() as cache:
        start, peak = time.perf_counter(), 0
        process = subprocess.Popen(
            [sys.executable, "-m", "verify", *arguments.split()],
            cwd=checkout,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"EIGENVERIFY_CACHE": cache},
        )
        while process.poll() is None:
            peak = max(peak, _resident(process.pid))
            time.sleep(0.003 if time.perf_counter() < start + 1 else 0.1)
        assert process.returncode == 0, arguments
        return time.perf_counter() - start, peak / 1024


def command(checkouts: list[Path], arguments: str, goal: str = "", repeats: int = 1, label: str = "") -> None:
    turns = [[measured(arguments, checkout) for checkout in checkouts] for _ in range(repeats)]
    cells = [f"{shown(np.median(times))}, {max(peaks):.0f} MB" for times, peaks in np.transpose(turns, (1, 2, 0))]
    row(label or f"`{arguments}`", *cells, goal)


def beta_in(checkout: Path) -> float:
    """In a process of its own, with the imports and caches of that checkout."""
    return float(subprocess.check_output([sys.executable, "-c", BETA], cwd=checkout))


def even(modes: int, **options: Any) -> verify.Basis:
    return verify.Basis("thin-film", "even", modes=modes, **{"arithmetic": "arb"} | options)


def against_mpmath() -> None:
    roots, picks = baselines.findroot(100), random.Random(1)
    pairs = [(picks.choice(roots), picks.choice(roots)) for _ in range(20)]
    settings = Settings(preset("thin-film"), "even", 100, 50)
    beta, check, sample = cold(
        even(100).beta,
        lambda: quadrature.expansions(settings, "even"),
        lambda: [baselines.quad_entry(*pair) for pair in pairs],
        repeats=3,
    )
    quad, label = sample / len(pairs) * 100**2, "`mpmath.quad`, 20 random entries scaled to 10,000"
    ratio("β, 100 × 100, 50 certified digits, roots included", label, "10,000×", beta, quad)
    ratio("its check by rigorous quadrature, with γ and χ", "the same", "500×", check, quad)
    times = cold(even(1000).eigenvalues, lambda: baselines.findroot(1000))
    ratio("1,000 eigenvalues, 50 digits, enclosed and counted", "`mpmath.findroot`, not certified", "3×", *times)


def against_numpy() -> None:
    vector = np.arange(2000.0)
    times = cold(even(2000, arithmetic="numpy").beta, lambda: vector / np.subtract.outer(vector, vector + 0.5))
    ratio("float64 β, 2,000 × 2,000", "a NumPy outer difference and division", "0.25×", *times)


def against_dedalus() -> None:
    twenty, x = verify.Basis("thin-film", modes=20, arithmetic="arb").eigenvalues, np.linspace(-1, 1, 2001)

    def model(digits: int | None = None) -> Any:
        return verify.solve(models.EQUATIONS["II"], family="even", digits=digits)

    roots = "the first 20 eigenvalues, 50 certified digits"
    solving = f"model problem II, float64, error {np.abs(model()(x) - (x**2 - 1) ** 6).max():.1e}"
    if importlib.util.find_spec("dedalus"):
        error = np.abs(baselines.dedalus_eigenvalues() / twenty().astype(float) - 1).max()
        ratio(
            roots, f"Dedalus, N = 96, {-np.log10(error):.0f} digits", "1×", *cold(twenty, baselines.dedalus_eigenvalues)
        )
        grid, u = baselines.dedalus_model_problem()
        label = f"Dedalus, 16 terms, error {np.abs(u - (grid**2 - 1) ** 6).max():.0e}"
        ratio(solving, label, "10×, 10 ms", *cold(model, baselines.dedalus_model_problem, repeats=41))
    else:
        for work, goal, seconds in zip((roots, solving), ("", "10 ms"), cold(twenty, model)):
            row(work, shown(seconds), "Dedalus is not installed", "", goal)
    row("model problem II, 50 certified digits", shown(*cold(lambda: model(50))), "", "", "0.5 s")


def first(name: str, modes: int, digits: int = 50) -> Callable[[], Any]:
    return lambda: verify.Basis(name, modes=modes, digits=digits, arithmetic="arb").eigenvalues()


def against_shooting() -> None:
    (ours,), theirs = cold(first("tapered-beam", 1)), once(baselines.shoot_tapered_beam)
    ratio("`tapered-beam`, the first eigenvalue", "`mpmath.odefun` and `findroot`, not certified", "50×", ours, theirs)


def any_equation(growth: bool) -> None:
    def sweep(modes: int, digits: int = 50) -> Callable[[], Any]:
        basis = verify.Basis("rayleigh-benard", modes=modes, digits=digits, arithmetic="arb")
        return lambda: [each.eigenvalues() for each in basis.sweep("a", [f"2 + {j}/10" for j in range(21)])]

    print("\n| 50 certified digits | time | goal | 10× the modes | 10× the digits |\n|---|---|---|---|---|")
    for label, work, modes, goal in (
        ("`tapered-beam`, the first eigenvalue", partial(first, "tapered-beam"), 1, ""),
        ("`heavy-film`, 20 eigenvalues", partial(first, "heavy-film"), 20, "2 s"),
        ("`rayleigh-benard`, the first at 21 values of a", sweep, 1, "3 s"),
        ("`orr-sommerfeld`, 4 eigenvalues", partial(first, "orr-sommerfeld"), 4, "10 s"),
        ("`coffey-evans`, 5 eigenvalues", partial(first, "coffey-evans"), 5, "10 s"),
    ):
        larger = [shown(once(each)) if growth else "" for each in (work(10 * modes), work(modes, 500))]
        row(label, shown(*cold(work(modes), repeats=1)), goal, *larger)


def new_problems(checkouts: list[Path]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for order, goal in ((6, "10 s"), (8, "5× faster")):
            k, path = order // 2, Path(folder) / "p.toml"
            left, right = (
                [f"u^({order - 1 - j}) + {s * (-1) ** (k + j) * (j + 2)}*u^({j})" for j in range(k)] for s in (1, -1)
            )
            path.write_text(f"order = {order}\ninterval = [0, 1]\nleft = {[0, *left[1:]]}\nright = {right}")
            command(
                checkouts,
                f"table lambda --problem {path}",
                goal,
                label=f"a new problem of order {order}, with {order - 1} springs",
            )


def commands(checkouts: list[Path], growth: bool) -> None:
    print()
    row("work", "time and memory", *(f"in {checkout.name}" for checkout in checkouts[1:]), "goal")
    row(*["---"] * (len(checkouts) + 2))
    turns = [[beta_in(checkout) for checkout in checkouts] for _ in range(5)]
    row("β, 100 × 100, in the library", *map(shown, np.median(turns, axis=0)), "2× faster")
    command(checkouts, "--help", "0.3 s", 9)
    command(checkouts, "table lambda --modes 10", "0.5 s", 9)
    command(checkouts, "run --jobs 2", "2× faster", 3)
    command(checkouts, "audit --jobs 2", "20 s")
    command(checkouts, "derive --check", "30 s")
    new_problems(checkouts)
    if growth:
        command(checkouts, "table beta --family even --modes 1000 --format csv", "5× faster, 200 MB")
        command(checkouts, "run --jobs 2 --modes 1000", "1 GB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--growth", action="store_true", help="add the large sizes, which take minutes")
    parser.add_argument("--beside", type=Path, nargs="*", default=[], help="other checkouts, to time in turns")
    options = parser.parse_args()
    print("| work | time | baseline | speed-up | goal |\n|---|---|---|---|---|")
    against_mpmath()
    against_dedalus()
    against_numpy()
    against_shooting()
    commands([ROOT, *options.beside], options.growth)
    any_equation(options.growth)


if __name__ == "__main__":
    main()
