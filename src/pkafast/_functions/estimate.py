"""Computes a mean, variance or deviation into a result array, in bounded memory."""

from __future__ import annotations

import copy
from collections.abc import Iterator

import numpy as np

from .. import _core
from .._input.piece import Array, Region, bounded_cuts, crop, split, whole
from .._input.precision import two_doubles
from .._input.readers.sparse import SparseBatch
from .._input.reduction import Reduction
from .._input.views import complex_parts
from .._summaries.moments import MEAN, Layout, MomentSummary
from .._summaries.rescale import summarize_in_range
from .._summaries.summarize import refuse_bad_input

# Cells whose states are held at once.
_SLAB = 1 << 13


def slabs(reduction: Reduction) -> Iterator[Region]:
    """Yield the cells a few thousand at a time, unless that would read some input again."""
    shape, grain = reduction.kept_shape, reduction.batch.grain
    if reduction.parts or not shape:
        return iter([whole(shape)])
    grain = grain and tuple(grain[axis] for axis in reduction.kept_axes)
    return split(whole(shape), bounded_cuts(shape, _SLAB, grain))


def real_parts(reduction: Reduction) -> list[Reduction]:
    """Return the reduction itself, or for complex data its real and imaginary parts."""
    if reduction.batch.dtype.kind != "c":
        return [reduction]
    parts = [copy.copy(reduction), copy.copy(reduction)]
    batch, omit_nan = reduction.batch, reduction.nan_policy == "omit"
    parts[0].batch, parts[1].batch = (
        batch.complex_parts(omit_nan)
        if isinstance(batch, SparseBatch)
        else complex_parts(batch, omit_nan)
    )
    return parts


def estimate_directly(reduction: Reduction, statistic: int, ddof: float, out: Array) -> int | None:
    """Have the kernels write `out` themselves and return their findings, or None if they cannot."""
    if reduction.batch.dtype.kind == "c" or out.dtype not in (np.float64, np.float32):
        return None
    if not out.flags.carray or not (piece := reduction.single_piece()):
        return None
    findings = _core.evaluate(piece, reduction.axis_bits, statistic, ddof, out)
    refuse_bad_input(findings, reduction.nan_policy)
    return None if findings & _core.OUT_OF_RANGE else findings


@_core.in_default_float_mode
def estimate(
    reduction: Reduction,
    statistic: int,
    ddof: float,
    out: Array,
    centre: Array | None = None,
    undefined: Array | None = None,
    means: Array | None = None,
) -> int:
    """Fill `out`, and `means` beside a variance if that is given. Return the findings.

    Deviations are taken from `centre` if it is given. `undefined` is set where data is too scarce.
    """
    if centre is None and means is None:
        findings = estimate_directly(reduction, statistic, ddof, out)
        if findings is not None and (undefined is None or not findings & _core.TOO_FEW):
            return findings

    is_plain_sum = reduction.weights is None and not isinstance(reduction.batch, SparseBatch)
    is_mean = statistic == _core.MEAN
    layout = Layout(1 if is_mean and is_plain_sum else 2)
    parts, findings = real_parts(reduction), 0
    for cells in slabs(reduction):
        results = []
        for part, take in zip(parts, (np.real, np.imag), strict=False):
            summary, exponents, found = summarize_in_range(part, layout, cells)
            too_few = summary.weight() <= 0 if is_mean else np.isnan(summary.divisor(ddof))
            findings |= found | (_core.TOO_FEW if too_few.any() else 0)
            if is_mean:
                results.append(np.ldexp(summary.mean(), exponents))
                continue
            if means is not None:
                take(crop(means, cells))[...] = np.ldexp(summary.mean(), exponents)
            variance = summary.variance(ddof)
            if centre is not None:
                variance, exponents = _about(summary, exponents, take(crop(centre, cells)), ddof)
            if statistic == _core.DEVIATION:
                results.append(np.ldexp(np.sqrt(variance), exponents))
            else:
                results.append(np.ldexp(variance, 2 * exponents))
        target = crop(out, cells)
        if len(results) == 1:
            target[...] = results[0]
        elif is_mean:
            target.real, target.imag = results
        else:
            target[...] = (np.hypot if statistic == _core.DEVIATION else np.add)(*results)
        if undefined is not None:
            crop(undefined, cells)[...] = too_few
    return findings


def _about(
    summary: MomentSummary, exponents: Array | int, centre: Array, ddof: float
) -> tuple[Array, Array]:
    """Return the mean square about `centre` in units of 4**exponents, and those exponents."""
    with np.errstate(all="ignore"):
        centre, centre_low = two_doubles(centre)
        # A centre far from the data sets the scale of the answer.
        size = np.where(centre == 0, -1074, np.frexp(centre)[1])
        wider = np.where(size > exponents + 256, size, exponents)
        wider = np.where((summary.mean() == 0) & (summary.variance() == 0), size, wider)
        high, low = np.ldexp(summary.fields[MEAN : MEAN + 2], exponents - wider)
        offset = (high - np.ldexp(centre, -wider)) + (low - np.ldexp(centre_low, -wider))
        spread = np.ldexp(summary.variance(ddof), 2 * (exponents - wider))
        # Infinite data is infinitely far from a finite centre.
        spread = np.where(np.isinf(high), 0, spread)
        return spread + offset**2 * (summary.weight() / summary.divisor(ddof)), wider
