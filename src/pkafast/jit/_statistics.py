"""Reads statistics from a state."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._input.piece import Array
from .._numba import interface, kinds
from .._numba import state as mirror
from .._numba.compile import generic, inlined, strict
from ._states import as_value, for_kind, is_covariance


def _of_one(state: Any, statistic: int, ddof: float) -> Any:
    if statistic == interface.MEAN:
        return mirror.mean(as_value(state))
    variance = mirror.var(as_value(state), ddof)
    return variance if statistic == interface.VARIANCE else np.sqrt(variance)


def _of_bins(state: Array, statistic: int, ddof: float) -> Any:
    results = np.empty(state.shape)
    return interface.read_bins(results, state, statistic, ddof)


def _of_columns(state: Array, statistic: int, ddof: float) -> Any:
    results = np.empty(interface.covariance_columns(0, state))
    return interface.read_covariance(results, state, statistic, ddof)


@generic
def _read(state: Any, statistic: Any, ddof: Any) -> Any:
    chosen = for_kind(state, _of_one, _of_one, _of_bins, _of_columns)
    if chosen is not _of_one:
        kinds.require_number("ddof", ddof)
    return chosen


@inlined
def mean(state: Any) -> Any:
    """Return the mean.

    Parameters
    ----------
    state : State, bins or covariance
        The summary of some data.

    Returns
    -------
    float or ndarray
        The mean, or one for each bin or column. It is NaN where there is no data.

    Examples
    --------
    >>> from pkafast import jit
    >>> jit.mean(jit.summarize(np.array([1.0, 5.0])))
    3.0
    """
    return _read(state, interface.MEAN, 0)


@inlined
def var(state: Any, ddof: float = 0) -> Any:
    """Return the variance.

    Parameters
    ----------
    state : State, bins or covariance
        The summary of some data.
    ddof : float
        The divisor is `weight - ddof`. Use 1 for the sample variance.

    Returns
    -------
    float or ndarray
        The variance, or one for each bin or column. It is NaN where the divisor is not positive.

    Examples
    --------
    >>> from pkafast import jit
    >>> jit.var(jit.summarize(np.array([2.0, 4.0, 9.0])), 1)
    13.0
    """
    return _read(state, interface.VARIANCE, ddof)


@inlined
def std(state: Any, ddof: float = 0) -> Any:
    """Return the standard deviation.

    Parameters
    ----------
    state : State, bins or covariance
        The summary of some data.
    ddof : float
        The divisor is `weight - ddof`.

    Returns
    -------
    float or ndarray
        The square root of what `var` gives.

    Examples
    --------
    >>> from pkafast import jit
    >>> jit.std(jit.summarize(np.array([1.0, 5.0])))
    2.0
    """
    return _read(state, interface.DEVIATION, ddof)


def _matrix(c: Array, ddof: float) -> Any:
    columns = interface.covariance_columns(0, c)
    results = np.empty((columns, columns))
    return interface.read_covariance(results, c, interface.COVARIANCE, ddof)


@generic
def _read_matrix(c: Any, ddof: Any) -> Any:
    kinds.require(is_covariance(c), "c", "an array from jit.covariance", c)
    kinds.require_number("ddof", ddof)
    return _matrix


@strict
def cov(c: Array, ddof: float = 1) -> Array:
    """Return the covariance matrix.

    Parameters
    ----------
    c : ndarray
        A state from `covariance`.
    ddof : float
        The divisor is `weight - ddof`.

    Returns
    -------
    ndarray
        A square with a row and a column for each column of the data. It is NaN for too few rows.

    Examples
    --------
    >>> from pkafast import jit
    >>> jit.cov(jit.update(jit.covariance(2), np.array([[0, 2], [1, 1], [2, 0]])))
    array([[ 1., -1.],
           [-1.,  1.]])
    """
    return _read_matrix(c, ddof)  # type: ignore[no-any-return]
