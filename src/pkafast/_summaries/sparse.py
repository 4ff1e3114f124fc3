"""Sparse input -> MomentSummary, at a cost that follows the stored entries."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._input.piece import Array, Piece, Region, extent, whole
from .._input.readers.sparse import SparseBatch
from .._input.reduction import Reduction
from .moments import Layout, MomentSummary


def summarize_sparse(
    reduction: Reduction, layout: Layout, cells: Region | None, scale: float
) -> tuple[MomentSummary, int] | None:
    """Return the summary of all cells and the findings, or None if dense blocks must be read."""
    batch, kept = reduction.batch, tuple(reduction.kept_axes)
    if not isinstance(batch, SparseBatch) or reduction.where or layout.order == 1:
        return None
    if not reduction.axes or (cells is not None and extent(cells) != reduction.kept_shape):
        return None
    weights, weight_axis = None, None
    if reduction.weights:
        if (line := _line_of_weights(reduction)) is None:
            return None
        weights, weight_axis = line

    # The cells run down the rows of the compressed matrix, and the weights across. With only one
    # cell, the weights run down.
    matrix = batch.compressed(kept or (weight_axis or 0,))
    down, across = (0, 1) if matrix.format == "csr" else (1, 0)
    count = matrix.indptr[-1]
    found = _core.summarize_sparse(
        Piece(matrix.data[:count], omit_nan=reduction.nan_policy == "omit"),
        np.ascontiguousarray(matrix.indptr),
        np.ascontiguousarray(matrix.indices[:count]),
        matrix.shape[across],
        down if kept else None,
        weights,
        None if weight_axis is None else across if kept else down,
        *layout,
        scale,
    )
    return found and (
        MomentSummary(found[0].reshape(layout.fields, *reduction.kept_shape), layout),
        found[1],
    )


def _line_of_weights(reduction: Reduction) -> tuple[Array, int | None] | None:
    """Return weights that are one number, or vary along one reduced axis, and that axis."""
    assert reduction.weights is not None
    shape, varying = reduction.batch.shape, reduction.weights.varying_axes()
    if varying and (len(varying) > 1 or (reduction.kept_axes and varying != reduction.axes)):
        return None
    line = tuple(
        span if axis in varying else slice(0, min(1, span.stop))
        for axis, span in enumerate(whole(shape))
    )
    values = np.ascontiguousarray(reduction.weights.gather(line).values.ravel(), np.float64)
    return (values, varying[0] if varying else None) if values.size else None
