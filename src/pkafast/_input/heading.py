"""What data says about itself besides its numbers, and which data may therefore be mixed."""

from __future__ import annotations

from typing import Any, NamedTuple

from .indexes import is_reordered, warn_of_order
from .names import Names, are_partly_new, other_columns, refuse_contradiction, warn_of_new_names
from .units import Units, agreed_units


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
        """Return the heading of both sets of data. Raise or warn if they do not fit."""
        if new in (self, BLANK):
            return self
        both = self.joined(new)
        if self.rows and new.rows and is_reordered(self.rows.index, new.rows.index):
            warn_of_order("the new rows have the index of the data so far in another order")
        if self.names is None or new.names is None:
            for known, given in zip(self._last_axes(), new._last_axes(), strict=False):
                if are_partly_new(known, given):
                    warn_of_new_names(known, given)
        return both

    def _last_axes(self) -> tuple[Names, ...]:
        """Return the names along each axis, from the last. A table's own come before any others."""
        return self.indexes[::-1] if self.names is None else (self.names,)

    def joined(self, new: Heading) -> Heading:
        """Like `agreed`, but with no warnings."""
        if new in (self, BLANK):
            return self
        if self.names is not None and new.names is not None and self.names != new.names:
            raise other_columns(self.names, new.names)
        refuse_contradiction(self.dims, new.dims, "dimensions")
        refuse_contradiction(self.key_names, new.key_names, "keys")
        for before in (self.indexes, (self.names,)):
            for now in (new.indexes, (new.names,)):
                for ours, theirs in zip(reversed(before), reversed(now), strict=False):
                    refuse_contradiction(ours, theirs)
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
        self.joined(new)
        return new

    def with_unit(self, role: str, unit: str) -> Heading:
        """Return the heading with the unit of one more role."""
        return self._replace(units=tuple(sorted((dict(self.units) | {role: unit}).items())))


BLANK = Heading()
