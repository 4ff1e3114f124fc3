"""The run-time half of `cython_api.pxd`, which is for `cimport` and documents the functions.

>>> from pkafast import cython_api
>>> "update" in cython_api.__pyx_capi__
True
"""

from ._core import CYTHON_API as __pyx_capi__  # noqa: F401

__all__: list[str] = []
