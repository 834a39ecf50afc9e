"""No user's text steers the terminal, or leaves its comment in a generated file."""

import json
import os
import pty
import subprocess
import sys
import tomllib
import unicodedata

import pytest

import verify

WIRE = "order = 2\ninterval = [0, 1]\nleft = [0]\nright = [1]"
CONTROLS = "\x1b[2J\x07\x08\r\x7f\x9b\u202e"
CLAIM = f"""problem = 'pinned-beam'
[[claim]]
id = 'a'
source = {json.dumps(CONTROLS)}
quantity = 'lambda'
formula = 'm'
"""


def controls(text):
    return {letter for letter in text if unicodedata.category(letter) in ("Cc", "Cf", "Cs")} - {"\n"}


def test_results_and_reports(command, tmp_path):
    (tmp_path / "c.toml").write_text(CLAIM)
    result = command("audit", "c.toml", "--modes", 3, "--jobs", 1, "--json", "r.json", "--html", "r.html", status=1)
    report = verify.Report.load(tmp_path / "r.json")
    assert r"\u001b[2J" in result.stdout
    assert report.checks[0].detail["source"] == CONTROLS
    files = [(tmp_path / name).read_bytes().decode() for name in ("r.json", "r.html")]
    assert not controls("".join([result.stdout, *files, str(report), report._repr_html_()]))


@pytest.mark.parametrize(
    "arguments",
    [
        ("audit", CONTROLS),
        ("solve", "--equation", f"u = {CONTROLS}"),
        ("table", "lambda", CONTROLS),
        ("table", "lambda", f"--no{CONTROLS}"),
    ],
)
def test_errors(command, arguments):
    errors = command(*arguments, status=2).stderr
    assert "u001b" in errors or "x1b" in errors
    assert not controls(errors)


def test_log_lines_and_json_with_a_file_name_that_is_not_text(command, tmp_path):
    name = f"w\n{CONTROLS}" + os.fsdecode(b"\xff")
    (tmp_path / f"{name}.toml").write_text(WIRE.replace("[0, 1]", "[0, 19]"))
    result = command("table", "lambda", "--problem", f"{name}.toml", "--format", "json", "--json", "t.json")
    assert result.stderr.startswith(r"deriving w\n\u001b[2J")
    assert not controls(result.stdout + result.stderr)
    for text in (result.stdout, (tmp_path / "t.json").read_text()):
        assert json.loads(text)["settings"]["problem"] == name


def test_a_terminal_gets_our_colours_and_none_of_the_users(tmp_path):
    (tmp_path / "c.toml").write_text(CLAIM.replace("[2J", "[32m"))
    screen, terminal = pty.openpty()
    arguments = [sys.executable, "-m", "verify", "audit", "c.toml", "--modes", "3", "--jobs", "1"]
    subprocess.run(arguments, cwd=tmp_path, stdout=terminal, env=os.environ | {"NO_COLOR": ""})
    os.close(terminal)
    shown = os.read(screen, 10_000).decode()
    os.close(screen)
    assert shown.startswith("\x1b[31mRefuted:\x1b[0m")
    assert shown.count("\x1b") == 2


@pytest.mark.parametrize("end", ["\n", "\r", "\x85", "\u2028", "\x1b"])
def test_a_file_name_stays_in_its_comment_in_a_draft(tmp_path, end):
    name = f"part{end}escaped = 1"
    (tmp_path / f"{name}.tex").write_text(r"$$\zeta = \Xi_m + 1$$ \input{missing}")
    (tmp_path / "part.tex").symlink_to(f"{name}.tex")
    (tmp_path / f"{name}.toml").write_text(WIRE)
    (tmp_path / "paper.tex").write_text(r"\input{part}")
    verify.audit(tmp_path / "paper.tex", tmp_path / f"{name}.toml", draft=tmp_path / "draft.toml")
    text = (tmp_path / "draft.toml").read_bytes().decode()
    assert all(line.startswith(("#", "problem")) for line in text.splitlines() if "escaped" in line)
    assert "# part" in text
    assert tomllib.loads(text)["problem"] == f"{name}.toml"


@pytest.mark.parametrize("language", ["python", "c", "fortran", "latex"])
def test_exported_files_have_only_the_letters_of_a_name(language):
    def exported(name, condition):
        problem = verify.Problem(2, (0, 1), [0], [condition], name, parameters={"k": 1})
        return verify.export(language, problem)

    assert exported('wire\n*/ """ \\ % ! \x1b', "u'\n + k*u = 0") == exported("wire", "u' + k*u = 0")
