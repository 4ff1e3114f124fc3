"""Covariance and correlation matrices, with NumPy's signatures."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .. import _core
from .._input.batch import Batch
from .._input.piece import Array, Piece, bounded_cuts, split, whole
from .._input.sources import as_real_batch
from .._input.views import ZippedBatch, as_table
from .._input.weights import row_weights, without_missing
from .._shortcuts import with_shortcut
from .numpy_conventions import signal_division, warn_of_too_few
from .variables import Variables


def _weight_of_repeats(frequencies: Piece, reliabilities: Piece) -> Piece:
    return Piece(np.subtract(frequencies.values, 1, dtype=np.float64) * reliabilities.values)


def _weights(name: str, weights: ArrayLike | None, rows: int) -> Batch | None:
    """Return checked weights. The errors, and their order, are NumPy's."""
    if weights is None:
        return None
    batch = without_missing(as_real_batch(weights, name))

    def anywhere(fault: Callable[[Array], Any]) -> bool:
        regions = split(whole(batch.shape), *batch.cuts, bounded_cuts(batch.shape))
        return any(np.any(fault(batch.read(region).values)) for region in regions)

    if (
        name == "fweights"
        and batch.dtype.kind == "f"
        and anywhere(lambda values: values != np.rint(values))
    ):
        raise TypeError("fweights must be integer")
    if len(batch.shape) > 1:
        raise RuntimeError(f"cannot handle multidimensional {name}")
    if batch.shape[0] != rows:
        raise RuntimeError(f"incompatible numbers of samples and {name}")
    if anywhere(lambda values: values < 0):
        raise ValueError(f"{name} cannot be negative")
    return batch


def _warn_of_too_few(rows: int) -> None:
    if rows == 0:
        warn_of_too_few(_core.MEAN, depth=3)
    warn_of_too_few(_core.VARIANCE, depth=3)
    signal_division()


@with_shortcut
def cov(
    m: ArrayLike,
    y: ArrayLike | None = None,
    rowvar: bool = True,
    bias: bool = False,
    ddof: int | None = None,
    fweights: ArrayLike | None = None,
    aweights: ArrayLike | None = None,
    *,
    dtype: DTypeLike | None = None,
) -> Array:
    """Return the covariance matrix, like `numpy.cov`. It is exactly symmetric.

    An observation with a masked or null entry is skipped whole.

    >>> pk.cov([1, 2, 6], [2, 1, 9])
    array([[ 7., 11.],
           [11., 19.]])
    """
    if ddof is not None and ddof != int(ddof):
        raise ValueError("ddof must be integer")
    data = Variables(m, y, rowvar, dtype)
    if data.for_numpy:
        data.require_aligned()
        given: list[Any] = [*data.arrays(), rowvar, bias, ddof, fweights, aweights]
        return np.asarray(np.cov(*given, dtype=dtype))
    if data.is_empty:
        return np.empty((0, 0))
    ddof = int(not bias) if ddof is None else ddof
    frequencies, reliabilities = (
        _weights("fweights", fweights, data.rows),
        _weights("aweights", aweights, data.rows),
    )
    data.require_aligned(fweights=frequencies, aweights=reliabilities)
    weights, extra = row_weights(frequencies or reliabilities, data.rows), []
    if frequencies and reliabilities:
        weights = ZippedBatch(
            frequencies,
            reliabilities,
            lambda f, a: Piece(np.multiply(f.values, a.values, dtype=np.float64)),
        )
        # Repeats of an observation are free to differ, unlike one heavier observation. The weighted
        # mean of one more column says how much freedom that gives back.
        extra = [as_table(ZippedBatch(frequencies, reliabilities, _weight_of_repeats))]

    state, exponents = data.summarize(weights, extra)
    weight = state.columns.weight()[0]
    if weights and weight == 0:
        raise ZeroDivisionError("Weights sum to zero, can't be normalized")
    regained = 0
    if extra:
        regained = np.ldexp(state.columns.mean()[-1], 0 if exponents is None else exponents[-1])
    divisor = state.columns.divisor(ddof, bool(reliabilities), regained)[0]
    if np.isnan(divisor):
        _warn_of_too_few(data.rows)
    matrix = state.covariance(divisor)
    if exponents is not None:
        matrix = np.ldexp(matrix, np.add.outer(exponents, exponents))
    # NumPy's float64 weights widen the result.
    result = np.result_type(data.dtype, np.float64) if weights else data.dtype
    return data.hermitian(matrix).astype(result, copy=False).squeeze()


@with_shortcut
def corrcoef(
    x: ArrayLike, y: ArrayLike | None = None, rowvar: bool = True, *, dtype: DTypeLike | None = None
) -> Any:
    """Return the correlation matrix, like `numpy.corrcoef`. A constant variable's entries are NaN.

    >>> print(pk.corrcoef([0, 2, 0, 2], [4, 0, 4, 0])[0, 1])
    -1.0
    """
    data = Variables(x, y, rowvar, dtype)
    data.require_aligned()
    if data.for_numpy:
        return np.corrcoef(*data.arrays(), rowvar, dtype=dtype)
    if data.is_empty:
        return np.empty((0, 0))
    state, exponents = data.summarize(None, [])
    if data.is_complex:
        matrix = state.covariance(1)
        if exponents is not None:
            # The two parts of a variable must share a scale.
            exponents = exponents - np.tile(exponents.reshape(2, -1).max(0), 2)
            matrix = np.ldexp(matrix, np.add.outer(exponents, exponents))
        matrix = data.hermitian(matrix)
        squares = matrix.diagonal().real.copy()
        with np.errstate(all="ignore"):
            matrix /= np.outer(np.sqrt(squares), np.sqrt(squares))
        np.clip(matrix.view(np.float64), -1, 1, out=matrix.view(np.float64))
    else:
        matrix, squares = state.correlation(), state.columns.central_sum(2)
    if state.columns.weight()[0] <= 1:
        _warn_of_too_few(data.rows)
    elif np.any(squares == 0):
        signal_division()
    return matrix.astype(data.dtype, copy=False).squeeze()[()]
