"""The command line: its formats, its limits, and how it ends when things go wrong."""

import json
import os
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

COMMAND = [sys.executable, "-m", "verify"]


def test_a_matplotlibrc_that_asks_for_tex(cli, tmp_path):
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\ntext.latex.preamble: \\nosuchcommand")
    (tmp_path / "c.toml").write_text("[[claim]]\nid = 'a'\nquantity = 'lambda'\nformula = 'm'")
    cli("run", "--problem", "pinned-beam", "--suite", "eigenvalues", "--modes", 2, "--jobs", 1, "--html", "r.html")
    cli("audit", "c.toml", "--problem", "pinned-beam", "--jobs", 1, "--html", "r.html", status=1)
    cli("evolve", "--initial", "x", "--time", 1, "--modes", 2, "--plot", "u.pdf")


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
    resource.setrlimit(resource.RLIMIT_CPU, (10, 10))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("table zeta", "unknown quantity"),
        ("table psi", "needs the option 'at'"),
        ("table psi --at 2", "outside the interval"),
        ("table psi --at 0 --grid 3", "either --at or --grid"),
        ("table lambda --problem tip-mass --sweep r=1:2", "FIRST:LAST:COUNT"),
        ("table lambda --problem heavy-film --modes 5000", "too costly"),
        ("derive --problem tapered-beam", "needs closed forms"),
        ("table psi --grid 1", "grid must be"),
        ("table chi --power 1 --grid 3", "--grid applies to psi"),
        ("compare lambda f --json ./f", "also given as an input"),
        ("run --json r --html r", "also given as --json"),
        (f"table lambda --json {'x' * 300}", "too long"),
        (f"derive --to c --out {'x' * 300}", "too long"),
        (f"audit {'x' * 300}", "too long"),
        ("table lambda --power 2", "applies to chi"),
        ("table lambda --problem nope", "neither a file nor a preset"),
        ("table lambda --problem cantilever --family even", "no even family"),
        ("table lambda --problem /dev/zero", "larger than the limit"),
        ("table lambda --format xml", "--format must be"),
        ("table lambda --modes 0", "modes must be"),
        ("table lambda --modes 1000000000", "modes must be"),
        ("table lambda --digits 1000000", "digits must be"),
        ("table chi --power 100000", "power must be"),
        ("table beta --modes 100000", "too costly"),
        ("table lambda --modes 100000 --digits 10000", "too costly"),
        ("run --digits 1001", "digits must be"),
        ("run --modes 10000 --digits 1000", "too costly"),
        ("run --suite nope", "unknown suite"),
        ("run --suite audit --problem cantilever", "thin-film only"),
        ("run --jobs 0", "jobs must be"),
        ("run --json no/such/r.json", "no folder"),
        ("audit nope.toml", "cannot read"),
        ("compare lambda .", "cannot read"),
        ("solve --equation u^(6)=1", "singular or resonant"),
        ("solve --equation u=9^9^9^9", "equation"),
        ("solve --equation u^(6)+u'=1 --modes 50000", "too costly"),
        ("evolve --initial x --time nan", "finite"),
        ("evolve --initial x --time 1 --modes 50000", "too costly"),
        ("derive --to cobol", "--to must be"),
    ],
)
def test_bad_input_is_refused_under_a_cap_on_memory_and_time(cli, arguments, cause):
    result = cli(*arguments.split(), status=2, preexec_fn=capped)
    assert cause in result.stderr
    assert not result.stdout


def started(tmp_path):
    """A run that would replace an earlier report, and its workers once they exist."""
    (tmp_path / "r.json").write_text("earlier")
    process = subprocess.Popen(
        [*COMMAND, "run", "--jobs", "2", "--json", "r.json"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    for _ in range(1200):
        workers = subprocess.run(["pgrep", "-P", str(process.pid)], capture_output=True, text=True).stdout.split()
        if len(workers) == 2:
            return process, list(map(int, workers))
        time.sleep(0.05)
    raise AssertionError("no workers started")


@pytest.mark.parametrize("fault", ["interrupt", "dead worker"])
def test_an_interrupted_run_ends_cleanly(tmp_path, fault):
    process, workers = started(tmp_path)
    os.killpg(process.pid, signal.SIGINT) if fault == "interrupt" else os.kill(workers[0], signal.SIGKILL)
    errors = process.communicate(timeout=60)[1]
    assert "Traceback" not in errors
    assert process.returncode == (130 if fault == "interrupt" else 3)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"r.json": "earlier"}
    assert not any(Path(f"/proc/{worker}").exists() for worker in workers)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_no_worker_outlives_a_killed_run(tmp_path, number):
    process, _ = started(tmp_path)
    process.send_signal(number)
    assert "Traceback" not in process.communicate(timeout=60)[1]  # the pipe ends once the last worker has let go of it
    assert process.returncode == {signal.SIGTERM: 143, signal.SIGKILL: -9}[number]


def test_a_closed_pipe():
    process = subprocess.Popen(
        [*COMMAND, "table", "beta", "--modes", "100"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    )
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_jobs_give_the_same_report(cli, tmp_path):
    for jobs in (1, 2):
        cli("run", "--problem", "free-beam", "--modes", 6, "--jobs", jobs, "--json", f"{jobs}.json")
    assert (tmp_path / "1.json").read_text() == (tmp_path / "2.json").read_text()


def test_redirected_output_is_utf_8_whatever_the_code_page(cli):
    output = cli("table", "psi", "--at", 0, "--format", "json", env=os.environ | {"PYTHONIOENCODING": "cp1252"}).stdout
    assert json.loads(output)["settings"]["quantity"] == "ψ_m(0)"


def test_windows_does_not_expand_a_formula():
    script = "from verify import _cli; _cli.app = lambda **options: print(options['windows_expand_args']); _cli.main()"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False\n"


def test_the_collector_of_garbage_keeps_its_pace():
    """It counts objects, not bytes, and a few objects in a cycle can hold large arrays of balls."""
    # In a process of its own, as an earlier command in this one would already have changed the pace.
    script = "import gc; pace = gc.get_threshold(); from verify import _cli; _cli.app = lambda **_: None; _cli.main()"
    assert subprocess.run([sys.executable, "-c", script + "; assert gc.get_threshold() == pace"]).returncode == 0


@pytest.mark.parametrize("modes", [20, 320])
def test_a_run_says_whether_it_took_a_sample(command, modes):
    result = command(
        "run", "--problem", "pinned-beam", "--family", "odd", "--suite", "double-precision", "--modes", modes
    )
    assert ("checked on a sample" in result.stdout) == (modes > 300)
