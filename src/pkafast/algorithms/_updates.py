"""The public functions: they check the input, and run it on a backend."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core import checked_count, checked_prior, finite_number, negligible_divisor
from .._prior import Stats
from ._backends import Backend, as_doubles, implementation


def _run(name: str, backend: Backend, count: int, ddof: float, *arguments: Any) -> Stats:
    checked_count(count)
    compute = implementation(name, backend)
    if count == 0:
        return Stats(0, math.nan, math.nan)
    # With too few values only the mean is wanted, and nothing may be divided by zero.
    enough = count - ddof > negligible_divisor(ddof)
    with np.errstate(all="ignore"):
        mean, var = compute(*arguments, ddof if enough else 0.0)
    return Stats(count, float(mean), float(var) if enough else math.nan)


def _update(name: str, prior: Stats, batch: ArrayLike, ddof: float, backend: Backend) -> Stats:
    ddof = finite_number("ddof", ddof)
    count, mean, var = checked_prior(prior, ddof)
    values = as_doubles(batch)
    if values.size == 0:
        implementation(name, backend)
        return Stats(count, float(prior[1]), float(prior[2]))
    return _run(name, backend, count + values.size, ddof, float(count), mean, var, values)


def pka(prior: Stats, batch: ArrayLike, *, ddof: float = 0, backend: Backend = "native") -> Stats:
    """Apply the paper's Algorithm 1: the old variance plus the remainder of Eq. 10 or Eq. 15.

    The sum cancels when the new variance is far below the old one.

    >>> from pkafast.algorithms import pka
    >>> pka(pk.Stats(count=1, mean=1.0, var=0.0), [5])
    Stats(count=2, mean=3.0, var=4.0)
    """
    return _update("pka", prior, batch, ddof, backend)


def chan(prior: Stats, batch: ArrayLike, *, ddof: float = 0, backend: Backend = "native") -> Stats:
    """Apply the pairwise formula of Chan, Golub and LeVeque to the prior and the batch.

    >>> from pkafast.algorithms import chan
    >>> chan(pk.Stats(count=1, mean=1.0, var=0.0), [5])
    Stats(count=2, mean=3.0, var=4.0)
    """
    return _update("chan", prior, batch, ddof, backend)


def welford(
    prior: Stats, batch: ArrayLike, *, ddof: float = 0, backend: Backend = "native"
) -> Stats:
    """Apply Welford's update to each value in turn.

    >>> from pkafast.algorithms import welford
    >>> welford(pk.Stats(count=1, mean=1.0, var=0.0), [5])
    Stats(count=2, mean=3.0, var=4.0)
    """
    return _update("welford", prior, batch, ddof, backend)


def ross(prior: Stats, batch: ArrayLike, *, ddof: float = 0, backend: Backend = "native") -> Stats:
    """Apply Ross's recursion for the sample variance to each value in turn.

    >>> from pkafast.algorithms import ross
    >>> ross(pk.Stats(count=1, mean=1.0, var=0.0), [5])
    Stats(count=2, mean=3.0, var=4.0)
    """
    return _update("ross", prior, batch, ddof, backend)


def youngs_cramer(
    prior: Stats, batch: ArrayLike, *, ddof: float = 0, backend: Backend = "native"
) -> Stats:
    """Apply the update of Youngs and Cramer, which carries the total, to each value in turn.

    >>> from pkafast.algorithms import youngs_cramer
    >>> youngs_cramer(pk.Stats(count=1, mean=1.0, var=0.0), [5])
    Stats(count=2, mean=3.0, var=4.0)
    """
    return _update("youngs_cramer", prior, batch, ddof, backend)


def two_pass(
    old: ArrayLike, batch: ArrayLike, *, ddof: float = 0, backend: Backend = "native"
) -> Stats:
    """Recompute from all the data: one pass for the mean, and one for the squared deviations.

    >>> from pkafast.algorithms import two_pass
    >>> two_pass([1, 2], [6, 7])
    Stats(count=4, mean=4.0, var=6.5)
    """
    ddof, old_values, values = finite_number("ddof", ddof), as_doubles(old), as_doubles(batch)
    return _run("two_pass", backend, old_values.size + values.size, ddof, old_values, values)
