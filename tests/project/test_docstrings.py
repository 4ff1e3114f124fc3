"""Every public name has a docstring with an example, and the example runs."""

import doctest
import inspect

import numpy as np
import pytest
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


def test_pickles_name_public_classes_by_their_public_address():
    for name, thing in THINGS.items():
        if inspect.isclass(thing):
            assert f"{thing.__module__}.{thing.__qualname__}" == name
