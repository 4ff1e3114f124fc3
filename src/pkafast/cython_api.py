"""The run-time half of `cython_api.pxd`, which is for `cimport` and documents the functions.

>>> from pkafast import cython_api
>>> "update" in cython_api.__pyx_capi__
True
"""

from . import _core

__pyx_capi__ = _core.CYTHON_API

__all__: list[str] = []
