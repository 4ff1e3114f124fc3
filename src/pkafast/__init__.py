"""Fast, accurate running mean, variance, covariance and higher moments.

>>> moments = pk.Moments().update([1, 2]).update([6, 7])
>>> print(moments.mean(), moments.var())
4.0 6.5
"""

from ._accumulators.base import from_bytes, load
from ._accumulators.moments import Moments
from ._core import __version__
from ._functions.variance import mean, mean_var, nanmean, nanstd, nanvar, std, var
from ._prior import Stats, update
from ._runtime import info, set_num_threads

__all__ = [
    "Moments",
    "Stats",
    "__version__",
    "from_bytes",
    "info",
    "load",
    "mean",
    "mean_var",
    "nanmean",
    "nanstd",
    "nanvar",
    "set_num_threads",
    "std",
    "update",
    "var",
]
