"""A window function's settings, in one form that can be compared and saved."""

from __future__ import annotations

import contextlib
import functools
import inspect
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._functions import exponential, moving

WindowFunction = Callable[..., Any]
Options = dict[str, Any]

FUNCTIONS: dict[str, WindowFunction] = {
    name: function
    for module, prefix in [(moving, "move_"), (exponential, "ewm_")]
    for name, function in vars(module).items()
    if name.startswith(prefix)
}
_SERIES = ("a", "x", "y")
_ROW_DATA = ("times", "by")
_SPANS = ("window", "halflife")
_FLAGS = ("adjust", "bias", "fisher")


class FixedDuration(NamedTuple):
    """The core reads it as it does one of pandas' offsets."""

    nanos: Fraction

    def __repr__(self) -> str:
        seconds = self.nanos / 10**9
        return f"'{seconds if seconds.denominator == 1 else float(seconds)}s'"


def name_of(function: Any) -> str:
    """Return the name of one of the window functions, or refuse anything else."""
    name = getattr(function, "__name__", None)
    if not isinstance(name, str) or FUNCTIONS.get(name) is not function:
        raise TypeError(
            "Online takes one of pkafast's move_* or ewm_* functions and then its settings, as in "
            f"Online(pk.move_std, 60), not {name or type(function).__name__}"
        )
    return name


@functools.cache
def _parameters_of(name: str) -> tuple[int, inspect.Signature]:
    """Return the number of series, and the signature of the settings."""
    parameters = inspect.signature(FUNCTIONS[name]).parameters.values()
    settings = [it for it in parameters if it.name not in (*_SERIES, *_ROW_DATA)]
    return sum(it.name in _SERIES for it in parameters), inspect.Signature(settings)


def series_of(name: str) -> int:
    """Return how many series the function takes."""
    return _parameters_of(name)[0]


def checked_options(name: str, positional: tuple[Any, ...], named: Mapping[str, Any]) -> Options:
    """Return every setting by name, or raise what the function would."""
    if data := [it for it in named if it in (*_SERIES, *_ROW_DATA)]:
        raise TypeError(f"Online takes settings, and {data[0]} goes to its extend method")
    series, signature = _parameters_of(name)
    try:
        bound = signature.bind(*positional, **named)
    except TypeError as error:
        raise TypeError(f"the settings of {name} do not fit: {error}") from None
    bound.apply_defaults()
    options = dict(bound.arguments)
    if options.pop("center", False):
        raise ValueError("a centred window needs rows that have not come yet: leave center off")
    # Times of no rows fit any window.
    nothing = np.zeros(0)
    times = None if all(options.get(span) is None for span in _SPANS) else nothing
    FUNCTIONS[name](*[nothing] * series, **options | {"axis": None}, times=times)
    return {key: _plain(key, value) for key, value in options.items()}


def _plain(key: str, value: Any) -> Any:
    if key in _FLAGS:
        return bool(value)
    if value is None:
        return None
    if key in _SPANS:
        top, bottom, is_duration = _core.read_span(key, value)
        if is_duration:
            return FixedDuration(Fraction(top, bottom))
        with contextlib.suppress(TypeError):
            return operator.index(value)
        return float(value)
    if isinstance(value, str):
        return str(value)
    if key == "axis":
        return _core.whole_number("axis", value, -64, 63)
    return operator.index(value) if key == "min_count" else float(value)


def shown_options(name: str, options: Options) -> str:
    """Return those that differ from their defaults, as they would be typed."""
    defaults = _parameters_of(name)[1].parameters
    return ", ".join(f"{key}={it!r}" for key, it in options.items() if it != defaults[key].default)


def saved_options(options: Options) -> Options:
    """Return them fit for JSON, where a duration is a fraction of nanoseconds."""
    return {
        key: list(it.nanos.as_integer_ratio()) if isinstance(it, FixedDuration) else it
        for key, it in options.items()
    }


def restored_options(saved: Options) -> Options:
    """Undo `saved_options`. They are still to be checked."""
    options = dict(saved)
    for key in _SPANS:
        if isinstance(ratio := options.get(key), list):
            top, bottom = ratio
            if not all(type(part) is int and 0 < part <= 2**1023 for part in ratio):
                raise ValueError(f"{key} is not a fraction of positive integers")
            options[key] = FixedDuration(Fraction(top, bottom))
    return options
