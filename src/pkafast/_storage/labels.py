"""Sorted labels as the settings and arrays of a saved state."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from .._input.labels.kinds import MAX_NESTING, Key, Labels, Nesting, Text, coarsened, key_count
from .._input.piece import Array

_DTYPE = re.compile(r"u?int64|float64|(datetime|timedelta)64\[(D|[munpfa]?s)\]")


def saved_labels(keys: list[Array], nesting: Nesting) -> tuple[dict[str, Any], dict[str, Array]]:
    """Return text as settings, and any other key as the bits of its values."""
    described = [key.tolist() if key.dtype.kind == "O" else key.dtype.name for key in keys]
    arrays = {f"key {k}": key.view(np.int64) for k, key in enumerate(keys) if key.dtype.kind != "O"}
    return {"keys": described, "nesting": nesting}, arrays


def coarsen_keys(settings: dict[str, Any], arrays: dict[str, Array]) -> None:
    """Change saved labels so that equal times are equal labels in any unit."""
    for k, dtype in enumerate(settings["keys"]):
        if isinstance(dtype, str) and dtype.endswith("]"):
            times = coarsened(arrays[f"key {k}"].view(dtype))
            settings["keys"][k], arrays[f"key {k}"] = times.dtype.name, times


def restored_labels(
    settings: dict[str, Any], arrays: dict[str, Array], count: int
) -> Labels | None:
    """Return `count` saved labels, after checking all but their order, or None for none."""
    if not count:
        return None
    nesting = _checked_nesting(settings["nesting"], MAX_NESTING)
    keys = [_key(key, arrays.get(f"key {k}"), count) for k, key in enumerate(settings["keys"])]
    if len(keys) != key_count(nesting):
        raise ValueError("the labels have the wrong number of keys")
    return Labels(tuple(keys), nesting)


def _checked_nesting(nesting: Any, depth: int) -> Nesting:
    if nesting is None:
        return None
    if not isinstance(nesting, list | tuple) or len(nesting) < 2 or depth == 0:
        raise ValueError("the labels have an impossible nesting")
    return tuple(_checked_nesting(member, depth - 1) for member in nesting)


def _key(described: Any, bits: Array | None, count: int) -> Key:
    if isinstance(described, list) and all(isinstance(text, str) for text in described):
        if len(described) == count:
            return Text(np.array(described, object))
    elif _DTYPE.fullmatch(described) and bits is not None and bits.shape == (count,):
        values: Array = bits.view(described)
        # Neither NaN nor NaT is a label, and zero has one form.
        is_negative_zero = values.dtype.kind == "f" and np.signbit(values[values == 0]).any()
        if np.all(values == values) and not is_negative_zero:
            return values
    raise ValueError("the labels are of no known kind, or do not match the moments")
