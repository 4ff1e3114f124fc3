"""Where the arithmetic of `Moments` runs."""

from __future__ import annotations

import functools
from typing import Any, Literal

from .. import _core
from .._summaries.summarize import Kernels

Backend = Literal["native", "numba"]


def kernels_of(backend: Backend) -> Kernels:
    """Return a backend's kernels."""
    return _core if backend == "native" else numba_kernels()


@functools.cache
def numba_kernels() -> Any:
    """Return the Numba backend, which also has shortcuts for the plainest calls."""
    from .._numba import backend  # here, because Numba is an extra

    return backend
