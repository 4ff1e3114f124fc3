"""Arrays of Python objects, read as the numbers they hold."""

from __future__ import annotations

import numbers

import numpy as np

from .batch import Batch
from .piece import Piece
from .views import MappedBatch


def unboxed(batch: Batch, role: str) -> Batch:
    """Return a view with numeric pieces. Anything else raises an error that names `role`."""
    objects = batch.dtype.kind == "O"
    # A list of integers may turn out to need objects, if some are beyond 64 bits.
    return MappedBatch(
        batch,
        lambda piece: _unboxed(piece, role),
        np.float64 if objects else batch.dtype,
        copies=objects,
    )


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
