"""Every public name has a docstring with an example, and the example runs."""

import doctest
import importlib
import inspect
import pkgutil

import numpy as np
import pytest

import pkafast as pk


def is_ours(kind, member):
    """scikit-learn's scaler brings its own methods, and adds more to each subclass."""
    owner = next(base for base in kind.__mro__ if member in vars(base))
    return owner.__module__.startswith("pkafast") and not member.endswith("_request")


def public_things():
    names = [it.name for it in pkgutil.iter_modules(pk.__path__) if not it.name.startswith("_")]
    for module in [pk, *(importlib.import_module(f"pkafast.{name}") for name in names)]:
        yield module.__name__, module
        for name in set(module.__all__) - {"__version__"}:
            thing = getattr(module, name)
            yield f"{module.__name__}.{name}", thing
            if inspect.isclass(thing):
                fields = [*thing._fields, *dir(tuple)] if issubclass(thing, tuple) else []
                fields += getattr(thing, "__dataclass_fields__", [])
                for member in dir(thing):
                    if (
                        not member.startswith("_")
                        and member not in fields
                        and is_ours(thing, member)
                    ):
                        yield f"{module.__name__}.{name}.{member}", getattr(thing, member)


THINGS = dict(public_things())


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
