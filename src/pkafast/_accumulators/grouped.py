"""Running moments for each label."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._input.arguments import NanPolicy, checked_nan_policy, whole_number
from .._input.batch import Batch
from .._input.heading import Heading
from .._input.labels import open_labels
from .._input.piece import Array
from .._input.sources import as_real_batch, open_values
from .._summaries.anova import Anova, analyse
from .._summaries.groups import Groups, summarize_groups
from .._summaries.moments import MAX_ORDER, Layout, Summary
from .base import STATE_LOCK
from .common import (
    heading_of_rows,
    require_same,
    restored_heading,
    restored_names,
    restored_summary,
)
from .statistics import MomentStatistics

if TYPE_CHECKING:
    from typing_extensions import Self


class Grouped(MomentStatistics, kind="Grouped"):
    """Keeps moments for each label. Every statistic has a row for each of `labels`, in that order.

    A label appears with its first observation, which may come in any batch.

    >>> groups = pk.Grouped().update([1, 3, 10], ["a", "a", "b"]).update([20], ["b"])
    >>> groups.labels.tolist(), groups.mean()
    (['a', 'b'], array([ 2., 15.]))
    """

    def __init__(self, order: int = 2, nan_policy: NanPolicy = "propagate") -> None:
        self._layout = Layout(whole_number("order", order, 2, MAX_ORDER))
        self._nan_policy = checked_nan_policy(nan_policy)
        self._groups = Groups.empty(self._layout)

    def update(
        self, values: ArrayLike, labels: ArrayLike, weights: ArrayLike | None = None
    ) -> Self:
        """Take in values, shaped (n,) or (n, features), with n labels. Return this accumulator.

        Labels are integers or strings. A row with a missing label is skipped.

        >>> pk.Grouped().update([[1, 2], [3, 6], [9, 9]], [10**12, 10**12, None]).mean()
        array([[2., 4.]])
        """
        return self._take_all(weights, values=open_values(values), labels=open_labels(labels))

    def _take(self, values: Batch, labels: Batch, weights: Batch | None = None) -> None:
        batch = as_real_batch(values)
        if len(batch.shape) not in (1, 2) or (batch.shape[0] and 0 in batch.shape):
            raise ValueError(f"values must have shape (n,) or (n, features), not {batch.shape}")
        part = summarize_groups(batch, labels, weights, self._layout, self._nan_policy)
        with STATE_LOCK:
            self._fold(part, heading_of_rows(batch, labels=labels, weights=weights))

    def _fold(self, part: Groups, heading: Heading) -> None:
        heading = self._heading.agreed(heading)
        if len(self._groups.labels) and part.summary.shape not in ((0,), (0, 0)):
            self._groups.check_fit(part)
        if len(part.labels):
            self._groups = self._groups.merged(part) if len(self._groups.labels) else part
            self._heading = heading

    def _read(self) -> Summary:
        return self._groups.summary

    @property
    def labels(self) -> Array:
        """The labels seen so far, sorted: an array of integers, or of `str` objects.

        >>> pk.Grouped().update([1, 2, 3], [7, -1, 7]).labels
        array([-1,  7])
        """
        return self._groups.labels.copy()

    def anova(self) -> Anova:
        """Return the one-way analysis of variance, of each feature if there are several.

        >>> table = pk.Grouped().update([1, 3, 5, 7], [0, 0, 1, 1]).anova()
        >>> print(table.ss_between, table.ss_within, table.f, round(table.p_value, 3))
        16.0 4.0 8.0 0.106
        """
        with STATE_LOCK:
            return analyse(self._read())

    def wcss(self) -> np.float64:
        """Return the within-cluster sum of squares, over all groups and features: k-means' inertia.

        >>> print(pk.Grouped().update([[0, 0], [2, 4], [9, 9]], [0, 0, 1]).wcss())
        10.0
        """
        return np.float64(self._report(Summary.central_sum, 2).sum())

    def _blank(self) -> Grouped:
        return Grouped(self._layout.order, self._nan_policy)

    def _absorb(self, other: Self) -> None:
        require_same("order", self._layout.order, other._layout.order)
        self._fold(Groups(other._groups.labels, other._read().copy()), other._heading)

    def _export(self) -> tuple[dict[str, Any], dict[str, Array]]:
        labels, summary = self._groups
        text = labels.dtype.kind == "O"
        settings = {
            "order": self._layout.order,
            "nan_policy": self._nan_policy,
            "labels": labels.tolist() if text else None,
        }
        return settings, {"moments": summary.fields, **({} if text else {"labels": labels})}

    def _restore(self, settings: dict[str, Any], arrays: dict[str, Array]) -> None:
        Grouped.__init__(self, settings["order"], settings["nan_policy"])
        summary, text = (
            restored_summary(arrays["moments"], self._layout),
            restored_names(settings["labels"], None),
        )
        labels = arrays["labels"] if text is None else np.array(text, object)
        if labels.dtype not in (np.int64, np.uint64, object) or len(summary.shape) not in (1, 2):
            raise ValueError("the labels or the moments have the wrong dtype or shape")
        if labels.shape != summary.shape[:1] or np.any(labels[1:] <= labels[:-1]):
            raise ValueError("the labels are not sorted, or do not match the moments")
        self._heading = restored_heading(settings, summary.shape[-1])
        self._groups = Groups(labels, summary)

    def __repr__(self) -> str:
        summary = self._read()
        features = f", features={summary.shape[1]}" if summary.shape[1:] else ""
        facts = f"groups={summary.shape[0]}{features}, order={self._layout.order}"
        return f"<{type(self).__name__}: {facts}>"
