"""What the accumulators that keep a state for each label share."""

from __future__ import annotations

import functools
from abc import abstractmethod
from collections.abc import Hashable, Sequence
from typing import Any

from numpy.typing import ArrayLike

from .. import _core
from .._input.arguments import NanPolicy
from .._input.heading import Heading
from .._input.headings import heading_of_one_group
from .._input.labels.kinds import labels_as_array
from .._input.labels.tables import key_names, split_table
from .._input.piece import Array, Shape
from .._results.table import Keys, keys_of_labels
from .._storage.alike import encode_like
from .._storage.format import Record
from .._storage.labels import coarsen_keys
from .._typing import Self
from .base import Accumulator
from .saved import Saved
from .state_rows import merge_states


def require_labels(labels: Any, by: Any) -> None:
    """Raise a TypeError unless the labels are given in just one way."""
    if (labels is None) == (by is None):
        raise TypeError("update needs either labels, or by to name a table's key columns")


class Labelled(Accumulator):
    """Every statistic has a row for each of `labels`, in that order."""

    _nan_policy: NanPolicy

    @abstractmethod
    def _group_of_row(self, heading: Heading, shape: Shape, row: Array) -> Saved:
        """Return what `get` would, given a group's doubles and the shape of an observation."""

    @abstractmethod
    def _shape_of_group(self, group: Saved) -> Shape | None:
        """Return the shape of its observations, if it has any. Raise unless it could be a group."""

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

    def decay(self, factor: float) -> Self:
        """Make the data so far count for less, in every group. Counts and extrema do not change.

        This visits every group, so its time grows with their number. `drop` those that are done.
        Weights are no longer counts after it, so a `ddof` above 0 needs `reliability=True`.

        Parameters
        ----------
        factor : float
            A number from 0 to 1, by which all weights so far are multiplied.

        Returns
        -------
        self
            This accumulator, so that calls can be chained.

        Examples
        --------
        >>> pk.Grouped().push(0, "a").decay(0.25).push(5, "a").mean()
        array([4.])
        >>> pk.GroupedCovariance().push([0, 0], "a").decay(0.25).push([5, 10], "a").mean()
        array([[4., 8.]])
        """
        return _core.decay_groups(self, factor)

    def drop(self, labels: Any) -> Self:
        """Forget some groups, and free their memory. A label that returns starts from nothing.

        On average, the time depends only on the labels that are given. Once the last group has
        gone, the accumulator is like a new one.

        Parameters
        ----------
        labels : array_like or label
            Any number of labels, or just one. Those that have no group are ignored.

        Returns
        -------
        self
            This accumulator, so that calls can be chained.

        Examples
        --------
        >>> pk.Grouped().update([1, 2, 3], ["a", "b", "c"]).drop(["a", "z"]).labels.tolist()
        ['b', 'c']
        """
        return _core.drop_groups(self, labels)

    def states(self) -> list[bytes]:
        """Return the state of each group as bytes, for a column in a database or a file.

        Returns
        -------
        list of bytes
            For each of `labels` in turn, the bytes of `get(label).to_bytes()`.

        Examples
        --------
        >>> first, second = pk.Grouped().update([1, 5, 9], ["a", "a", "b"]).states()
        >>> pk.from_bytes(first)
        <Moments: count=2, mean=3.0, var=4.0>
        """
        found = _core.rows_of_states(self)
        if found is None:
            return []
        heading, shape, rows = found
        first = self._group_of_row(heading_of_one_group(heading), shape, rows[0].copy())
        return encode_like(first.to_bytes(), rows)

    def merge_states(self, labels: Any, states: Any) -> Self:
        """Add the states of single groups, such as those that `states` returned.

        Parameters
        ----------
        labels : array_like
            The label of each state, as for `update`. States with one label are all merged.
        states : array_like
            A list or any column of bytes, or of the accumulators that `get` returns. A row with a
            null state or no label is skipped. A state that is damaged, or has another order, shape
            or column names, raises a `ValueError` that names its row.

        Returns
        -------
        self
            This accumulator, so that calls can be chained.

        Examples
        --------
        >>> shard = pk.Grouped().update([1, 9], ["a", "b"])
        >>> pk.Grouped().push(5, "a").merge_states(shard.labels, shard.states()).mean()
        array([3., 9.])
        """
        merge_states(self, labels, states)
        return self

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
