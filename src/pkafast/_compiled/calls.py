"""Compiles a call of a public function as a call of a small compiled one."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple

from .._numba import kinds
from .._numba.compile import numba, register_call

_types = numba.types
_TYPING = numba.core.registry.cpu_target.typing_context


class Given(NamedTuple):
    """An argument of the call: its name, its place among the parameters, and its Numba type."""

    name: str
    place: int
    kind: Any


# A function that Numba knows, and then its arguments. Each is a Given or a constant.
Translation = tuple[Any, ...]


def kind_of(argument: Any) -> Any:
    """Return the Numba type of a Given or a constant."""
    return argument.kind if isinstance(argument, Given) else numba.typeof(argument)


def _require_flag(name: str, kind: Any) -> None:
    kinds.require(isinstance(kind, _types.Boolean | _types.Integer), name, "a bool", kind)


def _require_integer(name: str, kind: Any) -> None:
    given = kinds.unless_optional(kind)
    kinds.require(kinds.is_integer(given), name, "an integer", kind)


def _require_axis(name: str, kind: Any) -> None:
    kinds.require(kinds.is_integer(kind), name, "None or one integer", kind)


def _require_text(name: str, kind: Any) -> None:
    kinds.require(isinstance(kind, _types.UnicodeType), name, "a string", kind)


_CHECKS = {
    "weights": kinds.require_weights,
    "axis": _require_axis,
    "closed": _require_text,
    **dict.fromkeys(["a", "m", "x", "y", "batch"], kinds.require_array),
    **dict.fromkeys(["ddof", "alpha", "span", "halflife", "com"], kinds.require_number),
    **dict.fromkeys(["window", "min_count"], _require_integer),
    **dict.fromkeys(["bias", "fisher", "rowvar", "center", "adjust"], _require_flag),
}
# These may be None even where that is not their default.
_NULLABLE = ("axis", "window")


def _translated(
    function: Callable[..., Any], translate: Callable[..., Translation], given: tuple[Any, ...]
) -> Translation:
    """Check the type of each parameter, and pass `translate` those that it names."""
    supported = inspect.signature(translate).parameters
    arguments = {}
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        name, kind = parameter.name, given[place]
        is_default = kinds.is_none(kind) and parameter.default is None
        if is_default or isinstance(kind, _types.Omitted):
            arguments[name] = parameter.default
        elif name not in supported:
            raise numba.TypingError(f"pk.{function.__name__} takes no {name} in compiled code")
        elif kinds.is_none(kind) and name in _NULLABLE:
            arguments[name] = None
        else:
            if name in _CHECKS:
                _CHECKS[name](name, kind)
            arguments[name] = Given(name, place, kind)
    return translate(**{name: it for name, it in arguments.items() if name in supported})


def compile_as(function: Callable[..., Any], translate: Callable[..., Translation]) -> None:
    """Have Numba compile each call of `function` as `translate` says.

    The parameters of `translate` are the options that work in compiled code. Unlike `overload`,
    this takes the order and the defaults from the function itself, and compiles nothing for them.
    """

    def signature_for(by_position: tuple[Any, ...], by_name: dict[str, Any]) -> Any:
        public = inspect.signature(function)
        try:
            bound = public.bind(*by_position, **by_name).arguments
        except TypeError as error:
            raise numba.TypingError(f"pk.{function.__name__}: {error}") from None
        parameters = public.parameters.values()
        given = tuple(
            _types.unliteral(bound[it.name]) if it.name in bound else _types.Omitted(it.default)
            for it in parameters
        )
        compiled, *arguments = _translated(function, translate, given)
        returned = _signature_of(compiled, arguments).return_type
        # Numba cannot place arguments that are keyword-only.
        plain = [
            inspect.Parameter(it.name, it.POSITIONAL_OR_KEYWORD, default=it.default)
            for it in parameters
        ]
        return numba.core.typing.signature(returned, *given).replace(pysig=inspect.Signature(plain))

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        compiled, *arguments = _translated(function, translate, signature.args)
        passed = [
            values[it.place]
            if isinstance(it, Given)
            else context.get_constant_generic(builder, kind_of(it), it)
            for it in arguments
        ]
        call = context.get_function(_type_of(compiled), _signature_of(compiled, arguments))
        return call(builder, passed)

    register_call(function, signature_for, generate)


def _type_of(compiled: Any) -> Any:
    return _TYPING.resolve_value_type(compiled)


def _signature_of(compiled: Any, arguments: list[Any]) -> Any:
    return _type_of(compiled).get_call_type(_TYPING, tuple(map(kind_of, arguments)), {})
