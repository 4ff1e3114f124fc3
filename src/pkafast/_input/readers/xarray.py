"""xarray's arrays. Their coordinates are not values, and NaN is missing."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from ..batch import Batch
from ..piece import Piece
from ..views import MappedBatch
from .stored import StoredBatch


def from_xarray(data: Any, read: Callable[[Any], Batch]) -> Batch:
    """Return a view of a DataArray or a Variable, which may lie on disk."""
    variable = getattr(data, "variable", data)
    # Asking for the data of a variable in a file would load all of it, and keep it.
    if variable.chunks is None and not getattr(variable, "_in_memory", True):
        chunks = variable.encoding.get("preferred_chunks", {})
        grain = tuple(chunks.get(dim, 1) for dim in variable.dims)
        batch: Batch = StoredBatch(
            variable.shape, grain, lambda region: read(variable[region].data)
        )
    else:
        batch = read(variable.data)
    if batch.dtype.kind in "fcOm":
        batch = MappedBatch(batch, _without_nan, batch.dtype, batch.dtype.kind in "Om")
        batch.may_be_missing = True
    index_of = None if variable is data else lambda axis: data.indexes.get(data.dims[axis])
    return batch.captioned(index_of=index_of, dims=tuple(map(str, variable.dims)))


def _without_nan(piece: Piece) -> Piece:
    if piece.values.dtype.kind in "fc":
        return piece._replace(omit_nan=True)
    missing = piece.missing()
    nulls = np.asarray(sys.modules["pandas"].isna(piece.values))
    return Piece(piece.values, hidden=nulls if missing is None else nulls | missing)
