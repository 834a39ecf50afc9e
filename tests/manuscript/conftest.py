from types import SimpleNamespace

import pytest

from verify import load_problem
from verify._manuscript.identify import identify
from verify._manuscript.reading.read import read_manuscript


@pytest.fixture(scope="session")
def sift(tmp_path_factory):
    """What is judged and skipped, by first lines. To save time, only what does not hold goes to the judge."""

    def sift(text, problem="cantilever", name="paper.tex", **options):
        (path := tmp_path_factory.getbasetemp() / name).write_text(text, encoding="utf-8")
        found = identify(read_manuscript(path), load_problem(problem), **options)
        false = [each for each in found.readings if not found.trial.holds(each)]
        return SimpleNamespace(
            judged=sorted({each.place.first for each in found.readings}),
            false=[(each.place.first, found.trial.judged(each)) for each in false],
            skipped=[(place.first, reason) for place, reason in found.skipped],
        )

    return sift
