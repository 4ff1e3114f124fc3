"""Recognises every kind of input, for every function and accumulator."""

from __future__ import annotations

import numbers
from typing import Any

import numpy as np

from .batch import ArrayBatch, Batch, is_masked_array
from .lists import from_list
from .piece import Piece
from .views import MappedBatch

REAL_KINDS = "biuf"


def as_batch(data: Any) -> Batch:
    """Return a view of `data`, whatever its dtype."""
    if isinstance(data, Batch):
        return data
    if isinstance(data, np.ndarray):
        masked = is_masked_array(data) and np.ma.getmask(data) is not np.ma.nomask
        return ArrayBatch(np.asarray(data), np.ma.getmaskarray(data) if masked else None)
    if isinstance(data, list | tuple | range):
        return from_list(data)
    return ArrayBatch(np.asarray(data))


def as_real_batch(data: Any, role: str = "values") -> Batch:
    """Return a view of `data` that the kernels can read, or raise a TypeError that names `role`."""
    batch = as_batch(data)
    if isinstance(batch, ArrayBatch) and batch.dtype.kind in REAL_KINDS:
        return batch
    if batch.dtype.kind not in REAL_KINDS + "O":
        what = "strings" if batch.dtype.kind in "SUT" else f"dtype {batch.dtype}"
        raise TypeError(f"{role} must be real numbers, not {what}")
    objects = batch.dtype.kind == "O"
    dtype = np.float64 if objects else batch.dtype
    return MappedBatch(batch, lambda piece: _unboxed(piece, role), dtype, copies=objects)


def as_numeric_batch(data: Any) -> Batch:
    """Like `as_real_batch`, but complex numbers are welcome."""
    batch = as_batch(data)
    return batch if batch.dtype.kind == "c" else as_real_batch(batch)


def _unboxed(piece: Piece, role: str) -> Piece:
    if piece.values.dtype.kind != "O":
        return piece
    boxed = piece.values if piece.hidden is None else np.where(piece.hidden, 0, piece.values)
    items = boxed.ravel().tolist()
    for kind in set(map(type, items)):
        is_complex = issubclass(kind, numbers.Complex) and not issubclass(kind, numbers.Real)
        if is_complex or not issubclass(kind, numbers.Number | np.bool_):
            raise TypeError(f"{role} must be real numbers, not {kind.__name__}")
    values = np.array(items)
    try:
        values = values.astype(np.float64) if values.dtype.kind == "O" else values
    except OverflowError:
        raise ValueError(f"{role} must fit in float64") from None
    return piece._replace(values=values.reshape(boxed.shape))
