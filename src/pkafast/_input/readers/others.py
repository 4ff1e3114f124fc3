"""Iterables, objects that show what they are only when asked, and those that are refused."""

from __future__ import annotations

import array
import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NoReturn

from ..batch import Batch
from .arrays import from_array_like
from .arrow import from_arrow
from .iterables import parts_of

IS_NOT_LOADED = (
    "a Dask collection is not loaded into memory: load it with compute(), or use "
    "pkafast.dask.summarize for an accumulator and pkafast.dask.extend for a window"
)


def from_dask(data: Any, read: Callable[[Any], Batch]) -> Batch | Iterator[Any]:
    """Refuse a collection, which could take hours to load. A wrapper may hold none."""
    if data.__dask_graph__() is not None:
        raise TypeError(IS_NOT_LOADED)
    return from_anything_else(data, read)


def refuse_lazy_frame(data: Any) -> NoReturn:
    """Running a query is its owner's choice."""
    raise TypeError(
        "a Polars LazyFrame holds no data yet: pass its collect(), or its collect_batches() "
        "to read it a part at a time"
    )


def refuse_expression(data: Any) -> NoReturn:
    """Only Polars can compute it."""
    raise TypeError(
        "a Polars expression holds no data: pass a column of the frame. Only the move_* and ewm_* "
        "functions take expressions, and only if their series is an expression too"
    )


def refuse_dataset(data: Any) -> NoReturn:
    """Its variables need not share a shape."""
    raise TypeError(
        f"an xarray {type(data).__name__} holds several arrays: pass one variable, "
        "or stack them with to_dataarray()"
    )


def is_a_sequence(kind: type) -> bool:
    """Tell whether a type is like a list, as a deque and Pillow's `getdata()` are."""
    is_buffer = issubclass(kind, array.array | bytearray | memoryview)
    return (issubclass(kind, Sequence) and not is_buffer) or kind.__name__ == "ImagingCore"


def from_anything_else(data: Any, read: Callable[[Any], Batch]) -> Batch | Iterator[Any]:
    """Read an object whose type tells nothing, as a proxy's or a buffer's does not."""
    kind = type(data)
    if isinstance(data, Mapping):
        raise TypeError(
            f"a {kind.__name__} has keys as well as values: pass its values(), "
            "or make a data frame of its columns"
        )
    if _is_a_buffer(data) or any(
        hasattr(data, name) for name in ("__array__", "__array_interface__", "__array_struct__")
    ):
        return from_array_like(data)
    if hasattr(data, "__arrow_c_array__") or hasattr(data, "__arrow_c_stream__"):
        return from_arrow(data)
    if hasattr(kind, "__iter__") or (hasattr(kind, "__getitem__") and hasattr(kind, "__len__")):
        return parts_of(data, read)
    if hasattr(kind, "__float__"):
        return from_array_like(data)
    raise TypeError(
        f"cannot read numbers from an object of type {kind.__name__}: "
        "convert it to a NumPy array, a data frame or a list"
    )


def _is_a_buffer(data: Any) -> bool:
    with contextlib.suppress(TypeError), memoryview(data):
        return True
    return False
