"""The paper's update: three numbers about the old data, plus a new batch."""

from __future__ import annotations

from typing import NamedTuple

from numpy.typing import ArrayLike

from . import _core
from ._input.arguments import Backend
from ._native import native


class Stats(NamedTuple):
    """The count, mean and variance of some data, as a named tuple.

    Attributes
    ----------
    count : int
        The number of values.
    mean : float
        Their mean.
    var : float
        Their variance.

    Examples
    --------
    >>> pk.Stats(count=1_000_000, mean=3.2, var=1.7).mean
    3.2
    """

    count: int  # type: ignore[assignment]  # hides tuple.count
    mean: float
    var: float


@native
def update(
    prior: Stats, batch: ArrayLike, *, ddof: float = 0, backend: Backend = "native"
) -> Stats:
    """Add a batch to the count, mean and variance of old data that you no longer have.

    The result is only as accurate as the three rounded numbers in `prior`. For many updates in a
    row, `Moments` keeps more digits.

    Parameters
    ----------
    prior : Stats
        The statistics of the old data. For a table, give an array with an entry for each column.
        Numbers that no data could have, such as a negative variance, raise a `ValueError`.
    batch : array_like
        The new values, or the new rows of a table.
    ddof : float
        Both the old and the new variance have the divisor `count - ddof`. A prior of two or more
        values needs a count above `ddof`, because its variance is otherwise undefined.
    backend : {"native", "numba"}
        Whether C++ or Numba reads the batch.

    Returns
    -------
    Stats
        The statistics of the old data and the batch together.

    Examples
    --------
    >>> pk.update(pk.Stats(count=2, mean=1.5, var=0.25), [6, 7])
    Stats(count=4, mean=4.0, var=6.5)
    """
    return _core.update_prior(prior, batch, ddof, backend)
