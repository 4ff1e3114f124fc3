"""Summaries for the one-call functions, which must not overflow or underflow before the answer."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._input.piece import Array, Region
from .._input.reduction import Reduction
from .moments import Layout, Summary
from .summarize import summarize

# Cells share a pass when their sizes round to the same multiple of this many binary digits. Fourth
# powers stay in range over that much slack.
_EXPONENT_STEP = 64


def exponents_for(reduction: Reduction, cells: Region | None = None) -> Array:
    """Return for each cell a power of two near its largest magnitude."""
    bounds, _ = summarize(reduction, Layout(1, extrema=True), cells)
    largest = np.maximum(np.abs(bounds.fields[-2]), np.abs(bounds.fields[-1]))
    exponents = np.frexp(np.where(np.isfinite(largest), largest, 0))[1]
    steps = (exponents + _EXPONENT_STEP // 2) // _EXPONENT_STEP
    return np.asarray(np.clip(steps * _EXPONENT_STEP, -1020, 1020))


def summarize_in_range(
    reduction: Reduction, layout: Layout, cells: Region
) -> tuple[Summary, Array | int, int]:
    """Return the summary of values / 2**exponents, those exponents, and the findings."""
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
