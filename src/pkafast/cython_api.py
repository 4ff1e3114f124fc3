"""The run-time half of `cython_api.pxd`, which is for `cimport` and documents the functions.

>>> from pkafast import cython_api
>>> "update" in cython_api.__pyx_capi__
True
"""

from . import _core
from ._accumulators import cell as _cell

_core.set_cell_converters(_cell.moments_from_cell, _cell.cell_of_moments)
__pyx_capi__ = _core.CYTHON_API

__all__: list[str] = []
