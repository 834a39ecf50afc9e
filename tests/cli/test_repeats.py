"""A line of progress is shown once."""

import logging
import multiprocessing

import pytest

from verify._cli.repeats import FirstOnly
from verify._cli.workers import workers
from verify._numerics.cost import Cost

log = logging.getLogger("eigenverify")


@pytest.fixture
def shown(tmp_path, monkeypatch, caplog):
    """A function that returns the lines which have passed the filter."""
    path = tmp_path / "log"
    handler = logging.FileHandler(path)
    handler.addFilter(FirstOnly())
    monkeypatch.setattr(log, "handlers", [handler])
    caplog.set_level(logging.INFO, log.name)
    yield lambda: path.read_text().splitlines()
    handler.close()


def test_a_sweep_names_each_step_of_its_derivations_once(tmp_path, monkeypatch, cli):
    monkeypatch.setenv("EIGENVERIFY_CACHE", str(tmp_path / "cache"))
    (tmp_path / "wall.toml").write_text(
        'order = 2\ninterval = [0, 1]\nleft = [1]\nright = ["u\' + h*u = 0"]\n[parameters]\nh = 1\n'
    )
    result = cli("table", "lambda", "--problem", "wall.toml", "--sweep", "h=1,2,3", "--modes", "1")
    derivations = [line for line in result.stderr.splitlines() if line.startswith("deriving")]
    assert derivations == ["deriving wall: determinant and modes (all)", "deriving wall: inner products"]
    assert len(list((tmp_path / "cache").iterdir())) == 3


def test_an_estimate_is_repeated_only_if_it_is_far_longer(shown):
    for seconds in (2, 2, 3, 5, 2, 600, 700, 2):
        Cost("these modes", seconds).announce("locating")
    Cost("these modes", 2).announce("enclosing")
    assert shown() == ["locating, about 2 s", "locating, about 10 minutes", "enclosing, about 2 s"]


def test_warnings_are_never_dropped(shown):
    log.warning("not cached")
    log.warning("not cached")
    assert shown() == ["not cached", "not cached"]


@pytest.mark.skipif(multiprocessing.get_all_start_methods()[0] != "fork", reason="only forked workers write the log")
def test_a_line_from_one_worker_is_not_repeated_by_another_or_by_the_parent(shown):
    for _ in range(2):
        with workers(2) as pool:
            pool.submit(log.info, "deriving").result()
        assert shown() == ["deriving"]
    log.info("deriving")
    assert shown() == ["deriving"]
