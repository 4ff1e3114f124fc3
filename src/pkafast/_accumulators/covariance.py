"""The running covariance matrix of a stream of rows."""

from __future__ import annotations

from typing import Any, Literal

from numpy.typing import ArrayLike

from .. import _core
from .._input.arguments import NanPolicy
from .._input.piece import Array
from .._results.display import readable
from .._results.table import Keys, Table, keys_of_cells
from .._typing import Self
from .base import Accumulator
from .common import explain_data_as_setting, restored_heading
from .saved import Arrays, Settings

_COLUMNS_SHOWN = 6
RowPolicy = NanPolicy | Literal["pairwise"]


def table_of_pairs(covariance: Any, ddof: float, count: Any, *outer: Keys) -> Table:
    """Return a row for each pair of columns, within any outer axes."""
    means = covariance.mean()
    ((name, labels),) = keys = keys_of_cells(covariance._heading, means.shape[-1:])[0]
    statistics = {"count": count, "mean": means[..., None]}
    statistics |= {"cov": covariance.cov(ddof), "corr": covariance.corr()}
    return Table([*outer, keys, [(f"other_{name}", labels)]], [*statistics.items()])


class Covariance(Accumulator, kind="Covariance"):
    """A running covariance matrix of the columns of a table. It does not keep the rows.

    A row with a missing value is skipped, unless `nan_policy` is "pairwise".

    Parameters
    ----------
    nan_policy : {"propagate", "omit", "raise", "pairwise"}
        Whether a NaN makes its column's results NaN, has its row skipped, or raises a `ValueError`.
        With "pairwise", each pair of columns uses the rows in which both have a value, as in
        pandas.

    Examples
    --------
    >>> pk.Covariance().update([[1, 2], [2, 1]]).update([[6, 9]]).cov()
    array([[ 7., 11.],
           [11., 19.]])
    """

    _default_ddof = 1

    _overridable_results = ("count", "mean", "cov", "corr")

    def __init__(self, nan_policy: RowPolicy = "propagate") -> None:
        try:
            self._configure(nan_policy)
        except (TypeError, ValueError) as error:
            raise explain_data_as_setting(self, nan_policy, error) from None

    def _configure(self, nan_policy: RowPolicy) -> None:
        self._core_state = _core.new_covariance(nan_policy)
        self._nan_policy = nan_policy

    @classmethod
    def from_stats(
        cls,
        count: int,
        mean: ArrayLike,
        cov: ArrayLike,
        ddof: float = 1,
        *,
        nan_policy: RowPolicy = "propagate",
    ) -> Self:
        """Return an accumulator that starts from a known count, means and covariance matrix.

        Parameters
        ----------
        count : int
            The number of old rows.
        mean : array_like
            The mean of each column.
        cov : array_like
            Their covariance matrix.
        ddof : float
            The `ddof` that `cov` was computed with.
        nan_policy : {"propagate", "omit", "raise", "pairwise"}
            What to do with NaN in later batches. See `Covariance`.

        Returns
        -------
        Covariance
            A new accumulator.

        Examples
        --------
        >>> prior = pk.Covariance.from_stats(2, [1.5, 1.5], [[0.5, -0.5], [-0.5, 0.5]])
        >>> print(prior.update([[6, 9]]).cov()[0, 1])
        11.0
        """
        contents = _core.covariance_from_stats(count, mean, cov, ddof)
        return _core.restore(cls(nan_policy), contents)

    def update(self, X: ArrayLike, weights: ArrayLike | None = None) -> Self:
        """Add a batch of rows.

        Parameters
        ----------
        X : array_like
            A table with a row for each observation, or an iterator of data frames.
        weights : array_like, optional
            How often each row occurs.

        Returns
        -------
        self
            This accumulator, so that calls can be chained.

        Examples
        --------
        >>> pk.Covariance().update([[0, 4], [4, 0]], weights=[3, 1]).mean()
        array([1., 3.])
        """
        return _core.update_covariance(self, X, weights)

    def push(self, row: ArrayLike) -> Self:
        """Add one row.

        Parameters
        ----------
        row : array_like
            A value for each column.

        Returns
        -------
        self
            This accumulator, so that calls can be chained.

        Examples
        --------
        >>> print(pk.Covariance().push([1, 2]).push([3, 6]).cov()[0, 1])
        4.0
        """
        return _core.push_to_covariance(self, row)

    def decay(self, factor: float) -> Self:
        """Make the rows so far count for less. The count does not change.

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
        >>> pk.Covariance().update([[0, 0]]).decay(0.25).update([[5, 10]]).mean()
        array([4., 8.])
        """
        return _core.decay_covariance(self, factor)

    @property
    def count(self) -> Any:
        """The number of rows in the statistics. With "pairwise", a matrix with one for each pair.

        Examples
        --------
        >>> pk.Covariance(nan_policy="omit").update([[1, 2], [3, np.nan]]).count
        1
        """
        return _core.count_of_rows(self)

    @property
    def weight(self) -> Any:
        """The sum of the rows' weights. With "pairwise", it is a matrix with one for each pair.

        Examples
        --------
        >>> print(pk.Covariance().update([[1, 2], [3, 4]], weights=[0.5, 2]).weight)
        2.5
        """
        return _core.weight_of_rows(self)

    def mean(self) -> Array:
        """Return the means of the columns.

        Returns
        -------
        ndarray
            One mean for each column.

        Examples
        --------
        >>> pk.Covariance().update([[1, 2], [3, 6]]).mean()
        array([2., 4.])
        """
        return _core.mean_of_rows(self)

    def cov(self, ddof: float = 1, *, reliability: bool = False, min_count: int = 1) -> Array:
        """Return the covariance matrix.

        Parameters
        ----------
        ddof : float
            The divisor is `weight - ddof`. The default gives the sample covariance.
        reliability : bool
            This matters only with weights or decay, and with `ddof` above 0. If true, the divisor
            is that of NumPy's `aweights`, so that only the ratios of the weights matter.
        min_count : int
            An entry with fewer rows than this is NaN.

        Returns
        -------
        ndarray
            An exactly symmetric matrix, shaped (columns, columns).

        Examples
        --------
        >>> print(pk.Covariance().update([[1, 2], [3, 6]]).cov(ddof=0)[0, 1])
        2.0
        """
        return _core.covariance_of_rows(self, ddof, reliability, min_count)

    def corr(self, *, min_count: int = 1) -> Array:
        """Return the matrix of Pearson correlations.

        Parameters
        ----------
        min_count : int
            An entry with fewer rows than this is NaN.

        Returns
        -------
        ndarray
            Values from -1 to 1, shaped (columns, columns). The entries of a constant column are
            NaN.

        Examples
        --------
        >>> print(pk.Covariance().update([[0, 4], [2, 0], [0, 4], [2, 0]]).corr()[0, 1])
        -1.0
        """
        return _core.correlation_of_rows(self, min_count)

    def _export(self, *contents: Any) -> tuple[Settings, Arrays]:
        arrays = zip(("moments", "comoments", "pairs"), contents, strict=True)
        return {"nan_policy": self._nan_policy}, {name: it for name, it in arrays if it is not None}

    def _restore(self, settings: Settings, arrays: Arrays) -> None:
        self._configure(settings["nan_policy"])
        heading = restored_heading(settings, arrays["moments"].shape[-1])
        _core.restore(self, (heading, arrays["moments"], arrays["comoments"], arrays.get("pairs")))

    def _table(self, ddof: float) -> Table:
        return table_of_pairs(self, ddof, self.count)

    def _title_and_table(self) -> tuple[str, Table]:
        """Show the corner of the matrix, since the whole may take gigabytes."""
        heading, width, most, (means, *rows) = _core.corner_of_rows(self, _COLUMNS_SHOWN)
        ((name, labels),) = keys_of_cells(heading, (width,))[0]
        labels, is_cut = labels[: len(rows)], len(rows) < width
        statistics = [("mean", means), *zip(map("cov({})".format, labels), rows, strict=True)]
        count = f"count up to {most}" if self._nan_policy == "pairwise" else f"count={most}"
        columns = [*map(readable, heading.names)] if heading.names and not is_cut else width
        table = Table([[(name, labels)]], statistics + [("...", "...")] * is_cut)
        return f"<{type(self).__name__}: {count}, columns={columns}>", table
