"""Running moments for each label."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._input.arguments import NanPolicy
from .._input.heading import Heading
from .._input.headings import heading_of_one_group
from .._input.piece import Array, Shape
from .._native import native
from .._results.table import Keys
from .._storage.labels import restored_labels, saved_labels
from .._typing import Self
from .anova import Anova, analyse
from .common import MAX_ORDER, explain_data_as_setting, restored_heading
from .labelled import Labelled
from .moments import Moments
from .saved import Arrays, Saved, Settings
from .statistics import MomentsAndExtrema
from .stats_rows import merge_stats


class Grouped(Labelled, MomentsAndExtrema[Array], kind="Grouped"):
    """A running mean, variance and higher moments for each group, like a streaming `groupby`.

    Each statistic is an array with a row for each group, in the order of `labels`. A group appears
    with its first value that is not missing, which may come in any batch. The time of an update
    depends on its batch, and not on the number of groups so far.

    Parameters
    ----------
    order : int
        The highest moment to keep, from 2 to 8. Skewness needs 3, and kurtosis needs 4.
    nan_policy : {"propagate", "omit", "raise"}
        Whether a NaN makes the results NaN, is skipped, or raises a `ValueError`. Masked and null
        values, and NaN in pandas and xarray, are always skipped.
    extrema : bool
        Whether to keep the minimum and the maximum.

    Examples
    --------
    >>> groups = pk.Grouped().update([1, 3, 10], ["a", "a", "b"]).update([20], ["b"])
    >>> groups.labels.tolist(), groups.mean()
    (['a', 'b'], array([ 2., 15.]))
    """

    _overridable_results = ("labels",)

    def __init__(
        self, order: int = 2, nan_policy: NanPolicy = "propagate", *, extrema: bool = False
    ) -> None:
        try:
            layout = _core.whole_number("order", order, 2, MAX_ORDER), bool(extrema)
        except (TypeError, ValueError) as error:
            raise explain_data_as_setting(self, order, error) from None
        self._core_state = _core.new_groups(*layout, nan_policy)
        self._layout, self._nan_policy = layout, nan_policy

    @classmethod
    def from_stats(
        cls,
        labels: Any,
        count: ArrayLike,
        mean: ArrayLike,
        var: ArrayLike,
        *,
        ddof: float = 0,
        weight: ArrayLike | None = None,
        nan_policy: NanPolicy = "propagate",
    ) -> Self:
        """Return groups that start from a table of priors: known counts, means and variances.

        Parameters
        ----------
        labels : array_like
            The label of each row, as for `update`. Rows with one label are merged, and a row with
            no label is skipped.
        count : array_like
            The number of old values in each row. A row with none makes no group.
        mean, var : array_like
            Their mean and variance. Tables give statistics for each of their columns. As in SQL,
            the mean may be null if the count is 0, and the variance if the count is at most `ddof`.
        ddof : float
            The `ddof` that `var` was computed with. SQL's `VAR_SAMP` and pandas use 1.
        weight : array_like, optional
            The total weight of each row's old values, as for `Moments.from_stats`.
        nan_policy : {"propagate", "omit", "raise"}
            The policy for the labels and for later batches. A row whose mean and variance are NaN
            stands for old data that held a NaN, so its group's results are NaN under any policy.

        Returns
        -------
        Grouped
            A new accumulator.

        Examples
        --------
        >>> groups = pk.Grouped.from_stats([7, 8, 7], [2, 1, 2], [1.5, 9, 6.5], [0.25, 0, 0.25])
        >>> groups.count, groups.var()
        (array([4, 1]), array([6.5, 0. ]))
        """
        groups = cls(nan_policy=nan_policy)
        merge_stats(groups, labels, count, mean, var, weight, _core.finite_number("ddof", ddof))
        return groups

    @native
    def push(self, x: ArrayLike, label: Any, weight: float = 1.0) -> Self:
        """Add one observation to a group.

        Parameters
        ----------
        x : float or array_like
            A number, or one row of values.
        label : number, str, date or tuple
            The group. With several keys, give a tuple.
        weight : float
            How often the observation occurs.

        Returns
        -------
        self
            This accumulator, so that calls can be chained.

        Examples
        --------
        >>> pk.Grouped().push(1, "a").push(5, "a", weight=3).push(9, "b").mean()
        array([4., 9.])
        """
        return _core.push_to_groups(self, x, label, weight)

    def get(self, label: Any) -> Moments[Any]:
        """Return the statistics of one group. This does not get slower with more groups.

        Parameters
        ----------
        label : number, str, date or tuple
            The group. With several keys, give a tuple.

        Returns
        -------
        Moments
            A copy, which is empty if the label was never seen.

        Examples
        --------
        >>> groups = pk.Grouped().update([1, 5, 9], ["a", "a", "b"])
        >>> groups.get("a"), groups.get("c").count
        (<Moments: count=2, mean=3.0, var=4.0>, 0)
        """
        rank, heading, fields = _core.one_group(self, label)
        moments: Moments[Any] = Moments(0 if rank else None, *self._layout, self._nan_policy)
        if fields is None:
            return moments
        return _core.restore(moments, (heading_of_one_group(heading), fields))

    def _group_of_row(self, heading: Heading, shape: Shape, row: Array) -> Moments[Any]:
        moments: Moments[Any] = Moments(0 if shape else None, *self._layout, self._nan_policy)
        return _core.restore(moments, (heading, row.reshape(-1, *shape)))

    def _shape_of_group(self, group: Saved) -> Shape | None:
        if not isinstance(group, Moments):
            raise ValueError(f"its class is {type(group).__name__}, not Moments")
        if group._layout != self._layout:
            raise ValueError(
                "it has order={} and extrema={}, but the groups have order={} and "
                "extrema={}".format(*group._layout, *self._layout)
            )
        return group.shape

    @native
    def standardize(
        self,
        values: ArrayLike,
        labels: Any,
        *,
        ddof: float = 0,
        eps: float = 0.0,
        reliability: bool = False,
    ) -> Any:
        """Return each value's z-score within its own group. The accumulator does not change.

        The score is `(value - mean) / sqrt(var + eps)`. If all of a group's values are equal and
        `eps` is 0, it only subtracts the mean. If they differ, a `weight` of `ddof` or less gives
        NaN, unless `reliability` is true.

        Parameters
        ----------
        values : array_like
            A batch as for `update`, or one observation as for `push`.
        labels : array_like or label
            The group of each row, or of the one observation.
        ddof : float
            The `ddof` of the variance. Use 1 for the sample variance.
        eps : float
            A small number to add to the variance.
        reliability : bool
            As for `var`. It suits a `ddof` above 0 after `decay`, when weights are not counts.

        Returns
        -------
        float, ndarray or the container of the values
            The scores. A missing value, a missing label or a label that was never seen gives NaN. A
            pandas, Polars or xarray object keeps its type and labels.

        Examples
        --------
        >>> groups = pk.Grouped().update([1, 5, 10, 30], ["a", "a", "b", "b"])
        >>> groups.standardize([7, 10, 0], ["a", "b", "c"])
        array([ 2., -1., nan])
        >>> print(groups.standardize(50, "b"))
        3.0
        """
        return _core.standardize_groups(self, values, labels, ddof, eps, reliability)

    def _keys(self, shape: Shape) -> list[Keys]:
        return [self._keys_of_labels(), *super()._keys(shape[1:])]

    def anova(self) -> Anova:
        """Return a one-way analysis of variance (ANOVA): a test of whether the means differ.

        Returns
        -------
        Anova
            The F statistic, its p-value and the sums of squares. Each column is tested by itself.

        Examples
        --------
        >>> table = pk.Grouped().update([1, 3, 5, 7], [0, 0, 1, 1]).anova()
        >>> print(table.ss_between, table.ss_within, table.f, round(table.p_value, 3))
        16.0 4.0 8.0 0.106
        """
        return _core.in_default_float_mode(analyse, _core.fields_of_groups(self))

    def wcss(self) -> np.float64:
        """Return the within-cluster sum of squares, which k-means calls the inertia.

        Returns
        -------
        float
            The sum of the squared distances of all rows from the mean of their own group.

        Examples
        --------
        >>> print(pk.Grouped().update([[0, 0], [2, 4], [9, 9]], [0, 0, 1]).wcss())
        10.0
        """
        return np.float64(_core.read_squares(self).sum())

    def _export(self, *contents: Any) -> tuple[Settings, Arrays]:
        (fields, labels), (order, extrema) = contents, self._layout
        settings, arrays = saved_labels(*labels)
        settings |= {"nan_policy": self._nan_policy, "order": order, "extrema": extrema}
        return settings, {"moments": fields, **arrays}

    def _restore(self, settings: Settings, arrays: Arrays) -> None:
        Grouped.__init__(
            self, settings["order"], settings["nan_policy"], extrema=settings["extrema"]
        )
        fields = arrays["moments"]
        labels = restored_labels(settings, arrays, fields.shape[1])
        _core.restore(self, (restored_heading(settings, fields.shape[-1]), fields, labels))

    def _facts(self) -> str:
        count, *row_shape = np.shape(self.count)
        features = row_shape[0] if len(row_shape) == 1 else tuple(row_shape)
        facts = f"groups={count}{f', features={features}' if row_shape else ''}"
        return f"{facts}, order={self._layout[0]}"
