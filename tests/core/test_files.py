import resource
import shlex
import subprocess
import sys

import pytest

COMMAND = [sys.executable, "-m", "verify"]


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/3", "log"])
def test_a_stream_is_added_to_and_not_replaced(tmp_path, name):
    (tmp_path / "log").write_text("earlier\n")
    redirection = "3>> log" if "3" in name else ">> log"
    subprocess.run(
        f"{shlex.join(COMMAND)} table lambda --json {name} {redirection}", shell=True, cwd=tmp_path, check=True
    )
    assert (tmp_path / "log").read_text().startswith('earlier\n{\n "schema"')


def test_a_loop_of_links(cli, tmp_path):
    (tmp_path / "loop").symlink_to("loop")
    for arguments in (("table", "lambda", "--json"), ("audit",), ("derive", "--to", "c", "--out")):
        assert "loop" in cli(*arguments, "loop", status=2).stderr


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
