"""For tests that use what the oldest supported pandas, Polars or PyArrow lacks."""

import polars as pl
import pytest

WIDEST_INTEGER = getattr(pl, "Int128", pl.Int64)


def newer(owner, name):
    """Return an attribute, or skip the test."""
    if not hasattr(owner, name):
        pytest.skip(f"this release has no {name}")
    return getattr(owner, name)
