"""Gives a result of the input's shape the input's container and labels."""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from .batch import Batch
from .piece import Array, Shape
from .readers.kinds import is_a

_COLUMNS = (
    is_a("pandas", "Series"),
    is_a("polars", "Series"),
    is_a("pyarrow", "Array", "ChunkedArray"),
)


def is_column(data: Any) -> bool:
    """Tell whether it is a column, whose rows come first even if each holds an array."""
    return any(knows(type(data)) for knows in _COLUMNS)


def _pandas_series(pandas: Any, data: Any, result: Array) -> Any:
    """The public constructor takes ten times as long as a window over a year of days."""
    manager: Any = type(getattr(data, "_mgr", None))
    if not (hasattr(pandas.Series, "_from_mgr") and hasattr(manager, "from_array")):
        return pandas.Series(result, data.index, name=data.name, copy=False)
    index = data.index
    series = pandas.Series._from_mgr(manager.from_array(result, index), [index])
    series._name = data.name
    return series


def _polars_frame(polars: Any, data: Any, result: Array) -> Any:
    return polars.DataFrame(dict(zip(data.columns, result.T, strict=True)))


def polars_column(model: Any, values: Array, nan_to_null: bool = False) -> Any:
    """Return a Series with the name of another. The public constructor takes five times as long."""
    kind = sys.modules["polars"].Series
    from_doubles = getattr(getattr(model, "_s", None), "new_f64", None)
    are_doubles = values.dtype == np.float64 and values.ndim == 1 and values.flags.carray
    if are_doubles and from_doubles and hasattr(kind, "_from_pyseries"):
        return kind._from_pyseries(from_doubles(model.name, values, nan_to_null))
    return kind(model.name, values, nan_to_null=nan_to_null)


def _polars_series(polars: Any, data: Any, result: Array) -> Any:
    if result.ndim > 1 and hasattr(data.dtype, "fields"):
        return _polars_frame(polars, data.struct.unnest(), result).to_struct(data.name)
    return polars_column(data, result)


# Each takes its library, the input and the result. xarray's attributes stay behind, since units or
# a valid range need not fit the statistic.
_DRESSERS: dict[tuple[str, str], Callable[[Any, Any, Array], Any]] = {
    ("pandas", "Series"): _pandas_series,
    ("pandas", "DataFrame"): lambda pd, it, new: pd.DataFrame(new, *it.axes, copy=False),
    ("polars", "Series"): _polars_series,
    ("polars", "DataFrame"): _polars_frame,
    ("xarray", "DataArray"): lambda xr, it, new: xr.DataArray(new, it.coords, it.dims, it.name),
    ("xarray", "Variable"): lambda xr, it, new: xr.Variable(it.dims, new),
}


@functools.lru_cache(256)
def _labelled_class(kind: type) -> tuple[str, str] | None:
    return next((known for known in _DRESSERS if is_a(*known)(kind)), None)


def dresser_of(data: Any, rank: int) -> Callable[[Array], Any] | None:
    """Return what makes a result like a pandas, Polars or xarray object, or None for any other."""
    known = _labelled_class(type(data))  # type: ignore[arg-type]
    if known is None or (known == ("pandas", "Series") and rank != 1):
        return None
    return functools.partial(_DRESSERS[known], sys.modules[known[0]], data)


def dressed_like(row: Array, *models: Any) -> Any:
    """Return a row of results in the container of the first model that has its shape, if any."""
    for model in models:
        if (dress := dresser_of(model, row.ndim)) and model.shape == row.shape:
            return dress(row)
    return row


def empty_like(batch: Batch, dtype: Any, shape: Shape | None = None) -> Array:
    """Return room for a result, in which the columns of a table each lie together."""
    return np.empty(shape or batch.shape, dtype, "C" if batch.caption.names is None else "F")
