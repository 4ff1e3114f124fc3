"""Weights and `where` masks that are containers, in the shape of their values."""

from __future__ import annotations

from typing import Any, cast

import numpy as np

from .alignment import Placed
from .batch import ArrayBatch, Batch
from .piece import Piece
from .precision import rounded
from .sources import as_batch
from .views import BroadcastBatch, MappedBatch


def as_mask(where: Any) -> Batch:
    """Return NumPy's `where` argument as booleans. It is false where missing."""
    if where is None or (isinstance(where, np.ndarray) and where.dtype != bool):
        raise TypeError(f"where must be boolean, not {getattr(where, 'dtype', None)}")
    batch = without_missing(as_batch(where))
    if batch.dtype == bool:
        return batch
    return MappedBatch(batch, lambda piece: Piece(piece.values.astype(bool)), bool)


def spread(argument: Placed, shape: tuple[int, ...]) -> Batch:
    """Return a batch repeated to the shape of the values."""
    batch, places = argument.batch, cast(tuple[int, ...], tuple(argument.places))
    is_as_it_is = batch.shape == shape and places == tuple(range(len(places)))
    return batch if is_as_it_is else BroadcastBatch(batch, shape, places)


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
