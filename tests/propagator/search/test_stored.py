"""Spectra in the cache folder."""

import pytest

from verify._propagator import engine
from verify._propagator.search import spectrum

TABLE = ("table", "lambda", "--problem", "follower-load", "--modes", 3, "--digits", 20)


@pytest.fixture
def table(command, tmp_path, monkeypatch):
    """The command as a new process would run it, with a cache that takes even a short search."""
    monkeypatch.setenv("EIGENVERIFY_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(spectrum, "_WORTH_STORING_SECONDS", 0)

    def forget():
        for cached in (spectrum.spectrum, spectrum._sharpest, engine._modes):
            cached.cache_clear()

    def call(*arguments):
        forget()
        return command(*arguments).stdout

    yield call
    forget()


def refuse(*_):
    raise AssertionError("searched again")


def test_the_next_table_does_not_search_again(table, monkeypatch):
    first = table(*TABLE)
    with monkeypatch.context() as patch:
        patch.setattr(spectrum, "_searched", refuse)
        assert table(*TABLE) == first
        assert "115.11028654013542938680" in table(*TABLE[:-1], 40)
    assert table(*TABLE, "--set", "P=22") != first


def test_a_damaged_entry_gives_no_wrong_digit(table, tmp_path):
    first = table(*TABLE)
    (entry,) = (tmp_path / "cache").glob("*.spectrum")
    whole = entry.read_bytes()
    digit = whole.index(b'"0x') + 8
    for damaged in (whole[:digit] + bytes([whole[digit] ^ 1]) + whole[digit + 1 :], whole[:200], b"", b"\xff"):
        entry.write_bytes(damaged)
        assert table(*TABLE) == first


def test_checks_do_not_read_the_cache(table, monkeypatch):
    table(*TABLE)
    monkeypatch.setattr("verify._propagator.search.stored.read_entry", refuse)
    assert "as expected" in table("run", "--suite", "eigenfunctions", *TABLE[2:], "--jobs", 1)
