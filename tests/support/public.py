"""Every public module, function, class, method and property, by its full name."""

import importlib
import inspect
import pkgutil

import pkafast as pk


def is_ours(kind, member):
    """scikit-learn's scaler brings its own methods, and adds more to each subclass."""
    owner = next(base for base in kind.__mro__ if member in vars(base))
    return owner.__module__.startswith("pkafast") and not member.endswith("_request")


def public_things():
    names = [it.name for it in pkgutil.iter_modules(pk.__path__) if not it.name.startswith("_")]
    for module in [pk, *(importlib.import_module(f"pkafast.{name}") for name in names)]:
        yield module.__name__, module
        for name in set(module.__all__) - {"__version__"}:
            thing = getattr(module, name)
            yield f"{module.__name__}.{name}", thing
            if inspect.isclass(thing):
                fields = [*thing._fields, *dir(tuple)] if issubclass(thing, tuple) else []
                fields += getattr(thing, "__dataclass_fields__", [])
                for member in dir(thing):
                    if (
                        not member.startswith("_")
                        and member not in fields
                        and is_ours(thing, member)
                    ):
                        yield f"{module.__name__}.{name}.{member}", getattr(thing, member)


THINGS = dict(public_things())
