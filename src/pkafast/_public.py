"""Pickles name a class by its module, so public classes get addresses that will not move."""

from __future__ import annotations

from typing import Any


def set_public_module(module: str, *things: Any) -> None:
    """Make classes or functions known by the public module that exports them.

    The annotations of a class's fields must not be strings, which would be looked up there.
    """
    for thing in things:
        thing.__module__ = module
