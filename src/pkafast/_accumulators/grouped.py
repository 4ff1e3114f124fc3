"""Running moments for each label."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._input.arguments import NanPolicy, checked_nan_policy, whole_number
from .._input.batch import Batch
from .._input.heading import BLANK, Heading
from .._input.labels.keys import open_labels
from .._input.labels.kinds import converted
from .._input.labels.tables import key_names, split_table
from .._input.piece import Array, Shape
from .._input.sources import as_real_batch, open_input, open_values
from .._results.table import Keys, keys_of_labels
from .._storage.format import Record
from .._storage.labels import restored_labels, saved_labels
from .._summaries.anova import Anova, analyse
from .._summaries.groups import Groups, GroupSummary, summarize_groups
from .._summaries.moments import MAX_ORDER, Layout, MomentSummary
from .base import STATE_LOCK
from .common import (
    explain_data_as_setting,
    heading_of_rows,
    require_same,
    restored_heading,
    restored_summary,
)
from .statistics import MomentsAndExtrema

if TYPE_CHECKING:
    from typing_extensions import Self


def require_labels(labels: Any, by: Any) -> None:
    """Raise a TypeError unless the labels are given in just one way."""
    if (labels is None) == (by is None):
        raise TypeError("update needs either labels, or by to name a table's key columns")


class Grouped(MomentsAndExtrema[Array], kind="Grouped"):
    """Keeps moments for each label. Every statistic has a row for each of `labels`, in that order.

    A label appears with its first observation, which may come in any batch. `order` and `extrema`
    are as for `Moments`.

    >>> groups = pk.Grouped().update([1, 3, 10], ["a", "a", "b"]).update([20], ["b"])
    >>> groups.labels.tolist(), groups.mean()
    (['a', 'b'], array([ 2., 15.]))
    """

    def __init__(
        self, order: int = 2, nan_policy: NanPolicy = "propagate", *, extrema: bool = False
    ) -> None:
        try:
            self._layout = Layout(whole_number("order", order, 2, MAX_ORDER), bool(extrema))
        except (TypeError, ValueError) as error:
            raise explain_data_as_setting(self, order, error) from None
        self._nan_policy = checked_nan_policy(nan_policy)
        self._heading = BLANK
        self._groups: Groups | None = None

    def update(
        self,
        values: ArrayLike,
        labels: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        *,
        by: Hashable | Sequence[Hashable] | None = None,
    ) -> Self:
        """Take in values, shaped (n, ...), with n labels. Return this accumulator.

        Labels are numbers, text, dates, times or bins, or several of those at once: a table, a
        MultiIndex or tuples. A row with any key missing is skipped. Instead of `labels`, `by` may
        name the key columns of a table or a stream, and `weights` then one more of its columns.

        >>> pk.Grouped().update([[1, 2], [3, 6], [9, 9]], [10**12, 10**12, None]).mean()
        array([[2., 4.]])
        >>> import pyarrow as pa
        >>> table = pa.table({"site": ["a", "b", "a"], "hour": [7, 7, 7], "x": [1, 5, 3]})
        >>> groups = pk.Grouped().update(table, by=["site", "hour"])
        >>> groups.labels.tolist(), groups.names, groups.mean().tolist()
        ([('a', 7), ('b', 7)], ('x',), [[2.0], [5.0]])
        """
        require_labels(labels, by)
        if by is not None:
            return self._update_by(values, key_names(by), weights)
        with STATE_LOCK:
            groups = self._groups
            if (
                groups is not None
                and groups.takes_integers
                and groups.table.try_fold(
                    values, labels, weights, groups.row_shape, self._nan_policy
                )
            ):
                return self
        return self._update_with_inputs(
            weights, values=open_values(values), labels=open_labels(labels)
        )

    def _update_by(self, table: Any, by: list[str], weights: Any) -> Self:
        table = iter(table) if isinstance(table, list | tuple) else table
        weight, weights = (weights, None) if isinstance(weights, str) else (None, weights)

        def split_up(part: dict[str, Batch]) -> dict[str, Batch]:
            return split_table(part.pop("values"), by, weight) | part

        source = open_input(table)
        if isinstance(source, Batch) and source.shape == (0,):
            return self  # an iterator with no tables
        return self._update_with_inputs(weights, split_up, values=source)

    def _update_with_batches(
        self, values: Batch, labels: Batch, weights: Batch | None = None
    ) -> None:
        batch = as_real_batch(values)
        if not batch.shape or (batch.shape[0] and 0 in batch.shape):
            raise ValueError(
                f"values must have shape (n, ...) with no empty row, not {batch.shape}"
            )
        heading = heading_of_rows(batch, labels=labels, weights=weights)._replace(
            key_names=labels.names
        )
        self._heading.agreed(heading)  # before the work, as well as after it
        if (groups := self._groups) is not None and any(batch.shape):
            groups.check_fit(batch.shape[1:])
        part = summarize_groups(batch, labels, weights, self._layout, self._nan_policy)
        if part is None:
            return
        if part.labels.units:
            units = dict(heading.units) | {"labels": ", ".join(part.labels.units)}
            heading = heading._replace(units=tuple(sorted(units.items())))
        with STATE_LOCK:
            self._merge_summary(part, heading)

    def _merge_summary(self, part: GroupSummary, heading: Heading) -> None:
        heading = self._heading.agreed(heading)
        if self._groups is None:
            self._groups = Groups(self._layout, part)
        else:
            self._groups.merge(part)
        self._heading = heading

    def _read(self) -> MomentSummary:
        return self._groups.summary() if self._groups else MomentSummary.empty(self._layout, (0,))

    def _report(self, statistic: Callable[..., Array], *arguments: Any) -> Any:
        with STATE_LOCK:
            result = statistic(self._read(), *arguments)
            return result.take(self._groups.order(), axis=0) if self._groups else result

    def _keys(self, shape: Shape) -> list[Keys]:
        return [keys_of_labels(self.labels, self._heading.key_names), *super()._keys(shape[1:])]

    def _sorted(self) -> MomentSummary:
        fields = self._read().fields
        return MomentSummary(
            fields.take(self._groups.order(), 1) if self._groups else fields, self._layout
        )

    @property
    def labels(self) -> Array:
        """The labels seen so far, sorted: an array of numbers or times, or of strings or tuples.

        Whole numbers are integers, dates are `datetime64` (in UTC, and the start of a period), and
        times of day `timedelta64`. Several keys make a tuple, as do the two ends of a bin.

        >>> pk.Grouped().update([1, 2, 3], [7, -1, 7]).labels
        array([-1,  7])
        """
        with STATE_LOCK:
            return self._groups.labels() if self._groups else np.zeros(0, np.int64)

    def anova(self) -> Anova:
        """Return the one-way analysis of variance, of each feature if there are several.

        >>> table = pk.Grouped().update([1, 3, 5, 7], [0, 0, 1, 1]).anova()
        >>> print(table.ss_between, table.ss_within, table.f, round(table.p_value, 3))
        16.0 4.0 8.0 0.106
        """
        with STATE_LOCK:
            return analyse(self._sorted())

    def wcss(self) -> np.float64:
        """Return the within-cluster sum of squares, over all groups and features: k-means' inertia.

        >>> print(pk.Grouped().update([[0, 0], [2, 4], [9, 9]], [0, 0, 1]).wcss())
        10.0
        """
        return np.float64(self._report(MomentSummary.central_sum, 2).sum())

    def _empty_twin(self) -> Grouped:
        return Grouped(self._layout.order, self._nan_policy, extrema=self._layout.extrema)

    def _merge_accumulator(self, other: Self) -> None:
        require_same("order", self._layout.order, other._layout.order)
        require_same("extrema", self._layout.extrema, other._layout.extrema)
        if other._groups is not None:
            self._merge_summary(other._groups.as_part(), other._heading)

    def _export(self) -> tuple[dict[str, Any], dict[str, Array]]:
        groups = self._groups
        settings, arrays = saved_labels(
            groups.sorted_keys() if groups else [], groups.nesting if groups else None
        )
        settings |= {"nan_policy": self._nan_policy, **self._layout._asdict()}
        return settings, {"moments": self._sorted().fields, **arrays}

    def _comparable(self) -> Record:
        """Equal times are equal labels in any unit."""
        record = super()._comparable()
        for k, dtype in enumerate(record.settings["keys"]):
            if isinstance(dtype, str) and dtype.endswith("]"):
                times = record.arrays[f"key {k}"].view(dtype)
                units = ["D", "s", "ms", "us", "ns", np.datetime_data(times.dtype)[0]]
                fitted = (converted(times, f"{times.dtype.kind}8[{unit}]") for unit in units)
                times = next(coarser for coarser in fitted if coarser is not None)
                record.settings["keys"][k], record.arrays[f"key {k}"] = times.dtype.name, times
        return record

    def _restore(self, settings: dict[str, Any], arrays: dict[str, Array]) -> None:
        Grouped.__init__(
            self, settings["order"], settings["nan_policy"], extrema=settings["extrema"]
        )
        summary = restored_summary(arrays["moments"], self._layout)
        count, *row_shape = summary.shape
        self._heading = restored_heading(settings, summary.shape[-1])
        if count == 0:
            return
        if 0 in row_shape:
            raise ValueError("the rows are empty")
        states = np.ascontiguousarray(summary.fields.swapaxes(0, 1))
        part = GroupSummary(restored_labels(settings, arrays, count), states, tuple(row_shape))
        self._groups = Groups(self._layout, part)
        if not np.array_equal(self._groups.order(), np.arange(count)):
            raise ValueError("the labels are not sorted")

    def _facts(self) -> str:
        with STATE_LOCK:
            count, *row_shape = self._read().shape
        features = row_shape[0] if len(row_shape) == 1 else tuple(row_shape)
        facts = f"groups={count}{f', features={features}' if row_shape else ''}"
        return f"{facts}, order={self._layout.order}"
