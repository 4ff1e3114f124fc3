"""Rows -> CovarianceSummary: by the kernels if the columns are few, and else with BLAS."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .. import _core
from .._input.arguments import NanPolicy, check_covariance_width
from .._input.batch import Batch
from .._input.piece import Array, Piece, split, whole
from .._input.reduction import Reduction
from .covariance import CovarianceSummary
from .moments import WEIGHT, Layout, MomentSummary
from .summarize import refuse_bad_input

# A narrow table goes to the kernel this many values at a time, which keeps Ctrl-C prompt.
_NARROW_VALUES = 1 << 24
# A wide one goes to BLAS in centred blocks of at most 16 MB, and comes back at most 8 MB at a time.
_WIDE_ROWS, _BLOCK_VALUES, _GRAM_VALUES = 4096, 1 << 21, 1 << 20
_BAND = 256


@_core.in_default_float_mode
def summarize_rows(
    batches: list[Batch], weights: Batch | None, nan_policy: NanPolicy, read_once: bool = False
) -> tuple[CovarianceSummary, int]:
    """Return the state of tables that lie side by side, and the kernels' findings.

    A state that is to be `read_once`, and never merged, may come as a square.
    """
    rows, width = batches[0].shape[0], sum(batch.shape[1] for batch in batches)
    check_covariance_width(width)
    if rows == 0 or width == 0:
        return CovarianceSummary.empty(width), 0
    tables = [
        Reduction(batch, 0, None if i else weights, nan_policy) for i, batch in enumerate(batches)
    ]
    if width <= _core.narrow_table():
        state, findings = _summarize_narrow(tables, width)
    else:
        state, findings = _summarize_wide(tables, width, read_once)
    if not np.isfinite(state.columns.fields[WEIGHT, 0]):
        refuse_bad_input(_core.BAD_WEIGHT, nan_policy)
    return state, findings


def _summarize_narrow(tables: list[Reduction], width: int) -> tuple[CovarianceSummary, int]:
    state, findings = CovarianceSummary.empty(width), 0
    for pieces in row_blocks(tables, _NARROW_VALUES // width):
        findings |= _core.fold_narrow_table(pieces, *state.arrays)
        refuse_bad_input(findings, tables[0].nan_policy)
    return state, findings


def _summarize_wide(
    tables: list[Reduction], width: int, read_once: bool
) -> tuple[CovarianceSummary, int]:
    rows = tables[0].batch.shape[0]
    step = min(rows, _WIDE_ROWS, _BLOCK_VALUES // width)
    room, block = _aligned_lines(width, step), MomentSummary.empty(Layout(), (width,))
    state, findings = None, 0
    for pieces in row_blocks(tables, step):
        findings |= _core.centre_table(pieces, room, block.fields)
        refuse_bad_input(findings, tables[0].nan_policy)
        lines = room[:, : len(pieces[0].values)]
        if read_once and lines.shape[1] == rows:
            return CovarianceSummary(block, _upper_triangle(lines), is_square=True), findings
        state = state or CovarianceSummary.empty(width)
        _fold_centred(state, lines, block)
    return state or CovarianceSummary.empty(width), findings


def row_blocks(tables: list[Reduction], step: int) -> Iterator[list[Piece]]:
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


def _aligned_lines(count: int, length: int) -> Array:
    """Return lines that each start a cache line, an odd number of them apart to spread the sets."""
    pitch = 8 * ((length + 7) // 8 | 1)
    room = np.empty(count * pitch + 8)
    start = -room.ctypes.data % 64 // 8
    return room[start : start + count * pitch].reshape(count, pitch)


def _multiply_band(lines: Array, out: Array) -> None:
    """Fill `out` with the products of the first few lines and all of them."""
    own, later = lines[: len(out)], lines[len(out) :]
    with np.errstate(all="ignore"):
        # Apart, because BLAS does half the work for a matrix times its own transpose.
        np.matmul(own, own.T, out=out[:, : len(own)])
        np.matmul(own, later.T, out=out[:, len(own) :])


def _upper_triangle(lines: Array) -> Array:
    square = np.empty((len(lines), len(lines)))
    for first in range(0, len(lines), _BAND):
        _multiply_band(lines[first:], square[first : first + _BAND, first:])
    return square


def _fold_centred(state: CovarianceSummary, lines: Array, block: MomentSummary) -> None:
    width = len(lines)
    band = min(width, _BAND, _GRAM_VALUES // width)
    room = np.empty(band * width)
    for first in range(0, width, band):
        last = min(first + band, width)
        gram = room[: (last - first) * (width - first)].reshape(last - first, -1)
        _multiply_band(lines[first:], gram)
        _core.merge_gram(*state.arrays, block.fields, gram, first, last)
    _core.merge_into(state.columns.fields, block.fields, block.layout)
