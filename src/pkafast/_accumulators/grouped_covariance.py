"""A running covariance matrix for each label."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._input.arguments import NanPolicy
from .._input.heading import Heading
from .._input.headings import heading_of_one_group
from .._input.piece import Array, Shape
from .._results.table import Table, keys_of_cells
from .._storage.labels import restored_labels, saved_labels
from .._typing import Self
from .base import frozen
from .common import explain_data_as_setting, restored_heading
from .covariance import Covariance, table_of_pairs
from .labelled import Labelled
from .saved import Arrays, Saved, Settings


class GroupedCovariance(Labelled, kind="GroupedCovariance"):
    """A running covariance matrix for each group.

    Each statistic has a row for each group, in the order of `labels`. A row with a missing value is
    skipped. The number of groups times the square of the number of columns may be at most
    400,000,000.

    Parameters
    ----------
    nan_policy : {"propagate", "omit", "raise"}
        Whether a NaN makes its column's results NaN, has its row skipped, or raises a `ValueError`.

    Examples
    --------
    >>> groups = pk.GroupedCovariance().update([[1, 2], [3, 6], [0, 5], [2, 1]], [0, 0, 1, 1])
    >>> groups.cov()[:, 0, 1]
    array([ 4., -4.])
    """

    _default_ddof = 1

    _overridable_results = ("labels", "count", "mean", "cov", "corr")

    def __init__(self, nan_policy: NanPolicy = "propagate") -> None:
        try:
            self._core_state = _core.new_grouped_covariance(nan_policy)
        except (TypeError, ValueError) as error:
            raise explain_data_as_setting(self, nan_policy, error) from None
        self._nan_policy = nan_policy

    def push(self, row: ArrayLike, label: Any) -> Self:
        """Add one row to a group.

        Parameters
        ----------
        row : array_like
            A value for each column.
        label : number, str, date or tuple
            The group. With several keys, give a tuple.

        Returns
        -------
        self
            This accumulator, so that calls can be chained.

        Examples
        --------
        >>> print(pk.GroupedCovariance().push([1, 2], "a").push([3, 6], "a").cov()[0, 0, 1])
        4.0
        """
        return _core.push_to_covariances(self, row, label)

    def get(self, label: Any) -> Covariance:
        """Return the statistics of one group. This does not get slower with more groups.

        Parameters
        ----------
        label : number, str, date or tuple
            The group. With several keys, give a tuple.

        Returns
        -------
        Covariance
            A copy, which is empty if the label was never seen.

        Examples
        --------
        >>> pk.GroupedCovariance().update([[1, 2], [3, 6], [9, 9]], [0, 0, 1]).get(0).cov()
        array([[2., 4.],
               [4., 8.]])
        """
        one, found = Covariance(self._nan_policy), _core.one_covariance(self, label)
        if found is None:
            return one
        heading, *arrays = found
        return _core.restore(one, (heading_of_one_group(heading), *arrays, None))

    def _group_of_row(self, heading: Heading, shape: Shape, row: Array) -> Covariance:
        (columns,) = shape
        pairs = columns * (columns - 1) // 2
        moments, comoments = np.split(row, [len(row) - 2 * pairs])
        arrays = moments.reshape(-1, columns), comoments.reshape(2, pairs)
        return _core.restore(Covariance(self._nan_policy), (heading, *arrays, None))

    def _shape_of_group(self, group: Saved) -> Shape | None:
        if not isinstance(group, Covariance):
            raise ValueError(f"its class is {type(group).__name__}, not Covariance")
        if group._nan_policy == "pairwise":
            raise ValueError("it is pairwise, and groups keep only whole rows")
        return np.shape(group.mean()) if np.size(group.mean()) else None

    @property
    def count(self) -> Array:
        """The number of rows in each group, as an array.

        Examples
        --------
        >>> pk.GroupedCovariance().update([[1, 2], [3, 6], [9, 9]], [0, 0, 1]).count
        array([2, 1])
        """
        return _core.counts_of_groups(self)

    def mean(self) -> Array:
        """Return the means of the columns in each group.

        Returns
        -------
        ndarray
            Shaped (groups, columns).

        Examples
        --------
        >>> pk.GroupedCovariance().update([[1, 2], [3, 6], [9, 9]], [0, 0, 1]).mean()
        array([[2., 4.],
               [9., 9.]])
        """
        return _core.read_mean(self)

    def cov(self, ddof: float = 1, *, reliability: bool = False) -> Array:
        """Return the covariance matrix of each group.

        Parameters
        ----------
        ddof : float
            The divisor is the group's number of rows, or its total weight, minus `ddof`.
        reliability : bool
            As for `Covariance.cov`. Use it after `decay`, or a weight of `ddof` or less gives NaN.

        Returns
        -------
        ndarray
            Shaped (groups, columns, columns).

        Examples
        --------
        >>> pk.GroupedCovariance().update([[1, 2], [3, 6]], ["a", "a"]).cov(ddof=0)
        array([[[1., 2.],
                [2., 4.]]])
        """
        return _core.matrices_of_groups(self, ddof, reliability)

    def corr(self) -> Array:
        """Return the matrix of Pearson correlations of each group.

        Returns
        -------
        ndarray
            Shaped (groups, columns, columns). The entries of a constant column are NaN.

        Examples
        --------
        >>> rows = [[0, 4], [2, 0], [0, 4], [2, 0]]
        >>> pk.GroupedCovariance().update(rows, ["a"] * 4).corr()[:, 0, 1]
        array([-1.])
        """
        return _core.matrices_of_groups(self)

    def _export(self, *contents: Any) -> tuple[Settings, Arrays]:
        moments, comoments, labels = contents
        settings, arrays = saved_labels(*labels)
        settings["nan_policy"] = self._nan_policy
        return settings, {"moments": moments, "comoments": comoments, **arrays}

    def _restore(self, settings: Settings, arrays: Arrays) -> None:
        GroupedCovariance.__init__(self, settings["nan_policy"])
        moments = arrays["moments"]
        labels = restored_labels(settings, arrays, moments.shape[1])
        heading = restored_heading(settings, moments.shape[-1])
        _core.restore(self, (heading, moments, arrays["comoments"], labels))

    def _table(self, ddof: float) -> Table:
        return table_of_pairs(self, ddof, self.count[:, None, None], self._keys_of_labels())

    def _title_and_table(self) -> tuple[str, Table]:
        """Show no matrices, which may take gigabytes."""
        twin = frozen(self)
        means = twin.mean()
        axes = [twin._keys_of_labels(), *keys_of_cells(twin._heading, means.shape[1:])]
        title = f"<{type(self).__name__}: groups={len(means)}, columns={means.shape[1]}>"
        return title, Table(axes, [("count", twin.count[:, None]), ("mean", means)])
