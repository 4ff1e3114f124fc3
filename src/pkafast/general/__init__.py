"""The paper's general form (Eq. 27): f(D1, D2) = A f(D1) + B f(D2) + g(D1, D2).

>>> from pkafast import general
>>> general.variance().update([1, 2]).update([6, 7]).value()
array([4. , 6.5])
"""

from ._decomposition import Decomposition, covariance, mean, variance

# Pickles name the class, so it needs an address that will not move.
Decomposition.__module__ = __name__

__all__ = ["Decomposition", "covariance", "mean", "variance"]
