"""Windows of Polars expressions, which Polars computes later by calling back with columns."""

from __future__ import annotations

import functools
import sys
from collections.abc import Sequence, Sized
from typing import Any

import numpy as np

from .. import _core
from .._input.likeness import polars_column
from .._input.readers.kinds import is_a
from .._input.readers.polars import plain_view
from .._input.readers.versions import is_before, version_of

# Earlier releases filter and slice a query's rows before they call back, and ignore `.over`.
_OLDEST = "1.32.3"


def is_expression(data: Any) -> bool:
    """Tell without importing Polars."""
    return is_a("polars", "Expr")(type(data))


def _is_column(data: Any) -> bool:
    return isinstance(data, str) or is_expression(data)


def _stretched(arguments: list[Any], columns: Sequence[Any]) -> Sequence[Any]:
    """Return the columns, with a literal or an aggregate repeated for each row, as Polars does."""
    if 1 not in map(len, columns):
        return columns
    lengths = [len(it) for it in (*columns, *arguments[:2]) if isinstance(it, Sized)]
    rows = next((length for length in lengths if length != 1), 1)
    return [it.new_from_index(0, rows) if len(it) == 1 else it for it in columns]


def _as_series(data: Any) -> Any:
    """Widen floats, since the result is Float64. The core is quickest with an ndarray."""
    polars = sys.modules["polars"]
    if not isinstance(data, polars.Series):
        return data
    values = plain_view(data)
    if values is not None:
        return values.astype(np.float64, copy=False) if values.dtype.kind == "f" else values
    return data.cast(polars.Float64) if data.dtype.is_float() else data


def _of_columns(entry: str, data: list[Any], options: Any, columns: Sequence[Any], **_: Any) -> Any:
    """`data` is x, y, the times and the keys, with an ellipsis for each of the `columns`.

    Polars offers a keyword, and would call a second time if that were refused.
    """
    rest = iter(_stretched(data, columns))
    x, y, times, *keys = [next(rest) if it is ... else it for it in data]
    by = [column for key in keys for column in _key_columns(key)] if keys else [None]
    arguments = (
        _as_series(x),
        None if y is None else _as_series(y),
        times,
        by[0] if len(by) == 1 else by,
    )
    result = np.asarray(getattr(_core, entry)(*arguments, *options), np.float64)
    if result.ndim != 1:
        raise TypeError(
            "in an expression, each series must have one number for each row, and not a struct, an "
            "array or a table: pass the columns themselves, as in struct.unnest() or arr.get(0)"
        )
    # Polars ranks NaN above every number, so it would pass any threshold.
    return polars_column(columns[0], result, nan_to_null=True)


def _key_columns(key: Any) -> list[Any]:
    polars = sys.modules["polars"]
    is_struct = isinstance(key, polars.Series) and key.dtype == polars.Struct
    return key.struct.unnest().get_columns() if is_struct else [key]


def _as_expression(data: Any) -> Any:
    return sys.modules["polars"].col(data) if isinstance(data, str) else data


def _as_one_key(key: Any) -> Any:
    """Polars would pair each of several keys with one of the values' columns."""
    if not _is_column(key):
        return key
    key = _as_expression(key)
    return sys.modules["polars"].struct(key) if key.meta.has_multiple_outputs() else key


def window_expression(entry: str, arguments: list[Any]) -> Any:
    """Return the expression for an entry of the core, given its arguments."""
    x, y, times, by, *options = arguments
    polars, series = sys.modules["polars"], (x, y, times)
    if is_before("polars", _OLDEST):
        raise TypeError(
            f"an expression needs Polars {_OLDEST} or newer, not {version_of('polars')}: "
            "upgrade Polars, or pass a Series"
        )
    # A bad option shows now, and not when the query runs.
    getattr(_core, entry)(*(None if it is None else np.zeros(0) for it in series), None, *options)
    has_columns = isinstance(by, list | tuple) and any(map(_is_column, by))
    keys = by if has_columns else [by]
    given = [*series] if by is None else [*series, *map(_as_one_key, keys)]
    columns = [_as_expression(it) for it in given if _is_column(it)]
    data = [... if _is_column(it) else it for it in given]
    compute = functools.partial(_of_columns, entry, data, options)
    result = polars.map_batches(columns, compute, return_dtype=polars.Float64)
    # As in Polars, the first argument names the result.
    name = None if _is_column(x) else getattr(x, "name", None)
    is_named = isinstance(name, str) and name and not columns[0].meta.has_multiple_outputs()
    return result.alias(name) if is_named else result
