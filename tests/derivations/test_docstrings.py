"""What users read about `derive` and its formulas."""

import doctest
import inspect

import pytest

from derivations import formulas, long_forms
from verify._library import deriving


@pytest.mark.parametrize("module", [formulas, long_forms, deriving], ids=lambda module: module.__name__)
def test_the_examples_run(module):
    failed, attempted = doctest.testmod(module)
    assert attempted > 0 and failed == 0


@pytest.mark.parametrize("kind", [formulas.Formulas, formulas.NamedFormulas, deriving.Formulas])
def test_each_public_member_describes_its_arguments(kind):
    for name, member in inspect.getmembers(kind):
        if not name.startswith("_"):
            assert member.__doc__, name
            arguments = list(inspect.signature(member).parameters)[1:] if callable(member) else []
            assert [argument for argument in arguments if f"{argument} : " not in member.__doc__] == [], name
