"""The public functions: they check the input, and run it on a backend."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core import checked_count, checked_prior, finite_number, negligible_divisor
from .._docstrings import parameters_from
from .._prior import Stats
from ._backends import AlgorithmBackend, as_doubles, implementation

_PARAMETERS = """
prior : Stats
    The count, mean and variance of the old data.

old : array_like
    The old values themselves.

batch : array_like
    The new values. Masked and null values are skipped, and a NaN makes the results NaN.

ddof : float
    The old and the new variance have the divisor `count - ddof`.

backend : {"native", "numba", "numpy"}
    Whether to run in C++, in Numba, or in NumPy and Python as the paper does.
"""


def _run(name: str, backend: AlgorithmBackend, count: int, ddof: float, *arguments: Any) -> Stats:
    checked_count(count)
    compute = implementation(name, backend)
    if count == 0:
        return Stats(0, math.nan, math.nan)
    # With too few values only the mean is wanted, and nothing may be divided by zero.
    enough = count - ddof > negligible_divisor(ddof)
    with np.errstate(all="ignore"):
        mean, var = compute(*arguments, ddof if enough else 0.0)
    return Stats(count, float(mean), float(var) if enough else math.nan)


def _update(
    name: str, prior: Stats, batch: ArrayLike, ddof: float, backend: AlgorithmBackend
) -> Stats:
    ddof = finite_number("ddof", ddof)
    count, mean, var = checked_prior(prior, ddof)
    values = as_doubles(batch)
    if values.size == 0:
        implementation(name, backend)
        return Stats(count, float(prior[1]), float(prior[2]))
    return _run(name, backend, count + values.size, ddof, float(count), mean, var, values)


@parameters_from(_PARAMETERS)
def pka(
    prior: Stats, batch: ArrayLike, *, ddof: float = 0, backend: AlgorithmBackend = "native"
) -> Stats:
    """Update by the paper's Algorithm 1: the old variance plus the remainder of Eq. 10 or 15.

    That sum loses digits when the new variance is far below the old one.

    Returns
    -------
    Stats
        The count, mean and variance of all the data.

    Examples
    --------
    >>> from pkafast.algorithms import pka
    >>> pka(pk.Stats(count=1, mean=1.0, var=0.0), [5])
    Stats(count=2, mean=3.0, var=4.0)
    """
    return _update("pka", prior, batch, ddof, backend)


@parameters_from(_PARAMETERS)
def chan(
    prior: Stats, batch: ArrayLike, *, ddof: float = 0, backend: AlgorithmBackend = "native"
) -> Stats:
    """Update by the formula of Chan, Golub and LeVeque, which merges two summaries.

    Returns
    -------
    Stats
        The count, mean and variance of all the data.

    Examples
    --------
    >>> from pkafast.algorithms import chan
    >>> chan(pk.Stats(count=1, mean=1.0, var=0.0), [5])
    Stats(count=2, mean=3.0, var=4.0)
    """
    return _update("chan", prior, batch, ddof, backend)


@parameters_from(_PARAMETERS)
def welford(
    prior: Stats, batch: ArrayLike, *, ddof: float = 0, backend: AlgorithmBackend = "native"
) -> Stats:
    """Update by Welford's method, one value at a time.

    Returns
    -------
    Stats
        The count, mean and variance of all the data.

    Examples
    --------
    >>> from pkafast.algorithms import welford
    >>> welford(pk.Stats(count=1, mean=1.0, var=0.0), [5])
    Stats(count=2, mean=3.0, var=4.0)
    """
    return _update("welford", prior, batch, ddof, backend)


@parameters_from(_PARAMETERS)
def ross(
    prior: Stats, batch: ArrayLike, *, ddof: float = 0, backend: AlgorithmBackend = "native"
) -> Stats:
    """Update by Ross's recursion for the sample variance, one value at a time.

    Returns
    -------
    Stats
        The count, mean and variance of all the data.

    Examples
    --------
    >>> from pkafast.algorithms import ross
    >>> ross(pk.Stats(count=1, mean=1.0, var=0.0), [5])
    Stats(count=2, mean=3.0, var=4.0)
    """
    return _update("ross", prior, batch, ddof, backend)


@parameters_from(_PARAMETERS)
def youngs_cramer(
    prior: Stats, batch: ArrayLike, *, ddof: float = 0, backend: AlgorithmBackend = "native"
) -> Stats:
    """Update by the method of Youngs and Cramer, which keeps a total, one value at a time.

    Returns
    -------
    Stats
        The count, mean and variance of all the data.

    Examples
    --------
    >>> from pkafast.algorithms import youngs_cramer
    >>> youngs_cramer(pk.Stats(count=1, mean=1.0, var=0.0), [5])
    Stats(count=2, mean=3.0, var=4.0)
    """
    return _update("youngs_cramer", prior, batch, ddof, backend)


@parameters_from(_PARAMETERS)
def two_pass(
    old: ArrayLike, batch: ArrayLike, *, ddof: float = 0, backend: AlgorithmBackend = "native"
) -> Stats:
    """Recompute from all the data: one pass for the mean, and one for the squared deviations.

    Returns
    -------
    Stats
        The count, mean and variance of all the data.

    Examples
    --------
    >>> from pkafast.algorithms import two_pass
    >>> two_pass([1, 2], [6, 7])
    Stats(count=4, mean=4.0, var=6.5)
    """
    ddof, old_values, values = finite_number("ddof", ddof), as_doubles(old), as_doubles(batch)
    return _run("two_pass", backend, old_values.size + values.size, ddof, old_values, values)
