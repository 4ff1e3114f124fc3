"""The moments of sparse input, at a cost that follows the stored entries."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _core
from .piece import Array, Region, extent, whole
from .pieces import Pieces
from .readers.sparse import SparseBatch


def summarize_sparse(
    opened: Pieces, region: Region, order: int, extrema: bool, scale: float
) -> tuple[Array, int] | None:
    """Return the fields of all cells and the findings, or None if dense blocks must be read."""
    batch, kept = opened.source, opened.kept_axes
    if not isinstance(batch, SparseBatch) or opened.where or order == 1:
        return None
    weights, weight_axis = _line_of_weights(opened) if opened.weights else (None, None)
    if not opened.axes or extent(region) != batch.shape or (opened.weights and weights is None):
        return None

    # The cells run down the rows of the compressed matrix, and the weights across. With only one
    # cell, the weights run down.
    matrix = batch.compressed(kept or (weight_axis or 0,))
    down, across = (0, 1) if matrix.format == "csr" else (1, 0)
    entries = matrix.data[: matrix.indptr[-1]]

    def of_part(values: Array) -> Any:
        return _core.summarize_sparse(
            values,
            opened.omit_nan,
            np.ascontiguousarray(matrix.indptr),
            np.ascontiguousarray(matrix.indices[: len(values)]),
            matrix.shape[across],
            down if kept else None,
            weights,
            None if weight_axis is None else across if kept else down,
            order,
            extrema,
            scale,
        )

    if batch.dtype.kind != "c":
        return of_part(entries)  # type: ignore[no-any-return]
    # An omitted NaN in either part is one in both.
    entries = np.where(np.isnan(entries) & opened.omit_nan, complex(np.nan, np.nan), entries)
    real, imag = of_part(entries.real), of_part(entries.imag)
    return real and imag and (np.stack([real[0], imag[0]], -1), real[1] | imag[1])


def _line_of_weights(opened: Pieces) -> tuple[Array | None, int | None]:
    """Return the weights if they are one number, or vary along one reduced axis; and that axis."""
    assert opened.weights is not None
    varying = opened.weights.varying_axes()
    if varying and (len(varying) > 1 or (opened.kept_axes and varying != opened.axes)):
        return None, None
    line = tuple(
        span if axis in varying else slice(0, min(1, span.stop))
        for axis, span in enumerate(whole(opened.batch.shape))
    )
    values = np.ascontiguousarray(opened.weights.gather(line).values.ravel(), np.float64)
    return values if values.size else None, varying[0] if varying else None
