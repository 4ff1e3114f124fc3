"""The types of arguments other than data. The core has their rules."""

from typing import Literal, SupportsIndex

Axis = SupportsIndex | str | tuple[SupportsIndex | str, ...] | None
OneAxis = SupportsIndex | str | None
NanPolicy = Literal["propagate", "omit", "raise"]
Backend = Literal["native", "numba"]
