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

import verify

COMMAND = [sys.executable, "-m", "verify"]


def test_table_formats(cli):
    arguments = ("table", "beta", "--modes", 2, "--digits", 6, "--format")
    assert cli(*arguments, "csv").stdout == "n,m,value\n1,1,-2.52599\n1,2,0\n2,1,0\n2,2,-10.1936\n"
    assert json.loads(cli(*arguments, "json").stdout)["rows"][3] == {"n": 2, "m": 2, "value": "-10.1936"}
    assert r"$2$ & $2$ & $-10.1936$ \\" in cli(*arguments, "latex").stdout
    assert "1 mode with λ = 0" in cli(*arguments, "text").stderr


def test_a_hidden_zero_is_proved_or_undecided(cli, tmp_path):
    (tmp_path / "p.toml").write_text("order = 4\ninterval = [0, 1]\nleft = [0, 1]\nright = [0, 3]")
    arguments = ("table", "chi", "--problem", "p.toml", "--modes", 2, "--format", "csv", "--power")
    assert cli(*arguments, 1).stdout.endswith("\n2,0\n")
    assert cli(*arguments, 0, "--adjoint", status=3).stdout.endswith("\n2,undecided\n")


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
    resource.setrlimit(resource.RLIMIT_CPU, (10, 10))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("table zeta", "unknown quantity"),
        ("table psi", "needs the option 'at'"),
        ("table psi --at 2", "outside the interval"),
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


def test_a_closed_pipe():
    process = subprocess.Popen(
        [*COMMAND, "table", "beta", "--modes", "100"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    )
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_a_full_disk_loses_nothing(cli, tmp_path):
    (tmp_path / "r.json").write_text("earlier")
    arguments = ("run", "--suite", "eigenvalues", "--jobs", 1, "--json", "r.json")
    result = cli(*arguments, status=2, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)))
    assert "cannot write r.json" in result.stderr
    assert "all as expected" in result.stdout
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"r.json": "earlier"}
    with open("/dev/full", "w") as full:
        result = subprocess.run([*COMMAND, "table", "lambda"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (result.returncode, result.stderr) == (2, "error: cannot write the output: No space left on device\n")


def test_jobs_give_the_same_report(cli, tmp_path):
    for jobs in (1, 2):
        cli("run", "--problem", "free-beam", "--modes", 6, "--jobs", jobs, "--json", f"{jobs}.json")
    assert (tmp_path / "1.json").read_text() == (tmp_path / "2.json").read_text()


def test_a_terminal_that_cannot_show_greek(cli):
    assert (
        "|?|"
        in cli("run", "--suite", "eigenvalues", "--verbose", env=os.environ | {"PYTHONIOENCODING": "ascii"}).stdout
    )


def test_every_public_name_exists():
    assert all(getattr(verify, name) for name in verify.__all__)
