"""Weights and `where` masks that are containers, in the shape of their values."""

from __future__ import annotations

from typing import Any, cast

import numpy as np

from .alignment import Placed
from .batch import ArrayBatch, Batch
from .piece import Piece
from .precision import rounded
from .sources import Opened, as_batch, described
from .views import BroadcastBatch, MappedBatch


def open_mask(where: Any, role: str) -> Opened:
    """Open NumPy's `where` argument for the core. It is false where missing."""
    batch = without_missing(as_batch(where))
    if batch.dtype != bool:
        batch = MappedBatch(batch, lambda piece: Piece(piece.values.astype(bool)), bool)
    return described(batch)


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
