"""The examples in the README, the docs and the notebooks run, and print what they show."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


# The gallery's commands are run in one process, by tests/cli/test_gallery.py.
COMMAND_PAGES = [page for page in PAGES if blocks(page, "console") and page.name != "gallery.md"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs" / "examples", tmp_path / "docs" / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("PYTHONWARNINGS", "error")
    return tmp_path


@pytest.mark.parametrize("page", COMMAND_PAGES, ids=lambda page: page.name)
def test_commands(page, folder):
    for block in blocks(page, "toml") + blocks(page, "python"):
        if name := re.match(r"# (\S+\.(?:toml|py))\n", block):  # a block that starts with its file's name is saved
            (folder / name[1]).write_text(block, encoding="utf-8")
    for example in "".join(blocks(page, "console")).split("$ ")[1:]:
        command, shown = re.fullmatch(r"((?:.*\\\n)*.*)\n((?s:.*))", example).groups()
        result = subprocess.run(["bash", "-c", command], capture_output=True, text=True)
        assert "Warning" not in result.stderr
        assert result.returncode == ("refuted:" in shown or "NOT as" in shown), result.stderr
        assert doctest.OutputChecker().check_output(shown or "...", result.stdout, doctest.ELLIPSIS), result.stdout


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "pycon")], ids=lambda page: page.name)
def test_python(page, folder):
    (folder / "examples.txt").write_text("\n".join(blocks(page, "pycon")), encoding="utf-8")
    command = [sys.executable, "-m", "doctest", "-v", "-o", "ELLIPSIS", "examples.txt"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, ""), result.stdout
    assert "Trying:" in result.stdout


def prose(page):
    """The text of a page without its code blocks, in which # starts a comment and not a heading."""
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)


def anchors(page):
    """The anchor of each heading, as GitHub makes it: in lower case, without punctuation, with hyphens for spaces."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    broken = []
    for link in re.findall(r"\]\(([\w./#-]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    return broken


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    assert broken_links(page) == []


def test_a_missing_file_or_heading_is_a_broken_link(tmp_path):
    page = tmp_path / "page.md"
    links = "[a](#the-sources-keys) [b](page.md#the-sources-keys) [c](#comment) [d](page.md#gone) [`e`](gone.md)"
    page.write_text(f"## The source's keys\n```toml\n# comment\n```\n{links}")
    assert broken_links(page) == ["#comment", "page.md#gone", "gone.md"]


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.name)
def test_notebook(path, folder, monkeypatch):
    monkeypatch.delenv("PYTHONWARNINGS")  # the kernel has warnings of its own

    def kinds(notebook):
        return [
            [sorted(out.get("data", ["text"])) for out in cell.get("outputs", []) if out.get("name") != "stderr"]
            for cell in notebook.cells
        ]

    notebook = nbformat.read(path, as_version=4)
    assert not any(
        re.search(r"\._[a-z]|derivations", cell.source) for cell in notebook.cells if cell.cell_type == "code"
    )
    stored = kinds(notebook)
    assert any(stored)
    assert kinds(NotebookClient(notebook, timeout=200).execute()) == stored
