"""Takes xarray's DataArrays apart, and puts their blocks together again."""

from __future__ import annotations

import importlib
import sys
from typing import Any

Dims = tuple[Any, ...]


def unwrapped(value: Any) -> tuple[Any, Dims | None]:
    """Return a DataArray's array and dimension names, or anything else with None."""
    xarray = sys.modules.get("xarray")
    if xarray is None or not isinstance(value, xarray.DataArray):
        return value, None
    return value.to_numpy() if value.chunks is None else value.data, value.dims


def wrapped(block: Any, dims: Dims | None) -> Any:
    """Return a block as the DataArray that it came from, in which NaN is missing."""
    return block if dims is None else importlib.import_module("xarray").DataArray(block, dims=dims)


def lined_up(name: str, value: Any, values: Any, axes: tuple[int, ...]) -> Any:
    """Return a DataArray argument with its dimensions in the order in which `update` reads them."""
    for dim in value.dims:
        if dim not in values.dims:
            raise ValueError(f"{name} has dimension {dim!r}, which is not among {values.dims}")
        if value.sizes[dim] != values.sizes[dim]:
            raise ValueError(
                f"{name} has length {value.sizes[dim]} along {dim!r}, not {values.sizes[dim]}"
            )
        own, theirs = value.indexes.get(dim), values.indexes.get(dim)
        if own is not None and theirs is not None and not own.equals(theirs):
            raise ValueError(
                f"{name} and the values differ in their {dim!r} coordinates: use xarray.align first"
            )
    reduced = [values.dims[axis] for axis in axes]
    if value.ndim < values.ndim and set(value.dims) == set(reduced):
        return value.transpose(*reduced)
    if name in ("labels", "y_pred") and value.ndim < values.ndim:
        raise ValueError(
            f"{name} has dimensions {value.dims}, but the rows lie along {values.dims[0]!r}: "
            "transpose the values"
        )
    return value.transpose(*(dim for dim in values.dims if dim in value.dims))
