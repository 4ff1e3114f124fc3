"""Numba calls this before its first compilation, in every program on this installation.

It lies outside pkafast so that a program that never imports pkafast does not pay for that import.
If pkafast comes later, it registers its functions by itself.
"""

import sys


def init() -> None:
    """Make pkafast's functions known to Numba, if pkafast is in use."""
    if sys.modules.get("pkafast"):
        import pkafast._compiled  # noqa: F401
