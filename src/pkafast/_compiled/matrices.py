"""`cov` and `corrcoef`."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._functions import covariance
from .._numba import interface
from .._numba.compile import internal
from .calls import Given, Translation, compile_as


@internal
def _matrix(statistic: int, m: Any, y: Any, rowvar: bool, ddof: Any) -> Any:
    width = interface.count_variables(0, m, y, rowvar)
    return interface.matrix(np.empty((width, width)), statistic, m, y, rowvar, ddof)


@internal
def _variance_of_vector(m: Any, ddof: Any) -> Any:
    return interface.matrix(np.empty(()), interface.COVARIANCE, m, None, True, ddof)


def _translate_cov(m: Given, y: Any, rowvar: Any, ddof: Any) -> Translation:
    if m.kind.ndim < 2 and y is None:
        return _variance_of_vector, m, ddof
    return _matrix, interface.COVARIANCE, m, y, rowvar, ddof


def _translate_corrcoef(x: Given, y: Any, rowvar: Any) -> Translation:
    if x.kind.ndim < 2 and y is None:
        return interface.matrix, 0.0, interface.CORRELATION, x, None, True, None
    return _matrix, interface.CORRELATION, x, y, rowvar, None


compile_as(covariance.cov, _translate_cov)
compile_as(covariance.corrcoef, _translate_corrcoef)
