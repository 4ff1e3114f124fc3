"""The moments of the latest observations of a stream."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._input.alignment import Placed, require_aligned
from .._input.arguments import MAX_COUNT, one_of, reduced_axes, whole_number
from .._input.batch import Batch
from .._input.heading import BLANK, Heading
from .._input.piece import Array, Shape, whole
from .._input.precision import halves, two_doubles
from .._input.reduction import Reduction
from .._input.sources import as_observation, as_real_batch, open_values
from .._input.streams import whole_batch
from .._input.times import Span, Times, open_times, read_span, read_times, times_along
from .._input.units import units_of
from .._input.weights import is_blank
from .._shortcuts import add_method_shortcuts
from .._storage.format import Record
from .._summaries.moments import MAX_ORDER, Layout, MomentSummary
from .base import STATE_LOCK
from .common import explain_data_as_setting, require_same, require_same_shape, restored_heading
from .results import Value
from .statistics import MomentStatistics

if TYPE_CHECKING:
    from typing_extensions import Self

_CLOCKS = ("rows", "numbers", "dates", "durations")


class _Rows(NamedTuple):
    """Values and times as pairs of doubles. Dates and durations are in nanoseconds."""

    values: Array
    times: Array | None
    clock: str

    @property
    def shape(self) -> Shape:
        return self.values.shape[1:-1]


@_core.in_default_float_mode
def _pairs_of(values: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.stack(two_doubles(values), -1)


def _holds_pairs(array: Array) -> bool:
    """Tell whether each low half is what rounding to its high half could have dropped."""
    if array.dtype != np.float64 or array.shape[1:][-1:] != (2,):
        return False
    high, low = np.abs(np.moveaxis(array, -1, 0))
    with np.errstate(all="ignore"):
        return bool(((low == 0) | ((low <= high / 2**52) & np.isfinite(high))).all())


def _in_nanoseconds(times: Times) -> Array:
    if times.tick == 1:
        return times.ticks
    ends = [abs(int(tick)) for tick in (times.ticks[0], times.ticks[-1])]
    if times.tick < 1 or max(*ends, 1) * times.tick > MAX_COUNT:
        raise ValueError("a Window keeps whole nanoseconds within 292 years of 1970: use numbers")
    return times.ticks * int(times.tick)


class Window(MomentStatistics[Value], _core.MomentsBase, kind="Window"):
    """Keeps the moments of the last `window` observations, or of those in a span of time.

    With `axis=None` every value is an observation. With an axis, each position along it is one, and
    the other axes are kept. NaN and missing values take their place in the window but are not
    counted. Merging appends the other's observations, so order matters.

    >>> window = pk.Window(3).update([1e200, 1, 2]).push(6)
    >>> print(window.count, window.mean(), window.var(ddof=1))
    3 3.0 7.0
    """

    @overload
    def __init__(self: Window[float], window: Any, axis: None = None, order: int = 2) -> None: ...
    @overload
    def __init__(self: Window[Array], window: Any, axis: int | str, order: int = 2) -> None: ...
    def __init__(self, window: Any, axis: int | str | None = None, order: int = 2) -> None:
        if window is None:
            raise TypeError("a Window needs a length: for all observations so far, use Moments")
        try:
            self._configure(read_span("window", window), axis, order)
        except (TypeError, ValueError) as error:
            raise explain_data_as_setting(self, window, error) from None

    def _configure(self, span: Span, axis: Any, order: int) -> None:
        is_number = axis is not None and not isinstance(axis, str)
        self._span, self._axis = span, whole_number("axis", axis, -64, 63) if is_number else axis
        self._layout = Layout(whole_number("order", order, 2, MAX_ORDER))
        self._heading = BLANK
        self._clock: str | None = None
        # A stream gathers in a blank, whose first rows may have left before it is merged.
        self._floor: tuple[float, ...] = ()
        self._adopt_summary(None, MomentSummary.empty(self._layout, ()))

    def _adopt_summary(self, queue: _core.WindowQueue | None, summary: MomentSummary) -> None:
        """Adopt a queue, and the summary that it keeps up to date."""
        self._queue, self._summary = queue, summary
        self._handle = None if queue is None else queue.handle()
        _core.attach(self, summary.fields, self._layout, "omit", False)

    def update(self, batch: ArrayLike, times: ArrayLike | None = None) -> Self:
        """Take in observations, oldest first, and return this accumulator.

        With `times`, the window is a span that ends at the latest of them. A pandas or xarray time
        index serves if it is a duration.

        >>> days = np.array(["2026-01-01", "2026-01-05", "2026-01-08"], "datetime64[D]")
        >>> print(pk.Window("7D").update([100, 2, 4], days).mean())
        3.0
        """
        inputs = {"values": open_values(batch)}
        if times is not None:
            inputs["times"] = open_times(times)
        if self._axis not in (None, 0):
            inputs = {role: whole_batch(source) for role, source in inputs.items()}
        return self._update_with_inputs(None, dict, **inputs)

    def push(self, x: ArrayLike, time: Any = None) -> Self:
        """Take in one observation: a number, or an array of the kept shape.

        >>> print(pk.Window(2.5).push(9, time=0).push(1, time=2).push(5, time=3).var())
        4.0
        """
        if x is None and self._axis is not None and self._queue is None:
            raise ValueError("None cannot be the first row, which fixes the shape: push NaNs")
        row = as_observation(x, self._summary.shape)
        if self._axis is None and row.shape:
            raise ValueError(f"push takes one number, not shape {row.shape}: use update")
        times = None if time is None else read_times([time], 1)
        values = self._pairs(row, whole(row.shape))[None]
        self._append(self._rows(values, times), Reduction(row, ()).heading())
        return self

    @staticmethod
    def _pairs(batch: Batch, region: tuple[slice, ...]) -> Array:
        values, _, hidden, *_ = batch.gather(region)
        pairs = _pairs_of(values)
        if hidden is not None:
            pairs[hidden] = np.nan, 0
        return pairs

    def _rows(self, values: Array, times: Times | None) -> _Rows:
        if times is not None:
            times.in_ticks("window", self._span)
            return _Rows(values, _pairs_of(_in_nanoseconds(times)), times.clock)
        if self._span.is_duration:
            raise TypeError("the window is a duration, so times are needed")
        if self._span.size.denominator != 1:
            raise TypeError("the window is not a whole number of rows, so times are needed")
        return _Rows(values, None, "rows")

    def _update_with_batches(self, values: Batch, times: Any = None) -> None:
        batch = as_real_batch(values)
        if not batch.shape:
            raise ValueError("update takes a batch of observations, not one number: use push")
        if is_blank(batch, None):
            return
        axes = reduced_axes(self._axis, len(batch.shape), batch.dims)
        heading, axis = Reduction(batch, axes).heading(), axes[0]
        if times is not None:
            require_aligned({"values": Placed.as_it_is(batch), "times": Placed.along(axis, times)})
            heading = heading._replace(units=units_of(values=batch, times=times))
        elif self._span.is_duration:
            times = times_along("window", batch, axis)
        if times is not None and len(axes) > 1:
            raise ValueError(f"times label a vector, not shape {batch.shape}: give Window an axis")
        rows = batch.shape[axis]
        clock = None if times is None else read_times(times, rows)
        if 0 in batch.shape:
            return
        # Rows that would leave at once are not read.
        first = max(0, rows - math.ceil(self._span.size))
        if clock is not None:
            span, ticks = math.ceil(clock.in_ticks("window", self._span)), clock.ticks
            # The first time is kept, so that it is checked against the window's latest.
            edge = max(ticks[0].item(), math.floor(ticks[-1].item()) - span)
            first = max(0, int(np.searchsorted(ticks, ticks.dtype.type(edge))) - 1)
            clock = clock._replace(ticks=np.r_[ticks[0], ticks[first + 1 :]])
        region = list(whole(batch.shape))
        region[axis] = slice(first, rows)
        pairs = self._pairs(batch, tuple(region))
        pairs = pairs.reshape(-1, 2) if self._axis is None else np.moveaxis(pairs, axis, 0)
        self._append(self._rows(np.ascontiguousarray(pairs), clock), heading)

    def _append(self, rows: _Rows, heading: Heading) -> None:
        with STATE_LOCK:
            heading = self._heading.agreed(heading)
            queue, summary = self._queue, self._summary
            if queue is None:
                if rows.times is not None and tuple(rows.times[0]) < self._floor:
                    raise ValueError(
                        "times must not decrease, but these start before the latest in the window"
                    )
                summary = MomentSummary.empty(self._layout, rows.shape)
                span, is_timed = halves(self._span.size), rows.clock != "rows"
                queue = _core.WindowQueue(
                    self._layout.order, summary.fields, span, is_timed, rows.clock == "numbers"
                )
            elif rows.shape != summary.shape:
                require_same_shape(rows.shape, summary.shape)
            elif rows.clock != self._clock:
                raise ValueError(
                    f"the window has gone by {self._clock} so far, and cannot go by {rows.clock}: "
                    "give times of one kind always, or never"
                )
            queue.append(rows.values, rows.times)
            if self._queue is None:
                self._adopt_summary(queue, summary)
            self._clock, self._heading = rows.clock, heading

    def _contents(self) -> tuple[_Rows, int] | None:
        """Return the rows, and how many of them lie before the joint."""
        if self._queue is None or self._clock is None:
            return None
        values, times, rows, older = self._queue.contents()
        values = values.reshape(rows, *self._summary.shape, 2)
        return _Rows(values, None if self._clock == "rows" else times, self._clock), older

    def _read(self) -> MomentSummary:
        return self._summary.copy()  # the shortcut changes it under the GIL alone

    def _empty_twin(self) -> Window[Any]:
        blank = Window.__new__(Window)
        blank._configure(self._span, self._axis, self._layout.order)
        blank._floor = () if self._queue is None else self._queue.latest()
        return blank

    def _merge_accumulator(self, other: Self) -> None:
        require_same("window", self._described(), other._described())
        require_same("axis", self._axis, other._axis)
        require_same("order", self._layout.order, other._layout.order)
        if contents := other._contents():
            self._append(contents[0], other._heading)

    def _export(self) -> tuple[dict[str, Any], dict[str, Array]]:
        rows, older = self._contents() or (None, 0)
        settings = {
            "window": self._span.size.as_integer_ratio(),
            "is_duration": self._span.is_duration,
            "axis": self._axis,
            "order": self._layout.order,
            "clock": self._clock,
            "older": older,
        }
        arrays = {} if rows is None else {"values": rows.values, "times": rows.times}
        return settings, {name: array for name, array in arrays.items() if array is not None}

    def _restore(self, settings: dict[str, Any], arrays: dict[str, Array]) -> None:
        numerator, denominator = (
            whole_number("the window", part, 1, 2**1074) for part in settings["window"]
        )
        size, is_duration = Fraction(numerator, denominator), bool(settings["is_duration"])
        if size > np.finfo(float).max.item():
            raise ValueError("the window is too long")
        self._configure(Span(size, is_duration), settings["axis"], settings["order"])
        if arrays or settings["clock"] is not None:
            clock = one_of("the clock", settings["clock"], _CLOCKS)
            rows = _Rows(arrays["values"], None if clock == "rows" else arrays["times"], clock)
            if (
                not all(map(_holds_pairs, arrays.values()))
                or not rows.values.size
                or (self._axis is None and rows.shape)
                or is_duration != (clock in ("dates", "durations"))
                or (clock == "rows" and denominator != 1)
            ):
                raise ValueError("the rows do not fit the window")
            self._append(rows, BLANK)
            assert self._queue is not None
            self._queue.restack(whole_number("the joint", settings["older"], 0, MAX_COUNT))
        self._heading = restored_heading(settings, None)

    def _comparable(self) -> Record:
        record = super()._comparable()
        del record.settings["older"]
        return record

    def _described(self) -> str:
        size = self._span.size / 10**9 if self._span.is_duration else self._span.size
        text = str(size if size.denominator == 1 else float(size))
        return f"'{text}s'" if self._span.is_duration else text

    def _facts(self) -> str:
        summary = self._read()
        if summary.shape:
            facts = f"shape={summary.shape}, count up to {summary.count().max()}"
        else:
            facts = f"count={summary.count()}, mean={summary.mean()}, var={summary.variance()}"
        return f"window={self._described()}, {facts}"


add_method_shortcuts(Window, "mean", "var", "std")
add_method_shortcuts(Window, "push", define=_core.window_push_shortcut)
