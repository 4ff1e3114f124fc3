import importlib

import numpy as np


def tracked(unit):
    """Pin a series' version, or asv would hide its history whenever its source is edited."""

    def decorate(benchmark):
        benchmark.unit, benchmark.version = unit, "1"
        return benchmark

    return decorate


def feature(module, name=None):
    """Return part of pkafast, or have asv skip a release that is too old to have it."""
    try:
        found = importlib.import_module(module)
        return getattr(found, name) if name else found
    except (ModuleNotFoundError, AttributeError) as error:
        if isinstance(error, ModuleNotFoundError) and error.name != module:
            raise
        raise NotImplementedError(f"this release has no {name or module}") from error


def normal(shape):
    return np.random.default_rng(8086).normal(size=shape)
