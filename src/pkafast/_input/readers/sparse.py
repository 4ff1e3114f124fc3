"""SciPy's sparse arrays and matrices."""

from __future__ import annotations

import functools
import math
import sys
from typing import Any

import numpy as np

from ..._core import checked_count
from ..batch import Batch
from ..piece import Cuts, Piece, Region, bounded_cuts, extent


class SparseBatch(Batch):
    """Moments come straight from `compressed`. Anything else reads dense blocks."""

    is_sparse = True

    def __init__(self, matrix: Any) -> None:
        self.shape, self.dtype, self.matrix = tuple(matrix.shape), matrix.dtype, matrix
        checked_count(math.prod(self.shape))
        # Each pass visits every entry.
        self.grain = tuple(max(1, length) for length in self.shape)

    def compressed(self, line_axes: tuple[int, ...]) -> Any:
        """Return a CSR or CSC matrix with no duplicates, whose rows run over the given axes."""
        matrix = self.matrix
        if len(self.shape) == 2 and len(line_axes) == 1:
            matrix = matrix.T if line_axes == (1,) else matrix
            if matrix.format in ("csr", "csc") and self._is_canonical:
                return matrix
        else:
            others = [axis for axis in range(len(self.shape)) if axis not in line_axes]
            entries = matrix.tocoo()
            shape = [math.prod(self.shape[axis] for axis in axes) for axes in (line_axes, others)]
            places = [self._flat_places(entries, axes) for axes in (line_axes, others)]
            matrix = sys.modules["scipy.sparse"].coo_array((entries.data, places), shape)
        # There is a start for each line, so the shorter axis makes the lines.
        matrix = matrix.asformat("csr" if matrix.shape[0] <= matrix.shape[1] else "csc", copy=True)
        matrix.sum_duplicates()
        return matrix

    @functools.cached_property
    def _is_canonical(self) -> bool:
        return bool(self.matrix.has_canonical_format)

    def _flat_places(self, entries: Any, axes: Any) -> Any:
        places = np.zeros(entries.nnz, np.int64)
        for axis in axes:
            places = places * self.shape[axis] + entries.coords[axis]
        return places

    @functools.cached_property
    def _rows(self) -> Any:
        return self.compressed((0,)).tocsr()

    @property
    def cuts(self) -> list[Cuts]:
        cuts = bounded_cuts(self.shape)
        return [cuts if len(cuts) <= 2 else (cuts[0], *[()] * (len(cuts) - 1))]

    def read(self, region: Region) -> Piece:
        if len(region) == 2:
            return Piece(self._rows[region].toarray())
        rows = self._rows[region[0], :].toarray().reshape(extent(region[:1]) + self.shape[1:])
        return Piece(rows[(slice(None), *region[1:])])
