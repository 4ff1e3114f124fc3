"""Gives a result of the input's shape the input's container and labels."""

from __future__ import annotations

import sys
from typing import Any

from .piece import Array
from .readers.kinds import is_a


def is_column(data: Any) -> bool:
    """Tell whether it is a column, whose rows come first even if each holds an array."""
    kinds = (
        is_a("pandas", "Series"),
        is_a("polars", "Series"),
        is_a("pyarrow", "Array", "ChunkedArray"),
    )
    return any(knows(type(data)) for knows in kinds)


def like(result: Array, *inputs: Any) -> Any:
    """Return the result as the first pandas, Polars or xarray object among the inputs, if any."""
    for data in inputs:
        if is_a("pandas", "Series")(type(data)) and result.ndim == 1:
            return sys.modules["pandas"].Series(result, data.index, name=data.name, copy=False)
        if is_a("pandas", "DataFrame")(type(data)):
            return sys.modules["pandas"].DataFrame(result, data.index, data.columns, copy=False)
        if is_a("polars", "Series")(type(data)) and hasattr(data.dtype, "fields"):
            return like(result, data.struct.unnest()).to_struct(data.name)
        if is_a("polars", "Series")(type(data)):
            return sys.modules["polars"].Series(data.name, result)
        if is_a("polars", "DataFrame")(type(data)):
            return sys.modules["polars"].DataFrame(dict(zip(data.columns, result.T, strict=True)))
        # Attributes stay behind, since units or a valid range need not fit the statistic.
        if is_a("xarray", "DataArray")(type(data)):
            return sys.modules["xarray"].DataArray(result, data.coords, data.dims, data.name)
        if is_a("xarray", "Variable")(type(data)):
            return sys.modules["xarray"].Variable(data.dims, result)
    return result
