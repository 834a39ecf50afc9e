"""Each public function describes its arguments and has an example, and the examples print what they show."""

import doctest
import inspect
import re

import pytest

import verify

NAMES = [name for name in verify.__all__ if callable(getattr(verify, name))]
FUNCTIONS = {name: getattr(verify, name) for name in NAMES if name != "InputError"}
METHODS = {
    f"{owner.__name__}.{name}": method
    for owner in (verify.Basis, verify.Report)
    for name, method in inspect.getmembers(owner, inspect.isroutine)
    if not name.startswith("_")
}


def described_names(docstring):
    """The names that head an entry under Parameters or Attributes, as in `near, sort : optional`."""
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", docstring, flags=re.MULTILINE)
    sections = dict(zip(parts[1::2], parts[2::2]))
    entries = sections.get("Parameters", "") + sections.get("Attributes", "")
    heads = re.findall(r"^([\w*][\w*, ]*?)(?: ?:.*)?\n +\S", entries, flags=re.MULTILINE)
    return {name.strip(" *") for head in heads for name in head.split(",")}


@pytest.mark.parametrize("name", FUNCTIONS | METHODS)
def test_arguments_are_described_and_there_is_an_example(name):
    function = (FUNCTIONS | METHODS)[name]
    docstring = inspect.getdoc(function)
    arguments = set(inspect.signature(function).parameters) - {"self"}
    assert arguments - described_names(docstring) == set()
    assert doctest.DocTestParser().get_examples(docstring)


@pytest.mark.parametrize("name", NAMES)
def test_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # some examples write files
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    for example in doctest.DocTestFinder().find(getattr(verify, name), name, globs={}):
        runner.run(example)
    assert runner.failures == 0
