"""Imports optional dependencies, saying how to get one that is missing."""

from __future__ import annotations

import importlib
from typing import Any


def require(module: str, extra: str) -> Any:
    """Return a module that the named extra provides."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if error.name is None or not f"{module}.".startswith(f"{error.name}."):
            raise
        raise ModuleNotFoundError(
            f"this needs {module}: install pkafast with its '{extra}' extra, pkafast[{extra}]",
            name=error.name,
        ) from None
