"""What data says about itself besides its numbers, and which data may therefore be mixed."""

from __future__ import annotations

import collections
from typing import Any, NamedTuple

from .units import Units, agreed_units

Names = tuple[str, ...] | None


class Heading(NamedTuple):
    """Plain arrays have an empty heading, which goes with any other."""

    # A table's column names, which every other table must repeat.
    names: Names = None
    # For each kept axis, the names that a row, a prior or coordinates gave its positions; and the
    # names of those axes. Others may follow these, but not the same ones in another order.
    indexes: tuple[Names, ...] = ()
    dims: Names = None
    # Pairs of a role, such as "values" or "weights", and its unit.
    units: Units = ()
    # The names of the key columns of groups, which are checked like those of the axes.
    key_names: Names = None

    def agreed(self, new: Heading) -> Heading:
        """Return the heading of both sets of data, or raise a ValueError."""
        if new in (self, BLANK):
            return self
        if self.names is not None and new.names is not None and self.names != new.names:
            raise ValueError(
                f"the columns are {list(new.names)}, but they were {list(self.names)} before"
            )
        refuse_reordering(self.dims, new.dims, "dimensions")
        refuse_reordering(self.key_names, new.key_names, "keys")
        for before in (self.indexes, (self.names,)):
            for now in (new.indexes, (new.names,)):
                for ours, theirs in zip(reversed(before), reversed(now), strict=False):
                    refuse_reordering(ours, theirs)
        names = new.names if self.names is None else self.names
        indexes = self.indexes or new.indexes
        return Heading(
            names,
            () if indexes == (names,) else indexes,
            self.dims or new.dims,
            agreed_units(self.units, new.units),
            self.key_names or new.key_names,
        )


BLANK = Heading()


class Conflict(NamedTuple):
    """A reason why the positions along an axis must not be reduced together."""

    axis: int
    message: str
    # If so, it matters only while another axis is kept.
    is_about_order: bool = False


def _listed(names: tuple[str, ...]) -> str:
    return str(list(names)) if len(names) <= 20 else f"{list(names[:20])} and more"


def refuse_reordering(before: Names, now: Names, what: str = "columns") -> None:
    """Raise a ValueError for the same names in another order. Unrelated ones match by position."""
    if before and now and before != now and set(before) == set(now):
        raise ValueError(
            f"the {what} are {_listed(now)} here, but {_listed(before)} elsewhere: "
            "put them in one order"
        )


def _is_pandas_index(index: Any) -> bool:
    return hasattr(index, "get_indexer")


def refuse_reordered_index(before: Any, now: Any, what: str = "columns") -> None:
    """Do the same for any sequences of labels, or None."""
    if before is None or now is None or before is now:
        return
    # pandas can tell without making text of every label.
    are_indexes = _is_pandas_index(before) and _is_pandas_index(now)
    if are_indexes and (
        len(before) != len(now) or before.equals(now) or not before.isin(now).all()
    ):
        return
    refuse_reordering(names_of(before), names_of(now), what)


# Row after row has the same index, and making text of it would cost far more than the update.
_RECENT: collections.deque[tuple[Any, tuple[str, ...]]] = collections.deque(maxlen=4)


def names_of(index: Any) -> Names:
    """Return a sequence of labels as text."""
    if not _is_pandas_index(index):
        return None if index is None else tuple(map(str, index))
    for known, names in tuple(_RECENT):
        if known is index or (known.dtype == index.dtype and known.equals(index)):
            return names
    names = tuple(map(str, index.tolist()))
    _RECENT.appendleft((index, names))
    return names
