"""Finds an algorithm in a backend, and prepares its input."""

from __future__ import annotations

import functools
from collections.abc import Callable
from types import ModuleType
from typing import Any, Literal

import numpy as np

from .. import _core
from .._core import one_of
from .._input.piece import Array
from .._input.precision import rounded
from .._openers.facts import whole_reals
from . import _published

AlgorithmBackend = Literal["native", "numba", "numpy"]
BACKENDS: tuple[AlgorithmBackend, ...] = ("native", "numba", "numpy")
NAMES = ("two_pass", "pka", "chan", "welford", "ross", "youngs_cramer")


def implementation(name: str, backend: AlgorithmBackend) -> Callable[..., tuple[float, float]]:
    """Return a function with the signature of its namesake in `_published`."""
    if one_of("backend", backend, BACKENDS) == "native":
        return (
            _core.two_pass if name == "two_pass" else functools.partial(_core.classic_update, name)
        )
    module: ModuleType = _published
    if backend == "numba":
        from . import _compiled  # here, because Numba is an extra

        module = _compiled
    function: Callable[..., tuple[float, float]] = getattr(module, name)
    return function


def as_doubles(data: Any) -> Array:
    """Return the values that are not missing as adjacent float64, copying only if need be."""
    values = _core.plain_reals(data)
    if values is None:
        piece = whole_reals(data, "values").gather()
        values = rounded(piece.values if piece.hidden is None else piece.values[~piece.hidden])
    doubles: Array = values.ravel("K").astype(np.float64, copy=False)
    return doubles if doubles.flags.aligned else doubles.copy()
