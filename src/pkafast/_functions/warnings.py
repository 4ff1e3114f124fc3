"""The warnings of NumPy and SciPy, for what the kernels have found."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _core
from .._input.indexes import warn_the_caller


# Real operations raise the floating-point warnings, so that np.errstate governs them.
def signal_division() -> None:
    """Signal that zero was divided by zero."""
    np.divide(0.0, 0.0)


def signal_infinity(findings: int, mean: Any = None) -> None:
    """Signal that infinite data was centred, or made a `mean` NaN. NaN in the data hides that."""
    if findings & _core.SAW_INFINITY and not findings & _core.SAW_NAN:
        if mean is None:
            np.subtract(np.inf, np.inf)
        elif np.isnan(mean).any():
            np.add.reduce([np.inf, -np.inf])


def _warn_of_too_few(is_mean: bool, omit_nan: bool = False) -> None:
    """Only `nanvar` and `nanstd` end it in a full stop."""
    message = "Degrees of freedom <= 0 for slice" + ("." if omit_nan else "")
    warn_the_caller("Mean of empty slice" if is_mean else message, RuntimeWarning)


def warn_like_numpy(findings: int, is_mean: bool, result: Any, omit_nan: bool) -> None:
    """Warn as a reduction would. Its nan- forms are quiet about dividing by zero."""
    if findings & _core.TOO_FEW:
        _warn_of_too_few(is_mean, omit_nan)
        if result.size and not omit_nan:
            signal_division()
    signal_infinity(findings, result if is_mean else None)


def warn_of_too_few_rows(rows: int) -> None:
    """Warn as `numpy.cov` would."""
    if rows == 0:
        _warn_of_too_few(is_mean=True)
    _warn_of_too_few(is_mean=False)
    signal_division()


def warn_like_scipy(findings: int, is_empty: bool, is_constant: bool) -> None:
    """The messages open as SciPy's do, so that the same filters catch them."""
    if is_empty:
        warn_the_caller("A sample is too small; its result will be NaN.", RuntimeWarning)
    if is_constant:
        message = "Precision loss occurred in moment calculation: the data are all identical."
        warn_the_caller(message, RuntimeWarning)
    signal_infinity(findings)
