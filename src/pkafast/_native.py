"""Spares the hottest functions and methods their Python frame."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

from . import _core

Function = TypeVar("Function", bound=Callable[..., Any])


def native(function: Function) -> Function:
    """Decorate a function that does nothing but pass its parameters, in order, to a core entry."""
    code, parameters = function.__code__, inspect.signature(function).parameters
    _, entry = code.co_names
    bare = inspect.Signature([it.replace(annotation=it.empty) for it in parameters.values()])
    defaults = tuple(it.default for it in parameters.values() if it.default is not it.empty)
    # CPython looks for the signature of a built-in at the top of its docstring.
    manual = f"{function.__name__}{bare}\n--\n\n{inspect.getdoc(function)}"
    doc = None if "self" in parameters else manual
    face = _core.face_of(entry, function, tuple(parameters), code.co_argcount, defaults, doc)
    if doc is None:
        functools.update_wrapper(face, function)
        face.__signature__ = bare
    return cast(Function, face)
