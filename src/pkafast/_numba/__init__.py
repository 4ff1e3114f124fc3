"""The kernel mirrored in Numba. Importing any module here needs the `numba` extra."""

import functools
from types import ModuleType
from typing import Any


@functools.cache
def numba_backend() -> ModuleType:
    """Return the backend, which is imported only now because Numba is an extra."""
    from . import backend

    return backend


def summarize_with_numba(views: tuple[Any, ...], axes: int, omit_nan: bool) -> Any:
    """For the core: see the backend's `summarize`."""
    return numba_backend().summarize(views, axes, omit_nan)
