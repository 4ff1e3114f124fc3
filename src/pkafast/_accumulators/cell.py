"""Converts between accumulators and the plain memory that compiled callers hold."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _core
from .._input.heading import BLANK
from .._input.piece import Array
from .covariance import Covariance
from .moments import Moments

_FIELDS = 8


def moments_from_fields(fields: Array) -> Moments[Any]:
    """Return an accumulator that carries on from a copy of an array shaped (fields, *cells)."""
    moments = Moments(0) if fields.ndim > 1 else Moments()
    return _core.restore(moments, (BLANK, fields.copy()))


def fields_of_moments(moments: Moments[Any]) -> Array:
    """The reverse, for an accumulator that holds means and variances and nothing more."""
    if not isinstance(moments, Moments):
        raise TypeError(f"expected a Moments, not {type(moments).__name__}")
    if moments._layout != (2, False):
        raise ValueError("a compiled state needs order 2 and no extrema")
    _, fields = _core.contents(moments)
    return np.zeros(_FIELDS) if fields is None else np.asarray(fields)


def moments_from_cell(cell: bytes) -> Moments:
    """The same for the 64 bytes of one state."""
    return moments_from_fields(np.frombuffer(cell))


def cell_of_moments(moments: Moments) -> bytes:
    """The reverse."""
    fields = fields_of_moments(moments)
    if fields.ndim > 1:
        raise ValueError(
            "a compiled state needs order 2, no extrema, and single numbers as results"
        )
    return bytes(fields)


def covariance_from_doubles(doubles: Array, columns: int) -> Covariance:
    """Return an accumulator that carries on from a copy of a compiled covariance."""
    moments, comoments = np.split(doubles.copy(), [_FIELDS * columns])
    contents = BLANK, moments.reshape(_FIELDS, -1), comoments.reshape(2, -1), None
    return _core.restore(Covariance(), contents)


def doubles_of_covariance(covariance: Covariance) -> Array:
    """The reverse."""
    if not isinstance(covariance, Covariance):
        raise TypeError(f"expected a Covariance, not {type(covariance).__name__}")
    _, moments, comoments, pairs = _core.contents(covariance)
    if pairs is not None:
        raise ValueError("a compiled covariance cannot hold the gaps that were taken pair by pair")
    if moments.size == 0:
        raise ValueError("this Covariance has seen no rows, so its number of columns is unknown")
    return np.concatenate([moments.ravel(), comoments.ravel()])
