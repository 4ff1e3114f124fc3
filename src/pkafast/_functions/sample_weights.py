"""The `fweights` and `aweights` of `cov`. The errors, and their order, are NumPy's."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .._input.batch import Batch
from .._input.piece import Array, Piece, bounded_cuts, split, whole
from .._input.views import ZippedBatch, as_table
from .._openers.reductions import whole_weights


def _anywhere(batch: Batch, fault: Callable[[Array], Any]) -> bool:
    regions = split(whole(batch.shape), *batch.cuts, bounded_cuts(batch.shape))
    return any(np.any(fault(batch.read(region).values)) for region in regions)


def open_sample_weights(name: str, given: Any, rows: int, must_be_whole: bool) -> Batch | None:
    """Return a weight for each row, or None. The kernels refuse negative ones."""
    if given is None:
        return None
    weights = whole_weights(given, name)
    may_have_fractions = must_be_whole and weights.dtype.kind == "f"
    if may_have_fractions and _anywhere(weights, lambda values: values != np.rint(values)):
        raise TypeError(f"{name} must be integer")
    if len(weights.shape) > 1:
        raise RuntimeError(f"cannot handle multidimensional {name}")
    if not weights.shape:
        raise IndexError(f"{name} must have an entry for each sample")
    if weights.shape[0] != rows:
        raise RuntimeError(f"incompatible numbers of samples and {name}")
    return weights


def weights_and_repeats(frequencies: Batch, reliabilities: Batch) -> tuple[Batch, Batch]:
    """Return the product of both weights, and one more column.

    Repeats of an observation are free to differ, unlike one heavier observation. The weighted mean
    of that column says how much freedom they give back.
    """
    for name, batch in (("fweights", frequencies), ("aweights", reliabilities)):
        if _anywhere(batch, lambda values: values < 0):
            raise ValueError(f"{name} cannot be negative")

    def product(less: int) -> Batch:
        def multiply(f: Piece, a: Piece) -> Piece:
            return Piece(np.subtract(f.values, less, dtype=np.float64) * a.values)

        return ZippedBatch(frequencies, reliabilities, multiply)

    return product(0), as_table(product(1))
