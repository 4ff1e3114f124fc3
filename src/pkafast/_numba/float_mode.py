"""Tells whether arithmetic is IEEE 754's default. See `csrc/include/pkafast/float_mode.hpp`."""

from __future__ import annotations

from typing import Any

from .._extras import require
from .compile import inlined, numba, register_call

_ir = require("llvmlite.ir", extra="numba")
# Numba leaves the parser out, and without one LLVM aborts at inline assembly.
require("llvmlite.binding", extra="numba").initialize_native_asmparser()


def _unknown(value: float) -> float:
    """Return a number that the compiler cannot work with ahead of time."""
    return value


def _hide(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    word = _ir.IntType(64)
    bits = [builder.bitcast(arguments[0], word)]
    hidden = builder.asm(_ir.FunctionType(word, [word]), "", "=r,0", bits, side_effect=True)
    return builder.bitcast(hidden, _ir.DoubleType())


register_call(_unknown, lambda *_: numba.float64(numba.float64), _hide)


@inlined
def is_default() -> bool:
    """Tell the mode from its arithmetic, which is quicker than asking the control register."""
    least_normal, one = _unknown(2.0**-1022), _unknown(1.0)
    keeps_subnormals = 0 < least_normal - 5e-324 < least_normal
    return keeps_subnormals and one + 3 * 2.0**-54 > one + 2.0**-54
