"""Checks the Numba types of arguments, while their caller is being compiled."""

from __future__ import annotations

from typing import Any

from .compile import numba
from .uncompiled import TYPE_CODES

_types = numba.types


def is_real(kind: Any) -> bool:
    """Tell whether it is a number that the kernels can read."""
    return _types.unliteral(kind).name in TYPE_CODES


def is_real_array(kind: Any) -> bool:
    """Tell whether it is an array of such numbers."""
    return isinstance(kind, _types.Array) and is_real(kind.dtype)


def is_integer(kind: Any) -> bool:
    """A bool is none."""
    return isinstance(kind, _types.Integer)


def is_none(kind: Any) -> bool:
    """Tell whether it is None in every call."""
    return isinstance(kind, _types.NoneType)


def unless_optional(kind: Any) -> Any:
    """Return the type that a value has when it is not None."""
    return kind.type if isinstance(kind, _types.Optional) else kind


def require(holds: bool, name: str, wanted: str, kind: Any) -> None:
    """Refuse an argument by its name."""
    if not holds:
        raise numba.TypingError(f"in compiled code, {name} must be {wanted}, not {kind}")


def require_array(name: str, kind: Any) -> None:
    """Refuse all but an array of real numbers."""
    require(is_real_array(kind), name, "an array of real numbers", kind)


def require_number(name: str, kind: Any) -> None:
    """Refuse all but a real number."""
    require(is_real(unless_optional(kind)), name, "a real number", kind)


def require_weights(name: str, kind: Any) -> None:
    """Refuse all but an array of real numbers, one number, or None."""
    given = unless_optional(kind)
    require(is_none(given) or is_real(given) or is_real_array(given), name, "real numbers", kind)
