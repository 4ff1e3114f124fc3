"""What a container says about its values: labels, names and a unit."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from .names import Names, names_of
from .piece import make_tuple


class Conflict(NamedTuple):
    """A reason why the positions along an axis must not be reduced together."""

    axis: int
    message: str


class Caption(NamedTuple):
    """A view with the same axes shares the caption of its source."""

    # Gives the labels along an axis, or None.
    index_of: Callable[[int], Any] | None = None
    # A table's column names, and what gives a data frame's index or columns as they are.
    names: Names = None
    frame_axis: Callable[[int], Any] | None = None
    # An array's dimension names, and a quantity's unit.
    dims: Names = None
    unit: Any = None
    conflicts: tuple[Conflict, ...] = ()
    # For a list whose items differ in their labels: the first batch, and those that are unlike it.
    unlike_items: Sequence[Any] = ()
    # For a list of key columns: their batches, which have labels of their own.
    key_columns: Sequence[Any] = ()
    # For the errors about a column: its name, and its type in its own library's words.
    name: str = ""
    type_name: str = ""

    @property
    def is_labelled(self) -> bool:
        """Whether any axis has labels or a name."""
        return bool(self.index_of or self.frame_axis or self.names or self.dims)

    def index_along(self, axis: int) -> Any:
        """Return the labels of the positions along an axis, or None."""
        if self.names is not None and axis == 1:
            return self.names
        return None if self.index_of is None else self.index_of(axis)

    def labels_along(self, axis: int) -> Any:
        """Like `index_along`, but the rows of a data frame have labels too."""
        return self.frame_axis(axis) if self.frame_axis else self.index_along(axis)

    def as_names(self, labels: Any) -> Names:
        """Return some of its labels as text. Coordinates stay in place even if they are times."""
        names = names_of(labels)
        return tuple(names) if names and self.dims else names

    def indexes(self, axes: Iterable[int]) -> tuple[Names, ...]:
        """Return the labels along some axes as text, for a heading."""
        if self.index_of is None:
            return ()
        found = tuple([self.as_names(self.index_along(axis)) for axis in axes])
        return found if any(found) else ()

    def of_rows(self, rows: slice) -> Caption:
        """Return the caption of some adjacent rows."""
        frame_axis = self.frame_axis
        return self._replace(
            index_of=lambda axis: self.index_along(axis) if axis else None,
            key_columns=(),
            frame_axis=frame_axis
            and (lambda axis: frame_axis(axis)[slice(None) if axis else rows]),
        )


NO_CAPTION = Caption()


def indexed_caption(index_of: Callable[[int], Any] | None) -> Caption:
    """Return `Caption(index_of)`, but sooner."""
    return make_tuple(Caption, (index_of, None, None, None, None, (), (), (), "", ""))


def frame_caption(names: Names, frame_axis: Callable[[int], Any], type_name: str) -> Caption:
    """The same for a data frame."""
    return make_tuple(Caption, (None, names, frame_axis, None, None, (), (), (), "", type_name))
