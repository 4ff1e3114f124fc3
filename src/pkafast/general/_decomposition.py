"""An accumulator made from a user's own f, A, B and g."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._accumulators.base import STATE_LOCK, Accumulator
from .._accumulators.common import heading_of_rows, require_same, restored_heading
from .._input.arguments import checked_count
from .._input.batch import Batch
from .._input.heading import BLANK, Heading
from .._input.piece import Array
from .._input.precision import rounded
from .._input.sources import as_real_batch, open_values
from .._results.table import Table, keys_of_cells
from ._examples import EXAMPLES

if TYPE_CHECKING:
    from typing_extensions import Self

Coefficient = Callable[[int, int], ArrayLike] | float
Remainder = Callable[[Array, Array, int, int], ArrayLike]
_PLAIN_DATA = (int, float, str, np.generic, np.ndarray)
_NOTHING: tuple[int, Array] = (0, np.array(np.nan))


def _rows(batch: Any) -> Array:
    """Return the rows that have nothing missing, as float64."""
    piece = as_real_batch(batch).gather()
    rows = np.atleast_1d(rounded(piece.values)).astype(np.float64, copy=False)
    return rows if piece.hidden is None else rows[~piece.hidden.reshape(len(rows), -1).any(axis=1)]


def _fingerprint(part: object) -> object:
    """Return what tells most functions apart, and survives a trip to another process."""
    if isinstance(part, functools.partial):
        keywords = itertools.chain.from_iterable(sorted(part.keywords.items()))
        return [_fingerprint(member) for member in (part.func, *part.args, *keywords)]
    if not callable(part):
        return np.asarray(part).tolist() if isinstance(part, _PLAIN_DATA) else type(part)
    if not (code := getattr(part, "__code__", None)):
        return type(part), getattr(part, "__name__", None)
    closed = [cell.cell_contents for cell in getattr(part, "__closure__", None) or ()]
    data = [*code.co_consts, *(getattr(part, "__defaults__", None) or ()), *closed]
    return (
        code.co_code,
        code.co_names,
        [repr(datum) for datum in data if isinstance(datum, _PLAIN_DATA)],
    )


class Decomposition(Accumulator, kind="Decomposition"):
    """Keeps f(all data) up to date, given that f(D1, D2) = A f(D1) + B f(D2) + g(D1, D2).

    `f(rows)` returns a number or an array. `A(n1, n2)` and `B(n1, n2)` take the two row counts, or
    are constants. `g(f1, f2, n1, n2)` takes both values of f too, and None stands for zero.

    Batches reach `f` as whole float64 arrays, and the value is as accurate as the four functions.

    Saved state holds no code: only `name`, the count and the value. To carry on from it, merge it
    into a new Decomposition of that name; so give a lambda a name of its own. Pickles keep the
    functions, and `==` ignores them.

    >>> from pkafast.general import Decomposition
    >>> energy = Decomposition(lambda x: x @ x, A=1, B=1)
    >>> print(energy.update([1, 2]).update([3]).value())
    14.0
    """

    def __init__(
        self,
        f: Callable[[Array], ArrayLike],
        A: Coefficient,
        B: Coefficient,
        g: Remainder | None = None,
        *,
        name: str | None = None,
    ) -> None:
        if not callable(f) or not (g is None or callable(g)):
            raise TypeError("f must be a function, and g a function or None")
        for coefficient in (A, B):
            if not callable(coefficient):
                as_real_batch(coefficient, "a constant A or B")
        # Pickles hold this attribute by name.
        self._parts: tuple[Any, ...] | None = (f, A, B, g)
        self._name = str(getattr(f, "__name__", "f") if name is None else name)
        if self._name.startswith("pkafast.") and self._parts != EXAMPLES.get(self._name):
            raise ValueError(f"names that begin with 'pkafast.' are reserved: {self._name!r}")
        self._state = _NOTHING

    def _functions(self) -> tuple[Any, ...]:
        if self._parts is None:
            raise ValueError(
                f"saved state holds no code: merge it into a new Decomposition named {self._name!r}"
            )
        return self._parts

    def _apply(self, rows: Array) -> Array:
        return np.array(self._functions()[0](rows), np.float64)

    def _combine(self, n1: int, f1: Array, n2: int, f2: Array) -> Array:
        if n1 == 0 or n2 == 0:
            return f1 if n2 == 0 else f2
        if f1.shape != f2.shape:
            raise ValueError(f"f gave shape {f2.shape}, but shape {f1.shape} before")
        _, *coefficients, g = self._functions()
        a, b = (
            coefficient(n1, n2) if callable(coefficient) else coefficient
            for coefficient in coefficients
        )
        rest = np.asarray(g(f1.copy(), f2.copy(), n1, n2)) if g else 0
        value = np.asarray(np.multiply(a, f1) + np.multiply(b, f2) + rest, np.float64)
        if value.shape != f1.shape:
            raise ValueError(
                f"A, B and g must keep the shape of f, {f1.shape}, not make it {value.shape}"
            )
        return value

    def _merge_summary(self, n2: int, f2: Array, heading: Heading) -> None:
        n1, f1 = self._state
        count = checked_count(n1 + n2)
        heading = self._heading.agreed(heading)
        self._state, self._heading = (count, self._combine(n1, f1, n2, f2)), heading

    def update(self, batch: ArrayLike) -> Self:
        """Take in a batch, whose first axis is the rows, and return this accumulator.

        >>> print(pk.general.mean().update([1, 2]).update([6]).value())
        3.0
        """
        return self._update_with_inputs(values=open_values(batch))

    def _update_with_batches(self, values: Batch) -> None:
        if len(rows := _rows(values)):
            value = self._apply(rows)
            with STATE_LOCK:
                self._merge_summary(len(rows), value, heading_of_rows(values))

    @property
    def count(self) -> int:
        """How many rows were taken in.

        >>> pk.general.mean().update([1, 2]).count
        2
        """
        return self._state[0]

    def value(self) -> Any:
        """Return f of all the data, or NaN before any.

        >>> print(pk.general.mean().value())
        nan
        """
        return self._state[1].copy()[()]

    def _routes(
        self, old: ArrayLike, batch: ArrayLike
    ) -> tuple[Callable[[], Array], Callable[[], Array]]:
        """Return the two ways to f of both parts: recomputing, and updating."""
        first, second = _rows(old), _rows(batch)
        if not (len(first) and len(second)):
            raise ValueError("the old data and the batch must each have a row")
        both, prior = np.concatenate([first, second]), self._apply(first)
        return lambda: self._apply(both), lambda: self._combine(
            len(first), prior, len(second), self._apply(second)
        )

    def check(self, old: ArrayLike, batch: ArrayLike) -> float:
        """Return the largest relative difference between updating and recomputing on this data.

        A true decomposition gives rounding error only. The accumulator does not change.

        >>> from pkafast.general import Decomposition
        >>> [Decomposition(f, 1, 1).check([1, 2], [6]) for f in (np.sum, np.max)]
        [0.0, 0.25]
        """
        recomputed, updated = (route() for route in self._routes(old, batch))
        size = np.maximum(np.abs(recomputed), np.abs(updated))
        return float(np.max(np.abs(updated - recomputed) / np.where(size == 0, 1, size)))

    def acceleration(self, old: ArrayLike, batch: ArrayLike) -> float:
        """Return the measured time to recompute over the time to update, on this data.

        >>> pk.general.variance().acceleration(np.ones(1000), np.ones(10)) > 0
        True
        """
        import timeit  # here, to keep `import pkafast` light

        routes = self._routes(old, batch)
        times = [[timeit.timeit(route, number=1) for route in routes] for _ in range(15)]
        recomputing, updating = np.min(times, axis=0)
        return float(recomputing / updating)

    def _empty_twin(self) -> Decomposition:
        blank = self.copy()
        blank._state, blank._heading = _NOTHING, BLANK
        return blank

    def _merge_accumulator(self, other: Self) -> None:
        require_same("name", self._name, other._name)
        if (
            self._parts
            and other._parts
            and any(
                _fingerprint(a) != _fingerprint(b)
                for a, b in zip(self._parts, other._parts, strict=True)
            )
        ):
            raise ValueError("cannot merge decompositions made from different functions")
        merged = self.copy()
        merged._parts = self._parts or other._parts
        merged._merge_summary(*other._state, other._heading)
        self._parts, self._state, self._heading = merged._parts, merged._state, merged._heading

    def _export(self) -> tuple[dict[str, Any], dict[str, Array]]:
        count, value = self._state
        return {"name": self._name, "count": count}, {"value": value}

    def _restore(self, settings: dict[str, Any], arrays: dict[str, Array]) -> None:
        self._name = str(settings["name"])
        self._parts = getattr(self, "_parts", None) or EXAMPLES.get(self._name)
        count = checked_count(settings["count"])
        self._state = count, arrays["value"].astype(np.float64)
        self._heading = restored_heading(settings, None)
        if self._name in EXAMPLES:
            with np.errstate(all="ignore"):
                self._combine(*self._state, *self._state)  # raises if the value has the wrong shape

    def _unsaved(self) -> dict[str, Any]:
        own = {} if self._parts == EXAMPLES.get(self._name) else {"_parts": self._parts}
        return super()._unsaved() | own

    def _table(self, ddof: float) -> Table:
        count, value = self._state
        return Table(keys_of_cells(BLANK, value.shape), [("count", count), ("value", value)])

    def _facts(self) -> str:
        return f"count={self.count}, value={self.value()}"

    def _title(self) -> str:
        return f"<{type(self).__name__} {self._name!r}: {self._facts()}>"


def _example(name: str) -> Decomposition:
    return Decomposition(*EXAMPLES[f"pkafast.general.{name}"], name=f"pkafast.general.{name}")


def mean() -> Decomposition:
    """Return the decomposition of the mean (Eq. 11), whose g is zero.

    >>> print(pk.general.mean().update([1]).update([5]).value())
    3.0
    """
    return _example("mean")


def variance() -> Decomposition:
    """Return the decomposition of the population variance (Eq. 8). Its value is (mean, variance).

    >>> pk.general.variance().update([1]).update([5]).value()
    array([3., 4.])
    """
    return _example("variance")


def covariance() -> Decomposition:
    """Return the decomposition of covariance (Eq. 42). Its value is both means, then covariance.

    >>> pk.general.covariance().update([[1, 2]]).update([[3, 6]]).value()
    array([2., 4., 2.])
    """
    return _example("covariance")
