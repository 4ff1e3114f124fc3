"""What the accumulators that keep a state for each label share."""

from __future__ import annotations

import functools
from collections.abc import Hashable, Sequence
from typing import Any

from numpy.typing import ArrayLike

from .. import _core
from .._input.labels.kinds import labels_as_array
from .._input.labels.tables import key_names, split_table
from .._input.piece import Array
from .._results.table import Keys, keys_of_labels
from .._storage.format import Record
from .._storage.labels import coarsen_keys
from .._typing import Self
from .base import Accumulator


def require_labels(labels: Any, by: Any) -> None:
    """Raise a TypeError unless the labels are given in just one way."""
    if (labels is None) == (by is None):
        raise TypeError("update needs either labels, or by to name a table's key columns")


class Labelled(Accumulator):
    """Every statistic has a row for each of `labels`, in that order."""

    def update(
        self,
        values: ArrayLike,
        labels: Any = None,
        weights: ArrayLike | None = None,
        *,
        by: Hashable | Sequence[Hashable] | None = None,
    ) -> Self:
        """Add a batch of rows to their groups. Give either `labels` or `by`.

        Parameters
        ----------
        values : array_like
            The values, with the rows along the first axis. With `by`, a table or an iterator of
            tables.
        labels : array_like, optional
            The group of each row: numbers, text, dates, times or bins. To group by several keys,
            pass a list of columns, a table, a MultiIndex or tuples. A row is skipped if any of its
            keys is missing.
        weights : array_like or str, optional
            How often each row occurs. With `by`, this may name a column.
        by : str or list of str, optional
            The names of the columns to group by. The other columns are the values. Even if there is
            only one, it stays a column: later calls need rows such as `[x]`, or a table.

        Returns
        -------
        self
            This accumulator, so that calls can be chained.

        Examples
        --------
        >>> pk.Grouped().update([[1, 2], [3, 6], [9, 9]], [10**12, 10**12, None]).mean()
        array([[2., 4.]])
        >>> pk.GroupedCovariance().update([[1, 2], [3, 6]], ["a", "a"]).cov()[:, 0, 1]
        array([4.])
        >>> import pyarrow as pa
        >>> table = pa.table({"site": ["a", "b", "a"], "hour": [7, 7, 7], "x": [1, 5, 3]})
        >>> groups = pk.Grouped().update(table, by=["site", "hour"])
        >>> groups.labels.tolist(), groups.names, groups.mean().tolist()
        ([('a', 7), ('b', 7)], ('x',), [[2.0], [5.0]])
        """
        require_labels(labels, by)
        if by is None:
            return _core.update_groups(self, values, labels, weights)
        column, weights = (weights, None) if isinstance(weights, str) else (None, weights)
        split = functools.partial(split_table, key_names(by), column)
        return _core.update_groups_by(self, values, split, weights)

    @property
    def labels(self) -> Array:
        """The sorted labels of the groups, as an array. Every statistic has its rows in this order.

        Dates come back as `datetime64` in UTC, and times of day as `timedelta64`. With several
        keys, each label is a tuple. A bin is a tuple of its two ends.

        Examples
        --------
        >>> pk.Grouped().update([1, 2, 3], [7, -1, 7]).labels
        array([-1,  7])
        """
        return labels_as_array(*_core.labels_of_groups(self))

    def _keys_of_labels(self) -> Keys:
        return keys_of_labels(self.labels, self._heading.key_names)

    def _comparable(self) -> Record:
        record = super()._comparable()
        coarsen_keys(record.settings, record.arrays)
        return record
