"""The attributes that a subclass keeps in `__slots__`, which `vars` does not show."""

from __future__ import annotations

import contextlib
import functools
import types
from typing import Any


@functools.lru_cache(256)
def _slots_of(kind: type) -> dict[str, Any]:
    return {
        name: member
        for base in reversed(kind.__mro__)
        if "__slots__" in vars(base)
        for name, member in vars(base).items()
        if isinstance(member, types.MemberDescriptorType)
    }


def slots_in(holder: object) -> dict[str, Any]:
    """Return the values of the slots that are set."""
    values = {}
    for name, slot in _slots_of(type(holder)).items():  # type: ignore[arg-type]
        with contextlib.suppress(AttributeError):
            values[name] = slot.__get__(holder)
    return values


def fill_slots(holder: object, values: dict[str, Any]) -> None:
    """Set them, past any `__setattr__` of a subclass."""
    for name, value in values.items():
        object.__setattr__(holder, name, value)
