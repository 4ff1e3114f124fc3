"""IEEE 754's default arithmetic for compiled callers. See `csrc/include/pkafast/float_mode.hpp`."""

from __future__ import annotations

import platform
from typing import Any, TypeVar

from .._extras import require
from .compile import STRICT, numba, overload, strict

ir = require("llvmlite.ir", extra="numba")
intrinsic = require("numba.extending", extra="numba").intrinsic
# Numba leaves the parser out, and without one LLVM aborts at inline assembly.
require("llvmlite.binding", extra="numba").initialize_native_asmparser()

Value = TypeVar("Value")

# The control register's bits for flushing and rounding, and the code to read and write it at $0.
_X86 = 0xE040, "stmxcsr ($0)", "ldmxcsr ($0)", ""
_ARM = 0x1C80003, "mrs x9, fpcr\nstr x9, [$0]", "ldr x9, [$0]\nmsr fpcr, x9", ",~{x9}"
_MACHINES = {"x86_64": _X86, "amd64": _X86, "aarch64": _ARM, "arm64": _ARM}
_UNUSUAL, _READ, _WRITE, _CLOBBERED = _MACHINES.get(platform.machine().lower(), (0, "", "", ""))


def _through_memory(code: str) -> Any:
    """Return an intrinsic that stores a value, runs `code` on its address, and loads it again."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        slot = numba.core.cgutils.alloca_once_value(builder, arguments[0])
        kind = ir.FunctionType(ir.VoidType(), [slot.type])
        builder.asm(kind, code, "r,~{memory}" + _CLOBBERED, [slot], side_effect=True)
        return builder.load(slot)

    return intrinsic(lambda context, value: (value(value), generate))


_read, _write, _pin = _through_memory(_READ), _through_memory(_WRITE), _through_memory("")


@intrinsic  # type: ignore[untyped-decorator]
def _hide(context: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = ir.IntType(64)
        bits = [builder.bitcast(arguments[0], word)]
        hidden = builder.asm(ir.FunctionType(word, [word]), "", "=r,0", bits, side_effect=True)
        return builder.bitcast(hidden, ir.DoubleType())

    return numba.float64(numba.float64), generate


@strict
def is_default() -> bool:
    """Tell the mode from its arithmetic, which is quicker than asking the control register."""
    least_normal, one = _unknown(2.0**-1022), _unknown(1.0)
    keeps_subnormals = 0 < least_normal - 5e-324 < least_normal
    return keeps_subnormals and one + 3 * 2.0**-54 > one + 2.0**-54


@strict
def enter_default() -> int:
    """Switch to the default mode, and return the one to give to `write_mode` afterwards."""
    mode = _read_mode()
    write_mode(mode & ~_UNUSUAL)
    return mode


# These bodies run only when Numba is disabled.
def _unknown(value: float) -> float:
    """Return a number that the compiler cannot work with ahead of time."""
    return value


def _read_mode() -> int:
    return 0


def write_mode(mode: int) -> None:
    """Set the control register."""


def pinned(value: Value) -> Value:
    """Return numbers, keeping the arithmetic before and after on its side of a change of mode."""
    return value


@overload(_unknown, jit_options=STRICT, strict=False)  # type: ignore[untyped-decorator]
def _compile_unknown(value: Any) -> Any:
    return lambda value: _hide(value)


@overload(_read_mode, jit_options=STRICT, strict=False)  # type: ignore[untyped-decorator]
def _compile_read_mode() -> Any:
    return lambda: _read(numba.int64(0))


@overload(write_mode, jit_options=STRICT, strict=False)  # type: ignore[untyped-decorator]
def _compile_write_mode(mode: Any) -> Any:
    return lambda mode: _write(numba.int64(mode))


@overload(pinned, jit_options=STRICT, strict=False)  # type: ignore[untyped-decorator]
def _compile_pinned(value: Any) -> Any:
    return lambda value: _pin(value)
