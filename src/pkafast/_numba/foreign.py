"""Calls a function of `csrc/include/pkafast/interface.h` from compiled code.

Each parameter has a letter:

- `i` and `d` are an integer and a double. `I` and `D` may also be None.
- `a` is an array, a number or None. A string is the array of its code points.
- `r` is a tuple, whose fields are read.
- `w` is written. An array is filled in place, and a number or a tuple is copied first.

A function is linked by its name, and not by its address, so that its callers can be cached.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .. import _core
from .._extras import require
from .compile import numba, register_call
from .refusals import call_by_name, checked, raise_unless_done
from .uncompiled import TYPE_CODES, call_through_ctypes

_ir = require("llvmlite.ir", extra="numba")
_binding = require("llvmlite.binding", extra="numba")
_types, _cgutils = numba.types, numba.core.cgutils
_POINTER, _INT32, _INT64 = _ir.IntType(8).as_pointer(), _ir.IntType(32), _ir.IntType(64)
_NUMBERS = {"i": _types.int64, "d": _types.float64}


class _ArgumentWriter:
    """Writes the code that turns values of Numba into arguments of C."""

    def __init__(self, context: Any, builder: Any) -> None:
        self._context, self._builder = context, builder

    def argument(self, letter: str, kind: Any, value: Any) -> Any:
        if letter == "i" and kind == _types.uint64:
            # It must not wrap round into the range of an axis or a window.
            is_huge = self._builder.icmp_signed("<", value, _INT64(0))
            return self._builder.select(is_huge, _INT64(2**63 - 1), value)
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

    def _array(self, kind: Any, value: Any) -> Any:
        return self._context.make_array(kind)(self._context, self._builder, value)

    def _on_stack(self, value: Any) -> Any:
        slot = _cgutils.alloca_once(self._builder, value.type)
        self._builder.store(value, slot)
        return self._builder.bitcast(slot, _POINTER)

    def _description(self, kind: Any, value: Any) -> Any:
        """Return a `pkafast_array`."""
        if isinstance(kind, _types.UnicodeType):
            return self._description_of_text(value)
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

    def _description_of_text(self, value: Any) -> Any:
        builder = self._builder
        text = self._context.make_helper(builder, _types.unicode_type, value)
        width = builder.zext(text.kind, _INT64)
        code = _INT64(TYPE_CODES["uint32"])
        for size, name in ((1, "uint8"), (2, "uint16")):
            has_size = builder.icmp_signed("==", width, _INT64(size))
            code = builder.select(has_size, _INT64(TYPE_CODES[name]), code)
        fields = [text.data, code, _INT64(1), self._on_stack(text.length), self._on_stack(width)]
        return _cgutils.make_anonymous_struct(builder, fields)


def foreign(name: str, *, raises: bool = True) -> Callable[..., Any]:
    """Return a function that gives its first argument, as it is afterwards. It works in Python too.

    Unless it `raises`, it gives a status as well, for `checked`.
    """
    _, letters = _core.INTERFACE[name]

    def function(*arguments: Any) -> Any:
        outcome = call_through_ctypes(name, arguments)
        return checked(outcome) if raises else outcome

    def signature_for(kinds: tuple[Any, ...], _: Any) -> Any:
        kinds = tuple(map(_types.unliteral, kinds))
        returned = kinds[0] if raises else _types.Tuple([_types.int64, kinds[0]])
        return numba.core.typing.signature(returned, *kinds)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        writer = _ArgumentWriter(context, builder)
        arguments = list(map(writer.argument, letters, signature.args, values))
        status = builder.zext(call_by_name(builder, f"pkafast_{name}", _INT32, arguments), _INT64)
        if raises:
            raise_unless_done(context, builder, status)
        kind, first = signature.args[0], values[0]
        if letters[0] == "w" and not isinstance(kind, _types.Array):
            first = builder.load(builder.bitcast(arguments[0], first.type.as_pointer()))
        result = numba.core.imputils.impl_ret_borrowed(context, builder, kind, first)
        return (
            result
            if raises
            else context.make_tuple(builder, signature.return_type, [status, result])
        )

    function.__name__ = name
    register_call(function, signature_for, generate)
    return function


for _name, (_address, _) in _core.INTERFACE.items():
    _binding.add_symbol(f"pkafast_{_name}", _address)
