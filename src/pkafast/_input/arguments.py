"""The types of arguments. The core has their rules."""

from typing import Any, Literal, Protocol, SupportsIndex

from numpy.typing import ArrayLike


class Expression(Protocol):
    """A Polars expression."""

    def over(self, *arguments: Any, **options: Any) -> Any:
        """Evaluate it in groups."""


Column = ArrayLike | Expression
Axis = SupportsIndex | str | tuple[SupportsIndex | str, ...] | None
OneAxis = SupportsIndex | str | None
NanPolicy = Literal["propagate", "omit", "raise"]
Closed = Literal["right", "left", "both", "neither"]
Backend = Literal["native", "numba"]
