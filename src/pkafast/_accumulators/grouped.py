"""Running moments for each label."""

from __future__ import annotations

import functools
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._input.arguments import NanPolicy
from .._input.labels.kinds import assembled, converted
from .._input.labels.tables import key_names, split_table
from .._input.piece import Array, Shape
from .._results.table import Keys, keys_of_labels
from .._storage.format import Record
from .._storage.labels import restored_labels, saved_labels
from .anova import Anova, analyse
from .base import Arrays, Settings
from .common import MAX_ORDER, explain_data_as_setting, restored_heading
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

    _overridable_results = ("labels",)

    def __init__(
        self, order: int = 2, nan_policy: NanPolicy = "propagate", *, extrema: bool = False
    ) -> None:
        try:
            self._layout = _core.whole_number("order", order, 2, MAX_ORDER), bool(extrema)
        except (TypeError, ValueError) as error:
            raise explain_data_as_setting(self, order, error) from None
        self._nan_policy, self._core_state = nan_policy, _core.new_groups(*self._layout, nan_policy)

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
        if by is None:
            return _core.update_groups(self, values, labels, weights)
        column, weights = (weights, None) if isinstance(weights, str) else (None, weights)
        split = functools.partial(split_table, key_names(by), column)
        return _core.update_groups_by(self, values, split, weights)

    def _keys(self, shape: Shape) -> list[Keys]:
        return [keys_of_labels(self.labels, self._heading.key_names), *super()._keys(shape[1:])]

    @property
    def labels(self) -> Array:
        """The labels seen so far, sorted: an array of numbers or times, or of strings or tuples.

        Whole numbers are integers, dates are `datetime64` (in UTC, and the start of a period), and
        times of day `timedelta64`. Several keys make a tuple, as do the two ends of a bin.

        >>> pk.Grouped().update([1, 2, 3], [7, -1, 7]).labels
        array([-1,  7])
        """
        keys, nesting = _core.labels_of_groups(self)
        return assembled(nesting, iter(keys)) if keys else np.zeros(0, np.int64)

    def anova(self) -> Anova:
        """Return the one-way analysis of variance, of each feature if there are several.

        >>> table = pk.Grouped().update([1, 3, 5, 7], [0, 0, 1, 1]).anova()
        >>> print(table.ss_between, table.ss_within, table.f, round(table.p_value, 3))
        16.0 4.0 8.0 0.106
        """
        return _core.in_default_float_mode(analyse, _core.fields_of_groups(self))

    def wcss(self) -> np.float64:
        """Return the within-cluster sum of squares, over all groups and features: k-means' inertia.

        >>> print(pk.Grouped().update([[0, 0], [2, 4], [9, 9]], [0, 0, 1]).wcss())
        10.0
        """
        return np.float64(_core.read_squares(self).sum())

    def _export(self, *contents: Any) -> tuple[Settings, Arrays]:
        (fields, labels), (order, extrema) = contents, self._layout
        settings, arrays = saved_labels(*labels)
        settings |= {"nan_policy": self._nan_policy, "order": order, "extrema": extrema}
        return settings, {"moments": fields, **arrays}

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

    def _restore(self, settings: Settings, arrays: Arrays) -> None:
        Grouped.__init__(
            self, settings["order"], settings["nan_policy"], extrema=settings["extrema"]
        )
        fields = arrays["moments"]
        labels = restored_labels(settings, arrays, fields.shape[1]) if fields.shape[1] else None
        _core.restore(self, (restored_heading(settings, fields.shape[-1]), fields, labels))

    def _facts(self) -> str:
        count, *row_shape = np.shape(self.count)
        features = row_shape[0] if len(row_shape) == 1 else tuple(row_shape)
        facts = f"groups={count}{f', features={features}' if row_shape else ''}"
        return f"{facts}, order={self._layout[0]}"
