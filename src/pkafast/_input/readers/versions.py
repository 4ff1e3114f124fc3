"""The oldest release of each library whose containers can be read."""

from __future__ import annotations

import functools
import re
import sys

# Polars' Arrow stream first follows the specification in 1.4. The others first run on NumPy 2.
OLDEST = {"pandas": ("pandas", "2.2.2"), "polars": ("Polars", "1.4"), "pyarrow": ("PyArrow", "16")}


def _numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)[:3]]


def version_of(package: str) -> str:
    """Return the version of a package that is loaded."""
    return str(getattr(sys.modules.get(package), "__version__", None))


def is_before(package: str, release: str) -> bool:
    """Tell whether the loaded package is older than a release."""
    return _precedes(version_of(package), release)


@functools.cache
def _precedes(version: str, release: str) -> bool:
    # A build from source may have no version, or one such as 0.1.dev170.
    return bool(re.match(r"\d+\.\d+\.\d", version)) and _numbers(version) < _numbers(release)


def require_supported(kind: type) -> None:
    """Refuse a class that comes from a release which is too old."""
    for package in OLDEST.keys() & {str(it.__module__).partition(".")[0] for it in kind.__mro__}:
        name, oldest = OLDEST[package]
        if is_before(package, oldest):
            raise TypeError(
                f"pkafast reads {name} {oldest} or newer, not {version_of(package)}: "
                f"upgrade {name}, or pass a NumPy array"
            )
