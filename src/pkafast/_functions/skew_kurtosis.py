"""Skewness and kurtosis, with SciPy's signatures."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from .. import _core
from .._docstrings import parameters_from
from .._input.arguments import Axis, NanPolicy
from .parameters import REDUCTION, SHAPE


@parameters_from(REDUCTION, SHAPE)
def skew(
    a: ArrayLike,
    axis: Axis = 0,
    bias: bool = True,
    nan_policy: NanPolicy = "propagate",
    *,
    keepdims: bool = False,
) -> Any:
    """Return the skewness, like `scipy.stats.skew`.

    Returns
    -------
    scalar or ndarray
        The skewness of the reduced axes. It is NaN for constant data.

    Examples
    --------
    >>> print(pk.skew(1e15 + np.array([0, 0, 0, 0, 5])))
    1.5
    """
    return _core.skew(a, axis, bias, nan_policy, keepdims)


@parameters_from(REDUCTION, SHAPE)
def kurtosis(
    a: ArrayLike,
    axis: Axis = 0,
    fisher: bool = True,
    bias: bool = True,
    nan_policy: NanPolicy = "propagate",
    *,
    keepdims: bool = False,
) -> Any:
    """Return the kurtosis, like `scipy.stats.kurtosis`.

    Returns
    -------
    scalar or ndarray
        The kurtosis of the reduced axes. It is NaN for constant data.

    Examples
    --------
    >>> print(pk.kurtosis([-1, 1, -1, 1]))
    -2.0
    """
    return _core.kurtosis(a, axis, fisher, bias, nan_policy, keepdims)
