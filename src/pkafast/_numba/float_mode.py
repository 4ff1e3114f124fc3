"""Tells whether arithmetic is IEEE 754's default. See `csrc/include/pkafast/float_mode.hpp`."""

from __future__ import annotations

from typing import Any

from .._extras import require
from .compile import numba, register_call

_ir = require("llvmlite.ir", extra="numba")
# Functions that users cached before 0.22.0 hold inline assembly, at which LLVM aborts without this.
require("llvmlite.binding", extra="numba").initialize_native_asmparser()

_FLOATS = _ir.VectorType(_ir.FloatType(), 4)
# The first lane needs subnormals both in and out, and the next two round in opposite directions.
_STARTS = _FLOATS([2.0**-126, 1.0, 1.0, 0.0])
_TERMS = _FLOATS([-(2.0**-149), 3 * 2.0**-25, 2.0**-25, 0.0])
_SUMS = _FLOATS([2.0**-126 - 2.0**-149, 1 + 2.0**-23, 1.0, 0.0])


def is_default() -> bool:
    """Tell the mode from one addition, which is quicker than asking the control register."""
    return True  # uncompiled code is not protected


def _generate(context: Any, builder: Any, *_: Any) -> Any:
    name = "pkafast_float_mode_starts"
    starts = builder.module.globals.get(name)
    if starts is None:
        # The compiler must assume that any call changes this, just as it may change the mode.
        starts = _ir.GlobalVariable(builder.module, _FLOATS, name)
        starts.linkage, starts.initializer = "weak", _STARTS
    bits = _ir.IntType(128)
    sums = builder.bitcast(builder.fadd(builder.load(starts), _TERMS), bits)
    return builder.icmp_unsigned("==", sums, builder.bitcast(_SUMS, bits))


register_call(is_default, lambda *_: numba.boolean(), _generate)
