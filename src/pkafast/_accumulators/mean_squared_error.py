"""Running regression errors, for monitoring a model."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._input.alignment import Placed, are_alike, require_aligned
from .._input.arguments import NanPolicy, checked_nan_policy
from .._input.batch import Batch
from .._input.heading import Heading
from .._input.piece import Array
from .._input.sources import as_real_batch, open_values
from .._input.streams import first_batch
from .._input.units import require_one_unit
from .._input.views import as_table
from .._input.weights import row_weights
from .._results.table import Table, keys_of_cells
from .._summaries.moments import Layout, MomentSummary
from .._summaries.residuals import RESIDUALS, TARGETS, summarize_residuals
from .base import STATE_LOCK, Accumulator
from .common import (
    explain_data_as_setting,
    heading_of_rows,
    is_weightless,
    restored_heading,
    restored_summary,
)

if TYPE_CHECKING:
    from typing_extensions import Self


def _heading_of_pairs(true: Batch, predicted: Batch, weights: Batch | None) -> Heading:
    """The predictions may have names of their own, but none of the targets' in another place."""
    require_one_unit(true.unit, predicted.unit, "y_true and y_pred")
    pair = {"y_true": Placed.as_it_is(true), "y_pred": Placed.as_it_is(predicted)}
    require_aligned(pair | {"weights": Placed.along(0, weights)}, kept=[1])
    targets, guesses = heading_of_rows(true, weights=weights), heading_of_rows(predicted)
    if targets.names is not None and guesses.names is not None:
        guesses = guesses._replace(names=None, indexes=(guesses.names,))
    return targets.agreed(guesses)


class MeanSquaredError(Accumulator, kind="MeanSquaredError"):
    """Keeps a model's errors. A pair is skipped if either side is missing.

    With several outputs, each result is their plain average, as in scikit-learn.

    >>> errors = pk.MeanSquaredError().update([1, 2], [1, 4]).update([3, 4], [3, 4])
    >>> print(errors.mse(), errors.bias())
    1.0 0.5
    """

    def __init__(self, nan_policy: NanPolicy = "propagate") -> None:
        try:
            self._nan_policy = checked_nan_policy(nan_policy)
        except (TypeError, ValueError) as error:
            raise explain_data_as_setting(self, nan_policy, error) from None
        # Cells are (residuals or targets, output). No outputs means that no data has come yet.
        self._summary = MomentSummary.empty(Layout(), (2, 0))

    def update(
        self, y_true: ArrayLike, y_pred: ArrayLike, weights: ArrayLike | None = None
    ) -> Self:
        """Take in targets and predictions, shaped (n,) or (n, outputs). Return this accumulator.

        >>> print(pk.MeanSquaredError().update([0, 0], [2, 0], weights=[1, 3]).mse())
        1.0
        """
        if self._try_native_update(y_true, y_pred, weights):
            return self
        true, predicted = open_values(y_true), open_values(y_pred)
        pieces = self._familiar_piece(true), self._familiar_piece(predicted)
        if (
            all(pieces)
            and are_alike(first_batch(true), first_batch(predicted))
            and self._try_native_update(*pieces, weights)
        ):
            return self
        return self._update_with_inputs(weights, y_true=true, y_pred=predicted)

    def _try_native_update(self, true: Any, predicted: Any, weights: Any) -> bool:
        with STATE_LOCK:
            fields = self._summary.fields
            return _core.try_fold_residuals(fields, true, predicted, weights, self._nan_policy)

    def _update_with_batches(
        self, y_true: Batch, y_pred: Batch, weights: Batch | None = None
    ) -> None:
        true, predicted = as_real_batch(y_true, "y_true"), as_real_batch(y_pred, "y_pred")
        if (
            max(len(true.shape), len(predicted.shape)) > 2
            or as_table(true).shape != as_table(predicted).shape
        ):
            raise ValueError(
                f"y_true and y_pred must share a shape, (n,) or (n, outputs), "
                f"not {true.shape} and {predicted.shape}"
            )
        heading = _heading_of_pairs(true, predicted, weights)
        true, predicted = as_table(true), as_table(predicted)
        part = summarize_residuals(
            true, predicted, row_weights(weights, true.shape[0]), self._nan_policy
        )
        with STATE_LOCK:
            if true.shape[0] and (self._summary.shape[1] or not is_weightless(part, weights)):
                self._merge_summary(part, heading)

    def _merge_summary(self, part: MomentSummary, heading: Heading) -> None:
        heading = self._heading.agreed(heading)
        ours, theirs = self._summary.shape[1], part.shape[1]
        if ours == 0:
            self._summary = part.copy()
        elif theirs == ours:
            _core.merge_into(self._summary.fields, part.fields, part.layout)
        elif theirs:
            raise ValueError(f"the new data has {theirs} outputs, but the data so far had {ours}")
        self._heading = heading

    def _read(self) -> MomentSummary:
        with STATE_LOCK:
            return (
                self._summary.copy()
                if self._summary.shape[1]
                else MomentSummary.empty(Layout(), (2, 1))
            )

    @staticmethod
    def _mean_squares(summary: MomentSummary) -> Array:
        bias = summary.mean()[RESIDUALS]
        with np.errstate(over="ignore"):
            return np.where(np.isinf(bias), np.inf, summary.variance()[RESIDUALS] + bias * bias)

    @staticmethod
    def _root_mean_squares(summary: MomentSummary) -> Array:
        return np.asarray(np.hypot(np.sqrt(summary.variance()), summary.mean())[RESIDUALS])

    def _scores(self, summary: MomentSummary) -> Array:
        error, spread = self._mean_squares(summary), summary.variance()[TARGETS]
        with np.errstate(all="ignore"):
            score = np.where(spread == 0, 1 - np.sign(error), 1 - error / spread)
        return np.where(summary.count()[TARGETS] < 2, np.nan, score)

    @property
    def count(self) -> int:
        """How many pairs were taken in, for the output that has most.

        >>> pk.MeanSquaredError("omit").update([1, 2], [1, np.nan]).count
        1
        """
        return int(self._read().count().max())

    @property
    def weight(self) -> np.float64:
        """The sum of the pairs' weights, for the output that has most.

        >>> print(pk.MeanSquaredError().update([1, 2], [1, 2], weights=[0.5, 2]).weight)
        2.5
        """
        return np.float64(self._read().weight().max())

    def mse(self) -> np.float64:
        """Return the mean squared error.

        >>> print(pk.MeanSquaredError().update([0, 0], [1, 7]).mse())
        25.0
        """
        return np.float64(self._mean_squares(self._read()).mean())

    def rmse(self) -> np.float64:
        """Return the root mean squared error.

        >>> print(pk.MeanSquaredError().update([0, 0], [1, 7]).rmse())
        5.0
        """
        return np.float64(self._root_mean_squares(self._read()).mean())

    def bias(self) -> np.float64:
        """Return the mean of `y_pred - y_true`.

        >>> print(pk.MeanSquaredError().update([0, 0], [1, 7]).bias())
        4.0
        """
        return np.float64(self._read().mean()[RESIDUALS].mean())

    def r2(self) -> np.float64:
        """Return the coefficient of determination, or NaN for fewer than two pairs.

        Constant targets give 1 if they were predicted exactly and 0 if not, as in scikit-learn.

        >>> print(pk.MeanSquaredError().update([0, 4], [1, 3]).r2())
        0.75
        """
        return np.float64(self._scores(self._read()).mean())

    def _empty_twin(self) -> MeanSquaredError:
        return MeanSquaredError(self._nan_policy)

    def _merge_accumulator(self, other: Self) -> None:
        self._merge_summary(other._summary, other._heading)

    def _export(self) -> tuple[dict[str, Any], dict[str, Array]]:
        return {"nan_policy": self._nan_policy}, {"moments": self._summary.fields}

    def _restore(self, settings: dict[str, Any], arrays: dict[str, Array]) -> None:
        self._nan_policy = checked_nan_policy(settings["nan_policy"])
        self._summary = restored_summary(arrays["moments"], Layout())
        if self._summary.shape[:-1] != (2,):
            raise ValueError("the moments have the wrong shape")
        self._heading = restored_heading(settings, self._summary.shape[1])

    def _table(self, ddof: float) -> Table:
        summary = self._read()
        outputs = summary.shape[1:] if summary.shape[1] > 1 or self.names else ()
        statistics = {
            "count": summary.count()[RESIDUALS],
            "mse": self._mean_squares(summary),
            "rmse": self._root_mean_squares(summary),
            "bias": summary.mean()[RESIDUALS],
            "r2": self._scores(summary),
        }
        return Table(keys_of_cells(self._heading, outputs), [*statistics.items()])

    def _facts(self) -> str:
        return f"count={self.count}, mse={self.mse()}"
