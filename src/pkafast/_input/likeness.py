"""Gives a result of the input's shape the input's container and labels."""

from __future__ import annotations

import sys
from typing import Any

from .piece import Array


def _is_a(data: Any, module: str, name: str) -> bool:
    return isinstance(data, getattr(sys.modules.get(module), name, ()))


def is_column(data: Any) -> bool:
    """Tell whether it is a column, whose rows come first even if each holds an array."""
    kinds = [
        ("pandas", "Series"),
        ("polars", "Series"),
        ("pyarrow", "Array"),
        ("pyarrow", "ChunkedArray"),
    ]
    return any(_is_a(data, *kind) for kind in kinds)


def like(result: Array, *inputs: Any) -> Any:
    """Return the result as the first pandas, Polars or xarray object among the inputs, if any."""
    for data in inputs:
        if _is_a(data, "pandas", "Series") and result.ndim == 1:
            return sys.modules["pandas"].Series(result, data.index, name=data.name, copy=False)
        if _is_a(data, "pandas", "DataFrame"):
            return sys.modules["pandas"].DataFrame(result, data.index, data.columns, copy=False)
        if _is_a(data, "polars", "Series") and hasattr(data.dtype, "fields"):
            return like(result, data.struct.unnest()).to_struct(data.name)
        if _is_a(data, "polars", "Series"):
            return sys.modules["polars"].Series(data.name, result)
        if _is_a(data, "polars", "DataFrame"):
            return sys.modules["polars"].DataFrame(dict(zip(data.columns, result.T, strict=True)))
        # Attributes stay behind, since units or a valid range need not fit the statistic.
        if _is_a(data, "xarray", "DataArray"):
            return sys.modules["xarray"].DataArray(result, data.coords, data.dims, data.name)
        if _is_a(data, "xarray", "Variable"):
            return sys.modules["xarray"].Variable(data.dims, result)
    return result
