"""The paper's update: three numbers about the old data, plus a new batch."""

from __future__ import annotations

from typing import NamedTuple

from numpy.typing import ArrayLike

from . import _core
from ._input.arguments import Backend
from ._native import native


class Stats(NamedTuple):
    """The count, mean and variance of some data.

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
    """Return the statistics of the old data and `batch` together. `ddof` describes both variances.

    A prior of arrays describes the columns of a table, and gives arrays back.

    The result is as good as the rounded prior. Over many updates `Moments` keeps more digits.

    >>> pk.update(pk.Stats(count=2, mean=1.5, var=0.25), [6, 7])
    Stats(count=4, mean=4.0, var=6.5)
    """
    return _core.update_prior(prior, batch, ddof, backend)
