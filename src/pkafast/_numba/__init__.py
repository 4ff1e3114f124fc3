"""The kernel mirrored in Numba. Importing any module here needs the `numba` extra."""

from typing import Any


def summarize_in_numba(*arguments: Any) -> Any:
    """Call `backend.summarize`, which is imported only now because Numba is an extra."""
    from .backend import summarize

    return summarize(*arguments)
