from pathlib import Path

from verify._cli import gallery
from verify._problem.loading import example_names

DOCS = Path(__file__).parents[2] / "docs"
MOST_BYTES = 20_000


def test_every_example_has_its_place_and_a_small_plot():
    assert sorted(name for names in gallery.GROUPS.values() for name in names) == example_names()
    plots = sorted((DOCS / "gallery").glob("*.png"))
    assert [path.stem for path in plots] == example_names()
    assert max(path.stat().st_size for path in plots) < MOST_BYTES
    drawn = gallery.plot("string")
    assert drawn.startswith(b"\x89PNG") and len(drawn) < MOST_BYTES


def test_the_page_shows_what_its_commands_print():
    assert gallery.page() == (DOCS / "gallery.md").read_text(encoding="utf-8")
