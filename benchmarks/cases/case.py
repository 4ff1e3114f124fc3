"""What a row of the speed table is, and the data that rows share."""

from dataclasses import dataclass, field

import bottleneck as bn
import numbagg
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse
import scipy.stats

import pkafast as pk
from pkafast._core import bare_read

LIBRARIES = {
    "bare_read": bare_read,
    "bn": bn,
    "np": np,
    "numbagg": numbagg,
    "pc": pc,
    "pk": pk,
    "pl": pl,
    "scipy": scipy,
}


@dataclass
class Case:
    """The inputs whose bare read is timed are named `x`, `w` and `labels`."""

    row: int
    work: str
    target: float
    ours: str
    peers: dict[str, str]
    names: dict = field(default_factory=dict)
    # Turns any contestant's result into numbers that can be compared. None for a bare update.
    numbers: object = np.asarray
    # For a peer that does other work: what turns its time into that for as much work as ours, and
    # the code that gives what ours should.
    peer_scale: float = 1
    expected: str | None = None


def normal(shape, seed=8086):
    return np.random.default_rng(seed).normal(3.0, 2.0, shape)


def in_every_format(x):
    return {"x": x, "polars": pl.Series(x), "arrow": pa.array(x), "pandas": pd.Series(x)}


VARIANCE = {
    "NumPy": "x.var()",
    "Polars": "polars.var(ddof=0)",
    "PyArrow": "pc.variance(arrow).as_py()",
    "Bottleneck": "bn.nanvar(x)",
    "numbagg": "numbagg.nanvar(x, ddof=0)",
    "pandas": "pandas.var(ddof=0)",
}
