import verify
from verify._library import tables
from verify._modes.quantities import Quantity


def test_a_matrix_in_blocks_is_the_whole_matrix(monkeypatch):
    beam = verify.Problem(4, (0, 1), [0, 1], [0, 3])  # some of its entries are zeros that take a proof

    def printed():
        found = tables.table(tables.Request(verify.Basis(beam, modes=4, digits=8), Quantity("inner", 1)))
        return len(found.blocks), list(found.rows())

    _, whole = printed()
    monkeypatch.setattr(tables, "_MOST_ENTRIES", 4)
    assert printed() == (4, whole)
