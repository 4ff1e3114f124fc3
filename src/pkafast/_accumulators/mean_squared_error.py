"""Running regression errors, for monitoring a model."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._input.arguments import NanPolicy
from .._results.table import Table, keys_of_cells
from .._typing import Self
from .base import Accumulator
from .common import explain_data_as_setting, restored_heading
from .saved import Arrays, Settings


class MeanSquaredError(Accumulator, kind="MeanSquaredError"):
    """The running errors of a regression model: MSE, RMSE, bias and R².

    A target and its prediction are skipped if either is missing. With several outputs, each result
    is the average over the outputs, as in scikit-learn.

    Parameters
    ----------
    nan_policy : {"propagate", "omit", "raise"}
        Whether a NaN makes the results NaN, is skipped, or raises a `ValueError`. Masked and null
        values, and NaN in pandas and xarray, are always skipped.

    Examples
    --------
    >>> errors = pk.MeanSquaredError().update([1, 2], [1, 4]).update([3, 4], [3, 4])
    >>> print(errors.mse(), errors.bias())
    1.0 0.5
    """

    _overridable_results = ("count", "mse")

    def __init__(self, nan_policy: NanPolicy = "propagate") -> None:
        try:
            self._core_state = _core.new_errors(nan_policy)
            self._nan_policy = nan_policy
        except (TypeError, ValueError) as error:
            raise explain_data_as_setting(self, nan_policy, error) from None

    def update(
        self, y_true: ArrayLike, y_pred: ArrayLike, weights: ArrayLike | None = None
    ) -> Self:
        """Add a batch of targets and predictions.

        Parameters
        ----------
        y_true, y_pred : array_like
            The targets and the predictions, both shaped (rows,) or (rows, outputs).
        weights : array_like, optional
            How often each row occurs.

        Returns
        -------
        self
            This accumulator, so that calls can be chained.

        Examples
        --------
        >>> print(pk.MeanSquaredError().update([0, 0], [2, 0], weights=[1, 3]).mse())
        1.0
        """
        return _core.update_errors(self, y_true, y_pred, weights)

    @property
    def count(self) -> int:
        """The number of predictions so far. With several outputs, the largest such number.

        Examples
        --------
        >>> pk.MeanSquaredError("omit").update([1, 2], [1, np.nan]).count
        1
        """
        return int(_core.count_of_errors(self))

    @property
    def weight(self) -> np.float64:
        """The sum of the predictions' weights. With several outputs, the largest such sum.

        Examples
        --------
        >>> print(pk.MeanSquaredError().update([1, 2], [1, 2], weights=[0.5, 2]).weight)
        2.5
        """
        return _core.weight_of_errors(self)

    def mse(self) -> np.float64:
        """Return the mean squared error.

        Returns
        -------
        float
            The mean of `(y_pred - y_true)**2`.

        Examples
        --------
        >>> print(pk.MeanSquaredError().update([0, 0], [1, 7]).mse())
        25.0
        """
        return _core.read_mse(self)

    def rmse(self) -> np.float64:
        """Return the root mean squared error.

        Returns
        -------
        float
            The square root of the mean of `(y_pred - y_true)**2`. With several outputs, the average
            of their roots.

        Examples
        --------
        >>> print(pk.MeanSquaredError().update([0, 0], [1, 7]).rmse())
        5.0
        """
        return _core.read_rmse(self)

    def bias(self) -> np.float64:
        """Return the mean error.

        Returns
        -------
        float
            The mean of `y_pred - y_true`. It is positive if the model predicts too much.

        Examples
        --------
        >>> print(pk.MeanSquaredError().update([0, 0], [1, 7]).bias())
        4.0
        """
        return _core.read_bias(self)

    def r2(self) -> np.float64:
        """Return R², the coefficient of determination.

        Returns
        -------
        float
            NaN for fewer than two predictions. If the targets are constant, it is 1 for exact
            predictions and otherwise 0, as in scikit-learn.

        Examples
        --------
        >>> print(pk.MeanSquaredError().update([0, 4], [1, 3]).r2())
        0.75
        """
        return _core.read_r2(self)

    def _export(self, *contents: Any) -> tuple[Settings, Arrays]:
        return {"nan_policy": self._nan_policy}, {"moments": contents[0]}

    def _restore(self, settings: Settings, arrays: Arrays) -> None:
        MeanSquaredError.__init__(self, settings["nan_policy"])
        fields = arrays["moments"]
        _core.restore(self, (restored_heading(settings, fields.shape[-1]), fields))

    def _table(self, ddof: float) -> Table:
        readers = {"count": _core.count_of_errors, "mse": _core.read_mse, "rmse": _core.read_rmse}
        readers |= {"bias": _core.read_bias, "r2": _core.read_r2}
        statistics = {name: read(self, True) for name, read in readers.items()}
        outputs = statistics["count"].shape if len(statistics["count"]) > 1 or self.names else ()
        return Table(keys_of_cells(self._heading, outputs), [*statistics.items()])

    def _facts(self) -> str:
        return f"count={self.count}, mse={self.mse()}"
