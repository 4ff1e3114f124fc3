"""Spares the hottest functions and methods their Python frame."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

from . import _core

Function = TypeVar("Function", bound=Callable[..., Any])
# A method passes for a function, so tools ask for these too, beside what `update_wrapper` copies.
_FUNCTION_ATTRIBUTES = "__code__", "__globals__", "__closure__", "__defaults__", "__kwdefaults__"


def native(function: Function) -> Function:
    """Decorate a function that does nothing but pass its parameters, in order, to a core entry."""
    parameters = inspect.signature(function).parameters
    defaults = tuple(it.default for it in parameters.values() if it.default is not it.empty)
    positional = function.__code__.co_argcount
    is_method = "self" in parameters
    doc = None if is_method else _doc_of_builtin(function)
    face = _core.face_of(
        _entry_of(function), function, tuple(parameters), positional, defaults, doc
    )
    if is_method:
        functools.update_wrapper(face, function)
        for name in _FUNCTION_ATTRIBUTES:
            setattr(face, name, getattr(function, name))
        vars(face)["__signature__"] = _without_types(function)
    return cast(Function, face)


def _entry_of(function: Callable[..., Any]) -> str:
    """Return "name" if the function's body is `return _core.name(...)`."""
    match function.__code__.co_names:
        case ("_core", entry):
            return entry
    raise TypeError(f"{function.__qualname__} must only call an entry of the core")


def _without_types(function: Callable[..., Any]) -> inspect.Signature:
    parameters = inspect.signature(function).parameters.values()
    return inspect.Signature([it.replace(annotation=it.empty) for it in parameters])


def _doc_of_builtin(function: Callable[..., Any]) -> str:
    """CPython looks for the signature of a built-in at the top of its docstring."""
    return f"{function.__name__}{_without_types(function)}\n--\n\n{inspect.getdoc(function)}"
