"""Every public name has a docstring that explains the call, with an example that runs."""

import doctest
import inspect
import re

import numpy as np
import pytest
from processes import run_python
from public import THINGS

import pkafast as pk


@pytest.mark.parametrize("name", sorted(THINGS))
def test_example(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(THINGS[name]) or ""
    test = doctest.DocTestParser().get_doctest(text, {"pk": pk, "np": np}, name, None, 0)
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert result.attempted > 0
    assert result.failed == 0


CALLS = {
    name: getattr(thing, "py_func", thing)
    for name, thing in sorted(THINGS.items())
    if callable(thing) and not (inspect.isclass(thing) and not hasattr(thing, "to_bytes"))
}


def section(thing, title):
    found = re.search(rf"^{title}\n-+\n(.*?)\n\n", inspect.getdoc(thing), re.M | re.S)
    return found[1] if found else ""


@pytest.mark.parametrize("name", CALLS)
def test_each_parameter_and_the_result_are_described(name):
    thing = CALLS[name]
    signature = inspect.signature(getattr(thing, "__wrapped__", thing))
    entries = re.findall(r"^(\S[^:\n]*).*\n    \S", section(thing, "Parameters"), re.M)
    described = [it.strip(" *") for entry in entries for it in entry.split(",")]
    assert described == [it for it in signature.parameters if it != "self"]
    returns_nothing = inspect.isclass(thing) or signature.return_annotation == "None"
    assert bool(section(thing, "Returns")) != returns_nothing


def test_it_imports_without_docstrings():
    assert run_python("print(pk.move_mean([1, 3], 2)[1])", PYTHONOPTIMIZE="2").strip() == "2.0"


def test_pickles_name_public_classes_by_their_public_address():
    for name, thing in THINGS.items():
        if inspect.isclass(thing):
            assert f"{thing.__module__}.{thing.__qualname__}" == name
