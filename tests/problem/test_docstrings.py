import doctest

import pytest

from verify import Problem, load_problem

PROPERTIES = [getattr(Problem, name) for name in vars(Problem) if not name.startswith("_")]


@pytest.mark.parametrize("public", [Problem, load_problem, *PROPERTIES], ids=lambda public: public.__doc__[:40])
def test_the_example_runs_as_shown(public):
    example = doctest.DocTestParser().get_doctest(public.__doc__, {}, "example", None, None)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted > 0
    assert failed == 0
