"""Windows of Polars expressions, which Polars computes later by calling back with columns."""

from __future__ import annotations

import functools
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _core
from .._input.readers.kinds import is_a
from .._input.readers.versions import is_before, version_of

# Earlier releases filter and slice a query's rows before they call back, and ignore `.over`.
_OLDEST = "1.32.3"


def is_expression(data: Any) -> bool:
    """Tell without importing Polars."""
    return is_a("polars", "Expr")(type(data))


def _is_column(data: Any) -> bool:
    return isinstance(data, str) or is_expression(data)


def _of_columns(entry: str, data: list[Any], options: Any, columns: Sequence[Any]) -> Any:
    """`data` is x, y, the times and the keys, with an ellipsis for each of the `columns`."""
    polars, rest = sys.modules["polars"], iter(columns)
    x, y, times, *keys = (next(rest) if it is ... else it for it in data)
    x, y = (
        it.cast(polars.Float64) if isinstance(it, polars.Series) and it.dtype.is_float() else it
        for it in (x, y)
    )
    result = getattr(_core, entry)(x, y, times, keys[0] if len(keys) == 1 else keys, *options)
    # Polars ranks NaN above every number, so it would pass any threshold.
    return polars.Series(columns[0].name, np.asarray(result), polars.Float64, nan_to_null=True)


def window_expression(entry: str, x: Any, y: Any, times: Any, by: Any, *options: Any) -> Any:
    """Return the expression for an entry of the core, given its arguments."""
    polars, series = sys.modules["polars"], (x, y, times)
    if is_before("polars", _OLDEST):
        raise TypeError(
            f"an expression needs Polars {_OLDEST} or newer, not {version_of('polars')}: "
            "upgrade Polars, or pass a Series"
        )
    # A bad option shows now, and not when the query runs.
    getattr(_core, entry)(*(None if it is None else np.zeros(0) for it in series), None, *options)
    has_columns = isinstance(by, list | tuple) and any(map(_is_column, by))
    given = [*series, *(by if has_columns else [by])]
    columns = [polars.col(it) if isinstance(it, str) else it for it in given if _is_column(it)]
    data = [... if _is_column(it) else it for it in given]
    compute = functools.partial(_of_columns, entry, data, options)
    return polars.map_batches(columns, compute, return_dtype=polars.Float64)
