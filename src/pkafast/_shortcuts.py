"""Puts a native entry in front of a Python function, for calls so small that Python would dominate.

The entry answers plain calls itself, and hands every other to the function that it stands for.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

from . import _core
from ._input.sources import plain_piece

Function = TypeVar("Function", bound=Callable[..., Any])

_core.set_plain_reader(plain_piece)


def _manual(function: Callable[..., Any]) -> str:
    """Return the docstring behind the signature line that CPython looks for in a built-in."""
    parameters = inspect.signature(function).parameters.values()
    bare = inspect.Signature([each.replace(annotation=each.empty) for each in parameters])
    signature = str(bare).replace("(self", "($self")
    return f"{function.__name__}{signature}\n--\n\n{inspect.getdoc(function)}"


def with_shortcut(function: Function) -> Function:
    """Decorate a function that the extension module has a shortcut for, by the same name."""
    return cast(Function, _core.function_shortcut(function.__name__, _manual(function), function))


def add_method_shortcuts(owner: type, *names: str) -> None:
    """Do the same for methods of a subclass of `_core.MomentsBase`."""
    for name in names:
        method = getattr(owner, name)
        setattr(owner, name, _core.method_shortcut(owner, name, _manual(method), method))
