import subprocess
import sys

import pytest

from verify import Problem
from verify._closed import code
from verify._closed.coverage import pure

SPRING = "order = 4\ninterval = [0, 1]\nleft = [0, 1]\nright = [2, \"u''' - 5/2*u = 0\"]\n"


@pytest.mark.parametrize(
    "damage", [lambda text: text[: len(text) // 2], lambda text: text.replace("2*", "3*"), lambda text: ""]
)
def test_a_damaged_cache_entry_is_rebuilt(damage):
    problem = pure(Problem(4, (0, 3), [0, 1], [1, 3]))
    source, path = code.cached_source(problem), code.cache_path(problem)
    whole = path.read_text()
    path.write_text(damage(whole))
    assert code.cached_source(problem) == source
    assert path.read_text() == whole


def test_two_runs_at_once_and_then_no_derivation(tmp_path, monkeypatch, cli):
    monkeypatch.setenv("EIGENVERIFY_CACHE", str(tmp_path / "cache"))
    (tmp_path / "p.toml").write_text(SPRING)
    command = [sys.executable, "-m", "verify", "table", "lambda", "--problem", "p.toml"]
    both = [subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) for _ in range(2)]
    outputs = {process.communicate()[0] for process in both}
    later = cli(*command[3:])
    assert outputs == {later.stdout}
    assert "deriving" not in later.stderr
    assert len(list((tmp_path / "cache").iterdir())) == 1


def test_a_cache_that_cannot_be_written_costs_only_time(tmp_path, monkeypatch, cli):
    (tmp_path / "p.toml").write_text(SPRING)
    monkeypatch.setenv("EIGENVERIFY_CACHE", str(tmp_path / "p.toml" / "cache"))
    result = cli("table", "lambda", "--problem", "p.toml")
    assert "2.168546952518" in result.stdout
    assert "deriving" in result.stderr
    assert "not cached" in result.stderr
