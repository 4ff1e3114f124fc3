"""Fast, accurate running mean, variance, covariance and higher moments.

>>> moments = pk.Moments().update([1, 2]).update([6, 7])
>>> print(moments.mean(), moments.var())
4.0 6.5
"""

import sys as _sys
from importlib import import_module as _import_module
from types import ModuleType as _ModuleType

from . import _helpers as _helpers  # the core calls these
from . import general as general  # not lazily, because `load` must know its kind
from ._accumulators.anova import Anova
from ._accumulators.covariance import Covariance
from ._accumulators.exact import Exact
from ._accumulators.grouped import Grouped
from ._accumulators.grouped_covariance import GroupedCovariance
from ._accumulators.mean_squared_error import MeanSquaredError
from ._accumulators.moments import Moments
from ._accumulators.saved import from_bytes, load
from ._accumulators.window import Window
from ._core import __version__
from ._functions.covariance import corrcoef, cov
from ._functions.exponential import ewm_corr, ewm_cov, ewm_mean, ewm_std, ewm_var
from ._functions.moving import (
    move_beta,
    move_corr,
    move_cov,
    move_kurtosis,
    move_mean,
    move_skew,
    move_std,
    move_var,
    move_zscore,
)
from ._functions.pairwise import nancorrcoef, nancov
from ._functions.skew_kurtosis import kurtosis, skew
from ._functions.variance import mean, mean_var, nanmean, nanstd, nanvar, std, var
from ._online.online import Online
from ._prior import Stats, update
from ._public import set_public_module as _set_public_module
from ._runtime import info, set_num_threads

_set_public_module(
    __name__,
    Anova,
    Covariance,
    Exact,
    Grouped,
    GroupedCovariance,
    MeanSquaredError,
    Moments,
    Online,
    Stats,
    Window,
    from_bytes,
)

# Numba has its extensions registered before its first compilation, which may have come already.
if "_pkafast_numba" in _sys.modules:
    _import_module(f"{__name__}._compiled")

__all__ = [
    "Anova",
    "Covariance",
    "Exact",
    "Grouped",
    "GroupedCovariance",
    "MeanSquaredError",
    "Moments",
    "Online",
    "Stats",
    "Window",
    "__version__",
    "corrcoef",
    "cov",
    "ewm_corr",
    "ewm_cov",
    "ewm_mean",
    "ewm_std",
    "ewm_var",
    "from_bytes",
    "info",
    "kurtosis",
    "load",
    "mean",
    "mean_var",
    "move_beta",
    "move_corr",
    "move_cov",
    "move_kurtosis",
    "move_mean",
    "move_skew",
    "move_std",
    "move_var",
    "move_zscore",
    "nancorrcoef",
    "nancov",
    "nanmean",
    "nanstd",
    "nanvar",
    "set_num_threads",
    "skew",
    "std",
    "update",
    "var",
]


def __getattr__(name: str) -> _ModuleType:
    """Import a submodule on first use, so that `import pkafast` stays light."""
    if name in ("algorithms", "costmodel", "cython_api", "dask", "jit", "sklearn"):
        return _import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    """Leave out the submodules that need an extra, since tools look up whatever is listed."""
    return sorted({*globals(), "algorithms", "costmodel"})
