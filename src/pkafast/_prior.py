"""The paper's update: three numbers about the old data, plus a new batch."""

from __future__ import annotations

from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from . import _core
from ._accumulators.backends import Backend, numba_kernels
from ._accumulators.moments import Moments
from ._input.arguments import finite_number
from ._input.priors import checked_prior
from ._shortcuts import with_shortcut


class Stats(NamedTuple):
    """The count, mean and variance of some data.

    >>> pk.Stats(count=1_000_000, mean=3.2, var=1.7).mean
    3.2
    """

    count: int  # type: ignore[assignment]  # hides tuple.count
    mean: float
    var: float


_core.set_stats_type(Stats)


def as_stats(prior: Any) -> Stats:
    """Return a Stats for any sequence of count, mean and variance."""
    if not isinstance(prior, tuple | list) or len(prior) != 3:
        raise TypeError(f"the prior must be Stats(count, mean, var), not {type(prior).__name__}")
    return prior if type(prior) is Stats else Stats(*prior)


@with_shortcut
def update(
    prior: Stats, batch: ArrayLike, *, ddof: float = 0, backend: Backend = "native"
) -> Stats:
    """Return the statistics of the old data and `batch` together. `ddof` describes both variances.

    A prior of arrays describes the columns of a table, and gives arrays back.

    The result is as good as the rounded prior. Over many updates `Moments` keeps more digits.

    >>> pk.update(pk.Stats(count=2, mean=1.5, var=0.25), [6, 7])
    Stats(count=4, mean=4.0, var=6.5)
    """
    prior, ddof = as_stats(prior), finite_number("ddof", ddof)
    if (
        backend == "numba"
        and type(prior.mean) is type(prior.var) is float
        and type(prior.count) is int
    ):
        updated = numba_kernels().try_update_prior(*checked_prior(*prior, ddof), batch, ddof)
        if updated:
            return Stats(*updated)
    moments = Moments.from_stats(*prior, ddof, backend=backend)
    before = moments.count
    count = moments.update(batch).count
    if not isinstance(count, int):
        return Stats(count, moments.mean(), moments.var(ddof))
    if count == before:
        return Stats(count, float(prior.mean), float(prior.var))
    return Stats(count, float(moments.mean()), float(moments.var(ddof)))
