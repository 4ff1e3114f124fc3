"""Iterables, objects that show what they are only when asked, and those that are refused."""

from __future__ import annotations

import contextlib
import copy
import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any, NoReturn

import numpy as np

from ..batch import Batch
from ..piece import COPY_LIMIT
from .arrays import from_array_like, is_scalar
from .arrow import from_arrow


def from_dask(data: Any) -> Batch | Iterator[Any]:
    """Refuse a collection, which could take hours to load. A wrapper may hold none."""
    if data.__dask_graph__() is not None:
        raise TypeError("a Dask collection is not loaded into memory: use pkafast.dask.summarize")
    return from_anything_else(data)


def refuse_lazy_frame(data: Any) -> NoReturn:
    """Running a query is its owner's choice."""
    raise TypeError(
        "a Polars LazyFrame holds no data yet: pass its collect(), or its collect_batches() "
        "to read it a part at a time"
    )


def refuse_dataset(data: Any) -> NoReturn:
    """Its variables need not share a shape."""
    raise TypeError(
        f"an xarray {type(data).__name__} holds several arrays: pass one variable, "
        "or stack them with to_dataarray()"
    )


def from_anything_else(data: Any) -> Batch | Iterator[Any]:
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
        return _parts(data)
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


def _parts(iterable: Any) -> Iterator[Any]:
    """Yield tables as they are, and any other items as lists of rows."""
    items = iter(iterable)
    part = list(itertools.islice(items, 1))
    if part and hasattr(type(part[0]), "columns"):
        yield part.pop()
        yield from items
        return
    size = 1
    if part and not is_scalar(type(part[0])):
        size = math.prod(np.shape(part[0]))
        # A producer may fill one buffer again and again.
        part, items = [_snapshot(part[0])], map(_snapshot, items)
    rows = max(1, COPY_LIMIT // max(1, size))
    part += itertools.islice(items, rows - 1)
    yield part
    while len(part) == rows and (part := list(itertools.islice(items, rows))):
        yield part


def _snapshot(item: Any) -> Any:
    if hasattr(item, "detach"):
        return item.detach().clone()
    return copy.copy(item) if isinstance(item, np.ndarray | list) or hasattr(item, "tell") else item
