"""Takes the key columns out of a table."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from ..batch import OPAQUE, Batch
from ..heading import Names
from ..piece import Cuts, Piece, Region


class KeyColumns(Batch):
    """Columns that are labels together, and are read one by one."""

    def __init__(
        self, rows: int, names: Names, count: int, column_at: Callable[[int], Batch]
    ) -> None:
        self.shape, self.dtype = (rows, count), OPAQUE
        self.names, self.column_at = names, column_at

    @property
    def cuts(self) -> list[Cuts]:
        return []

    def read(self, region: Region) -> Piece:
        raise TypeError("key columns are read one by one")


def key_names(by: Any) -> list[str]:
    """Return the names in the argument `by`."""
    names = [*map(str, by)] if isinstance(by, Iterable) and not isinstance(by, str) else [str(by)]
    if not names or len(set(names)) < len(names):
        raise ValueError(f"by must name each key column once, not {names[:20]}")
    return names


def split_table(by: list[str], weight: str | None, table: Batch) -> tuple[Batch | None, ...]:
    """Return the values, which are the other columns, the labels, and any column of weights."""
    if table.names is None or table.column_at is None or table.columns_at is None:
        raise TypeError("by names columns, so the values must be a table or a stream of tables")
    names, named = table.names, [*by, *([] if weight is None else [weight])]
    for name in named:
        if names.count(name) != 1:
            raise ValueError(f"the table must have one column {name!r}, but has {list(names[:50])}")
    rest = [place for place, name in enumerate(names) if name not in named]
    if not rest:
        raise ValueError(f"the table has no column of values besides {named}")
    column_at = table.column_at
    keys = KeyColumns(table.shape[0], tuple(by), len(by), lambda k: column_at(names.index(by[k])))
    return table.columns_at(rest), keys, None if weight is None else column_at(names.index(weight))
