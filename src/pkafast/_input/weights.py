"""Lines weights and `where` masks up with the values they go with."""

from __future__ import annotations

from typing import Any, cast

import numpy as np

from .alignment import Placed
from .arguments import finite_number
from .batch import ArrayBatch, Batch
from .piece import Piece
from .precision import rounded
from .sources import Opened, as_batch, as_real_batch, described
from .views import BroadcastBatch, MappedBatch


def placed_weights(weights: Any, values: Batch, axes: tuple[int, ...]) -> Placed | None:
    """Return weights, and where they lie among the values. A missing weight becomes zero.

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
    return Placed(batch, places)


def placed_where(where: Any, values: Batch) -> Placed | None:
    """Do the same for NumPy's `where` argument, which is false where missing."""
    if where is True:
        return None
    if where is None or (isinstance(where, np.ndarray) and where.dtype != bool):
        raise TypeError(f"where must be boolean, not {getattr(where, 'dtype', None)}")
    batch = without_missing(as_batch(where))
    if batch.dtype != bool:
        batch = MappedBatch(batch, lambda piece: Piece(piece.values.astype(bool)), bool)
    return placed_like_numpy(batch, values, "where")


def open_mask(where: Any, role: str) -> Opened:
    """Open NumPy's `where` argument for the core. It is false where missing."""
    batch = without_missing(as_batch(where))
    if batch.dtype != bool:
        batch = MappedBatch(batch, lambda piece: Piece(piece.values.astype(bool)), bool)
    return described(batch)


def placed_like_numpy(batch: Batch, values: Batch, role: str) -> Placed:
    """Return where a batch lies among the values: by name, or else along the last axes."""
    rank = len(values.shape)
    places = _places_by_name(batch, values) or tuple(range(rank - len(batch.shape), rank))
    if len(batch.shape) > rank or not _fits(batch, values, places):
        raise ValueError(f"{role} of shape {batch.shape} does not broadcast to {values.shape}")
    return Placed(batch, places)


def _places_by_name(batch: Batch, values: Batch) -> tuple[int, ...] | None:
    if batch.dims is None or values.dims is None or not set(batch.dims) <= set(values.dims):
        return None
    return tuple(map(values.dims.index, batch.dims))


def _fits(batch: Batch, values: Batch, places: tuple[int, ...]) -> bool:
    return all(own in (1, values.shape[at]) for own, at in zip(batch.shape, places, strict=True))


def spread(argument: Placed, shape: tuple[int, ...]) -> Batch:
    """Return a batch repeated to the shape of the values."""
    batch, places = argument.batch, cast(tuple[int, ...], tuple(argument.places))
    is_as_it_is = batch.shape == shape and places == tuple(range(len(places)))
    return batch if is_as_it_is else BroadcastBatch(batch, shape, places)


def row_weights(weights: Any, rows: int) -> Batch | None:
    """Return a weight for each row, from that many or from one number. They lose their labels."""
    if weights is None:
        return None
    batch = without_missing(as_real_batch(weights, "weights"))
    if batch.shape not in ((), (1,), (rows,)):
        raise ValueError(f"weights of shape {batch.shape} are not one for each of {rows} rows")
    return BroadcastBatch(batch, (rows,), (0,) * len(batch.shape))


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
    placed_weights(weights, batch, (0,))  # they must still make sense
    return True


def without_missing(weights: Batch) -> Batch:
    """Return the weights in one of NumPy's dtypes, with zero for each one that is missing."""
    if not weights.may_be_missing and isinstance(weights, ArrayBatch | BroadcastBatch):
        return weights
    filled = MappedBatch(weights, _zero_where_missing, weights.dtype, weights.may_be_missing)
    filled.may_be_missing = False
    return filled


def _zero_where_missing(piece: Piece) -> Piece:
    values, missing = rounded(piece.values), piece.missing()
    return Piece(values if missing is None else np.where(missing, False, values))
