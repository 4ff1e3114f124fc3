"""Describes the parameters that a family of functions shares once, and shows them in each."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])


def parameters_from(*tables: str) -> Callable[[Function], Function]:
    """Return a decorator that puts a Parameters section before a docstring's Returns.

    A table is entries in NumPy's style, with blank lines between them. A later table wins.
    """
    entries = {
        entry.partition(" ")[0]: entry for table in tables for entry in table.strip().split("\n\n")
    }

    def decorate(function: Function) -> Function:
        if function.__doc__:  # -OO drops it
            code = function.__code__
            names = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
            section = "\n".join(
                ["Parameters", "----------", *(entries[it] for it in names), "", ""]
            )
            before, heading, after = function.__doc__.partition("Returns\n")
            # Python keeps a docstring's indentation before 3.13.
            indent = before.rpartition("\n")[2]
            function.__doc__ = before + section.replace("\n", f"\n{indent}") + heading + after
        return function

    return decorate
