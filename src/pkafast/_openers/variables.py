"""Opens the `m` and `y` of `cov` and its relatives."""

from __future__ import annotations

from typing import Any, NamedTuple

from .._input.alignment import Placed, require_aligned, require_aligned_items, require_reducible
from .._input.batch import Batch
from .._input.caption import NO_CAPTION
from .._input.sources import as_batch, as_real_batch
from .._input.views import as_table
from .facts import Description, describe


class Variables(NamedTuple):
    """An argument as it was given. If it lies `across`, it has a variable in each row."""

    name: str
    batch: Batch
    lies_across: bool

    @property
    def table(self) -> Batch:
        """A view with a row for each observation."""
        return as_table(self.batch, self.lies_across)


def open_variables(m: Any, y: Any, rowvar: Any) -> list[Variables]:
    """Return `m`, and `y` unless it is None. They may have any dtype but objects."""
    first = _open_one("m", m, rowvar)
    return [first] if y is None else [first, _open_one("y", y, rowvar)]


def _open_one(name: str, data: Any, rowvar: Any) -> Variables:
    batch = as_batch(data)
    if batch.dtype.kind == "O":
        batch = as_real_batch(batch)
    if len(batch.shape) > 2:
        raise ValueError(f"{name} has more than 2 dimensions")
    # NumPy takes a y of one row as one variable, whatever rowvar says.
    is_one_row = name == "y" and batch.shape[:1] == (1,)
    return Variables(name, batch, len(batch.shape) == 2 and bool(rowvar or is_one_row))


def require_same_rows(tables: list[Batch]) -> None:
    """Refuse a `y` with other observations, unless there are no variables before it."""
    (rows, width), others = tables[0].shape, tables[-1].shape[0]
    if width and others != rows:
        raise ValueError(f"the first argument has {rows} observations, but y has {others}")


def check_observations(variables: list[Variables], **weights: Batch | None) -> None:
    """Check the labels of the observations, in the variables and in any weights."""
    batches = variables[0].batch, variables[-1].batch, *weights.values()
    if not [batch for batch in batches if batch and batch.caption is not NO_CAPTION]:
        return
    placed = {}
    for name, batch, lies_across in variables:
        placed[name] = Placed(batch, (None, 0)) if lies_across else Placed.along(0, batch)
        if len(batch.shape) == 2:
            require_aligned_items(batch, () if lies_across else (1,))
    require_aligned(placed | {name: Placed.along(0, batch) for name, batch in weights.items()})


def describe_tables(tables: list[Batch]) -> list[Description]:
    """Describe tables whose rows are to be taken together."""
    for table in tables:
        require_reducible(table, (0,))
    return [describe(table) for table in tables]


def open_real_variables(m: Any, y: Any, rowvar: Any) -> list[Description]:
    """The opener of `nancov` and `nancorrcoef`."""
    variables = open_variables(m, y, rowvar)
    tables = [each.table for each in variables]
    require_same_rows(tables)
    tables = [as_real_batch(table) for table in tables]
    check_observations(variables)
    return describe_tables(tables if tables[0].shape[1] else tables[:1])
