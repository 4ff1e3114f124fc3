"""Summaries for the one-call functions, which must not overflow or underflow before the answer."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .. import _core
from .._input.piece import Array, Region, extent
from .._input.reduction import Reduction
from .moments import MEAN, SQUARES, Layout, MomentSummary
from .summarize import summarize

# Cells share a pass when their sizes round to the same multiple of this many binary digits. Fourth
# powers stay in range over that much slack.
_EXPONENT_STEP = 64
# The exponent of cells that are empty, zero or not finite, which is below any other.
_NO_SIZE = -5000


def exponents_for(reduction: Reduction, cells: Region | None = None) -> Array:
    """Return for each cell a power of two near its largest magnitude."""
    bounds, _ = summarize(reduction, Layout(2, extrema=True), cells)
    largest = np.maximum(np.abs(bounds.fields[-2]), np.abs(bounds.fields[-1]))
    exponents = np.frexp(np.where(np.isfinite(largest), largest, 0))[1]
    steps = (exponents + _EXPONENT_STEP // 2) // _EXPONENT_STEP
    return np.asarray(np.clip(steps * _EXPONENT_STEP, -1020, 1020))


@_core.in_default_float_mode
def summarize_in_range(
    reduction: Reduction, layout: Layout, cells: Region
) -> tuple[MomentSummary, Array | int, int]:
    """Return the summary of values / 2**exponents, those exponents, and the findings."""
    if reduction.parts is not None:
        return _summarize_parts(reduction.parts, layout, cells)
    summary, findings = summarize(reduction, layout, cells)
    overflowed = (
        layout.order > 1
        and not np.isfinite(summary.fields[1:]).all()
        and np.any(np.isfinite(summary.mean()) & ~np.isfinite(summary.central_sum(layout.order)))
    )
    if not (overflowed or findings & _core.OUT_OF_RANGE):
        return summary, 0, findings
    exponents = exponents_for(reduction, cells)
    for exponent in set(exponents.ravel().tolist()) - {0}:
        scaled, _ = summarize(reduction, layout, cells, scale=2.0**-exponent)
        np.copyto(summary.fields, scaled.fields, where=exponents == exponent)
    return summary, exponents, findings


def _summarize_parts(
    parts: Iterator[Reduction], layout: Layout, cells: Region
) -> tuple[MomentSummary, Array, int]:
    """A stream cannot be read again, so its summary is kept near 1 as it grows."""
    total, findings = MomentSummary.empty(layout, extent(cells)), 0
    exponents = np.full(total.shape, _NO_SIZE)
    for part in parts:
        summary, own, found = summarize_in_range(part, layout, cells)
        del part  # before the next is read
        wider = np.maximum(exponents, _exponent_of(summary, own))
        _rescale(total, exponents - wider)
        _rescale(summary, own - wider)
        _core.merge_into(total.fields, summary.fields, layout)
        exponents, findings = wider, findings | found
    return total, np.where(exponents == _NO_SIZE, 0, exponents), findings


def _exponent_of(summary: MomentSummary, scale: Array | int) -> Array:
    size = np.abs(summary.mean())
    if summary.layout.order > 1:
        size = np.maximum(size, np.sqrt(summary.variance()))
    return np.where((size > 0) & (size < np.inf), np.frexp(size)[1] + scale, _NO_SIZE)


def _rescale(summary: MomentSummary, exponents: Array) -> None:
    """Make it the summary of the values times 2**exponents."""
    fields = summary.fields
    pairs = [1] if summary.layout.order == 1 else [MEAN, *range(SQUARES, len(fields), 2)]
    with np.errstate(under="ignore"):
        for power, at in enumerate(pairs, 1):
            fields[at : at + 2] = np.ldexp(fields[at : at + 2], power * exponents)
