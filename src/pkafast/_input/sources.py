"""The ways in to the table of readers, for every function and accumulator."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .batch import ArrayBatch, Batch
from .objects import UnboxedBatch, numeric
from .piece import Array, Shape
from .precision import rounded
from .readers import read
from .streams import Input, Stream, stream_of, whole_batch
from .views import as_table


def open_input(data: Any, open_part: Callable[[Any], Input] | None = None) -> Input:
    """Return a view of `data`, or a stream if it can be read only once. It may hold anything."""
    if isinstance(data, Stream):
        return data
    opened = read(data)
    if isinstance(opened, Batch):
        return opened
    source = stream_of(map(whole_batch, map(open_part or open_input, opened)))
    if isinstance(source, Stream):
        source.has_one_dtype = hasattr(data, "__arrow_c_stream__")
    return source


def open_values(data: Any) -> Input:
    """Like `open_input`. An array may have any dtype, but a column must hold numbers."""
    source = open_input(data, open_values)
    return numeric(source) if isinstance(source, Batch) and source.caption.type_name else source


def as_batch(data: Any) -> Batch:
    """Like `open_values`, but with all the rows at once."""
    return whole_batch(open_values(data))


def as_real_batch(data: Any, role: str = "values") -> Batch:
    """Return a view of `data` that the kernels can read, or raise a TypeError that names `role`."""
    batch = as_batch(data)
    if batch.dtype.kind not in "biufO":
        what = "strings" if batch.dtype.kind in "SUT" else f"dtype {batch.dtype}"
        raise TypeError(f"{role} must be real numbers, not {what}")
    if batch.dtype.kind != "O":
        return batch
    if not batch.shape:
        UnboxedBatch(batch, role).read(())  # an error names the wrong kind, not the shape
    return UnboxedBatch(batch, role)


Opened = tuple[Any, ...]


def described(source: Input) -> Opened:
    """Return what the core reads of a batch or a stream."""
    is_stream, is_sparse = source.is_stream, getattr(source, "is_sparse", False)
    return source.shape, source.caption.dims, source.dtype, source, None, is_stream, is_sparse


def open_reals(data: Any, role: str) -> Opened:
    """Open real numbers for the core. A stream's parts are checked as they come."""
    source = open_values(data)
    is_ready = isinstance(source, Stream) or source.dtype.kind in "biuf"
    return described(source if is_ready else as_real_batch(source, role))


def open_tables(data: Any, role: str) -> Opened:
    """Open a table, or a list or a stream of them, for the core."""
    return described(open_input(iter(data) if isinstance(data, list | tuple) else data))


def open_as_table(batch: Batch, transposed: bool) -> Opened:
    """Open a batch of at most two axes again, as a table."""
    return described(as_table(batch, transposed))


def all_missing(shape: Shape) -> Batch:
    """Return the observation that None stands for."""
    return ArrayBatch(np.zeros(shape), np.ones(shape, bool))


def as_numbers(batch: Batch, role: str) -> Array:
    """Return real numbers, none of them missing, as one array."""
    piece = batch.gather()
    if piece.hidden is not None:
        raise ValueError(f"{role} has missing entries")
    return rounded(piece.values)


def numbers_of_prior(part: Batch, role: str, counts: Array, too_few: float) -> Array:
    """Like `as_numbers`, but with NaN for an entry that is missing where the count is `too_few`."""
    values, _, hidden, *_ = part.gather()
    if hidden is None:
        return rounded(values)
    most = max(too_few, 0)
    lengths = zip(hidden.shape[::-1], np.shape(counts)[::-1], strict=False)
    # The core words the error for shapes that do not broadcast.
    if all(1 in (a, b) or a == b for a, b in lengths) and np.any(hidden & (counts > most)):
        raise ValueError(f"{role} has missing entries where the count is above {most:g}")
    return np.where(hidden, np.nan, rounded(values))


def as_numeric_batch(data: Any) -> Batch:
    """Like `as_real_batch`, but complex numbers are welcome."""
    batch = as_batch(data)
    return batch if batch.dtype.kind == "c" else as_real_batch(batch)
