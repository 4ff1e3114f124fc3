"""The entry point, which checks a call and picks the way to build its tasks."""

from __future__ import annotations

import inspect
from typing import Any

from .. import _core
from .._accumulators.base import Accumulator
from .._accumulators.labelled import Labelled, require_labels
from .._core import whole_number
from .._extras import require
from . import _tasks
from ._arrays import reduce_array
from ._frames import reduce_frame
from ._labelled import unwrapped

dask = require("dask", extra="dask")
arrays = require("dask.array", extra="dask")


def summarize(
    collection: Any, accumulator: Accumulator, *, split_every: int = 8, **options: Any
) -> Any:
    """Add a Dask collection to an accumulator, in parallel. Only summaries move between workers.

    Parameters
    ----------
    collection : Dask array, Dask data frame, or DataArray backed by Dask
        The values.
    accumulator : accumulator
        Any accumulator, such as `Moments(axis=0)`. It does not change, and any data in it is
        included in the result.
    split_every : int
        The most summaries that one task merges.
    **options
        The other arguments of the accumulator's `update`: `weights`, `labels`, `y_pred`, `times` or
        `by`. Each is a collection with the same rows, or the name of a column of the data frame. A
        named column is left out of the values. `labels` and `by` may be lists.

    Returns
    -------
    Delayed
        Its `compute()` returns a new accumulator.

    Examples
    --------
    >>> import dask.array as da
    >>> from pkafast.dask import summarize
    >>> values = da.arange(6, chunks=4)
    >>> summarize(values, pk.Grouped(), labels=values % 2).compute().mean()
    array([2., 3.])
    """
    if not isinstance(accumulator, Accumulator):
        raise TypeError(f"expected an accumulator, such as Moments(), not {accumulator!r}")
    fan_in, blank = whole_number("split_every", split_every, 2, 2**31), _emptied(accumulator)
    options = {key: value for key, value in options.items() if value is not None}
    inspect.signature(blank.update).bind(collection, **options)  # type: ignore[attr-defined]
    if isinstance(blank, Labelled) and type(blank).update is Labelled.update:
        require_labels(options.get("labels"), options.get("by"))
    options = _tasks.with_keys_apart(options)
    data, dims = unwrapped(collection)
    if isinstance(data, arrays.Array):
        total = reduce_array(collection, blank, options, fan_in)
    elif dims is not None:
        raise TypeError("the DataArray holds no Dask array: call its chunk(), or use update")
    elif hasattr(collection, "divisions") and dask.is_dask_collection(collection):
        total = reduce_frame(collection, blank, options, fan_in)
    else:
        raise TypeError(f"expected a Dask array or data frame, not {type(collection).__name__}")
    return dask.delayed(_tasks.merge_states)(accumulator.copy(), total)


def _emptied(accumulator: Accumulator) -> Accumulator:
    """Return a copy that has seen nothing, but keeps a subclass's type and attributes."""
    emptied = accumulator.copy()
    emptied._core_state = _core.blank(accumulator)
    return emptied
