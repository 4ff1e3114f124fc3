"""Windows of Polars expressions, which Polars computes later by calling back with columns."""

from __future__ import annotations

import functools
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _core
from .._input.readers.kinds import is_a


def is_expression(data: Any) -> bool:
    """Tell without importing Polars."""
    return is_a("polars", "Expr")(type(data))


def _is_column(data: Any) -> bool:
    return isinstance(data, str) or is_expression(data) or hasattr(data, "__array__")


def _as_expression(polars: Any, data: Any) -> Any:
    if isinstance(data, str):
        return polars.col(data)
    return data if is_expression(data) else polars.lit(polars.Series(data))


def _of_columns(entry: str, given: list[bool], options: Any, columns: Sequence[Any]) -> Any:
    polars, rest = sys.modules["polars"], iter(columns)
    data: list[Any] = [next(rest) if is_given else None for is_given in given]
    x, y, times = data
    if x.dtype == polars.Float32:
        x = x.cast(polars.Float64)
    keys = [*rest]
    result = getattr(_core, entry)(
        x, y, times, keys[0] if len(keys) == 1 else keys or None, *options
    )
    # Polars ranks NaN above every number, so it would pass any threshold.
    return polars.Series(x.name, result.to_numpy(), polars.Float64, nan_to_null=True)


def window_expression(entry: str, x: Any, y: Any, times: Any, by: Any, *options: Any) -> Any:
    """Return the expression for an entry of the core, given its arguments."""
    polars, data = sys.modules["polars"], (x, y, times)
    # A bad option shows now, and not when the query runs.
    getattr(_core, entry)(*(None if it is None else np.zeros(0) for it in data), None, *options)
    are_columns = isinstance(by, list | tuple) and by and all(map(_is_column, by))
    keys = by if are_columns else [by]
    inputs = [_as_expression(polars, it) for it in (*data, *keys) if it is not None]
    compute = functools.partial(_of_columns, entry, [it is not None for it in data], options)
    return polars.map_batches(inputs, compute, return_dtype=polars.Float64)
