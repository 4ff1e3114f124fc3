"""Tests of a type that import nothing: a library that is not loaded cannot have made the data."""

from __future__ import annotations

import sys
from collections.abc import Callable

Test = Callable[[type], bool]


def is_a(module: str, *names: str) -> Test:
    """Return a test for subclasses of a module's classes."""

    def test(kind: type) -> bool:
        loaded = sys.modules.get(module)
        return any(issubclass(kind, getattr(loaded, name, ())) for name in names)

    return test


def comes_from(*packages: str) -> Test:
    """Return a test for the classes of some packages, and their subclasses."""
    return lambda kind: any(
        str(base.__module__).partition(".")[0] in packages for base in kind.__mro__
    )


def has(*attributes: str) -> Test:
    """Return a test for types with any of these attributes."""
    return lambda kind: any(hasattr(kind, name) for name in attributes)
