"""A mean and variance that are correctly rounded, and from which data can be taken back out."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Generic, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._input.arguments import Axis, NanPolicy
from .._input.piece import Array
from .._native import native
from .._results.table import Table, keys_of_cells
from .._storage.format import Record
from .._storage.sums import integers_of, words_of
from .base import Accumulator, Arrays, Settings
from .common import checked_axes, explain_data_as_setting, restored_heading
from .results import Axes, Value, count_property

if TYPE_CHECKING:
    from typing_extensions import Self

_SUMS = ("sum", "squares")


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
        self._axis, self._nan_policy = checked_axes(axis), nan_policy
        self._core_state = _core.new_exact(self._axis, nan_policy)

    def update(self, batch: ArrayLike) -> Self:
        """Take in a batch, and return this accumulator.

        >>> print(pk.Exact().update([1e300, 3, -1e300]).mean())
        1.0
        """
        return _core.update_exact(self, batch)

    @native
    def push(self, x: ArrayLike) -> Self:
        """Take in one observation: a number, or an array of the kept shape.

        >>> print(pk.Exact().push(2**63 + 1).push(2**63 + 3).var())
        1.0
        """
        return _core.push_to_exact(self, x)

    def remove(self, batch: ArrayLike) -> Self:
        """Take out a batch of values that were taken in, and return this accumulator.

        Values that never were are refused if no data could have the sums that they would leave.
        With its last value, an accumulator forgets the shape and the names that values gave it.

        >>> pk.Exact().update([1, np.inf, 2]).remove([np.inf]) == pk.Exact().update([2, 1])
        True
        """
        return _core.remove_from_exact(self, batch)

    def __isub__(self, other: Self) -> Self:
        return _core.subtract_exact(self, other) if isinstance(other, Exact) else NotImplemented

    def __sub__(self, other: Self) -> Self:
        return self.copy().__isub__(other)

    @count_property
    def count(self) -> Any:
        """How many observations there are: an int, or an array for the kept shape.

        >>> pk.Exact().update([1, 2, 6]).remove([2]).count
        2
        """
        return _core.exact_count(self)

    def mean(self) -> Value:
        """Return the mean, correctly rounded.

        >>> print(pk.Exact().update([0.1] * 10).mean())
        0.1
        """
        return _core.exact_mean(self)

    def var(self, ddof: float = 0) -> Value:
        """Return the variance with divisor `count - ddof`, correctly rounded.

        >>> print(pk.Exact().update([1, 2, 6]).var(ddof=1))
        7.0
        """
        return _core.exact_var(self, ddof)

    def std(self, ddof: float = 0) -> Value:
        """Return the root of the exact variance, correctly rounded even if that overflows.

        >>> print(pk.Exact().update([-3e200, 3e200]).std())
        3e+200
        """
        return _core.exact_std(self, ddof)

    def _export(self, *contents: Any) -> tuple[Settings, Arrays]:
        settings: Settings = {"axis": self._axis, "nan_policy": self._nan_policy}
        arrays = {"counts": contents[0]} if contents else {}
        for name, integers in zip(_SUMS, contents[1:], strict=False):
            arrays[name], settings[name] = words_of(integers, contents[0].shape[1:])
        return settings, arrays

    def _comparable(self) -> Record:
        """No values are no values, in any shape."""
        record = super()._comparable()
        if np.any(record.arrays.get("counts", 0)):
            return record
        return Accumulator._comparable(Exact(self._axis, self._nan_policy))

    def _restore(self, settings: Settings, arrays: Arrays) -> None:
        self._configure(settings["axis"], settings["nan_policy"])
        contents: list[Any] = [restored_heading(settings)]
        if arrays or self._axis is None:
            counts = arrays["counts"]
            if counts.dtype != np.int64 or counts.shape[:1] != (4,) or not counts.size:
                raise ValueError("the counts have the wrong dtype or shape")
            contents.append(counts)
            contents += [integers_of(arrays[it], settings[it], counts.shape[1:]) for it in _SUMS]
        _core.restore(self, tuple(contents))

    def _table(self, ddof: float) -> Table:
        statistics = {"count": self.count, "mean": self.mean()}
        statistics |= {"var": self.var(ddof), "std": self.std(ddof)}
        return Table(keys_of_cells(self._heading, np.shape(self.count)), [*statistics.items()])
