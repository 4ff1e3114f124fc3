"""Importing this makes pkafast's functions work inside `@njit`. See `_pkafast_numba` for when."""

from . import matrices, prior, reductions, windows

__all__ = ["matrices", "prior", "reductions", "windows"]
