"""The running mean, variance and higher moments of a stream, or of each cell of a stream."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._input.arguments import (
    Axis,
    NanPolicy,
    checked_axes,
    checked_nan_policy,
    decay_factor,
    finite_number,
    one_of,
    whole_number,
)
from .._input.batch import Batch
from .._input.heading import BLANK, Heading
from .._input.likeness import like
from .._input.piece import Array
from .._input.priors import checked_priors, checked_total_weight, heading_of_prior
from .._input.reduction import Reduction, reduces_rows
from .._input.sources import as_batch, as_observation, as_real_batch, open_values
from .._input.streams import Stream, whole_batch
from .._input.weights import is_blank, single_weight
from .._shortcuts import add_method_shortcuts
from .._summaries.moments import COUNT, MAX_ORDER, Layout, MomentSummary
from .._summaries.standardize import checked_out, standardize
from .._summaries.summarize import summarize
from .backends import Backend, kernels_of, numba_kernels
from .base import STATE_LOCK
from .common import (
    explain_data_as_setting,
    is_weightless,
    require_fit,
    require_same,
    require_same_shape,
    restored_heading,
    restored_summary,
)
from .results import Axes, Value, overridable_property
from .statistics import MomentsAndExtrema

if TYPE_CHECKING:
    from typing_extensions import Self


class Moments(MomentsAndExtrema[Value], _core.MomentsBase, kind="Moments"):
    """Keeps the mean and central moments of all data seen so far, without keeping the data.

    `axis=None` reduces each batch whole. An int or a tuple reduces those axes, which a DataArray
    may name, and the first batch fixes the shape that is kept. `order`, from 2 to 8, is the highest
    moment kept, and `extrema` adds the minimum and maximum.

    >>> moments = pk.Moments(axis=0)
    >>> moments.update([[1, 10], [3, 30]]).update([[5, 20]]).mean()
    array([ 3., 20.])
    """

    @overload
    def __init__(
        self: Moments[float],
        axis: None = None,
        order: int = 2,
        extrema: bool = False,
        nan_policy: NanPolicy = "propagate",
        backend: Backend = "native",
    ) -> None: ...
    @overload
    def __init__(
        self: Moments[Array],
        axis: Axes,
        order: int = 2,
        extrema: bool = False,
        nan_policy: NanPolicy = "propagate",
        backend: Backend = "native",
    ) -> None: ...
    @overload
    def __init__(
        self: Moments[Any],
        axis: Axis,
        order: int = 2,
        extrema: bool = False,
        nan_policy: NanPolicy = "propagate",
        backend: Backend = "native",
    ) -> None: ...
    def __init__(
        self,
        axis: Axis = None,
        order: int = 2,
        extrema: bool = False,
        nan_policy: NanPolicy = "propagate",
        backend: Backend = "native",
    ) -> None:
        try:
            self._configure(axis, order, extrema, nan_policy, backend)
        except (TypeError, ValueError) as error:
            raise explain_data_as_setting(self, axis, error) from None
        kernels_of(backend)  # a missing extra shows now; a saved state still opens without it
        self._adopt_summary(MomentSummary.empty(self._layout, ()) if axis is None else None)

    def _configure(
        self, axis: Any, order: int, extrema: bool, nan_policy: NanPolicy, backend: Backend
    ) -> None:
        self._axis = checked_axes(axis)
        self._layout = Layout(whole_number("order", order, 2, MAX_ORDER), bool(extrema))
        self._nan_policy = checked_nan_policy(nan_policy)
        self._backend = one_of("backend", backend, ("native", "numba"))
        if backend == "numba" and self._layout != Layout():
            raise ValueError("backend 'numba' mirrors order=2 without extrema: use 'native'")
        self._heading = BLANK

    def _adopt_summary(self, summary: MomentSummary | None) -> None:
        """Adopt a state, which from now on changes only in place. None means no shape yet."""
        self._summary = summary
        cell = summary.fields if summary and self._axis is None else None
        self._mirrored = cell if self._backend == "numba" else None
        is_native = self._backend == "native" and self._axis is None
        fields = summary.fields if summary else None
        _core.attach(self, fields, self._layout, self._nan_policy, is_native)

    @overload
    @classmethod
    def from_stats(
        cls,
        count: int,
        mean: float,
        var: float,
        ddof: float = 0,
        *,
        nan_policy: NanPolicy = "propagate",
        backend: Backend = "native",
        weight: float | None = None,
    ) -> Self: ...
    @overload
    @classmethod
    def from_stats(
        cls,
        count: ArrayLike,
        mean: ArrayLike,
        var: ArrayLike,
        ddof: float = 0,
        *,
        nan_policy: NanPolicy = "propagate",
        backend: Backend = "native",
        weight: ArrayLike | None = None,
    ) -> Moments[Any]: ...
    @classmethod
    def from_stats(
        cls,
        count: ArrayLike,
        mean: ArrayLike,
        var: ArrayLike,
        ddof: float = 0,
        *,
        nan_policy: NanPolicy = "propagate",
        backend: Backend = "native",
        weight: ArrayLike | None = None,
    ) -> Moments[Any]:
        """Start from known statistics. Arrays describe columns, and make `axis` 0.

        `weight` is a total weight other than the count, and `var` then has the divisor
        `weight - ddof`. For `reliability=True`, the old weights count as equal.

        >>> print(pk.Moments.from_stats(count=2, mean=1.5, var=0.25).update([6, 7]).var())
        6.5
        """
        ddof = finite_number("ddof", ddof)
        counts, means, variances = map(as_batch, (count, mean, var))
        weights = [] if weight is None else [as_batch(weight)]
        prior = checked_priors(counts, means, variances, 0 if weights else ddof)
        total = checked_total_weight(weights[0], prior[0], ddof) if weights else None
        summary = MomentSummary.of_prior(*prior, ddof, total)
        axis: Any = 0 if summary.shape else None
        moments: Moments[Any] = cls(axis, nan_policy=nan_policy, backend=backend)
        moments._heading = heading_of_prior(counts, means, variances, *weights)
        moments._adopt_summary(summary)
        return moments

    @overridable_property
    def axis(self) -> int | str | tuple[int | str, ...] | None:
        """The axis that is reduced, a tuple if there are several, or None for all.

        >>> pk.Moments(axis=0).axis, pk.Moments(axis=(0, 2, 3)).axis
        (0, (0, 2, 3))
        """
        return self._axis[0] if self._axis and len(self._axis) == 1 else self._axis

    @overridable_property
    def shape(self) -> tuple[int, ...] | None:
        """The shape of each statistic, or None until a batch has fixed it.

        >>> pk.Moments(axis=0).update(np.ones((5, 3))).shape
        (3,)
        """
        return self._summary.shape if self._summary else None

    @overridable_property
    def order(self) -> int:
        """The highest moment that is kept.

        >>> pk.Moments(order=4).order
        4
        """
        return self._layout.order

    def update(self, batch: ArrayLike, weights: ArrayLike | None = None) -> Self:
        """Take in a batch, and return this accumulator. Weights are frequencies.

        >>> print(pk.Moments().update([1, 5], weights=[3, 1]).mean())
        2.0
        """
        if (
            self._mirrored is not None
            and weights is None
            and numba_kernels().try_update(self._mirrored, batch)
        ):
            return self
        if self._try_native_update(batch, weights, self._axis):
            return self
        values = open_values(batch)
        if self._try_native_update(
            self._familiar_piece(values, self._axis == ()), weights, self._axis
        ):
            return self
        given = None if weights is None else open_values(weights)
        is_streamed = isinstance(values, Stream) or isinstance(given, Stream)
        if is_streamed and not reduces_rows(values, self._axis):
            values, given = whole_batch(values), given and whole_batch(given)
        return self._update_with_inputs(given, values=values)

    def push(self, x: ArrayLike, weight: float = 1.0) -> Self:
        """Take in one observation: a number, or an array of the kept shape.

        >>> print(pk.Moments().push(1).push(5, weight=3).mean())
        4.0
        """
        if self._mirrored is not None and numba_kernels().try_push(self._mirrored, x, weight):
            return self
        is_plain = type(weight) is float or (type(weight) is int and abs(weight) < 2**53)
        if is_plain and self._try_native_update(x, float(weight), ()):
            return self
        if x is None and self._axis is not None:
            single_weight(weight)
            return self
        values = as_observation(x)
        if is_plain and self._try_native_update(
            self._familiar_piece(values, is_row=True), float(weight), ()
        ):
            return self
        if self._axis is None and values.shape:
            raise ValueError(f"push takes one number, not shape {values.shape}: use update")
        self._update_with_reduction(Reduction(values, (), single_weight(weight), self._nan_policy))
        return self

    def _try_native_update(
        self, batch: Any, weights: Any, axes: tuple[int | str, ...] | None
    ) -> bool:
        """Take a small array, list or piece into a shape that is already fixed, or return False."""
        if self._summary is None or self._backend != "native":
            return False
        with STATE_LOCK:
            return _core.try_fold_cells(
                self._summary.fields, self._layout, batch, weights, axes, self._nan_policy
            )

    def _update_with_batches(self, values: Batch, weights: Batch | None = None) -> None:
        values = as_real_batch(values)
        if not is_blank(values, weights):
            self._update_with_reduction(Reduction(values, self._axis, weights, self._nan_policy))

    def _update_with_reduction(self, reduction: Reduction) -> None:
        heading = reduction.heading()
        require_fit(reduction, heading, self._heading)
        if self._try_update_in_place(reduction, heading):
            return
        summary, _ = summarize(reduction, self._layout, kernels=kernels_of(self._backend))
        with STATE_LOCK:
            # An empty batch changes nothing, so it does not fix the shape or the names either.
            if 0 not in reduction.batch.shape and not is_weightless(summary, reduction.weights):
                self._merge_summary(summary, heading)
            else:
                self._check_fit(summary, heading)

    def _try_update_in_place(self, reduction: Reduction, heading: Heading) -> bool:
        """Spare a frame or two the summary that would be many times their size."""
        batch = reduction.batch
        if (
            reduction.weights
            or heading.rows
            or math.prod([batch.shape[axis] for axis in reduction.axes]) > 8
        ):
            return False
        piece = batch.gather() if batch.grain else batch.single_piece()
        with STATE_LOCK:
            heading = self._heading.agreed(heading)
            if not self._try_native_update(piece, None, reduction.axes):
                return False
            self._heading = heading
        return True

    def _check_fit(self, summary: MomentSummary, heading: Heading) -> Heading:
        heading = self._heading.agreed(heading)
        if self._summary:
            require_same_shape(summary.shape, self._summary.shape)
        return heading

    def _merge_summary(self, summary: MomentSummary, heading: Heading) -> None:
        heading = self._check_fit(summary, heading)
        if self._summary:
            kernels_of(self._backend).merge_into(self._summary.fields, summary.fields, self._layout)
        else:
            self._adopt_summary(summary)
        self._heading = heading

    def _read(self) -> MomentSummary:
        if self._summary is None:
            return MomentSummary.empty(self._layout, ())
        # The shortcuts change a single cell under the GIL alone.
        return self._summary if self._summary.shape else self._summary.copy()

    def decay(self, factor: float) -> Self:
        """Scale all weight so far by a factor from 0 to 1, and return this accumulator.

        The count and the extrema stay as they are.

        >>> print(pk.Moments().push(0).decay(0.25).push(5).mean())
        4.0
        """
        factor = decay_factor(factor)
        with STATE_LOCK:
            if self._summary:
                _core.decay(self._summary.fields, self._layout, factor)
        return self

    def standardize(
        self, batch: ArrayLike, *, ddof: float = 0, eps: float = 0.0, out: Array | None = None
    ) -> Any:
        """Return `(batch - mean) / sqrt(var + eps)`, or only centre it where that divisor is 0.

        The batch is shaped as for `update`, or is one observation as for `push`. float32 stays
        float32, what is missing becomes NaN, and a pandas, Polars or xarray object keeps its
        labels. `out` may be the batch itself. The accumulator does not change.

        >>> pk.Moments(axis=0).update([[1, 7], [5, 7]]).standardize([[7, 8]])
        array([[2., 1.]])
        """
        with STATE_LOCK:
            summary = self._summary
            if summary and out is None:
                result = _core.try_standardize(summary.fields, batch, self._axis, ddof, eps)
                if result is not None:
                    return result
            if summary is None or not summary.fields[COUNT, ...].view(np.int64).any():
                raise ValueError("there is no data to standardize by: call update or push first")
        ddof, values = finite_number("ddof", ddof), as_real_batch(batch)
        if finite_number("eps", eps) < 0:
            raise ValueError(f"eps must not be negative, not {eps}")
        out = None if out is None else checked_out(out, values.shape)
        reduction = self._lined_up(values, summary.shape, getattr(batch, "name", None))
        with contextlib.ExitStack() as stack:
            stack.enter_context(STATE_LOCK)
            # A copy lets other threads go on, unless it would take much memory.
            if summary.fields.nbytes < 1 << 20:
                summary = summary.copy()
                stack.close()
            result = standardize(summary, reduction, ddof, float(eps), out)
        return result if out is not None else like(result, batch) if result.ndim else result[()]

    def _lined_up(self, values: Batch, shape: tuple[int, ...], name: object) -> Reduction:
        """Return a batch or one observation, after checking it against the data so far."""
        rank = len(values.shape)
        if self._axis is not None and rank not in (len(shape), len(shape) + len(self._axis)):
            raise ValueError(
                f"shape {values.shape} is neither a batch nor one observation of shape {shape}: "
                "give a batch of one its axis, as in `image[None]`"
            )
        names, dims = self._heading.names or (), self._heading.dims
        is_column = str(name) in names and values.indexes([0]) != (names,)
        is_across = dims and values.dims and set(dims) != set(values.dims)
        if shape and rank == len(shape) and (is_column or is_across):
            raise ValueError(
                "this lies along the observations, not across the cells: pass whole rows"
            )
        reduction = Reduction(values, () if rank == len(shape) else self._axis)
        if reduction.kept_shape != shape:
            raise ValueError(
                f"the batch keeps shape {reduction.kept_shape}, but the statistics have {shape}"
            )
        require_fit(reduction, heading := reduction.heading(), self._heading)
        self._heading.agreed(heading)
        return reduction

    def _empty_twin(self) -> Moments[Any]:
        return Moments(
            self._axis, self._layout.order, self._layout.extrema, self._nan_policy, self._backend
        )

    def _merge_accumulator(self, other: Self) -> None:
        require_same("axis", self._axis, other._axis)
        require_same("order", self._layout.order, other._layout.order)
        require_same("extrema", self._layout.extrema, other._layout.extrema)
        if other._summary:
            self._merge_summary(
                other._summary if self._summary else other._summary.copy(), other._heading
            )

    def _joined(
        self, others: Iterable[Moments[Any]], axis: int, shapes: Iterable[tuple[int, ...]]
    ) -> Moments[Any]:
        """Return these cells and then the others', along a kept axis. Each part has a shape."""
        parts = (self, *others)
        joined = next((part for part in parts if part._summary), self).copy()
        if joined._summary:
            # A part that took in no weight has no cells, but must keep its place.
            fields = [
                (part._summary or MomentSummary.empty(self._layout, shape)).fields
                for part, shape in zip(parts, shapes, strict=True)
            ]
            joined._adopt_summary(MomentSummary(np.concatenate(fields, axis + 1), self._layout))
        return joined

    def _export(self) -> tuple[dict[str, Any], dict[str, Array]]:
        settings = {
            "axis": self._axis,
            "order": self._layout.order,
            "extrema": self._layout.extrema,
            "nan_policy": self._nan_policy,
            "backend": self._backend,
        }
        return settings, {"moments": self._summary.fields} if self._summary else {}

    def _restore(self, settings: dict[str, Any], arrays: dict[str, Array]) -> None:
        self._configure(
            *(settings[key] for key in ("axis", "order", "extrema", "nan_policy", "backend"))
        )
        summary = None
        if arrays or self._axis is None:
            summary = restored_summary(arrays["moments"], self._layout)
            if self._axis is None and summary.shape:
                raise ValueError("a shape is kept although axis is None")
        self._heading = restored_heading(settings, None)
        self._adopt_summary(summary)

    def _facts(self) -> str:
        summary = self._read()
        if summary.shape:
            facts = f"shape={summary.shape}, count up to {summary.count().max(initial=0)}"
        else:
            facts = f"count={summary.count()}, mean={summary.mean()}, var={summary.variance()}"
        if self._axis is not None:
            facts = f"axis={self._axis[0] if len(self._axis) == 1 else self._axis!r}, {facts}"
        if self._layout.order > 2:
            facts += f", order={self._layout.order}"
        return facts


add_method_shortcuts(Moments, "update", "push", "decay", "mean", "var", "std")
