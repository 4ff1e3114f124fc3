"""Lines weights and `where` masks up with the values they go with."""

from __future__ import annotations

from typing import Any

import numpy as np

from .arguments import finite_number
from .batch import Batch
from .heading import refuse_reordered_index
from .piece import Piece
from .sources import as_batch, as_real_batch
from .views import BroadcastBatch, MappedBatch


def aligned_weights(weights: Any, values: Batch, axes: tuple[int, ...]) -> Batch | None:
    """Return weights in the shape of the values. A missing weight becomes zero.

    They may be one number, have the shape of the reduced `axes`, or have as many axes as the values
    and broadcast to them. Named dimensions go where their names say.
    """
    if weights is None:
        return None
    batch = without_missing(as_real_batch(weights, "weights"))
    shape, rank = values.shape, len(batch.shape)
    places = _places_by_name(batch, values)
    if places is None:
        along_axes = batch.shape != shape and batch.shape == tuple(shape[axis] for axis in axes)
        places = axes if along_axes else tuple(range(rank)) if rank in (0, len(shape)) else None
    if places is None or not _fits(batch, values, places):
        raise ValueError(
            f"weights of shape {batch.shape} fit neither values of shape {shape} "
            f"nor their reduced axes {axes}"
        )
    return spread(batch, values, places)


def aligned_where(where: Any, values: Batch) -> Batch | None:
    """Return NumPy's `where` argument in the shape of the values. It is false where missing."""
    if where is True:
        return None
    if where is None or (isinstance(where, np.ndarray) and where.dtype != bool):
        raise TypeError(f"where must be boolean, not {getattr(where, 'dtype', None)}")
    batch = without_missing(as_batch(where))
    if batch.dtype != bool:
        batch = MappedBatch(batch, lambda piece: Piece(piece.values.astype(bool)), bool)
    return broadcast_like_numpy(batch, values, "where")


def broadcast_like_numpy(batch: Batch, values: Batch, role: str) -> Batch:
    """Return a batch repeated to the shape of the values: by name, or else along the last axes."""
    rank = len(values.shape)
    places = _places_by_name(batch, values) or tuple(range(rank - len(batch.shape), rank))
    if len(batch.shape) > rank or not _fits(batch, values, places):
        raise ValueError(f"{role} of shape {batch.shape} does not broadcast to {values.shape}")
    return spread(batch, values, places)


def _places_by_name(batch: Batch, values: Batch) -> tuple[int, ...] | None:
    if batch.dims is None or values.dims is None or not set(batch.dims) <= set(values.dims):
        return None
    return tuple(map(values.dims.index, batch.dims))


def _fits(batch: Batch, values: Batch, places: tuple[int, ...]) -> bool:
    return all(own in (1, values.shape[at]) for own, at in zip(batch.shape, places, strict=True))


def spread(batch: Batch, values: Batch, places: tuple[int, ...]) -> Batch:
    """Return a batch whose axes go to `places` among those of the values, checking any names."""
    for own, axis in enumerate(places):
        # Rows are matched by position, whatever their index says.
        if axis > 0 or (batch.dims and values.dims):
            refuse_reordered_index(values.index_along(axis), batch.index_along(own))
    if batch.shape == values.shape and places == tuple(range(len(places))):
        return batch
    return BroadcastBatch(batch, values.shape, places)


def row_weights(weights: Any, rows: int) -> Batch | None:
    """Return a weight for each row, from that many or from one number."""
    if weights is None:
        return None
    batch = without_missing(as_real_batch(weights, "weights"))
    if batch.shape not in ((), (1,), (rows,)):
        raise ValueError(f"weights of shape {batch.shape} are not one for each of {rows} rows")
    return (
        batch if batch.shape == (rows,) else BroadcastBatch(batch, (rows,), (0,) * len(batch.shape))
    )


def single_weight(weight: Any) -> Batch | None:
    """Return the weight of one observation, or None if that is a plain 1."""
    if type(weight) in (int, float):
        return None if finite_number("the weight", weight) == 1 else as_batch(float(weight))
    batch = as_real_batch(weight, "the weight")
    if batch.shape:
        raise TypeError(f"the weight must be a real number, not {type(weight).__name__}")
    return batch


def is_blank(batch: Batch, weights: Any) -> bool:
    """Tell whether a batch is like an empty list or frame, which says nothing about its shape."""
    if not batch.shape or any(batch.shape):
        return False
    aligned_weights(weights, batch, (0,))  # they must still make sense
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
    return Piece(piece.values if missing is None else np.where(missing, False, piece.values))
