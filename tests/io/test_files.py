import resource
import shlex
import subprocess
import sys

import pytest

from verify import InputError
from verify._io.reading import read_bytes
from verify._io.writing import protecting_inputs, write_atomically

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


INPUTS = {
    "spring.toml": "order = 2\ninterval = [0, 1]\nleft = [0]\nright = [1]",
    "claims.toml": "problem = 'spring.toml'\n[[claim]]\nid = 'a'\nquantity = 'lambda'\nformula = 'm'",
    "paper.tex": "\\input{part}",
    "part.tex": "Only prose.",
    "values.txt": "1.5708",
}


@pytest.mark.parametrize(
    "arguments",
    [
        "audit claims.toml --json spring.toml",
        "audit claims.toml --html symbolic-link",
        "audit claims.toml --json hard-link",
        "audit claims.toml --json folder/../claims.toml",
        "audit paper.tex --problem cantilever --json part.tex",
        "audit paper.tex --problem spring.toml --draft spring.toml",
        "compare lambda values.txt --problem symbolic-link --json spring.toml",
        "compare lambda values.txt --html values.txt",
        "table lambda --problem spring.toml --plot link.png",
        "solve --problem spring.toml --equation u=1 --json spring.toml",
    ],
)
def test_no_output_replaces_a_file_that_is_read(command, tmp_path, monkeypatch, arguments):
    for name, text in INPUTS.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "folder").mkdir()
    (tmp_path / "symbolic-link").symlink_to("spring.toml")
    (tmp_path / "link.png").symlink_to("spring.toml")
    (tmp_path / "hard-link").hardlink_to(tmp_path / "spring.toml")
    monkeypatch.setattr("verify._runner.perform", lambda *_: pytest.fail("the refusal must come before the work"))
    result = command(*arguments.split(), status=2)
    assert "would overwrite" in result.stderr
    assert not result.stdout
    assert {name: (tmp_path / name).read_text() for name in INPUTS} == INPUTS


def test_an_input_is_safe_from_an_output_that_was_not_announced(tmp_path):
    path = tmp_path / "input"
    path.write_text("mine")
    with protecting_inputs({}):
        read_bytes(path, 100)
        with pytest.raises(InputError, match="also given as an input"):
            write_atomically(path, "lost")
    write_atomically(path, "a later job may replace it")
    assert path.read_text() == "a later job may replace it"


def test_an_output_may_bear_the_name_of_a_preset(command, tmp_path):
    command("table", "lambda", "--problem", "cantilever", "--modes", 1, "--json", "cantilever")
    assert "1.875" in (tmp_path / "cantilever").read_text()
