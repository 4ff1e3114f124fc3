"""A mean and variance that are correctly rounded, and from which data can be taken back out."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Generic, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._input.arguments import (
    Axis,
    NanPolicy,
    checked_axes,
    checked_nan_policy,
    finite_number,
    whole_number,
)
from .._input.batch import Batch
from .._input.heading import BLANK, Heading
from .._input.piece import Array
from .._input.reduction import Reduction, reduces_rows
from .._input.sources import as_observation, as_real_batch, open_values
from .._input.streams import Stream, whole_batch
from .._input.weights import is_blank
from .._results.table import Table, keys_of_cells
from .._storage.format import Record
from .._summaries.exact import NANS, ExactSummary, integers_of, words_of
from .._summaries.sum_exactly import in_units, sum_exactly
from .._summaries.summarize import refuse_bad_input
from .base import STATE_LOCK, Accumulator
from .common import (
    explain_data_as_setting,
    require_fit,
    require_same,
    require_same_shape,
    restored_heading,
)
from .results import Axes, Value, count_property

if TYPE_CHECKING:
    from typing_extensions import Self

_SUMS = ("sum", "squares")
# In 64-bit words.
_LONGEST_SUM = max(_core.EXACT_BYTES) // 8 + 1


class Exact(Accumulator, Generic[Value], kind="Exact"):
    """Keeps the sum of the values and of their squares exactly, and rounds only each result.

    The same values give the same saved bytes in any order and split, on any CPU, and `remove` takes
    values out without a trace. `axis` is as in `Moments`. There are no weights.

    >>> exact = pk.Exact().update([1e9 + 0.1, -1e9, 5, 5])
    >>> print(exact.remove([1e9 + 0.1, -1e9]).var())
    0.0
    """

    @overload
    def __init__(
        self: Exact[float], axis: None = None, nan_policy: NanPolicy = "propagate"
    ) -> None: ...
    @overload
    def __init__(self: Exact[Array], axis: Axes, nan_policy: NanPolicy = "propagate") -> None: ...
    @overload
    def __init__(self: Exact[Any], axis: Axis, nan_policy: NanPolicy = "propagate") -> None: ...
    def __init__(self, axis: Axis = None, nan_policy: NanPolicy = "propagate") -> None:
        try:
            self._configure(axis, nan_policy)
        except (TypeError, ValueError) as error:
            raise explain_data_as_setting(self, axis, error) from None

    def _configure(self, axis: Any, nan_policy: NanPolicy) -> None:
        self._axis, self._nan_policy = checked_axes(axis), checked_nan_policy(nan_policy)
        self._forget()

    def _forget(self) -> None:
        # A state is replaced, never changed. None means no shape yet.
        self._state = ExactSummary.empty(()) if self._axis is None else None
        self._heading = BLANK
        # What batches with every value missing left, before any value came.
        self._valueless: tuple[ExactSummary, Heading] | None = None

    def update(self, batch: ArrayLike) -> Self:
        """Take in a batch, and return this accumulator.

        >>> print(pk.Exact().update([1e300, 3, -1e300]).mean())
        1.0
        """
        values = open_values(batch)
        if isinstance(values, Stream) and not reduces_rows(values, self._axis):
            values = whole_batch(values)
        return self._update_with_inputs(values=values)

    def push(self, x: ArrayLike) -> Self:
        """Take in one observation: a number, or an array of the kept shape.

        >>> print(pk.Exact().push(2**63 + 1).push(2**63 + 3).var())
        1.0
        """
        if self._axis is None and isinstance(x, float | int) and x == x:
            with STATE_LOCK:
                self._state = self._read().with_value(*in_units(x))
            return self
        if x is None:
            return self
        values = as_observation(x).with_whole_integers()
        if self._axis is None and values.shape:
            raise ValueError(f"push takes one number, not shape {values.shape}: use update")
        self._update_with_reduction(Reduction(values, (), None, self._nan_policy))
        return self

    def remove(self, batch: ArrayLike) -> Self:
        """Take out a batch of values that were taken in, and return this accumulator.

        Values that never were are refused if no data could have the sums that they would leave.
        With its last value, an accumulator forgets the shape and the names that values gave it.

        >>> pk.Exact().update([1, np.inf, 2]).remove([np.inf]) == pk.Exact().update([2, 1])
        True
        """
        part = self._empty_twin()
        part._heading = self._heading
        self._subtract(Exact.update(part, batch), "pass it as a batch of one, as in [row]")
        return self

    def __isub__(self, other: Self) -> Self:
        if not isinstance(other, Exact):
            return NotImplemented
        self._subtract(other)
        return self

    def __sub__(self, other: Self) -> Self:
        return self.copy().__isub__(other)

    def _subtract(self, other: Exact[Any], advice: str | None = None) -> None:
        require_same("axis", self._axis, other._axis)
        with STATE_LOCK:
            if other._state is None:
                return
            self._heading.agreed(other._heading)
            state = self._state or ExactSummary.empty(other._state.shape)
            require_same_shape(other._state.shape, state.shape, advice)
            self._state = state.minus(other._state)
            if self._state.tally.any():
                return
            if self._valueless and state.tally.any():
                self._state, self._heading = self._valueless
            else:
                self._forget()

    def _update_with_batches(self, values: Batch) -> None:
        values = as_real_batch(values).with_whole_integers()
        if not is_blank(values, None):
            self._update_with_reduction(Reduction(values, self._axis, None, self._nan_policy))

    def _update_with_reduction(self, reduction: Reduction) -> None:
        heading = reduction.heading()
        require_fit(reduction, heading, self._heading)
        part = sum_exactly(reduction)
        refuse_bad_input(_core.SAW_NAN * bool(part.tally[NANS].any()), self._nan_policy)
        if 0 not in reduction.batch.shape:
            self._add(part, heading)
        elif self._state:
            require_same_shape(part.shape, self._state.shape)

    def _add(self, part: ExactSummary, heading: Heading) -> None:
        with STATE_LOCK:
            heading = self._heading.agreed(heading)
            if self._state:
                require_same_shape(part.shape, self._state.shape)
                part = self._state.plus(part)
                if not self._state.tally.any() and self._axis is not None:
                    self._valueless = self._state, self._heading
            self._state, self._heading = part, heading

    def _read(self) -> ExactSummary:
        return self._state or ExactSummary.empty(())

    @count_property
    def count(self) -> Any:
        """How many observations there are: an int, or an array for the kept shape.

        >>> pk.Exact().update([1, 2, 6]).remove([2]).count
        2
        """
        counts = self._read().counts()
        return counts if counts.ndim else int(counts)

    def mean(self) -> Value:
        """Return the mean, correctly rounded.

        >>> print(pk.Exact().update([0.1] * 10).mean())
        0.1
        """
        return cast(Value, self._read().mean()[()])

    def var(self, ddof: float = 0) -> Value:
        """Return the variance with divisor `count - ddof`, correctly rounded.

        >>> print(pk.Exact().update([1, 2, 6]).var(ddof=1))
        7.0
        """
        return cast(Value, self._read().spread(finite_number("ddof", ddof), is_root=False)[()])

    def std(self, ddof: float = 0) -> Value:
        """Return the root of the exact variance, correctly rounded even if that overflows.

        >>> print(pk.Exact().update([-3e200, 3e200]).std())
        3e+200
        """
        return cast(Value, self._read().spread(finite_number("ddof", ddof), is_root=True)[()])

    def _empty_twin(self) -> Exact[Any]:
        return Exact(self._axis, self._nan_policy)

    def _merge_accumulator(self, other: Self) -> None:
        require_same("axis", self._axis, other._axis)
        if other._state:
            self._add(other._state, other._heading)

    def _export(self) -> tuple[dict[str, Any], dict[str, Array]]:
        settings: dict[str, Any] = {"axis": self._axis, "nan_policy": self._nan_policy}
        if self._state is None:
            return settings, {}
        arrays = {"counts": self._state.tally}
        for index, name in enumerate(_SUMS):
            arrays[name], settings[name] = words_of(self._state.sums[index, ...])
        return settings, arrays

    def _comparable(self) -> Record:
        """No values are no values, in any shape."""
        with STATE_LOCK:
            return Accumulator._comparable(self if self._read().tally.any() else self._empty_twin())

    def _restore(self, settings: dict[str, Any], arrays: dict[str, Array]) -> None:
        self._configure(settings["axis"], settings["nan_policy"])
        self._heading = restored_heading(settings, None)
        if not arrays and self._axis is not None:
            return
        tally = arrays["counts"]
        if tally.dtype != np.int64 or tally.shape[:1] != (4,) or not tally.size:
            raise ValueError("the counts have the wrong dtype or shape")
        state = ExactSummary.empty(tally.shape[1:])._replace(tally=tally)
        for index, name in enumerate(_SUMS):
            words, skipped = arrays[name], whole_number(name, settings[name], 0, _LONGEST_SUM)
            if words.dtype != np.uint64 or words.shape[:-1] != state.shape or not words.ndim:
                raise ValueError("the sums have the wrong dtype or shape")
            width = whole_number("the length of a sum", words.shape[-1], 1, _LONGEST_SUM)
            integers = integers_of(words.astype("<u8").view(f"V{8 * width}"))
            state.sums[index, ...] = (integers << 64 * skipped).reshape(state.shape)
        if (self._axis is None and state.shape) or not state.is_possible():
            raise ValueError("no data has these sums")
        self._state = state

    def _table(self, ddof: float) -> Table:
        state = self._read()
        statistics = [("count", state.counts()), ("mean", state.mean())]
        statistics += [(name, state.spread(ddof, is_root=name == "std")) for name in ("var", "std")]
        return Table(keys_of_cells(self._heading, state.shape), statistics)

    def _facts(self) -> str:
        state = self._read()
        if state.shape:
            facts = f"shape={state.shape}, count up to {state.counts().max()}"
        else:
            facts = f"count={state.counts()}, mean={state.mean()}, var={state.spread(0.0, False)}"
        return facts
