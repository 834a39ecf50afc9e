from flint import arb

from verify._audit.proofs import axis


def test_each_zero_lies_in_a_tiny_suspect():
    found = list(axis.suspects(lambda x: x.sin() != 0, arb(1), arb(7)))
    assert all(suspect.rad() < 1e-12 for suspect in found)
    assert all(any(suspect.overlaps(k * arb.pi()) for suspect in found) for k in (1, 2))


def test_a_search_that_is_cut_short_suspects_the_whole_range(monkeypatch):
    monkeypatch.setattr(axis, "_MOST_PARTS", 5)
    (suspect,) = axis.suspects(lambda x: x.sin() != 0, arb(1), arb(7))
    assert 1 in suspect and 7 in suspect
