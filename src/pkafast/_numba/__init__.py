"""The kernel mirrored in Numba. Importing any module here needs the `numba` extra."""

import functools
from types import ModuleType


@functools.cache
def numba_backend() -> ModuleType:
    """Return the backend, which is imported only now because Numba is an extra."""
    from . import backend

    return backend
