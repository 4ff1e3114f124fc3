"""Recognises every kind of input, for every function and accumulator."""

from __future__ import annotations

import array
import functools
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from .arrow import arrow_piece, from_arrow
from .batch import ArrayBatch, Batch, is_masked_array
from .columns import TableBatch, numeric
from .lists import from_list, from_range
from .objects import unboxed
from .pandas import from_pandas, pandas_piece
from .piece import Piece
from .views import MappedBatch


def as_batch(data: Any, allow_text: bool = False) -> Batch:
    """Return a view of `data`. An array may have any dtype, but a column must hold numbers."""
    if isinstance(data, Batch):
        return data
    if isinstance(data, np.ndarray):
        masked = is_masked_array(data) and np.ma.getmask(data) is not np.ma.nomask
        return ArrayBatch(np.asarray(data), np.ma.getmaskarray(data) if masked else None)
    if isinstance(data, list | tuple):
        return from_list(data)
    if isinstance(data, range):
        return from_range(data)
    if column_or_table := _from_data_frame_library(data):
        return column_or_table if allow_text else numeric(column_or_table)
    if _is_a(data, "torch", "Tensor"):
        return _from_torch(data.detach())
    if getattr(data, "__dask_graph__", lambda: None)() is not None:
        raise TypeError("a Dask collection is not loaded into memory: use pkafast.dask.summarize")
    return ArrayBatch(np.asarray(data))


def as_real_batch(data: Any, role: str = "values") -> Batch:
    """Return a view of `data` that the kernels can read, or raise a TypeError that names `role`."""
    batch = as_batch(data)
    if batch.dtype.kind not in "biufO":
        what = "strings" if batch.dtype.kind in "SUT" else f"dtype {batch.dtype}"
        raise TypeError(f"{role} must be real numbers, not {what}")
    if batch.dtype.kind != "O":
        return batch
    if not batch.shape:
        unboxed(batch, role).read(())  # so that an object of the wrong kind is named, not its shape
    return unboxed(batch, role)


def as_numeric_batch(data: Any) -> Batch:
    """Like `as_real_batch`, but complex numbers are welcome."""
    batch = as_batch(data)
    return batch if batch.dtype.kind == "c" else as_real_batch(batch)


def plain_piece(data: Any) -> Piece | None:
    """Return a column or a frame as one piece, if that takes next to no work. For the shortcuts.

    Whoever gets None, or makes no use of the piece, can still read the data.
    """
    read = _plain_reader(type(data))  # type: ignore[arg-type]
    return read(data) if read else None


@functools.lru_cache(64)
def _plain_reader(kind: type) -> Callable[[Any], Piece | None] | None:
    if issubclass(kind, _classes("pandas", "DataFrame", "Series")):
        return pandas_piece
    columns = _classes("pyarrow", "Array", "ChunkedArray") + _classes("polars", "Series")
    if issubclass(kind, columns):
        return arrow_piece
    if kind in _classes("numpy.ma", "MaskedArray"):
        return lambda data: Piece(np.asarray(data), hidden=data.mask) if data.mask.ndim else None
    if kind in (np.memmap, memoryview, array.array, float) or issubclass(kind, np.number):
        return lambda data: Piece(np.asarray(data))
    return None


def _classes(module: str, *names: str) -> tuple[type, ...]:
    """Find them without importing: a library that is not loaded cannot have made the data."""
    loaded = sys.modules.get(module)
    return tuple([getattr(loaded, it) for it in names if hasattr(loaded, it)]) if loaded else ()


def _is_a(data: object, module: str, *names: str) -> bool:
    return isinstance(data, _classes(module, *names))


def _from_data_frame_library(data: Any) -> Batch | None:
    if _is_a(data, "pandas", "DataFrame", "Series", "Index") or _is_a(
        data, "pandas.api.extensions", "ExtensionArray"
    ):
        return from_pandas(data)
    if _is_a(data, "polars", "DataFrame"):
        # Exporting the whole frame would make Polars copy each column into one chunk.
        return TableBatch(
            [from_arrow(column) for column in data.get_columns()], data.columns, data.height
        )
    if hasattr(data, "__arrow_c_array__") or hasattr(data, "__arrow_c_stream__"):
        return from_arrow(data)
    return None


def _from_torch(tensor: Any) -> Batch:
    torch = sys.modules["torch"]
    if tensor.dtype != torch.bfloat16:
        return ArrayBatch(tensor.numpy())
    # NumPy has no bfloat16, which is the upper half of a float32.
    halves = ArrayBatch(tensor.view(torch.int16).numpy())
    return MappedBatch(
        halves,
        lambda it: Piece(np.asarray(it.values.astype(np.int32) << 16).view(np.float32)),
        np.float32,
    )
