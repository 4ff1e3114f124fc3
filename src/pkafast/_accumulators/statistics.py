"""The statistics that Moments, Grouped and Window all report."""

from __future__ import annotations

from typing import Any, Generic

from .. import _core
from .._input.piece import Shape
from .._native import native
from .._results.table import Keys, Table, keys_of_cells
from .base import Accumulator
from .results import Value, count_property


class MomentStatistics(Accumulator, Generic[Value]):
    """Each result is float64, with a value for each cell, and is never a view of the state."""

    # The order, and whether there are extrema.
    _layout: tuple[int, bool]

    def _keys(self, shape: Shape) -> list[Keys]:
        return keys_of_cells(self._heading, shape)

    def _table(self, ddof: float) -> Table:
        order, extrema = self._layout
        found: dict[str, Any] = {"count": self.count, "mean": self.mean()}
        found |= {"var": self.var(ddof), "std": self.std(ddof)}
        higher: list[tuple[str, Any]] = [("skew", self.skew), ("kurtosis", self.kurtosis)]
        found |= {name: read() for name, read in higher[: order - 2]}
        found |= {f"moment_{k}": self.moment(k) for k in range(5, order + 1)}
        if extrema:
            found |= {"min": _core.read_min(self), "max": _core.read_max(self)}
        return Table(self._keys(found["mean"].shape), [*found.items()])

    @count_property
    def count(self) -> Any:
        """The number of values in the statistics. It is an array if the statistics are arrays.

        Examples
        --------
        >>> pk.Moments(nan_policy="omit").update([1, np.nan, 3]).count
        2
        """
        return _core.read_count(self)

    @property
    def weight(self) -> Value:
        """The sum of the weights. Without weights or decay, it equals `count`.

        Examples
        --------
        >>> print(pk.Moments().update([1, 3], weights=[0.5, 2]).weight)
        2.5
        """
        return _core.read_weight(self)

    @native
    def mean(self) -> Value:
        """Return the mean.

        Returns
        -------
        float or ndarray
            One number, or an array with one for each column or group. It is NaN where there is no
            data.

        Examples
        --------
        >>> print(pk.Moments().update([1, 2, 6]).mean())
        3.0
        """
        return _core.read_mean(self)

    @native
    def var(self, ddof: float = 0, *, reliability: bool = False) -> Value:
        """Return the variance.

        Parameters
        ----------
        ddof : float
            The divisor is `weight - ddof`. Use 0 for the population variance, and 1 for the sample
            variance.
        reliability : bool
            This matters only with weights or decay, and with `ddof` above 0. If true, the divisor
            is that of NumPy's `aweights`, so that only the ratios of the weights matter.

        Returns
        -------
        float or ndarray
            One number, or an array with one for each column or group. It is NaN where the divisor
            is not positive.

        Examples
        --------
        >>> print(pk.Moments().update([2, 4, 9]).var(ddof=1))
        13.0
        """
        return _core.read_var(self, ddof, reliability)

    @native
    def std(self, ddof: float = 0, *, reliability: bool = False) -> Value:
        """Return the standard deviation.

        Parameters
        ----------
        ddof : float
            The divisor of the variance is `weight - ddof`. Use 1 for the sample standard deviation.
        reliability : bool
            This matters only with weights or decay, and with `ddof` above 0. If true, the divisor
            is that of NumPy's `aweights`, so that only the ratios of the weights matter.

        Returns
        -------
        float or ndarray
            One number, or an array with one for each column or group. It is NaN where the divisor
            is not positive.

        Examples
        --------
        >>> print(pk.Moments().update([1, 5]).std())
        2.0
        """
        return _core.read_std(self, ddof, reliability)

    def sem(self, ddof: float = 1) -> Value:
        """Return the standard error of the mean, `std / sqrt(weight)`, like `scipy.stats.sem`.

        This assumes that the values are independent. For a correlated series, such as most time
        series, it is usually far too small. Take the `sem` of the means of long blocks instead.

        Parameters
        ----------
        ddof : float
            The divisor of the variance is `weight - ddof`.

        Returns
        -------
        float or ndarray
            One number, or an array with one for each column or group. It is NaN where there is too
            little data.

        Examples
        --------
        >>> print(pk.Moments().update([1, 5]).sem())
        2.0
        """
        return _core.read_sem(self, ddof)

    def moment(self, k: int) -> Value:
        """Return a central moment: the mean of `(x - mean)**k`.

        Parameters
        ----------
        k : int
            The power. It may be at most the accumulator's `order`.

        Returns
        -------
        float or ndarray
            One number, or an array with one for each column or group. It is NaN where there is no
            data.

        Examples
        --------
        >>> print(pk.Moments(order=6).update([-2, 2]).moment(6))
        64.0
        """
        return _core.read_moment(self, k)

    def skew(self, bias: bool = True) -> Value:
        """Return the skewness, like `scipy.stats.skew`. It needs `order=3` or more.

        Parameters
        ----------
        bias : bool
            If true, use the plain moments of the data. If false, correct for sample bias, as pandas
            does.

        Returns
        -------
        float or ndarray
            One number, or an array with one for each column or group. It is NaN for constant data.

        Examples
        --------
        >>> print(pk.Moments(order=3).update([0, 0, 0, 0, 5]).skew())
        1.5
        """
        return _core.read_skew(self, bias)

    def kurtosis(self, fisher: bool = True, bias: bool = True) -> Value:
        """Return the kurtosis, like `scipy.stats.kurtosis`. It needs `order=4` or more.

        Parameters
        ----------
        fisher : bool
            If true, subtract 3, so that a normal distribution has a kurtosis of 0.
        bias : bool
            If true, use the plain moments of the data. If false, correct for sample bias, as pandas
            does.

        Returns
        -------
        float or ndarray
            One number, or an array with one for each column or group. It is NaN for constant data.

        Examples
        --------
        >>> print(pk.Moments(order=4).update([-1, 1]).kurtosis())
        -2.0
        """
        return _core.read_kurtosis(self, fisher, bias)


class MomentsAndExtrema(MomentStatistics[Value]):
    """For accumulators that can keep the extremes too."""

    def min(self) -> Value:
        """Return the smallest value. The accumulator needs `extrema=True`.

        Returns
        -------
        float or ndarray
            One number, or an array with one for each column or group. It is NaN where there is no
            data.

        Examples
        --------
        >>> print(pk.Moments(extrema=True).update([3, 1, 2]).min())
        1.0
        """
        return _core.read_min(self)

    def max(self) -> Value:
        """Return the largest value. The accumulator needs `extrema=True`.

        Returns
        -------
        float or ndarray
            One number, or an array with one for each column or group. It is NaN where there is no
            data.

        Examples
        --------
        >>> print(pk.Moments(extrema=True).update([3, 1, 2]).max())
        3.0
        """
        return _core.read_max(self)
