"""Arrays of Python objects, read as the numbers they hold."""

from __future__ import annotations

import numbers

import numpy as np

from .batch import Batch
from .piece import Piece
from .precision import widest_needed
from .views import MappedBatch


def unboxed(batch: Batch, role: str) -> Batch:
    """Return a view with numeric pieces. Anything else raises an error that names `role`."""
    return MappedBatch(batch, lambda piece: _unboxed(piece, role), np.float64)


def _unboxed(piece: Piece, role: str) -> Piece:
    boxed = piece.values if piece.hidden is None else np.where(piece.hidden, 0, piece.values)
    items = boxed.ravel().tolist()
    for kind in set(map(type, items)):
        is_complex = issubclass(kind, numbers.Complex) and not issubclass(kind, numbers.Real)
        if is_complex or not issubclass(kind, numbers.Number | np.bool_):
            raise TypeError(f"{role} must be real numbers, not {kind.__name__}")
    return piece._replace(values=widest_needed(items).reshape(boxed.shape))


def is_pandas_na(item: object) -> bool:
    """Tell without importing pandas."""
    return type(item).__name__ == "NAType"
