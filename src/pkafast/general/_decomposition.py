"""An accumulator made from a user's own f, A, B and g."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._accumulators.base import Accumulator, frozen
from .._accumulators.common import restored_heading
from .._accumulators.saved import Arrays, Settings
from .._input.heading import BLANK
from .._input.piece import Array
from .._input.precision import rounded
from .._input.sources import as_real_batch
from .._openers.facts import whole_reals
from .._results.table import Table, keys_of_cells
from .._typing import Self
from ._examples import EXAMPLES

Coefficient = Callable[[int, int], ArrayLike] | float
Remainder = Callable[[Array, Array, int, int], ArrayLike]
_PLAIN_DATA = (int, float, str, np.generic, np.ndarray)


def _rows(batch: Any) -> Array:
    """Return the rows that have nothing missing, as float64."""
    values, hidden = _core.plain_reals(batch), None
    if values is None:
        values, _, hidden, *_ = whole_reals(batch, "values").gather()
    rows = np.atleast_1d(rounded(values)).astype(np.float64, copy=False)
    return rows if hidden is None else rows[~hidden.reshape(len(rows), -1).any(axis=1)]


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


def _functions(name: str, parts: tuple[Any, ...] | None) -> tuple[Any, ...]:
    if parts is None:
        raise ValueError(
            f"saved state holds no code: merge it into a new Decomposition named {name!r}"
        )
    return parts


class _Value(NamedTuple):
    """f of some rows. `parts` are f, A, B and g, unless it was loaded without them."""

    name: str
    parts: tuple[Any, ...] | None
    rows: int = 0
    value: Array = np.array(np.nan)

    def of(self, rows: Array) -> _Value:
        value = np.array(_functions(self.name, self.parts)[0](rows), np.float64)
        return self._replace(rows=len(rows), value=value)

    def emptied(self) -> _Value:
        return _Value(self.name, self.parts)

    def merged(self, other: _Value) -> _Value:
        if self.name != other.name:
            names = f"{self.name} and {other.name}"
            raise ValueError(f"cannot merge accumulators that differ in name: {names}")
        parts = self.parts or other.parts
        if (
            parts
            and other.parts
            and other.parts is not parts
            and ([*map(_fingerprint, parts)] != [*map(_fingerprint, other.parts)])
        ):
            raise ValueError("cannot merge decompositions made from different functions")
        (n1, f1), (n2, f2) = self[2:], other[2:]
        count = _core.checked_count(n1 + n2)
        if n1 == 0 or n2 == 0:
            return _Value(self.name, parts, count, f1 if n2 == 0 else f2)
        if f1.shape != f2.shape:
            raise ValueError(f"f gave shape {f2.shape}, but shape {f1.shape} before")
        _, *coefficients, g = _functions(self.name, parts)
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
        return _Value(self.name, parts, count, value)


class Decomposition(Accumulator, kind="Decomposition"):
    """A running statistic of your own, defined by the rule that combines two parts of the data.

    The rule is `f(old and new) = A * f(old) + B * f(new) + g`. The result is as accurate as your
    functions are.

    Parameters
    ----------
    f : callable
        `f(rows)` takes a batch as a float64 array, and returns a number or an array.
    A, B : callable or float
        `A(n1, n2)` and `B(n1, n2)` take the numbers of old and new rows. They may be constants.
    g : callable, optional
        `g(f1, f2, n1, n2)` takes `f` of the old and of the new rows, and their numbers. None means
        0.
    name : str, optional
        Identifies the statistic in saved state. The default is the name of `f`, so give a lambda a
        name here.

    Notes
    -----
    `save` and `to_bytes` store the name, the count and the value, but no functions. To continue
    from a loaded state, merge it into a new `Decomposition` of the same name. Pickles do keep the
    functions. `==` ignores them.

    Examples
    --------
    >>> from pkafast.general import Decomposition
    >>> energy = Decomposition(lambda x: x @ x, A=1, B=1)
    >>> print(energy.update([1, 2]).update([3]).value())
    14.0
    """

    _overridable_results = ("count", "value")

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
        name = str(getattr(f, "__name__", "f") if name is None else name)
        if name.startswith("pkafast.") and (f, A, B, g) != EXAMPLES.get(name):
            raise ValueError(f"names that begin with 'pkafast.' are reserved: {name!r}")
        self._core_state = _core.new_value(_Value(name, (f, A, B, g)))

    @property
    def _state(self) -> _Value:
        return _core.contents(self)[1]  # type: ignore[no-any-return]

    def update(self, batch: ArrayLike) -> Self:
        """Add a batch of rows.

        Parameters
        ----------
        batch : array_like
            The rows lie along the first axis. A row with a missing value is skipped.

        Returns
        -------
        self
            This accumulator, so that calls can be chained.

        Examples
        --------
        >>> print(pk.general.mean().update([1, 2]).update([6]).value())
        3.0
        """
        return _core.update_value(self, batch, self._value_of_batch)

    def _value_of_batch(self, values: Any) -> _Value | None:
        rows = _rows(values)
        return self._state.of(rows) if len(rows) else None

    @property
    def count(self) -> int:
        """The number of rows in the statistic.

        Examples
        --------
        >>> pk.general.mean().update([1, 2]).count
        2
        """
        return self._state.rows

    def value(self) -> Any:
        """Return the statistic.

        Returns
        -------
        float or ndarray
            `f` of all the data, or NaN if there is none.

        Examples
        --------
        >>> print(pk.general.mean().value())
        nan
        """
        return self._state.value.copy()[()]

    def _routes(
        self, old: ArrayLike, batch: ArrayLike
    ) -> tuple[Callable[[], Array], Callable[[], Array]]:
        """Return the two ways to f of both parts: recomputing, and updating."""
        first, second = _rows(old), _rows(batch)
        if not (len(first) and len(second)):
            raise ValueError("the old data and the batch must each have a row")
        both, prior = np.concatenate([first, second]), self._state.of(first)
        return lambda: prior.of(both).value, lambda: prior.merged(prior.of(second)).value

    def check(self, old: ArrayLike, batch: ArrayLike) -> float:
        """Test your rule: compare an update with recomputation. The accumulator does not change.

        Parameters
        ----------
        old, batch : array_like
            Two parts of some test data.

        Returns
        -------
        float
            The largest relative difference between the two results. A correct rule leaves only
            rounding error.

        Examples
        --------
        >>> from pkafast.general import Decomposition
        >>> [Decomposition(f, 1, 1).check([1, 2], [6]) for f in (np.sum, np.max)]
        [0.0, 0.25]
        """
        recomputed, updated = (route() for route in self._routes(old, batch))
        size = np.maximum(np.abs(recomputed), np.abs(updated))
        return float(np.max(np.abs(updated - recomputed) / np.where(size == 0, 1, size)))

    def acceleration(self, old: ArrayLike, batch: ArrayLike) -> float:
        """Time an update against recomputation. The accumulator does not change.

        Parameters
        ----------
        old, batch : array_like
            Two parts of some test data.

        Returns
        -------
        float
            How many times as fast the update was. This is a quick estimate, from the best of 15
            calls.

        Examples
        --------
        >>> pk.general.variance().acceleration(np.ones(1000), np.ones(10)) > 0
        True
        """
        import timeit  # here, to keep `import pkafast` light

        routes = self._routes(old, batch)
        times = [[timeit.timeit(route, number=1) for route in routes] for _ in range(15)]
        recomputing, updating = np.min(times, axis=0)
        return float(recomputing / updating)

    def _export(self, *contents: Any) -> tuple[Settings, Arrays]:
        name, _, count, value = contents[0]
        return {"name": name, "count": count}, {"value": value}

    def _restore(self, settings: Settings, arrays: Arrays) -> None:
        name, count = str(settings["name"]), _core.checked_count(settings["count"])
        state = _Value(name, EXAMPLES.get(name), count, arrays["value"].astype(np.float64))
        if state.parts:
            with np.errstate(all="ignore"):
                # This raises if the value has the wrong shape.
                (one := state._replace(rows=min(count, 1))).merged(one)
        self._core_state = _core.new_value(state)
        _core.restore(self, (restored_heading(settings), state))

    def _unsaved(self) -> dict[str, Any]:
        name, parts, *_ = self._state
        return super()._unsaved() | ({} if parts == EXAMPLES.get(name) else {"_parts": parts})

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        super().__setstate__(state)
        # Pickles hold the functions by this name.
        if parts := vars(self).pop("_parts", None):
            _core.restore(self, (self._heading, self._state._replace(parts=parts)))

    def _table(self, ddof: float) -> Table:
        *_, count, value = self._state
        return Table(keys_of_cells(BLANK, value.shape), [("count", count), ("value", value)])

    def _title_and_table(self) -> tuple[str, Table]:
        twin = frozen(self)
        facts = f"{twin._state.name!r}: count={twin.count}, value={twin.value()}"
        return f"<{type(self).__name__} {facts}>", twin._table(0)


def _example(name: str) -> Decomposition:
    return Decomposition(*EXAMPLES[f"pkafast.general.{name}"], name=f"pkafast.general.{name}")


def mean() -> Decomposition:
    """Return the mean as a worked example (the paper's Eq. 11). Its `g` is zero.

    Returns
    -------
    Decomposition
        An empty accumulator, whose value is the mean.

    Examples
    --------
    >>> print(pk.general.mean().update([1]).update([5]).value())
    3.0
    """
    return _example("mean")


def variance() -> Decomposition:
    """Return the population variance as a worked example (the paper's Eq. 8).

    Returns
    -------
    Decomposition
        An empty accumulator, whose value is the mean and then the variance.

    Examples
    --------
    >>> pk.general.variance().update([1]).update([5]).value()
    array([3., 4.])
    """
    return _example("variance")


def covariance() -> Decomposition:
    """Return the covariance of two columns as a worked example (the paper's Eq. 42).

    Returns
    -------
    Decomposition
        An empty accumulator, whose value is the two means and then the population covariance.

    Examples
    --------
    >>> pk.general.covariance().update([[1, 2]]).update([[3, 6]]).value()
    array([2., 4., 2.])
    """
    return _example("covariance")
