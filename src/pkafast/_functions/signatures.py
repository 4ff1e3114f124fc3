"""For type checkers: a call that reduces everything gives a float, and any other may not."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol, overload

from numpy.typing import ArrayLike, DTypeLike

from .._input.arguments import Axis
from .._input.piece import Array


class Mean(Protocol):
    """The signature of `numpy.mean`, with weights."""

    @overload
    def __call__(
        self,
        a: ArrayLike,
        axis: None = None,
        *,
        where: ArrayLike = True,
        weights: ArrayLike | None = None,
    ) -> float: ...
    @overload
    def __call__(
        self,
        a: ArrayLike,
        axis: Axis = None,
        dtype: DTypeLike | None = None,
        out: Array | None = None,
        keepdims: bool = False,
        *,
        where: ArrayLike = True,
        weights: ArrayLike | None = None,
    ) -> Any: ...


class Spread(Protocol):
    """The signature of `numpy.var`, with weights."""

    @overload
    def __call__(
        self,
        a: ArrayLike,
        axis: None = None,
        *,
        ddof: float = 0,
        where: ArrayLike = True,
        correction: float | None = None,
        weights: ArrayLike | None = None,
    ) -> float: ...
    @overload
    def __call__(
        self,
        a: ArrayLike,
        axis: Axis = None,
        dtype: DTypeLike | None = None,
        out: Array | None = None,
        ddof: float = 0,
        keepdims: bool = False,
        *,
        where: ArrayLike = True,
        mean: ArrayLike | None = None,
        correction: float | None = None,
        weights: ArrayLike | None = None,
    ) -> Any: ...


def typed_as_mean(function: Callable[..., Any]) -> Mean:
    """Return the function as it is."""
    return function


def typed_as_spread(function: Callable[..., Any]) -> Spread:
    """Return the function as it is."""
    return function
