"""Which kernels run, and on how many threads."""

from __future__ import annotations

from typing import Any

from . import _core
from ._core import whole_number


def info() -> dict[str, Any]:
    """Return which version of pkafast is running, and how it uses the CPU.

    Returns
    -------
    dict
        "version" is the release. "isa" is the SIMD instruction set in use, and "available_isas"
        lists those that could be used. "threads" is the most threads that one call may start.

    Examples
    --------
    >>> sorted(pk.info())
    ['available_isas', 'isa', 'threads', 'version']
    """
    return {
        "version": _core.__version__,
        "isa": _core.isa(),
        "available_isas": _core.available_isas(),
        "threads": _core.thread_limit(),
    }


def set_num_threads(n: int) -> None:
    """Set the most threads that a large batch may use. Results do not depend on it.

    Parameters
    ----------
    n : int
        The number of threads, from 1 to 1,024.

    Examples
    --------
    >>> pk.set_num_threads(1)
    >>> pk.info()["threads"]
    1
    """
    _core.set_thread_limit(whole_number("the number of threads", n, 1, _core.MAX_THREADS))
