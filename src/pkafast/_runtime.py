"""Which kernels run, and on how many threads."""

from __future__ import annotations

from typing import Any

from . import _core
from ._core import whole_number


def info() -> dict[str, Any]:
    """Return the version, the instruction set in use, those available, and the thread limit.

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
    """Let large batches use up to `n` threads. Results have the same bits for any `n`.

    >>> pk.set_num_threads(1)
    >>> pk.info()["threads"]
    1
    """
    _core.set_thread_limit(whole_number("the number of threads", n, 1, _core.MAX_THREADS))
