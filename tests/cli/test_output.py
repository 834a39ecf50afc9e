import io
import json
import logging

from verify import Report
from verify._cli import common


def test_the_report_of_evolve(cli, tmp_path):
    options = "--initial cos(pi*x) --time 1e-3 --modes 4 --frames 2 --at 0 --at 1 --json e.json --html e.html"
    result = cli("evolve", *options.split())
    values = json.loads((tmp_path / "e.json").read_text())["settings"]["values"]
    assert [f"{t},{x},{u}" for t, row in values.items() for x, u in row.items()] == result.stdout.split()[1:]
    assert result.stderr.endswith("Wrote e.json and e.html.\n")
    assert (tmp_path / "e.html").read_text(encoding="utf-8").count("data:image/png") == 1
    assert values["0.001"]["1"] in Report.load(tmp_path / "e.json").to_html()


def test_the_page_of_solve_leads_with_the_true_solution(cli, tmp_path):
    cli("solve", "--equation", "u^(6) - u = x^2", "--modes", 2, "--at", 0, "--json", "s.json", "--html", "s.html")
    settings, page = Report.load(tmp_path / "s.json").settings, (tmp_path / "s.html").read_text(encoding="utf-8")
    assert page.index("data:image/png") < page.index(settings["true"]["0"]) < page.index(settings["values"]["0"])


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
