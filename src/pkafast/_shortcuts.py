"""Puts a native entry in front of a Python function, for calls so small that Python would dominate.

The entry answers plain calls itself, and hands every other to the function that it stands for.
"""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from . import _core
from ._input.alignment import are_alike
from ._input.batch import Batch, is_masked_array
from ._input.piece import Piece
from ._input.readers import read

Function = TypeVar("Function", bound=Callable[..., Any])


def read_plainly(data: Any) -> tuple[Piece | None, bool, Any]:
    """Return the data as one piece or None, whether it has a heading, and what to hand on.

    That is the opened batch, unless the function needs the object itself.
    """
    batch = read(data)
    if not isinstance(batch, Batch):
        return None, False, data
    is_array = isinstance(data, np.ndarray)
    has_own_conventions = is_array and (
        isinstance(data, np.matrix) or (is_masked_array(data) and not batch.may_be_missing)
    )
    piece = None if has_own_conventions or batch.dtype.kind not in "biufc" else batch.single_piece()
    if piece is not None and piece.values.dtype != batch.dtype:
        piece = None
    return piece, batch.names is not None or batch.unit is not None, data if is_array else batch


_core.set_plain_reader(read_plainly, are_alike, Piece)


def _bare_signature(function: Callable[..., Any]) -> inspect.Signature:
    parameters = inspect.signature(function).parameters.values()
    return inspect.Signature([each.replace(annotation=each.empty) for each in parameters])


def _manual(function: Callable[..., Any]) -> str:
    """Return the docstring behind the signature line that CPython looks for in a built-in."""
    return f"{function.__name__}{_bare_signature(function)}\n--\n\n{inspect.getdoc(function)}"


def with_shortcut(function: Function) -> Function:
    """Decorate a function that the extension module has a shortcut for, by the same name."""
    return cast(Function, _core.function_shortcut(function.__name__, _manual(function), function))


def add_method_shortcuts(
    owner: type, *names: str, define: Callable[..., Any] = _core.method_shortcut
) -> None:
    """Do the same for methods of a subclass of `_core.MomentsBase`."""
    for name in names:
        method = getattr(owner, name)
        shortcut = define(owner, name, method)
        functools.update_wrapper(shortcut, method)
        shortcut.__signature__ = _bare_signature(method)
        setattr(owner, name, shortcut)
