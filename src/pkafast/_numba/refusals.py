"""Raises what a status of `csrc/include/pkafast/interface.h` stands for.

Numba counts the references to an array around each call that may raise, which takes longer than a
push. It drops those counts only if the raise is in the user's own function. So the hottest calls
return their status, and `checked` is compiled right into their caller.
"""

from __future__ import annotations

import ctypes
import sys
from typing import Any

import numpy as np

from .. import _core
from .._extras import require
from .compile import numba, register_call

_ir = require("llvmlite.ir", extra="numba")
_types, _cgutils = numba.types, numba.core.cgutils
_ERRORS = {1: ValueError, 2: np.exceptions.AxisError, 3: IndexError, 4: MemoryError}


def checked(outcome: tuple[int, Any]) -> Any:
    """Take a status and a result. Return the result, unless the status is a refusal."""
    status, result = outcome
    if status:
        address, _ = _core.INTERFACE["last_refusal"]
        raise _ERRORS[status](ctypes.CFUNCTYPE(ctypes.c_char_p)(address)().decode())
    return result


def call_by_name(builder: Any, name: str, returned: Any, arguments: list[Any]) -> Any:
    """Write the call of a C function."""
    kind = _ir.FunctionType(returned, [argument.type for argument in arguments])
    function = _cgutils.get_or_insert_function(builder.module, kind, name)
    function.attributes.add("nounwind")
    return builder.call(function, arguments)


def _last_refusal(context: Any, builder: Any) -> Any:
    """Return a string that borrows the thread's buffer, which lasts until it is raised."""
    text = context.make_helper(builder, _types.unicode_type)
    text.data = call_by_name(builder, "pkafast_last_refusal", _cgutils.voidptr_t, [])
    text.length = call_by_name(builder, "strlen", _cgutils.intp_t, [text.data])
    text.kind = text.kind.type(1)
    text.is_ascii = text.is_ascii.type(1)
    text.hash = text.hash.type(-1)
    return text._getvalue()


def _raising_function(context: Any, module: Any) -> Any:
    """Return a function of a status, which always raises."""
    kind = context.call_conv.get_function_type(_types.none, [_types.int64])
    function = _cgutils.get_or_insert_function(module, kind, "raise_pkafast_refusal")
    if function.blocks:
        return function
    function.linkage = "internal"
    function.attributes.add("noinline")
    builder = _ir.IRBuilder(function.append_basic_block())
    [status] = context.call_conv.get_arguments(function)
    cause = _last_refusal(context, builder)
    # Numba would insist on an environment to make the string. It needs none, and an inner function
    # that came from the cache may have none. With a tuple of types, that code gets its own name.
    bare = context.subtarget(get_env_manager=lambda *_, **__: None)
    convention = type(context.call_conv)(bare)
    for code, error in _ERRORS.items():
        with builder.if_then(builder.icmp_signed("==", status, status.type(code))):
            convention.return_dynamic_user_exc(builder, error, (cause,), (_types.unicode_type,))
    builder.unreachable()
    return function


def raise_unless_done(context: Any, builder: Any, status: Any) -> None:
    """Write the code that raises. It has the shape of Numba's own `return_user_exc`."""
    convention = context.call_conv
    with _cgutils.if_unlikely(builder, _cgutils.is_not_null(builder, status)):
        function = _raising_function(context, builder.module)
        raised, _ = convention.call_function(
            builder, function, _types.none, [_types.int64], [status]
        )
        store = builder.store(raised.excinfoptr, convention._get_excinfo_argument(builder.function))
        handler = getattr(builder, "_in_try_block", None)
        if handler:
            if sys.version_info < (3, 11):
                # There a handler does not clear the error, which would then seem to come again.
                context.nrt.eh_end_try(builder)
            builder.branch(handler["target"])
        else:
            mark = builder.module.add_metadata([_ir.IntType(1)(1)])
            store.set_metadata("numba_exception_output", mark)
            builder.ret(numba.core.callconv.RETCODE_USEREXC)


def _signature_of_checked(kinds: tuple[Any, ...], _: Any) -> Any:
    return numba.core.typing.signature(kinds[0][1], *kinds)


def _generate_checked(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    status, result = _cgutils.unpack_tuple(builder, values[0], 2)
    raise_unless_done(context, builder, status)
    return numba.core.imputils.impl_ret_borrowed(context, builder, signature.return_type, result)


register_call(checked, _signature_of_checked, _generate_checked)
