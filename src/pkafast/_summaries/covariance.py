"""The state of a covariance, and how rows are summarised into one. See `csrc/kernels/table.hpp`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .. import _core
from .._input.arguments import NanPolicy, check_covariance_width
from .._input.batch import Batch
from .._input.piece import Array, Piece, split, whole
from .._input.reduction import Reduction
from .moments import WEIGHT, Layout, Summary
from .summarize import refuse_bad_input

# A narrow table goes to the kernel this many values at a time, which keeps Ctrl-C prompt.
_NARROW_VALUES = 1 << 24
# A wide one goes to BLAS in centred blocks of at most 12 MB, and comes back 8 MB at a time.
_WIDE_ROWS, _BLOCK_VALUES, _GRAM_VALUES = 1024, 3 << 19, 1 << 20
_BAND = 256


class Comoments(NamedTuple):
    """Each column's moments, and for each pair of columns a comoment as a high and a low double."""

    columns: Summary
    cross: Array

    @classmethod
    def empty(cls, width: int) -> Comoments:
        """Return the state of no rows."""
        check_covariance_width(width)
        return cls(Summary.empty(Layout(), (width,)), np.zeros((2, width * (width - 1) // 2)))

    @property
    def arrays(self) -> tuple[Array, Array]:
        """The state as the extension module takes it."""
        return self.columns.fields, self.cross

    def copy(self) -> Comoments:
        """Return an independent copy."""
        return Comoments(self.columns.copy(), self.cross.copy())

    def _matrix(self, scales: Array, divisor: float, limit: float, diagonal: Array) -> Array:
        matrix = np.empty((len(scales), len(scales)))
        _core.unpack_comoments(self.cross, scales, divisor, limit, matrix)
        np.fill_diagonal(matrix, diagonal)
        return matrix

    def covariance(self, divisor: float) -> Array:
        """Return the matrix of comoments over `divisor`."""
        squares = self.columns.central_sum(2)
        with np.errstate(all="ignore"):
            return self._matrix(
                np.where(np.isnan(squares), np.nan, 1), divisor, np.inf, squares / divisor
            )

    def correlation(self) -> Array:
        """Return the correlations, which are NaN for a column that is constant or not finite."""
        squares = self.columns.central_sum(2)
        scales = np.sqrt(np.where((squares > 0) & (squares < np.inf), squares, np.nan))
        return self._matrix(scales, 1, 1, scales * 0 + 1)


def _blocks(tables: list[Reduction], step: int) -> Iterator[list[Piece]]:
    """Yield at most `step` rows at a time, as pieces that lie side by side."""
    rows, cuts = tables[0].batch.shape[0], [table.cuts for table in tables]
    if rows <= step and not any(cuts):
        yield [table.read(whole(table.batch.shape)) for table in tables]
        return
    row_cuts = [each[:1] for own in cuts for each in own]
    spans = [
        list(split((slice(0, table.batch.shape[1]),), *(each[1:] for each in own)))
        for table, own in zip(tables, cuts, strict=True)
    ]
    for stretch in split((slice(0, rows),), (range(0, rows, step),), *row_cuts):
        yield [
            table.read(stretch + span)
            for table, own in zip(tables, spans, strict=True)
            for span in own
        ]


def summarize_rows(
    batches: list[Batch], weights: Batch | None, nan_policy: NanPolicy
) -> tuple[Comoments, int]:
    """Return the state of tables that lie side by side, and the kernels' findings."""
    rows, width = batches[0].shape[0], sum(batch.shape[1] for batch in batches)
    state, findings = Comoments.empty(width), 0
    if rows == 0 or width == 0:
        return state, findings
    tables = [
        Reduction(batch, 0, None if i else weights, nan_policy) for i, batch in enumerate(batches)
    ]
    if width <= _core.narrow_table():
        for pieces in _blocks(tables, _NARROW_VALUES // width):
            findings |= _core.fold_narrow_table(pieces, *state.arrays)
            refuse_bad_input(findings, nan_policy)
    else:
        step = min(rows, _WIDE_ROWS, _BLOCK_VALUES // width)
        lines, block = _aligned_lines(width, step), Summary.empty(Layout(), (width,))
        room = np.empty(min(width * min(width, _BAND), _GRAM_VALUES))
        for pieces in _blocks(tables, step):
            findings |= _core.centre_table(pieces, lines, block.fields)
            refuse_bad_input(findings, nan_policy)
            _fold_centred(state, lines[:, : len(pieces[0].values)], block, room)
    refuse_bad_input(
        0 if np.isfinite(state.columns.fields[WEIGHT, 0]) else _core.BAD_WEIGHT, nan_policy
    )
    return state, findings


def _aligned_lines(count: int, length: int) -> Array:
    """Return lines that each start a cache line, an odd number of them apart to spread the sets."""
    pitch = 8 * ((length + 7) // 8 | 1)
    room = np.empty(count * pitch + 8)
    start = -room.ctypes.data % 64 // 8
    return room[start : start + count * pitch].reshape(count, pitch)


def _fold_centred(state: Comoments, lines: Array, block: Summary, room: Array) -> None:
    """Merge in the products of centred lines, a band of the upper triangle at a time."""
    band = len(room) // len(lines)
    for first in range(0, len(lines), band):
        own, later = lines[first : first + band], lines[first + band :]
        gram = room[: len(own) * (len(lines) - first)].reshape(len(own), -1)
        with np.errstate(all="ignore"):
            # Apart, because BLAS does half the work for a matrix times its own transpose.
            np.matmul(own, own.T, out=gram[:, : len(own)])
            np.matmul(own, later.T, out=gram[:, len(own) :])
        _core.merge_gram(*state.arrays, block.fields, gram, first, first + len(own))
    _core.merge_into(state.columns.fields, block.fields, block.layout)
