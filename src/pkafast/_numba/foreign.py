"""Calls a function of `csrc/include/pkafast/interface.h` from compiled code.

Each parameter has a letter:

- `i` and `d` are an integer and a double. `I` and `D` may also be None.
- `a` is an array, a number or None.
- `r` is a tuple, whose fields are read.
- `w` is written. An array is filled in place. For a number or a tuple, the call returns a new one.

A function is linked by its name, and not by its address, so that its callers can be cached.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .. import _core
from .._extras import require
from .compile import numba, register_call
from .uncompiled import ERRORS, TYPE_CODES, call_through_ctypes

_ir = require("llvmlite.ir", extra="numba")
_binding = require("llvmlite.binding", extra="numba")
_types, _cgutils = numba.types, numba.core.cgutils
_POINTER, _INT32, _INT64 = _ir.IntType(8).as_pointer(), _ir.IntType(32), _ir.IntType(64)
_NUMBERS = {"i": _types.int64, "d": _types.float64}


class _Caller:
    """Writes the code of one call."""

    def __init__(self, context: Any, builder: Any) -> None:
        self._context, self._builder = context, builder

    def call(self, name: str, returned: Any, arguments: list[Any]) -> Any:
        kind = _ir.FunctionType(returned, [argument.type for argument in arguments])
        function = _cgutils.get_or_insert_function(self._builder.module, kind, f"pkafast_{name}")
        function.attributes.add("nounwind")
        return self._builder.call(function, arguments)

    def argument(self, letter: str, kind: Any, value: Any) -> Any:
        if letter in _NUMBERS:
            return self._context.cast(self._builder, value, kind, _NUMBERS[letter])
        if isinstance(kind, _types.NoneType):
            return _POINTER(None)
        if isinstance(kind, _types.Optional):
            optional = self._context.make_helper(self._builder, kind, value)
            is_given = _cgutils.as_bool_bit(self._builder, optional.valid)
            pointer = self.argument(letter, kind.type, optional.data)
            return self._builder.select(is_given, pointer, _POINTER(None))
        if letter in "ID":
            return self._on_stack(self.argument(letter.lower(), kind, value))
        if letter == "a":
            return self._on_stack(self._description(kind, value))
        if isinstance(kind, _types.Array):
            return self._builder.bitcast(self._array(kind, value).data, _POINTER)
        return self._on_stack(value)

    def raise_unless_done(self, status: Any) -> None:
        with _cgutils.if_unlikely(self._builder, _cgutils.is_not_null(self._builder, status)):
            cause = self._last_refusal()
            for code, error in ERRORS.items():
                with self._builder.if_then(self._builder.icmp_signed("==", status, _INT32(code))):
                    self._context.call_conv.return_dynamic_user_exc(
                        self._builder, error, (cause,), [_types.unicode_type]
                    )
            self._builder.unreachable()

    def _array(self, kind: Any, value: Any) -> Any:
        return self._context.make_array(kind)(self._context, self._builder, value)

    def _on_stack(self, value: Any) -> Any:
        slot = _cgutils.alloca_once(self._builder, value.type)
        self._builder.store(value, slot)
        return self._builder.bitcast(slot, _POINTER)

    def _description(self, kind: Any, value: Any) -> Any:
        """Return a `pkafast_array`."""
        if isinstance(kind, _types.Array):
            array, element, rank = self._array(kind, value), kind.dtype, kind.ndim
            data = self._builder.bitcast(array.data, _POINTER)
            lengths, strides = self._on_stack(array.shape), self._on_stack(array.strides)
        else:
            element, rank = _types.unliteral(kind), 0
            data = self._on_stack(self._context.get_value_as_data(self._builder, kind, value))
            lengths, strides = _POINTER(None), _POINTER(None)
        fields = [data, _INT64(TYPE_CODES.get(element.name, 0)), _INT64(rank), lengths, strides]
        return _cgutils.make_anonymous_struct(self._builder, fields)

    def _last_refusal(self) -> Any:
        """Return a string that borrows the thread's buffer, which lasts until it is raised."""
        text = self._context.make_helper(self._builder, _types.unicode_type)
        text.data = self.call("last_refusal", _POINTER, [])
        count = _ir.FunctionType(text.length.type, [_POINTER])
        strlen = _cgutils.get_or_insert_function(self._builder.module, count, "strlen")
        text.length = self._builder.call(strlen, [text.data])
        text.kind = text.kind.type(1)
        text.is_ascii = text.is_ascii.type(1)
        text.hash = text.hash.type(-1)
        return text._getvalue()


def foreign(name: str) -> Callable[..., Any]:
    """Return a function that raises what the status stands for. It works in Python too."""
    _, letters = _core.INTERFACE[name]

    def function(*arguments: Any) -> Any:
        return call_through_ctypes(name, arguments)

    def signature_for(kinds: tuple[Any, ...], _: Any) -> Any:
        kinds = tuple(map(_types.unliteral, kinds))
        returns_first = letters[0] == "w" and not isinstance(kinds[0], _types.Array)
        return numba.core.typing.signature(kinds[0] if returns_first else _types.none, *kinds)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        caller = _Caller(context, builder)
        given = zip(letters, signature.args, values, strict=True)
        arguments = [caller.argument(*each) for each in given]
        caller.raise_unless_done(caller.call(name, _INT32, arguments))
        if signature.return_type == _types.none:
            return context.get_dummy_value()
        return builder.load(builder.bitcast(arguments[0], values[0].type.as_pointer()))

    function.__name__ = name
    register_call(function, signature_for, generate)
    return function


for _name, (_address, _) in _core.INTERFACE.items():
    _binding.add_symbol(f"pkafast_{_name}", _address)
