"""What all accumulators share: merging, and showing their statistics."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any, TypeVar, cast

from .. import _core
from .._results import display, export
from .._results.table import Table
from .._typing import Self
from .common import facts_of_cells
from .saved import KINDS, Saved

_Own = TypeVar("_Own", bound="Accumulator")


class Accumulator(Saved):
    """A subclass says how to show its statistics."""

    _default_ddof = 0
    # The methods whose overrides show in the repr and in exports.
    _overridable_results: tuple[str, ...] = ()

    @abstractmethod
    def _table(self, ddof: float) -> Table:
        """Return every statistic that is kept. This and the next are asked of a frozen twin."""

    def _facts(self) -> str:
        """Return what the first line of the repr says. This needs `count`, `mean` and `var`."""
        return facts_of_cells(self)

    def merge(self, *others: Self) -> Self:
        """Add the data of other accumulators to this one. `a += b` does the same.

        Parameters
        ----------
        *others : accumulator
            Accumulators of the same class, with the same settings, shape and column names. They do
            not change.

        Returns
        -------
        self
            This accumulator, so that calls can be chained.

        Examples
        --------
        >>> print(pk.Moments().update([1, 2]).merge(pk.Moments().update([6, 7])).var())
        6.5
        """
        return _core.merge(self, others)

    def _results(self, ddof: float | None) -> Table:
        ddof = _core.finite_number("ddof", self._default_ddof if ddof is None else ddof)
        return frozen(self)._table(ddof)

    def to_dict(self, *, ddof: float | None = None) -> dict[str, list[Any]]:
        """Return all statistics as columns of plain values, ready for `json.dumps`.

        Parameters
        ----------
        ddof : float, optional
            The `ddof` of variances and covariances. The default is that of `var` or `cov`.

        Returns
        -------
        dict of list
            The labels, the count, and each statistic under the name of its method. There is a row
            for each column, group or pair of columns. Times are ISO 8601 text.

        Examples
        --------
        >>> pk.Grouped().update([1, 5], ["a", "a"]).to_dict()
        {'label': ['a'], 'count': [2], 'mean': [3.0], 'var': [4.0], 'std': [2.0]}
        """
        return export.to_dict(self._results(ddof))

    def to_pandas(self, *, ddof: float | None = None) -> Any:
        """Return all statistics as a pandas DataFrame.

        Parameters
        ----------
        ddof : float, optional
            The `ddof` of variances and covariances. The default is that of `var` or `cov`.

        Returns
        -------
        DataFrame
            A column for the count and for each statistic. The index holds the group labels and the
            column names.

        Examples
        --------
        >>> print(pk.Grouped().update([1, 5], ["a", "a"]).to_pandas(ddof=1).loc["a", "var"])
        8.0
        """
        return export.to_pandas(self._results(ddof))

    def _title_and_table(self) -> tuple[str, Table]:
        """Return the title and the table of the repr."""
        twin = frozen(self)
        return f"<{type(self).__name__}: {twin._facts()}>", twin._table(self._default_ddof)

    def __repr__(self) -> str:
        return display.as_text(*self._title_and_table())

    def _repr_html_(self) -> str:
        return display.as_html(*self._title_and_table())

    def __add__(self, other: Self) -> Self:
        return self.copy().merge(other) if isinstance(other, Accumulator) else NotImplemented

    def __radd__(self, start: int) -> Self:
        # sum() starts from 0.
        return self.copy() if type(start) is int and start == 0 else NotImplemented

    def __iadd__(self, other: Self) -> Self:
        return self.merge(other)


def frozen(accumulator: _Own) -> _Own:
    """Return a twin to read several statistics from, which no other thread can change.

    A subclass that overrides what is read must be asked itself.
    """
    kind, own = cast(type[_Own], KINDS[accumulator._kind]), type(accumulator)
    if any(getattr(own, name) is not getattr(kind, name) for name in kind._overridable_results):
        return accumulator
    twin = kind.__new__(kind)
    vars(twin).update(vars(accumulator), _core_state=_core.snapshot(accumulator))
    return twin
