"""The rarer arguments of `cov` and its relatives: containers, complex numbers, double weights."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _core
from .._input.alignment import Placed, require_aligned, require_aligned_items
from .._input.batch import Batch, as_batch_of
from .._input.piece import Array, Piece, bounded_cuts, split, whole
from .._input.precision import two_doubles, twofold, would_round
from .._input.sources import Opened, as_batch, as_real_batch, described
from .._input.views import ZippedBatch, as_table
from .._input.weights import without_missing


def open_variables(data: Any, role: str) -> Opened:
    """Open `m` or `y` for the core."""
    batch = as_batch(data)
    return described(as_real_batch(batch) if batch.dtype.kind == "O" else batch)


class Variables:
    """NumPy's `m` and `y` as they were given. One that lies `across` has a variable in each row."""

    def __init__(self, m: Any, y: Any, *across: bool) -> None:
        self._given, self._across = [as_batch_of(it) for it in (m, y) if it is not None], across

    def may_be_missing(self) -> bool:
        """Tell whether either can have missing values."""
        return any(batch.may_be_missing for batch in self._given)

    def require_aligned(self, fweights: Any, aweights: Any) -> None:
        """Check the labels of the observations, in the variables and in any weights."""
        placed = {}
        for name, batch, across in zip("my", self._given, self._across, strict=False):
            placed[name] = Placed(batch, (None, 0)) if across else Placed.along(0, batch)
            if len(batch.shape) == 2:
                require_aligned_items(batch, () if across else (1,))
        for name, weights in (("fweights", fweights), ("aweights", aweights)):
            if weights is not None:
                placed[name] = Placed.along(0, as_batch_of(weights))
        require_aligned(placed)

    def arrays(self, dtype: np.dtype[Any]) -> tuple[Array, Array | None]:
        """Return `m` and `y` for NumPy."""
        m, *y = (_for_numpy(batch, dtype) for batch in self._given)
        return m, y[0] if y else None


def _for_numpy(batch: Batch, dtype: np.dtype[Any]) -> Array:
    values = batch.gather().values
    if values.dtype is _core.TWOFOLD and dtype.char in "gG":
        return np.add(*two_doubles(values), dtype=np.longdouble)
    return batch.to_numpy()


def _anywhere(batch: Batch, fault: Callable[[Array], Any]) -> bool:
    regions = split(whole(batch.shape), *batch.cuts, bounded_cuts(batch.shape))
    return any(np.any(fault(batch.read(region).values)) for region in regions)


def require_whole(fweights: Any) -> None:
    """Refuse frequencies with a fraction."""
    if _anywhere(without_missing(as_batch_of(fweights)), lambda values: values != np.rint(values)):
        raise TypeError("fweights must be integer")


def weights_and_repeats(fweights: Any, aweights: Any) -> tuple[Batch, Batch]:
    """Return the product of both weights, and one more column.

    Repeats of an observation are free to differ, unlike one heavier observation. The weighted mean
    of that column says how much freedom they give back.
    """
    both = [without_missing(as_batch_of(weights)) for weights in (fweights, aweights)]
    for name, batch in zip(("fweights", "aweights"), both, strict=True):
        if _anywhere(batch, lambda values: values < 0):
            raise ValueError(f"{name} cannot be negative")

    def product(less: int) -> Batch:
        def multiply(f: Piece, a: Piece) -> Piece:
            return Piece(np.subtract(f.values, less, dtype=np.float64) * a.values)

        return ZippedBatch(both[0], both[1], multiply)

    return product(0), as_table(product(1))


def _times_power(values: Piece, powers: Piece) -> Piece:
    if not powers.values.any():
        return values
    if not would_round(values.values):
        return values._replace(values=np.ldexp(values.values, powers.values, dtype=np.float64))
    scaled = (np.ldexp(half, powers.values) for half in two_doubles(values.values))
    return values._replace(values=twofold(*scaled))


def scaled_down(table: Any, exponents: Array) -> Batch:
    """Return each column over its power of two."""
    powers = as_batch(np.broadcast_to(-exponents, table.shape))
    return ZippedBatch(as_batch_of(table), powers, _times_power)


def of_variables(matrix: Array, exponents: Array | None, width: int, is_complex: bool) -> Array:
    """Return the covariance of the variables, from that of their scaled, real columns."""
    if exponents is not None:
        matrix = np.ldexp(matrix, np.add.outer(exponents, exponents))
    real, imag = slice(width), slice(width, 2 * width)
    if not is_complex:
        return matrix[real, real]
    result: Array = (matrix[real, real] + matrix[imag, imag]).astype(np.complex128)
    result.imag = matrix[imag, real] - matrix[real, imag]
    return result


def complex_correlation(comoments: Array, exponents: Array | None) -> Array:
    """Return the correlation of complex variables, from the comoments of their parts."""
    if exponents is not None:
        # The two parts of a variable must share a scale.
        exponents = exponents - np.tile(exponents.reshape(2, -1).max(0), 2)
    matrix = of_variables(comoments, exponents, len(comoments) // 2, is_complex=True)
    roots = np.sqrt(matrix.diagonal().real)
    with np.errstate(all="ignore"):
        matrix /= np.outer(roots, roots)
    np.clip(matrix.view(np.float64), -1, 1, out=matrix.view(np.float64))
    return matrix
