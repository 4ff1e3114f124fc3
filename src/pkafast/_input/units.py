"""Units are kept as their symbols, so that a state needs no library to be loaded."""

from __future__ import annotations

import contextlib
import sys
from typing import Any

Units = tuple[tuple[str, str], ...]


def unit_name(unit: Any) -> str:
    """Return a unit's symbol, whatever its library has been told about printing."""
    return format(unit, "~D") if hasattr(unit, "_REGISTRY") else str(unit)


def units_of(**batches: Any) -> Units:
    """Return the units of those batches that have one, by role."""
    found = []
    for role, batch in batches.items():
        if batch and batch.caption.unit is not None:
            found.append((role, unit_name(batch.caption.unit)))
    return tuple(sorted(found))


def are_one_unit(first: str, second: str) -> bool:
    """Tell whether two symbols mean the same, as Hz and 1 / s do to a library that is loaded."""
    if first == second:
        return True
    for module in filter(None, map(sys.modules.get, ("astropy.units", "pint"))):
        # Each library has its own errors for a symbol that it does not know.
        with contextlib.suppress(Exception):
            return bool(module.Quantity(1, first) == module.Quantity(1, second))
    return False


def require_one_unit(first: Any, second: Any, roles: str) -> None:
    """Raise a ValueError if two units are given and differ."""
    if first is not None and second is not None:
        ours, theirs = unit_name(first), unit_name(second)
        if not are_one_unit(ours, theirs):
            raise ValueError(f"{roles} are in {ours!r} and {theirs!r}: convert them to one unit")


def agreed_units(before: Units, now: Units) -> Units:
    """Return the units of every role, or raise a ValueError if one has changed."""
    units = dict(before)
    for role, unit in now:
        if not are_one_unit(units.setdefault(role, unit), unit):
            raise ValueError(
                f"the {role} are in {unit!r}, but they were in {units[role]!r} before: "
                "convert them to one unit"
            )
    return tuple(sorted(units.items()))
