import io
import logging

from verify._cli import common


def test_progress_is_silent_about_quick_work(monkeypatch, capsys):
    monkeypatch.setattr(common.time, "monotonic", iter([0, 1, 20, 20, 21]).__next__)
    with common.progress() as tick:
        for done in range(4):
            tick(done, 3)
    monkeypatch.undo()
    assert capsys.readouterr().err == "checking: 1 of 3 tasks done\n"


def test_a_line_of_the_log_replaces_the_bar(monkeypatch):
    terminal, log = io.StringIO(), logging.getLogger("eigenverify")
    terminal.isatty = lambda: True
    monkeypatch.setattr(log, "handlers", [logging.StreamHandler(terminal)])
    monkeypatch.setattr(common.sys, "stderr", terminal)
    monkeypatch.setattr(common.time, "monotonic", iter(range(99)).__next__)
    with common.progress() as tick:
        tick(1, 2)
        log.warning("enclosing")
    monkeypatch.undo()
    _, _, bar, blank, line, *_ = terminal.getvalue().split("\r")
    assert bar.endswith("1 of 2 tasks done")
    assert (blank[: len(bar)], line) == (" " * len(bar), "enclosing\n")
