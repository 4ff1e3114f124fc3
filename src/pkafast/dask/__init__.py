"""Works on Dask arrays and data frames where their chunks lie. Only states travel.

>>> import dask.array as da
>>> from pkafast.dask import summarize
>>> summarize(da.arange(5, chunks=2), pk.Moments()).compute()
<Moments: count=5, mean=2.0, var=2.0>
"""

from ._chain import extend
from ._graph import summarize

__all__ = ["extend", "summarize"]
