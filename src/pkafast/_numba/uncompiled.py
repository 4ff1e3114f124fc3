"""The same calls as `foreign.py` compiles, for when `NUMBA_DISABLE_JIT` runs the code as Python."""

from __future__ import annotations

import ctypes
from typing import Any

import numpy as np

from .. import _core

# The numbers are those of interface.h.
TYPE_CODES = {
    "float64": 0,
    "float32": 1,
    "int64": 5,
    "int32": 6,
    "int16": 7,
    "int8": 8,
    "uint64": 9,
    "uint32": 10,
    "uint16": 11,
    "uint8": 12,
    "bool": 13,
}
_NUMBERS: dict[str, Any] = {"i": ctypes.c_int64, "d": ctypes.c_double}


class _Description(ctypes.Structure):
    """A `pkafast_array`."""

    _fields_ = (
        ("data", ctypes.c_void_p),
        ("type", ctypes.c_int64),
        ("rank", ctypes.c_int64),
        ("lengths", ctypes.POINTER(ctypes.c_ssize_t)),
        ("strides", ctypes.POINTER(ctypes.c_ssize_t)),
    )


def as_numba_would_take(value: Any) -> Any:
    """Convert real numbers in a dtype or a byte order that Numba lacks. Leave anything else."""
    if not isinstance(value, np.ndarray | np.generic) or value.dtype.kind not in "biuf":
        return value
    return value.astype(value.dtype.name if value.dtype.name in TYPE_CODES else float, copy=False)


def _in_memory(letter: str, value: Any) -> Any:
    """Return an array for what is passed by its address."""
    if letter in _NUMBERS or value is None:
        return value
    if letter in "ID":
        return np.array(value, _NUMBERS[letter.lower()])
    if isinstance(value, tuple):
        return np.array(tuple(value), [("", np.asarray(field).dtype) for field in value])
    return np.asarray(value)


def _argument(letter: str, value: Any) -> Any:
    if letter in _NUMBERS:
        return _NUMBERS[letter](int(value) if letter == "i" else float(value))
    if value is None or letter != "a":
        return ctypes.c_void_p(None if value is None else value.ctypes.data)
    axes = ctypes.c_ssize_t * value.ndim
    code = TYPE_CODES.get(value.dtype.name, 0)
    layout = value.ndim, axes(*value.shape), axes(*value.strides)
    return ctypes.pointer(_Description(value.ctypes.data, code, *layout))


def call_through_ctypes(name: str, given: tuple[Any, ...]) -> tuple[int, Any]:
    """Call a function of the interface, and return its status and its result."""
    address, letters = _core.INTERFACE[name]
    values = [_in_memory(*each) for each in zip(letters, given, strict=True)]
    arguments = list(map(_argument, letters, values))
    status = ctypes.CFUNCTYPE(ctypes.c_int, *map(type, arguments))(address)(*arguments)
    if letters[0] != "w" or isinstance(given[0], np.ndarray):
        return status, given[0]
    return status, getattr(given[0], "_make", lambda plain: plain)(values[0].item())
