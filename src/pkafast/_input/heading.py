"""What data says about itself besides its numbers, and which data may therefore be mixed."""

from __future__ import annotations

from typing import Any, NamedTuple

Names = tuple[str, ...] | None


class Heading(NamedTuple):
    """Plain arrays have an empty heading, which goes with any other."""

    # A table's column names, which every other table must repeat.
    names: Names = None
    # Names that came from a row or a prior, and the names of the kept dimensions. Others may
    # follow these, but not the same ones in another order.
    loose_names: Names = None
    dims: Names = None
    # Pairs of a role, such as "values" or "weights", and its unit.
    units: tuple[tuple[str, str], ...] = ()

    def agreed(self, new: Heading) -> Heading:
        """Return the heading of both sets of data, or raise a ValueError."""
        if new in (self, BLANK):
            return self
        if None not in (self.names, new.names) and self.names != new.names:
            raise _mismatch("columns", self.names, new.names)
        for before in (self.names, self.loose_names):
            for now in (new.names, new.loose_names):
                refuse_reordering(before, now)
        refuse_reordering(self.dims, new.dims, "dimensions")
        units = dict(self.units)
        for role, unit in new.units:
            if units.setdefault(role, unit) != unit:
                raise ValueError(
                    f"the {role} are in {unit!r}, but they were in {units[role]!r} before: "
                    "convert them to one unit"
                )
        names = new.names if self.names is None else self.names
        loose = self.loose_names or new.loose_names
        return Heading(
            names, None if loose == names else loose, self.dims or new.dims, _sorted(units)
        )


BLANK = Heading()


def _sorted(units: dict[str, str]) -> tuple[tuple[str, str], ...]:
    return tuple(sorted(units.items()))


def _mismatch(what: str, before: Names, now: Names) -> ValueError:
    return ValueError(
        f"the {what} are {list(now or ())}, but they were {list(before or ())} before"
    )


def refuse_reordering(before: Names, now: Names, what: str = "columns") -> None:
    """Raise a ValueError for the same names in another order. Unrelated ones match by position."""
    if before and now and before != now and set(before) == set(now):
        raise ValueError(
            f"the {what} are {list(now)} here, but {list(before)} elsewhere: put them in one order"
        )


def unit_name(unit: Any) -> str:
    """Return a unit's symbol, whatever its library has been told about printing."""
    return format(unit, "~D") if hasattr(unit, "_REGISTRY") else str(unit)


def units_of(**batches: Any) -> tuple[tuple[str, str], ...]:
    """Return the units of those batches that have one, by role."""
    return _sorted(
        {
            role: unit_name(batch.unit)
            for role, batch in batches.items()
            if batch is not None and batch.unit is not None
        }
    )


def require_one_unit(first: Any, second: Any, roles: str) -> None:
    """Raise a ValueError if two units are given and differ."""
    if first is not None and second is not None and unit_name(first) != unit_name(second):
        raise ValueError(
            f"{roles} are in {unit_name(first)!r} and {unit_name(second)!r}: "
            "convert them to one unit"
        )
