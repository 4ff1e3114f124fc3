"""A table as plain Python values, or as a pandas frame."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._extras import require
from .._input.piece import Array
from .table import Table


def _plain(value: Any) -> Any:
    """JSON has no times, and Python's own have no nanoseconds, so those become ISO 8601 text."""
    if isinstance(value, tuple):
        return tuple(map(_plain, value))
    if isinstance(value, np.datetime64):
        return str(np.datetime_as_string(value, "auto"))
    if isinstance(value, np.timedelta64):
        if np.datetime_data(value.dtype)[0] in ("Y", "M"):
            return f"P{value.astype('m8[M]').astype(int)}M"
        seconds, rest = divmod(abs(value), np.timedelta64(1, "s"))
        fraction = f"{rest / np.timedelta64(1, 's'):.12f}"[1:].rstrip("0").rstrip(".")
        return f"{'-' * bool(value.astype(np.int64) < 0)}PT{seconds}{fraction}S"
    return value.item() if isinstance(value, np.generic) else value


def plain_values(column: Array) -> list[Any]:
    """Return numbers, text and tuples."""
    if column.dtype.kind == "M":
        # One unit for the column, so that every entry parses alike.
        is_fine = np.datetime_data(column.dtype)[0] in ("ps", "fs", "as")
        units = (f"M8[{unit}]" for unit in ("D", "s", "ms", "us") if not is_fine)
        column = column.astype(
            next((u for u in units if (column.astype(u) == column).all()), column.dtype)
        )
        column = np.datetime_as_string(column)
    return [*map(_plain, column)] if column.dtype.kind in "Om" else [*column.tolist()]


def to_dict(table: Table) -> dict[str, list[Any]]:
    """Return the columns of keys, and then those of statistics."""
    keys, statistics = table.columns()
    return {name: plain_values(column) for name, column in (keys | statistics).items()}


def to_pandas(table: Table) -> Any:
    """Return a frame that is indexed by the keys."""
    pandas = require("pandas", extra="pandas")
    keys, statistics = table.columns()
    for name, labels in keys.items():
        # pandas has nothing below a nanosecond, and would make such labels equal.
        if labels.dtype.kind in "Mm" and np.datetime_data(labels.dtype)[0] in ("ps", "fs", "as"):
            keys[name] = np.array(plain_values(labels), object)
    levels = [
        pandas.Index(labels, name=name, tupleize_cols=False).infer_objects()
        for name, labels in keys.items()
    ]
    index = pandas.MultiIndex.from_arrays(levels) if len(levels) > 1 else next(iter(levels), None)
    return pandas.DataFrame(statistics, index)
