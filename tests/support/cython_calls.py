"""Calls the Cython API's C functions through ctypes, which needs no compiler."""

import ctypes

from pkafast import _core, jit


class _State(ctypes.Structure):
    _fields_ = (("count", ctypes.c_int64), ("rest", ctypes.c_double * 7))


_pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


def _call(name, result, result_name, state, number):
    signature = f"{result_name} (pkafast_state, double)".encode()
    address = _pointer(_core.CYTHON_API[name], signature)
    function = ctypes.CFUNCTYPE(result, _State, ctypes.c_double)(address)
    return function(_State(state[0], state[1:]), number)


def var(state, ddof):
    return _call("var", ctypes.c_double, "double", state, ddof)


def push(state, value):
    after = _call("push", _State, "pkafast_state", state, value)
    return jit.State(after.count, *after.rest)
