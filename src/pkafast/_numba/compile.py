"""How pkafast's own Numba code is compiled."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

from .._core import __version__
from .._extras import require
from .uncompiled import as_numba_would_take

numba = require("numba", extra="numba")
overload = require("numba.extending", extra="numba").overload
_caching = require("numba.core.caching", extra="numba")
_templates = require("numba.core.typing.templates", extra="numba")

Function = TypeVar("Function", bound=Callable[..., Any])

# Saying False keeps a function strict even when the user's fastmath code is the first to call it.
STRICT = {"fastmath": False, "error_model": "numpy"}


class _CacheOfRelease(_caching.FunctionCache):  # type: ignore[misc,name-defined]
    """Numba notices a change in a function's own file, but not in the files that it calls into."""

    def _index_key(self, *arguments: Any) -> Any:
        return super()._index_key(*arguments), __version__


def _compiled(function: Function, **options: Any) -> Function:
    compiled = numba.njit(function, **options)
    # It fails if there is nowhere to write the cache.
    with contextlib.suppress(RuntimeError):
        compiled._cache = _CacheOfRelease(function)
    return cast(Function, compiled)


def strict(function: Function) -> Function:
    """Compile on first use, with IEEE arithmetic in the order written."""
    return _compiled(function, nogil=True, **STRICT)


def inlined(function: Function) -> Function:
    """Like `strict`, for a thin layer that must not cost a loop one more call."""
    return _compiled(function, nogil=True, forceinline=True, **STRICT)


def spliced(function: Function) -> Function:
    """Like `inlined`, but Numba pastes the body into its caller, whose `fastmath` then applies."""
    return _compiled(function, nogil=True, forceinline=True, inline=_can_be_pasted, **STRICT)


def _can_be_pasted(call: Any, *_: Any) -> bool:
    return call.vararg is None


def brief(function: Function) -> Function:
    """Like `strict`, but keep the GIL, which would take longer to get back than the call takes."""
    return _compiled(function, **STRICT)


def reordering(function: Function) -> Function:
    """Let the compiler reorder this function's own sums, and so vectorise them."""
    return _compiled(function, fastmath={"reassoc", "contract"}, error_model="numpy")


def internal(function: Function) -> Function:
    """For a thin layer that only compiled code calls. It is too small to be worth caching."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return cast(Function, numba.njit(function, **options, **STRICT))


def generic(choose: Callable[..., Callable[..., Any]]) -> Callable[..., Any]:
    """Decorate a function from the Numba types of some arguments to the code that suits them."""

    def function(*arguments: Any) -> Any:
        readable = list(map(as_numba_would_take, arguments))
        return choose(*map(numba.typeof, readable))(*readable)

    function.__name__ = choose.__name__
    overload(function, jit_options=STRICT | {"forceinline": True}, strict=False)(choose)
    return function


def register_call(
    function: Callable[..., Any], signature_for: Callable[..., Any], generate: Callable[..., Any]
) -> None:
    """Tell Numba how to compile a call of a Python function.

    `signature_for` takes the types of the arguments, by position and by name. `generate` writes the
    code, as for an intrinsic.
    """
    members = {"key": function, "generic": staticmethod(signature_for)}
    template = type(function.__name__, (_templates.AbstractTemplate,), members)
    _templates.infer_global(function, numba.types.Function(template))
    numba.extending.lower_builtin(function, numba.types.VarArg(numba.types.Any))(generate)
