"""The entry point for an `Online`, which checks a call and picks the way to build its tasks."""

from __future__ import annotations

from typing import Any

from .._extras import require
from .._online.online import Online
from .._online.options import series_of
from ._chained_arrays import extend_arrays
from ._chained_frames import extend_frames
from ._labelled import unwrapped

dask = require("dask", extra="dask")
arrays = require("dask.array", extra="dask")


def extend(online: Online, *series: Any, times: Any = None, by: Any = None) -> Any:
    """Run a window along a Dask collection. Each partition hands its state to the next.

    Parameters
    ----------
    online : Online
        The window, with any rows that it has had so far. It does not change.
    *series : Dask array, series or data frame, or DataArray backed by Dask
        One series or two, as the window's function takes them.
    times : collection or str, optional
        The time of each row: a collection with the same rows, or the name of a column of the first
        series. A named column is left out of the values. For a duration, the default is the index.
    by : collection, str or list of those, optional
        The label of each row, given in the same ways. A list gives several keys.

    Returns
    -------
    collection
        A lazy result for each row, of the same kind as the series.

    Examples
    --------
    >>> import dask.array as da
    >>> from pkafast.dask import extend
    >>> extend(pk.Online(pk.move_mean, None), da.arange(5, chunks=2)).compute()
    array([0. , 0.5, 1. , 1.5, 2. ])
    """
    if not isinstance(online, Online):
        raise TypeError(f"expected an Online, such as Online(pk.move_std, 60), not {online!r}")
    if len(series) != (count := series_of(online._function)):
        raise TypeError(
            f"{online._function} takes {count} series, not {len(series)}: give any times or labels "
            "by keyword"
        )
    if any(isinstance(unwrapped(it)[0], arrays.Array) for it in series):
        return extend_arrays(online.copy(), series, times, by)
    if all(hasattr(it, "divisions") and dask.is_dask_collection(it) for it in series):
        return extend_frames(online.copy(), series, times, by)
    kinds = " and ".join(type(it).__name__ for it in series)
    raise TypeError(f"expected Dask arrays or data frames, not {kinds}: use Online.extend")
