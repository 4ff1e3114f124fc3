"""Durations as pandas' offsets, or as text in the spellings of pandas, Polars and ISO 8601."""

from __future__ import annotations

import functools
import re
from fractions import Fraction
from typing import Any

_SECOND = 10**9
_MINUTE, _HOUR, _DAY = 60 * _SECOND, 3600 * _SECOND, 86_400 * _SECOND
_SPELLINGS = {
    1: "ns n nano nanos nanosecond nanoseconds",
    10**3: "us u \N{MICRO SIGN}s \N{GREEK SMALL LETTER MU}s micro micros microsecond microseconds",
    10**6: "ms l milli millis millisecond milliseconds",
    _SECOND: "s sec secs second seconds",
    _MINUTE: "m t min mins minute minutes",
    _HOUR: "h hr hrs hour hours",
    _DAY: "d day days",
    7 * _DAY: "w week weeks",
}
_NANOSECONDS = {word: size for size, words in _SPELLINGS.items() for word in words.split()}
# These need no number. Any other word by itself is more likely the name of a column.
_STAND_ALONE = ("ns", "us", "ms", "s", "min", "h", "d", "D", "w", "W")
# In pandas "M" and "MS" are months, although "m" and "ms" are not.
_MONTHS = r"MS?|(?i:me|mo|months?|q[es]?|quarters?)"
_YEARS = r"(?i:[ya][es]?|yrs?|years?)"

_NUMBER = r"\d{1,30}(?:\.\d{0,30})?|\.\d{1,30}"
_TERM = rf"({_NUMBER})\s*([^\W\d_]+)[\s,]*"
_CLOCK = r"\+?(\d{1,30}):(\d\d?):(\d\d?(?:\.\d{1,30})?)"
_LONGEST_TEXT = 200


def nanoseconds_in_duration(name: str, duration: Any) -> tuple[int, int]:
    """Return a numerator and a denominator. Errors call the argument `name`.

    The duration is text, one of pandas' offsets, or a timedelta that is too long for the core.
    """
    if isinstance(duration, str):
        return _parsed(name, str(duration).strip())
    if not hasattr(type(duration), "nanos"):
        # Past 290,000 years, its days are enough.
        return duration.days * _DAY, 1
    try:
        return Fraction(duration.nanos).as_integer_ratio()
    except ValueError:
        raise ValueError(
            f"{name} is {duration!r}, a step in the calendar whose length pandas does not fix: "
            "give a pandas.Timedelta, or text such as '48h'"
        ) from None


@functools.lru_cache(256)
def _parsed(name: str, text: str) -> tuple[int, int]:
    terms = _terms(text.lstrip("+-").lstrip()) if len(text) <= _LONGEST_TEXT else None
    if not terms or text[1:2] in ("+", "-"):
        raise _unreadable(name, text)
    total = sum(Fraction(number) * _size_of(unit, name, text) for number, unit in terms)
    return Fraction(-total if text.startswith("-") else total).as_integer_ratio()


def _terms(text: str) -> list[tuple[str, str]] | None:
    """Return each number with its unit, or None unless the text consists of those."""
    if text in _STAND_ALONE or re.fullmatch(f"{_MONTHS}|{_YEARS}", text):
        return [("1", text)]
    text = re.sub(r"(?<=\d),(?=\d{3}(?!\d))", "", text)  # 1,000 ms
    if iso := re.fullmatch(r"P([^T]*)(?:T(.+))?", text):
        text = iso[1] + (iso[2] or "").lower()  # only after the T is M a minute
    text = re.sub(f"{_CLOCK}$", r"\1h\2m\3s", text)
    return None if re.sub(_TERM, "", text) else re.findall(_TERM, text)


def _size_of(unit: str, name: str, text: str) -> int:
    for pattern, steps in ((_MONTHS, "months"), (_YEARS, "years")):
        if re.fullmatch(pattern, unit):
            raise ValueError(
                f"{name} is {text!r}, but {steps} have no fixed length: use days, as in '30D'"
            )
    if unit == "i":
        raise ValueError(f"{name} is {text!r}, which counts rows: give it as a number")
    if unit.lower() not in _NANOSECONDS:
        raise _unreadable(name, text)
    return _NANOSECONDS[unit.lower()]


def _unreadable(name: str, text: str) -> ValueError:
    return ValueError(
        f"{name} as text must be a fixed length of time, such as '90s', '1h30m' or '2 days', "
        f"not {text[:40]!r}"
    )
