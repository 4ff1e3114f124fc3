"""The skewness and the kurtosis of streams, single numbers, and dtypes that only SciPy knows."""

from __future__ import annotations

from typing import Any

from .. import _core
from .._extras import require
from .._input.sources import open_values
from .._input.streams import whole_batch
from .._openers.facts import outline_of, whole_reals
from .._openers.reductions import axes_of, open_reduction, unless_in_parts


def like_scipy(
    a: Any, axis: Any, bias: Any, policy: Any, keepdims: Any, fisher: tuple[Any, ...]
) -> Any:
    """Return the kurtosis if `fisher` holds that argument, and the skewness if it is empty."""
    values = open_values(a)
    if values.dtype.kind == "c" or values.dtype.char == "g":
        batch, stats = whole_batch(values), require("scipy.stats", extra="scipy")
        axis = axes_of(batch, axis) if batch.caption.dims else axis
        function = stats.kurtosis if fisher else stats.skew
        return function(batch.to_numpy(), axis, *fisher, bias, policy, keepdims=keepdims)
    if not values.shape:
        values = whole_reals(whole_batch(values).to_numpy().reshape(1), "values")
    if not _core.has_kernel(values.dtype):
        values = whole_reals(values, "values")
    axes = _core.axes_like_scipy(axis, outline_of(values))
    opened = open_reduction(unless_in_parts(values, axes), axes)
    return _core.skew_or_kurtosis(opened, bias, policy, keepdims, *fisher)
