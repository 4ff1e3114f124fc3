"""The types of results, which depend on whether an accumulator keeps a shape."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Generic, Protocol, SupportsIndex, overload

from .._input.piece import Array

AxisArgument = SupportsIndex | str | tuple[SupportsIndex | str, ...]

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    # float for one cell, which is what a bare `Moments` means, and else an array.
    Value = TypeVar("Value", covariant=True, default=float)

    class _OneCell(Protocol):
        def mean(self) -> float: ...

    class count_property:
        """A property that is an int where the results are floats."""

        def __init__(self, getter: Callable[[Any], Any]) -> None: ...
        @overload
        def __get__(self, owner: _OneCell, kind: type) -> int: ...
        @overload
        def __get__(self, owner: object, kind: type) -> Array: ...
        def __get__(self, owner: object, kind: type) -> Any: ...
else:
    from typing import TypeVar

    Value, count_property = TypeVar("Value", covariant=True), property

Fact = TypeVar("Fact")


class overridable_property(Generic[Fact]):
    """Unlike `property`, it gives way to an attribute that an older subclass sets by that name."""

    def __init__(self, getter: Callable[[Any], Fact]) -> None:
        self._getter, self.__doc__ = getter, getter.__doc__

    def __get__(self, owner: object, kind: type | None = None) -> Fact:
        return self if owner is None else self._getter(owner)  # type: ignore[return-value]
