"""What data says about itself besides its numbers, and which data may therefore be mixed."""

from __future__ import annotations

import collections
import itertools
from typing import Any, NamedTuple

from .indexes import holds_times, is_pandas_index, is_reordered, warn_of_order
from .units import Units, agreed_units

Names = tuple[str, ...] | None


class TimeNames(tuple[str, ...]):
    """The text of a pandas index of times. A lag may shift those, so they may move."""


class RowIndex:
    """The pandas index of rows that are kept as cells."""

    def __init__(self, index: Any) -> None:
        self.index = index

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RowIndex) and bool(self.index.equals(other.index))


class Heading(NamedTuple):
    """Plain arrays have an empty heading, which goes with any other."""

    # A table's column names, which every other table must repeat.
    names: Names = None
    # For each kept axis, the names that a row, a prior or coordinates gave its positions; and the
    # names of those axes. Others may follow these, but none of the same at another position.
    indexes: tuple[Names, ...] = ()
    dims: Names = None
    # Pairs of a role, such as "values" or "weights", and its unit.
    units: Units = ()
    # The names of the key columns of groups, which are checked like those of the axes.
    key_names: Names = None
    # This only leads to a warning, and is not saved.
    rows: RowIndex | None = None

    def agreed(self, new: Heading) -> Heading:
        """Return the heading of both sets of data, or raise a ValueError."""
        if new in (self, BLANK):
            return self
        if self.names is not None and new.names is not None and self.names != new.names:
            raise ValueError(
                f"the columns are {list(new.names)}, but they were {list(self.names)} before"
            )
        refuse_contradiction(self.dims, new.dims, "dimensions")
        refuse_contradiction(self.key_names, new.key_names, "keys")
        for before in (self.indexes, (self.names,)):
            for now in (new.indexes, (new.names,)):
                for ours, theirs in zip(reversed(before), reversed(now), strict=False):
                    refuse_contradiction(ours, theirs)
        if self.rows and new.rows and is_reordered(self.rows.index, new.rows.index):
            warn_of_order("the new rows have the index of the data so far in another order")
        names = new.names if self.names is None else self.names
        indexes = self.indexes or new.indexes
        if len(indexes) == len(new.indexes):
            indexes = tuple([a or b for a, b in zip(indexes, new.indexes, strict=True)])
        return Heading(
            names,
            () if indexes == (names,) else indexes,
            self.dims or new.dims,
            agreed_units(self.units, new.units),
            self.key_names or new.key_names,
            self.rows or new.rows,
        )

    def checked(self, new: Heading) -> Heading:
        """Return a batch's heading, or refuse it before any work. A warning waits for `agreed`."""
        if new is BLANK or new == self:
            return BLANK if new is BLANK else self
        self.agreed(new._replace(rows=None))
        return new

    def with_unit(self, role: str, unit: str) -> Heading:
        """Return the heading with the unit of one more role."""
        return self._replace(units=tuple(sorted((dict(self.units) | {role: unit}).items())))


BLANK = Heading()


def _listed(names: tuple[str, ...]) -> str:
    return str(list(names)) if len(names) <= 20 else f"{list(names[:20])} and more"


def contradiction(before: Names, now: Names, what: str) -> ValueError:
    """Return the error for names that do not stand where they did."""
    advice = "transpose them to one order" if what == "dimensions" else "put them in one order"
    return ValueError(
        f"the {what} are {_listed(now or ())} here, but {_listed(before or ())} elsewhere: "
        f"{advice}, or pass to_numpy() to match them by position"
    )


def refuse_contradiction(before: Names, now: Names, what: str = "columns") -> None:
    """Raise a ValueError if a name is in both, at different positions. See `alignment`."""
    if before and now and before != now:
        shared = set(before) & set(now)
        if TimeNames in (type(before), type(now)) and set(before) != set(now):
            return
        if any(
            a != b and (a in shared or b in shared) for a, b in itertools.zip_longest(before, now)
        ):
            raise contradiction(before, now, what)


# Row after row has the same index, and making text of it would cost far more than the update.
_RECENT: collections.deque[tuple[Any, tuple[str, ...]]] = collections.deque(maxlen=4)


def names_of(index: Any) -> Names:
    """Return a sequence of labels as text."""
    if not is_pandas_index(index):
        return None if index is None else tuple(map(str, index))
    for known, names in tuple(_RECENT):
        if known is index or (known.dtype == index.dtype and known.equals(index)):
            return names
    names = (TimeNames if holds_times(index) else tuple)(map(str, index.tolist()))
    _RECENT.appendleft((index, names))
    return names
