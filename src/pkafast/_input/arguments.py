"""The rules for arguments other than data."""

from __future__ import annotations

import math
import numbers
import operator
from typing import Any, Literal, SupportsIndex, TypeVar

from numpy.lib.array_utils import normalize_axis_tuple

Axis = SupportsIndex | str | tuple[SupportsIndex | str, ...] | None
OneAxis = SupportsIndex | str | None
NanPolicy = Literal["propagate", "omit", "raise"]

MAX_COLUMNS, MAX_PAIRWISE_COLUMNS = 20_000, 4_000
MAX_COUNT = 2**63 - 1

Choice = TypeVar("Choice", bound=str)


def reduced_axes(axis: Axis, ndim: int, dims: tuple[str, ...] | None = None) -> tuple[int, ...]:
    """Return the axes as non-negative numbers, in the order given. `dims` names them all."""
    if axis is None:
        return tuple(range(ndim))
    if type(axis) is int and -ndim <= axis < ndim:
        return (axis % ndim,)
    axes = axis if isinstance(axis, tuple) else (axis,)
    return normalize_axis_tuple(tuple([_axis_number(each, dims) for each in axes]), ndim)


def _axis_number(axis: SupportsIndex | str, dims: tuple[str, ...] | None) -> int:
    if isinstance(axis, bool):
        raise TypeError("axis must be an integer, not bool")
    if not isinstance(axis, str):
        return operator.index(axis)
    if dims is None:
        raise TypeError(f"axis must be an integer, not {axis!r}: only a DataArray names dimensions")
    if axis not in dims:
        raise ValueError(f"there is no dimension {axis!r} among {list(dims)}")
    return dims.index(axis)


def checked_axes(axis: Any) -> tuple[int | str, ...] | None:
    """Return an accumulator's `axis` as numbers and names, before any batch is known."""
    if axis is None:
        return None
    axes = tuple(
        str(each) if isinstance(each, str) else whole_number("axis", each, -64, 63)
        for each in (axis if isinstance(axis, tuple | list) else (axis,))
    )
    if len(set(axes)) < len(axes):
        raise ValueError(f"axis has a repeated entry: {axis}")
    return axes


def one_of(name: str, value: Choice, choices: tuple[str, ...]) -> Choice:
    """Return `value` if it is among the choices."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return value


def checked_nan_policy(nan_policy: NanPolicy) -> NanPolicy:
    """Return a valid `nan_policy`."""
    return one_of("nan_policy", nan_policy, ("propagate", "omit", "raise"))


def finite_number(name: str, value: Any) -> float:
    """Return a real, finite number as a float."""
    if type(value) not in (int, float):
        value = value.item() if getattr(value, "shape", None) == () else value
        if not isinstance(value, numbers.Real):
            raise TypeError(f"{name} must be a real number, not {type(value).__name__}")
    if abs(value) > 1.7976931348623157e308 or math.isnan(value):
        raise ValueError(f"{name} must be finite, not {value}")
    return float(value)


def whole_number(name: str, value: Any, lowest: int, highest: int) -> int:
    """Return an integer from `lowest` to `highest`."""
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    if not lowest <= value <= highest:
        raise ValueError(f"{name} must be from {lowest} to {highest}, not {value}")
    return operator.index(value)


def checked_count(count: Any) -> int:
    """Return a number of observations that a state can hold."""
    if isinstance(count, int) and count > MAX_COUNT:
        raise ValueError("the count would pass 2**63 - 1")
    return whole_number("the count", count, 0, MAX_COUNT)


def checked_min_count(min_count: Any) -> int:
    """Return the fewest rows that a pair of columns needs."""
    return whole_number("min_count", min_count, 0, MAX_COUNT)


def check_covariance_width(columns: int, is_pairwise: bool = False) -> None:
    """Refuse more columns than a covariance may have."""
    what, most = ("pairwise ", MAX_PAIRWISE_COLUMNS) if is_pairwise else ("", MAX_COLUMNS)
    if columns > most:
        raise ValueError(f"{what}covariance takes at most {most:,} columns, not {columns:,}")


def decay_factor(factor: Any) -> float:
    """Return a factor from 0 to 1."""
    number = finite_number("the decay factor", factor)
    if not 0 <= number <= 1:
        raise ValueError(f"the decay factor must be from 0 to 1, not {number}")
    return number
