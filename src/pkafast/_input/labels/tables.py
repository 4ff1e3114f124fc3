"""Takes the key columns out of a table."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from ..alignment import Placed, require_aligned
from ..batch import OPAQUE, Batch, ColumnSource
from ..caption import Caption
from ..indexes import warn_the_caller
from ..piece import Piece, Region, Shape
from ..streams import Input


class KeyColumns(Batch):
    """Columns that are labels together, and are read one by one."""

    def __init__(self, shape: Shape, table: ColumnSource, caption: Caption) -> None:
        self.shape, self.dtype, self.makeup, self.caption = shape, OPAQUE, table, caption

    def read(self, region: Region) -> Piece:
        raise TypeError("key columns are read one by one")


def key_columns(columns: list[Batch], names: list[Any]) -> Batch:
    """Return the labels that a list of columns makes together."""
    if len(lengths := sorted({column.shape[0] for column in columns})) > 1:
        raise ValueError(f"the columns of labels must have one length, not {lengths[:5]}")
    placed = {f"key column {k}": Placed.as_it_is(column) for k, column in enumerate(columns)}
    require_aligned(placed, is_strict=True)
    distinct = tuple(dict.fromkeys(str(name) for name in names if name not in (None, "")))
    caption = Caption(
        names=distinct if len(distinct) == len(columns) else None, key_columns=columns
    )
    return KeyColumns((lengths[0], len(columns)), ColumnSource(columns.__getitem__), caption)


def key_names(by: Any) -> list[str]:
    """Return the names in the argument `by`."""
    names = [*map(str, by)] if isinstance(by, Iterable) and not isinstance(by, str) else [str(by)]
    if not names or len(set(names)) < len(names):
        raise ValueError(f"by must name each key column once, not {names[:20]}")
    return names


def split_table(
    by: list[str], weight: str | None, table: Batch
) -> tuple[Batch, Batch, Batch | None]:
    """Return the values, which are the other columns, the labels, and any column of weights."""
    names, columns = table.caption.names, table.makeup
    if names is None or not isinstance(columns, ColumnSource) or columns.numbers_at is None:
        raise TypeError("by names columns, so the values must be a table or a stream of tables")
    named = [*by, *([] if weight is None else [weight])]
    for name in named:
        if names.count(name) != 1:
            raise ValueError(f"the table must have one column {name!r}, but has {list(names[:50])}")
    rest = [place for place, name in enumerate(names) if name not in named]
    if not rest:
        raise ValueError(f"the table has no column of values besides {named}")
    chosen = ColumnSource(lambda key: columns.column_at(names.index(by[key])))
    keys = KeyColumns((table.shape[0], len(by)), chosen, Caption(names=tuple(by)))
    values = columns.numbers_at(rest)
    return values, keys, None if weight is None else columns.column_at(names.index(weight))


def warn_if_column_names(values: Input, labels: Sequence[Any], role: str) -> None:
    """Warn of a label for each row, if every one of them is also the name of a column."""
    are_names = len(labels) == len(set(labels) & set(values.caption.names or ()))
    if are_names and len(labels) == values.shape[0]:
        advice = (
            "pass those columns themselves"
            if role == "by"
            else "pass those columns, or give update by="
        )
        warn_the_caller(
            f"{role} is read as a label for each row, although it holds names of columns: to group "
            f"by those columns, {advice}, and to silence this, pass a NumPy array",
            UserWarning,
        )
