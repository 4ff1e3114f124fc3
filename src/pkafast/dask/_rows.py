"""Pairs the rows of a partition with those of an argument's partition."""

from __future__ import annotations

import enum
from typing import Any

from .._input.indexes import is_reordered


class Pairing(enum.Enum):
    """What it takes to trust that two partitions hold the same rows."""

    POSITION = enum.auto()  # the same steps moved the rows of both
    SAME_INDEX = enum.auto()  # different steps did, each with a repeatable result
    UNIQUE_INDEX = enum.auto()  # a shuffle left one side in an order of its own


def unmatched(name: str, cause: str) -> ValueError:
    """Return the error for an argument whose rows cannot be paired with the values'."""
    return ValueError(
        f"cannot pair the rows of {name} with the values, because they {cause}: put both in one "
        "data frame before it is shuffled, sorted or filtered, and pass the column's name"
    )


def paired(name: str, part: Any, values: Any, pairing: Pairing) -> Any:
    """Return an argument's partition with its rows in the order of the values', or raise."""
    if len(part) != len(values):
        raise unmatched(name, f"have {len(part)} and {len(values)} rows in one partition")
    own, theirs = getattr(part, "index", part), getattr(values, "index", values)
    if pairing is Pairing.UNIQUE_INDEX and not (own.is_unique and theirs.is_unique):
        raise unmatched(name, "were shuffled separately, and their index has duplicates")
    if own.equals(theirs):
        return part
    if pairing is Pairing.POSITION:
        # Unrelated indexes say nothing, and neither does an Index that is itself the data.
        if own is part or theirs is values or not is_reordered(own, theirs):
            return part
        raise unmatched(name, "have the same index in different orders")
    if own.is_unique and theirs.is_unique and (places := own.get_indexer(theirs)).min() >= 0:
        return part.take(places)
    raise unmatched(name, "were moved or filtered separately, and their indexes differ")
