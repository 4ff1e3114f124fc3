"""The paper's general form (Eq. 27): f(D1, D2) = A f(D1) + B f(D2) + g(D1, D2).

>>> from pkafast import general
>>> general.variance().update([1, 2]).update([6, 7]).value()
array([4. , 6.5])
"""

from .._public import set_public_module as _set_public_module
from ._decomposition import Decomposition, covariance, mean, variance

_set_public_module(__name__, Decomposition)

__all__ = ["Decomposition", "covariance", "mean", "variance"]
