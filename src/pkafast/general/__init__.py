"""The paper's general form (Eq. 27): f(D1, D2) = A f(D1) + B f(D2) + g(D1, D2).

>>> from pkafast import general
>>> general.variance().update([1, 2]).update([6, 7]).value()
array([4. , 6.5])
"""

from .._public import settle_in as _settle_in
from ._decomposition import Decomposition, covariance, mean, variance

_settle_in(__name__, Decomposition)

__all__ = ["Decomposition", "covariance", "mean", "variance"]
