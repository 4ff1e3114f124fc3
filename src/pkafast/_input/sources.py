"""The ways in to the table of readers, for every function and accumulator."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .batch import ArrayBatch, Batch
from .objects import UnboxedBatch, numeric
from .piece import Shape
from .readers import read, reader_for
from .streams import Input, Stream, stream_of, whole_batch


def open_input(data: Any, open_part: Callable[[Any], Input] | None = None) -> Input:
    """Return a view of `data`, or a stream if it can be read only once. It may hold anything."""
    if isinstance(data, Stream):
        return data
    opened = read(data)
    return opened if isinstance(opened, Batch) else _of_parts(data, opened, open_part or open_input)


def _of_parts(data: Any, parts: Iterator[Any], open_part: Callable[[Any], Input]) -> Input:
    source = stream_of(map(whole_batch, map(open_part, parts)))
    if isinstance(source, Stream):
        source.has_one_dtype = hasattr(data, "__arrow_c_stream__")
    return source


def open_values(data: Any) -> Input:
    """Like `open_input`. An array may have any dtype, but a column must hold numbers."""
    if isinstance(data, Stream):
        return data
    kind: type = type(data)
    opened = reader_for(kind)(data)
    if not isinstance(opened, Batch):
        return _of_parts(data, opened, open_values)
    return numeric(opened) if opened.caption.type_name else opened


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


def all_missing(shape: Shape) -> Batch:
    """Return the observation that None stands for."""
    return ArrayBatch(np.zeros(shape), np.ones(shape, bool))


def as_numeric_batch(data: Any) -> Batch:
    """Like `as_real_batch`, but complex numbers are welcome."""
    batch = as_batch(data)
    return batch if batch.dtype.kind == "c" else as_real_batch(batch)
