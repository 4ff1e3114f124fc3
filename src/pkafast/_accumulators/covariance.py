"""The running covariance matrix of a stream of rows."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._input.alignment import Placed, require_aligned
from .._input.arguments import (
    NanPolicy,
    check_covariance_width,
    checked_count,
    checked_min_count,
    decay_factor,
    finite_number,
    one_of,
)
from .._input.batch import Batch
from .._input.heading import Heading
from .._input.joined import StackedBatch
from .._input.piece import Array, Piece
from .._input.priors import checked_covariance_prior, heading_of_prior
from .._input.sources import as_batch, as_real_batch, open_values
from .._input.weights import is_blank, row_weights
from .._results.display import readable
from .._results.table import Table, keys_of_cells
from .._summaries.covariance import CovarianceSummary
from .._summaries.moments import Layout, MomentSummary
from .._summaries.pairs import PairSummary, extent_of, summarize_pairs, summarize_unless_gappy
from .._summaries.rows import summarize_rows
from .base import STATE_LOCK, Accumulator
from .common import (
    explain_data_as_setting,
    heading_of_rows,
    is_weightless,
    require_same,
    restored_heading,
    restored_summary,
)

if TYPE_CHECKING:
    from typing_extensions import Self

_COLUMNS_SHOWN = 6
_ADVICE_BY_RANK = {1: ": for one row, use push", 3: ": for several batches, call update for each"}
RowPolicy = NanPolicy | Literal["pairwise"]


class Covariance(Accumulator, kind="Covariance"):
    """Keeps the means and covariances of columns. A row with a missing value is skipped whole.

    With `nan_policy="pairwise"`, NaN and missing values are gaps, and each pair of columns uses the
    rows that have both, as in pandas. `count` and `weight` are then matrices.

    >>> pk.Covariance().update([[1, 2], [2, 1]]).update([[6, 9]]).cov()
    array([[ 7., 11.],
           [11., 19.]])
    """

    _default_ddof = 1

    def __init__(self, nan_policy: RowPolicy = "propagate") -> None:
        try:
            self._configure(nan_policy)
        except (TypeError, ValueError) as error:
            raise explain_data_as_setting(self, nan_policy, error) from None

    def _configure(self, nan_policy: RowPolicy) -> None:
        choices = ("propagate", "omit", "raise", "pairwise")
        self._nan_policy = one_of("nan_policy", nan_policy, choices)
        # No columns means that no rows have fixed the width yet.
        self._state = CovarianceSummary.empty(0)
        # Batches with gaps are kept apart, so that the others cost no more than usual.
        self._gappy: PairSummary | None = None

    @classmethod
    def from_stats(
        cls,
        count: int,
        mean: ArrayLike,
        cov: ArrayLike,
        ddof: float = 1,
        *,
        nan_policy: RowPolicy = "propagate",
    ) -> Self:
        """Start from a known count, vector of means and covariance matrix.

        >>> prior = pk.Covariance.from_stats(2, [1.5, 1.5], [[0.5, -0.5], [-0.5, 0.5]])
        >>> print(prior.update([[6, 9]]).cov()[0, 1])
        11.0
        """
        ddof = finite_number("ddof", ddof)
        given = as_batch(count), as_batch(mean), as_batch(cov)
        counts, means, matrix = checked_covariance_prior(*given, ddof)
        state = CovarianceSummary(
            MomentSummary.of_prior(counts, means, matrix.diagonal(), ddof),
            CovarianceSummary.empty(len(means)).cross,
        )
        state.cross[0] = matrix[~np.tri(len(means), dtype=bool)] * max(counts[0] - ddof, 0)
        covariance = cls(nan_policy)
        check_covariance_width(len(means), covariance._is_pairwise)
        covariance._state, covariance._heading = state, heading_of_prior(*given)
        return covariance

    def update(self, X: ArrayLike, weights: ArrayLike | None = None) -> Self:
        """Take in rows, each with a frequency weight, and return this accumulator.

        >>> pk.Covariance().update([[0, 4], [4, 0]], weights=[3, 1]).mean()
        array([1., 3.])
        """
        if self._try_native_update(X, weights):
            return self
        values = open_values(X)
        if self._try_native_update(self._familiar_piece(values), weights):
            return self
        return self._update_with_inputs(weights, values=values)

    def push(self, row: ArrayLike) -> Self:
        """Take in one row, and return this accumulator.

        >>> print(pk.Covariance().push([1, 2]).push([3, 6]).cov()[0, 1])
        4.0
        """
        if type(row) is np.ndarray and row.ndim == 1 and self._try_native_update(row[None], None):
            return self
        if row is None:
            return self
        values = as_real_batch(row)
        if len(values.shape) != 1:
            advice = "use update" if values.shape else "give a value for each column"
            raise ValueError(f"push takes one row, not shape {values.shape}: {advice}")
        self._update_with_batches(StackedBatch([values]))
        return self

    def _try_native_update(self, rows: Any, weights: Any) -> bool:
        policy = self._nan_policy
        if policy == "pairwise":
            # The shortcut is made to decline whatever has a gap.
            if isinstance(rows, Piece):
                has_mask = rows.hidden is not None or rows.bitmap is not None
                rows = None if has_mask else Piece(rows.values)
            policy = "raise"
        with STATE_LOCK:
            return _core.try_fold_rows(*self._state.arrays, rows, weights, policy)

    def _update_with_batches(self, values: Batch, weights: Batch | None = None) -> None:
        batch = as_real_batch(values)
        if is_blank(batch, weights):
            return
        if len(batch.shape) != 2 or batch.shape[1] == 0:
            advice = _ADVICE_BY_RANK.get(len(batch.shape), "")
            raise ValueError(f"X must have shape (rows, columns), not {batch.shape}{advice}")
        heading = heading_of_rows(batch, weights=weights)
        self._check_fit(batch.shape[1], heading)
        require_aligned({"X": Placed.as_it_is(batch), "weights": Placed.along(0, weights)})
        weights = row_weights(weights, batch.shape[0])
        if self._nan_policy != "pairwise":
            part, _ = summarize_rows([batch], weights, self._nan_policy)
        elif complete := summarize_unless_gappy([batch], weights):
            part = complete
        else:
            pairs = summarize_pairs([batch], weights)
            if weights is None or pairs.counts().any():
                with STATE_LOCK:
                    self._merge_summary(CovarianceSummary.empty(batch.shape[1]), heading, pairs)
            return
        if batch.shape[0] and not is_weightless(part.columns, weights):
            with STATE_LOCK:
                self._merge_summary(part, heading)

    @property
    def _is_pairwise(self) -> bool:
        return self._nan_policy == "pairwise"

    @property
    def _width(self) -> int:
        return self._state.columns.shape[0]

    def _check_fit(self, width: int, heading: Heading) -> Heading:
        check_covariance_width(width, self._is_pairwise)
        if self._width not in (0, width):
            raise ValueError(
                f"the new data has {width} columns, but the data so far had {self._width}"
            )
        return self._heading.agreed(heading)

    def _merge_summary(
        self, part: CovarianceSummary, heading: Heading, gappy: PairSummary | None = None
    ) -> None:
        heading = self._check_fit(part.columns.shape[0], heading)
        if gappy or self._gappy:
            ours, theirs = extent_of(self._state, self._gappy), extent_of(part, gappy)
            checked_count(ours[0] + theirs[0])
            if not math.isfinite(ours[1] + theirs[1]):
                raise ValueError("the sum of the weights overflows float64")
        if self._width:
            _core.merge_covariance(*self._state.arrays, *part.arrays)
        else:
            self._state = part
        if gappy and self._gappy:
            _core.merge_pairs(self._gappy.fields, gappy.fields)
        self._gappy, self._heading = self._gappy or gappy, heading

    def _pairs(self) -> PairSummary:
        return PairSummary.of(self._state, self._gappy)

    def decay(self, factor: float) -> Self:
        """Scale all weight so far by a factor from 0 to 1, and return this accumulator.

        >>> pk.Covariance().update([[0, 0]]).decay(0.25).update([[5, 10]]).mean()
        array([4., 8.])
        """
        factor = decay_factor(factor)
        with STATE_LOCK:
            _core.decay_covariance(*self._state.arrays, factor)
            if self._gappy:
                _core.decay_pairs(self._gappy.fields, factor)
        return self

    @property
    def count(self) -> Any:
        """How many rows were taken in: an int, or if pairwise, a matrix.

        >>> pk.Covariance(nan_policy="omit").update([[1, 2], [3, np.nan]]).count
        1
        """
        with STATE_LOCK:
            if self._is_pairwise:
                return self._pairs().counts()
            return int(self._state.columns.count().max(initial=0))

    @property
    def weight(self) -> Any:
        """The sum of the rows' weights.

        >>> print(pk.Covariance().update([[1, 2], [3, 4]], weights=[0.5, 2]).weight)
        2.5
        """
        with STATE_LOCK:
            if self._is_pairwise:
                return self._pairs().weight()
            return np.float64(self._state.columns.weight().max(initial=0))

    def mean(self) -> Array:
        """Return the mean of each column.

        >>> pk.Covariance().update([[1, 2], [3, 6]]).mean()
        array([2., 4.])
        """
        with STATE_LOCK:
            return self._pairs().mean() if self._gappy else self._state.columns.mean()

    def cov(self, ddof: float = 1, *, reliability: bool = False, min_count: int = 1) -> Array:
        """Return the covariance matrix, which is exactly symmetric. The divisor is `weight - ddof`.

        `reliability=True` uses the divisor of NumPy's `aweights` instead. Fewer than `min_count`
        rows give NaN.

        >>> print(pk.Covariance().update([[1, 2], [3, 6]]).cov(ddof=0)[0, 1])
        2.0
        """
        ddof = finite_number("ddof", ddof)
        with STATE_LOCK:
            if self._gappy:
                return self._pairs().covariance(ddof, reliability, checked_min_count(min_count))
            matrix = _core.covariance_matrix(*self._state.arrays, ddof, bool(reliability))
            return (
                matrix
                if type(min_count) is int and min_count == 1
                else self._unless_few(matrix, min_count)
            )

    def corr(self, *, min_count: int = 1) -> Array:
        """Return the correlation matrix, within [-1, 1]. A constant column's entries are NaN.

        >>> print(pk.Covariance().update([[0, 4], [2, 0], [0, 4], [2, 0]]).corr()[0, 1])
        -1.0
        """
        with STATE_LOCK:
            if self._gappy:
                return self._pairs().correlation(checked_min_count(min_count))
            return self._unless_few(self._state.correlation(), min_count)

    def _unless_few(self, matrix: Array, min_count: int) -> Array:
        if self._state.columns.count().max(initial=0) < checked_min_count(min_count):
            matrix[...] = np.nan
        return matrix

    def _empty_twin(self) -> Covariance:
        return Covariance(self._nan_policy)

    def _merge_accumulator(self, other: Self) -> None:
        require_same("being pairwise", self._is_pairwise, other._is_pairwise)
        if other._width:
            gappy = other._gappy if self._gappy else other._gappy and other._gappy.copy()
            self._merge_summary(
                other._state if self._width else other._state.copy(), other._heading, gappy
            )

    def _export(self) -> tuple[dict[str, Any], dict[str, Array]]:
        arrays = dict(zip(("moments", "comoments"), self._state.arrays, strict=True))
        gappy = {"pairs": self._gappy.fields} if self._gappy else {}
        return {"nan_policy": self._nan_policy}, arrays | gappy

    def _restore(self, settings: dict[str, Any], arrays: dict[str, Array]) -> None:
        columns, cross = restored_summary(arrays["moments"], Layout()), arrays["comoments"]
        (width,) = columns.shape
        if cross.dtype != np.float64 or cross.shape != (2, width * (width - 1) // 2):
            raise ValueError("the comoments have the wrong dtype or shape")
        self._configure(settings["nan_policy"])
        check_covariance_width(width, self._is_pairwise)
        if "pairs" in arrays:
            if not self._is_pairwise:
                raise ValueError("there are pairs, although nan_policy is not 'pairwise'")
            self._gappy = PairSummary(arrays["pairs"])
            self._gappy.check(width)
        self._heading = restored_heading(settings, width)
        self._state = CovarianceSummary(columns, cross)

    def _table(self, ddof: float) -> Table:
        ((name, labels),) = keys = keys_of_cells(self._heading, (self._width,))[0]
        statistics = {
            "count": self.count,
            "mean": self.mean()[:, None],
            "cov": self.cov(ddof),
            "corr": self.corr(),
        }
        return Table([keys, [(f"other_{name}", labels)]], [*statistics.items()])

    def _preview(self) -> Table:
        """Return the corner of the matrix, since the whole may take gigabytes."""
        corner, width = self._empty_twin(), min(self._width, _COLUMNS_SHOWN)
        corner._state = self._state.first_columns(width)
        corner._gappy = self._gappy and self._gappy.first_columns(width)
        ((name, labels),) = keys_of_cells(self._heading, (self._width,))[0]
        statistics: list[tuple[str, Any]] = [("mean", corner.mean())]
        statistics += zip([f"cov({label})" for label in labels[:width]], corner.cov(), strict=True)
        statistics += [("...", "...")] * (width < self._width)
        return Table([[(name, labels[:width])]], statistics)

    def _facts(self) -> str:
        names = self.names if self.names and self._width <= _COLUMNS_SHOWN else None
        most, _ = extent_of(self._state, self._gappy)
        count = f"count up to {most}" if self._is_pairwise else f"count={most}"
        return f"{count}, columns={[*map(readable, names)] if names else self._width}"
