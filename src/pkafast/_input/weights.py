"""Lines weights and `where` masks up with the values they go with."""

from __future__ import annotations

from typing import Any

import numpy as np

from .batch import Batch
from .piece import Array, Piece, Shape
from .sources import as_real_batch
from .views import BroadcastBatch, MappedBatch


def aligned_weights(weights: Any, shape: Shape, axes: tuple[int, ...]) -> Batch | None:
    """Return weights with the given shape. A missing weight becomes zero.

    They may be one number, have the shape of the reduced `axes`, or have as many axes as the values
    and broadcast to them.
    """
    if weights is None:
        return None
    batch = without_missing(as_real_batch(weights, "weights"))
    if batch.shape == shape:
        return batch
    if batch.shape == tuple(shape[axis] for axis in axes):
        return BroadcastBatch(batch, shape, axes)
    if len(batch.shape) in (0, len(shape)) and all(
        own in (1, length) for own, length in zip(batch.shape, shape, strict=False)
    ):
        return BroadcastBatch(batch, shape, tuple(range(len(batch.shape))))
    raise ValueError(
        f"weights of shape {batch.shape} fit neither values of shape {shape} "
        f"nor their reduced axes {axes}"
    )


def row_weights(weights: Any, rows: int) -> Batch | None:
    """Return a weight for each row, from that many or from one number."""
    batch = None if weights is None else as_real_batch(weights, "weights")
    if batch and batch.shape not in ((), (1,), (rows,)):
        raise ValueError(f"weights of shape {batch.shape} are not one for each of {rows} rows")
    return aligned_weights(batch, (rows,), (0,))


def is_blank(batch: Batch, weights: Any) -> bool:
    """Tell whether a batch is like an empty list or frame, which says nothing about its shape."""
    if not batch.shape or any(batch.shape):
        return False
    aligned_weights(weights, batch.shape, (0,))  # they must still make sense
    return True


def without_missing(weights: Batch) -> Batch:
    """Return the weights with zero for each one that is missing."""
    if not weights.may_be_missing:
        return weights
    filled = MappedBatch(weights, _zero_where_missing, weights.dtype)
    filled.may_be_missing = False
    return filled


def _zero_where_missing(piece: Piece) -> Piece:
    missing = piece.missing()
    return Piece(piece.values if missing is None else np.where(missing, 0, piece.values))


def aligned_where(where: Any, shape: Shape) -> Array | None:
    """Return NumPy's `where` argument as a mask with the given shape."""
    if where is True:
        return None
    if where is None or (isinstance(where, np.ndarray) and where.dtype != bool):
        raise TypeError(f"where must be boolean, not {getattr(where, 'dtype', None)}")
    return np.broadcast_to(np.asarray(where, bool), shape)
