"""How the mirror is compiled."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

from .._extras import require

numba = require("numba", extra="numba")
overload = require("numba.extending", extra="numba").overload

Function = TypeVar("Function", bound=Callable[..., Any])

# Saying False keeps a function strict even when the user's fastmath code is the first to call it.
STRICT = {"fastmath": False, "error_model": "numpy"}


def _compiled(function: Function, **options: Any) -> Function:
    try:
        return cast(Function, numba.njit(function, cache=True, **options))
    except RuntimeError:  # there is nowhere to write the cache
        return cast(Function, numba.njit(function, **options))


def strict(function: Function) -> Function:
    """Compile on first use, with IEEE arithmetic in the order written."""
    return _compiled(function, nogil=True, **STRICT)


def inlined(function: Function) -> Function:
    """Like `strict`, for a thin layer that must not cost a loop one more call."""
    return _compiled(function, nogil=True, forceinline=True, **STRICT)


def atomic(function: Function) -> Function:
    """Like `strict`, but keep the GIL, so that no other thread sees a state half changed."""
    return _compiled(function, **STRICT)


def reordering(function: Function) -> Function:
    """Let the compiler reorder this function's own sums, and so vectorise them."""
    return _compiled(function, fastmath={"reassoc", "contract"}, error_model="numpy")
