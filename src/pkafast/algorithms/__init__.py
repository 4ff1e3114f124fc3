"""The published variance updates, as published, for comparing their cost and their errors.

They work in plain float64. For results to rely on, use `pkafast.update` or `pkafast.Moments`.
The backends are "native" (C++), "numba", and "numpy": the paper's own set-up, with NumPy for the
batch methods and Python loops for the others.

>>> from pkafast import algorithms
>>> algorithms.pka(pk.Stats(2, 1.5, 0.25), [6, 7], backend="numpy")
Stats(count=4, mean=4.0, var=6.5)
"""

from ._updates import chan, pka, ross, two_pass, welford, youngs_cramer

__all__ = ["chan", "pka", "ross", "two_pass", "welford", "youngs_cramer"]
