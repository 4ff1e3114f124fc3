"""The arguments of `cov` and its relatives, as tables of variables."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .. import _core
from .._input.alignment import Placed, require_aligned, require_aligned_items
from .._input.batch import Batch
from .._input.piece import Array, Piece
from .._input.precision import two_doubles, twofold, would_round
from .._input.reduction import Reduction
from .._input.sources import as_batch, as_numeric_batch, as_real_batch
from .._input.views import ZippedBatch, as_table, complex_parts
from .._summaries.covariance import CovarianceSummary
from .._summaries.rescale import exponents_for
from .._summaries.rows import summarize_rows
from .numpy_conventions import has_kernel, signal_infinity


class Variables:
    """NumPy's `m` and `y` as real tables with a row for each observation."""

    def __init__(
        self, m: ArrayLike, y: ArrayLike | None, rowvar: bool, dtype: DTypeLike | None
    ) -> None:
        given = map(as_batch, (m,) if y is None else (m, y))
        self.given = [as_real_batch(batch) if batch.dtype.kind == "O" else batch for batch in given]
        self.tables = []
        self._placed: dict[str, Placed | None] = {}
        for name, batch in zip("my", self.given, strict=False):
            if len(batch.shape) > 2:
                raise ValueError(f"{name} has more than 2 dimensions")
            # NumPy takes a y of one row as one variable, whatever rowvar says.
            across = len(batch.shape) == 2 and (rowvar or (name == "y" and batch.shape[0] == 1))
            self.tables.append(as_table(batch, transposed=across))
            self._placed[name] = Placed(batch, (None, 0)) if across else Placed.along(0, batch)
            if len(batch.shape) == 2:
                require_aligned_items(batch, () if across else (1,))
        dtypes = [batch.dtype for batch in self.given]
        self.dtype = np.result_type(*dtypes, np.float64) if dtype is None else np.dtype(dtype)
        self.is_complex = any(each.kind == "c" for each in dtypes)
        self.for_numpy = not all(map(has_kernel, [*dtypes, self.dtype])) or self.dtype.kind not in (
            "c" if self.is_complex else "fc"
        )
        if self.for_numpy and any(batch.may_be_missing for batch in self.given):
            # NumPy would ignore the masks.
            self.tables, self.for_numpy = list(map(as_numeric_batch, self.tables)), False
        self.rows, self.width = (
            self.tables[0].shape[0],
            sum(table.shape[1] for table in self.tables),
        )
        self.is_empty = self.tables[0].shape[1] == 0
        if self.tables[-1].shape[0] != self.rows and not self.is_empty:
            raise ValueError(
                f"the first argument has {self.rows} observations, "
                f"but y has {self.tables[-1].shape[0]}"
            )

    def require_aligned(self, **weights: Batch | None) -> None:
        """Check the labels of the observations, in the variables and in any weights."""
        require_aligned(self._placed | {role: Placed.along(0, it) for role, it in weights.items()})

    def arrays(self) -> tuple[Array, Array | None]:
        """Return `m` and `y` for NumPy."""
        m, *y = (self._for_numpy(batch) for batch in self.given)
        return m, y[0] if y else None

    def _for_numpy(self, batch: Batch) -> Array:
        values = batch.gather().values
        if values.dtype is _core.TWOFOLD and self.dtype.char in "gG":
            return np.add(*two_doubles(values), dtype=np.longdouble)
        return batch.to_numpy()

    @_core.in_default_float_mode
    def summarize(
        self, weights: Batch | None, extra: list[Batch]
    ) -> tuple[CovarianceSummary, Array | None]:
        """Return the state of each column over 2**exponent, and the exponents if any are needed.

        Imaginary parts follow all the real ones, and the `extra` columns come last.
        """
        tables = self.tables
        if self.is_complex:
            tables = [
                part for parts in zip(*map(complex_parts, tables), strict=True) for part in parts
            ]
        tables = tables + extra
        state, findings = summarize_rows(tables, weights, "propagate", read_once=True)
        signal_infinity(findings)
        if not (findings & _core.OUT_OF_RANGE or np.isinf(state.columns.central_sum(2)).any()):
            return state, None
        exponents = [exponents_for(Reduction(table, 0, weights)) for table in tables]
        scaled = [*map(scaled_down, tables, exponents)]
        state, _ = summarize_rows(scaled, weights, "propagate", read_once=True)
        return state, np.concatenate(exponents)

    def hermitian(self, matrix: Array) -> Array:
        """Return the covariance of the variables, from that of their real columns."""
        real, imag = slice(self.width), slice(self.width, 2 * self.width)
        if not self.is_complex:
            return matrix[real, real]
        result: Array = (matrix[real, real] + matrix[imag, imag]).astype(np.complex128)
        result.imag = matrix[imag, real] - matrix[real, imag]
        return result


def _times_power(values: Piece, powers: Piece) -> Piece:
    if not powers.values.any():
        return values
    if not would_round(values.values):
        return values._replace(values=np.ldexp(values.values, powers.values, dtype=np.float64))
    scaled = (np.ldexp(half, powers.values) for half in two_doubles(values.values))
    return values._replace(values=twofold(*scaled))


def scaled_down(table: Batch, exponents: Array) -> Batch:
    """Return each column over its power of two."""
    return ZippedBatch(table, as_batch(np.broadcast_to(-exponents, table.shape)), _times_power)
