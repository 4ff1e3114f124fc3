"""Names of columns, dimensions and keys: as text, compared, and in messages."""

from __future__ import annotations

import collections
import itertools
import math
from typing import Any

from .indexes import holds_times, is_pandas_index, warn_the_caller

Names = tuple[str, ...] | None
# A message lists at most this many names, each cut to this many characters.
_MOST_LISTED, _LONGEST_SHOWN = 20, 60


class TimeNames(tuple[str, ...]):
    """The text of a pandas index of times. A lag may shift those, so they may move."""


# Row after row has the same index, and making text of it would cost far more than the update.
_RECENT: collections.deque[tuple[Any, tuple[str, ...]]] = collections.deque(maxlen=4)


def names_of(index: Any) -> Names:
    """Return a sequence of labels as text."""
    recent = tuple(_RECENT)
    for known, names in recent:
        if known is index:
            return names
    if not is_pandas_index(index):
        return None if index is None else tuple(map(str, index))
    for known, names in recent:
        if known.dtype == index.dtype and known.equals(index):
            return names
    names = (TimeNames if holds_times(index) else tuple)(map(str, index.tolist()))
    _RECENT.appendleft((index, names))
    return names


def _shown(name: str | None, other: str | None) -> str:
    """Quote a name. Of a long one, show the part in which it differs from the other."""
    if name is None:
        return "absent"
    if len(name) <= _LONGEST_SHOWN:
        return repr(name)
    alike = (
        0 if name == other else sum(itertools.takewhile(bool, map(str.__eq__, name, other or "")))
    )
    start = max(0, alike - _LONGEST_SHOWN // 2)
    stop = start + _LONGEST_SHOWN
    return repr(f"{'...' if start else ''}{name[start:stop]}{'...' if stop < len(name) else ''}")


def _listed(names: tuple[str, ...], others: tuple[str, ...]) -> str:
    padded = itertools.chain(others, itertools.repeat(None))
    return f"[{', '.join(map(_shown, names, padded))}]"


def described_change(before: Names, now: Names, what: str, template: str) -> str:
    """Return a template filled with two short lists, or the first differences of long ones."""
    before, now = before or (), now or ()
    length = max(len(before), len(now))
    if length <= _MOST_LISTED:
        lists = template.format(now=_listed(now, before), before=_listed(before, now))
        return f"the {what} are {lists}"
    pairs = enumerate(itertools.zip_longest(before, now))
    changes = [(place, old, new) for place, (old, new) in pairs if old != new]
    first = "; ".join(
        f"position {place} is {template.format(now=_shown(new, old), before=_shown(old, new))}"
        for place, old, new in changes[:3]
    )
    return f"the {what} differ at {len(changes):,} of {length:,} positions: {first}"


def other_columns(before: Names, now: Names) -> ValueError:
    """Return the error for a table that does not have the columns of the data so far."""
    subject = "they were" if max(len(before or ()), len(now or ())) <= _MOST_LISTED else "was"
    return ValueError(
        described_change(before, now, "columns", f"{{now}}, but {subject} {{before}} before")
    )


_HERE_AND_ELSEWHERE = "{now} here, but {before} elsewhere"


def contradiction(before: Names, now: Names, what: str) -> ValueError:
    """Return the error for names that do not stand where they did."""
    advice = "transpose them to one order" if what == "dimensions" else "put them in one order"
    change = described_change(before, now, what, _HERE_AND_ELSEWHERE)
    return ValueError(f"{change}: {advice}, or pass to_numpy() to match them by position")


def refuse_contradiction(before: Names, now: Names, what: str = "columns") -> None:
    """Raise a ValueError if a name is in both, at different positions. See `alignment`."""
    if before and now and before != now:
        shared = set(before) & set(now)
        if TimeNames in (type(before), type(now)) and set(before) != set(now):
            return
        if any(
            a != b and (a in shared or b in shared) for a, b in itertools.zip_longest(before, now)
        ):
            raise contradiction(before, now, what)


def are_partly_new(known: Names, given: Names) -> bool:
    """Tell whether some names stand where they did, and others have replaced the rest."""
    if not known or not given or known == given or len(known) != len(given):
        return False
    if TimeNames in (type(known), type(given)) or set(known).isdisjoint(given):
        return False
    return not all(map(_differ_by_rounding, known, given))


def _differ_by_rounding(first: str, second: str) -> bool:
    """A coordinate may have been stored as float32 in one file, and not in the next."""
    try:
        return first == second or (
            "." in first and math.isclose(float(first), float(second), rel_tol=2e-7)
        )
    except ValueError:
        return False


def warn_of_new_names(known: Names, given: Names) -> None:
    """Warn that values go to columns of other names."""
    change = described_change(known, given, "columns", _HERE_AND_ELSEWHERE)
    advice = "rename or reindex them, or pass to_numpy() to silence this"
    warn_the_caller(f"{change}. They are matched by position: {advice}", UserWarning)
