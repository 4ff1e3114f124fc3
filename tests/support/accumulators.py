"""One of each accumulator, for the tests that all must pass.

Run this file to add fixtures for a new kind or format version. It never rewrites an old one.
"""

import pickle
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pint
import pyarrow as pa
import xarray as xr

import pkafast as pk
from pkafast._storage.format import VERSION

UNITS = pint.UnitRegistry()
ROWS = np.array(
    [[1.1, 9, 2], [2.3, 4, 1], [6.7, 5, 2], [0.2, 8, 7], [3.9, 1, 1], [5.3, 2, 7], [8.1, 3, 2]]
)


class Kind(NamedTuple):
    empty: Any
    read: Any
    feed: Any = lambda accumulator, rows: accumulator.update(rows)
    # The first format version that could hold it.
    since: int = 1

    def of(self, rows):
        return self.feed(self.empty(), rows)


def measured(rows):
    return xr.DataArray(UNITS.Quantity(rows, "km"), {"way": ["x", "y", "z"]}, ("row", "way"))


def days_sites_and_levels(rows):
    codes = rows[:, 2].astype(int)
    return pa.table({"day": codes.astype("M8[D]"), "site": codes.astype(str), "level": codes / 4})


KINDS = {
    "moments": Kind(pk.Moments, lambda it: [it.count, it.mean(), it.var()]),
    "columns": Kind(
        lambda: pk.Moments(0, nan_policy="omit"), lambda it: [it.count, it.mean(), it.var()]
    ),
    "order-8": Kind(
        lambda: pk.Moments(order=8, extrema=True),
        lambda it: [it.kurtosis(), it.moment(7), it.min(), it.max()],
    ),
    "covariance": Kind(pk.Covariance, lambda it: [it.mean() * it.count, *it.cov()]),
    "groups": Kind(
        pk.Grouped,
        lambda it: [it.labels, it.count, it.mean(), it.var()],
        lambda it, rows: it.update(rows[:, 0], rows[:, 2].astype(int)),
    ),
    "named-groups": Kind(
        lambda: pk.Grouped(3),
        lambda it: [it.count, it.mean(), it.var()],
        lambda it, rows: it.update(rows[:, :2], rows[:, 2].astype(str)),
    ),
    "keyed-groups": Kind(
        lambda: pk.Grouped(4, extrema=True),
        lambda it: [it.count, it.mean(), it.var(), it.max()],
        lambda it, rows: it.update(np.stack([rows, 2 * rows], 1), days_sites_and_levels(rows)),
        since=3,
    ),
    "class-covariances": Kind(
        pk.GroupedCovariance,
        lambda it: [*it.count, *it.mean().flat, *it.cov(0).flat],
        lambda it, rows: it.update(rows[:, :2], rows[:, 2].astype(str)),
        since=3,
    ),
    "errors": Kind(
        pk.MeanSquaredError,
        lambda it: [it.count, it.mse(), it.r2()],
        lambda it, rows: it.update(rows[:, 0], rows[:, 1]),
    ),
    "distances": Kind(
        lambda: pk.Moments("row"),
        lambda it: [it.count, it.mean(), it.var()],
        lambda it, rows: it.update(measured(rows)),
        since=2,
    ),
    "window": Kind(
        lambda: pk.Window(20, 0, 4), lambda it: [it.count, it.var(), it.skew()], since=3
    ),
    "timed-window": Kind(
        lambda: pk.Window("1h"),
        lambda it: [it.count, it.mean(), it.var()],
        lambda it, rows: it.update(rows[:, 0], np.full(len(rows), np.datetime64("2026-01-01"))),
        since=3,
    ),
    "pairwise": Kind(
        lambda: pk.Covariance("pairwise"),
        lambda it: [it.mean(), *it.count, *it.cov()],
        lambda it, rows: it.update(np.where(rows == 7, np.nan, rows)).update(rows[:, ::-1]),
        since=3,
    ),
    "exact": Kind(pk.Exact, lambda it: [it.count, it.mean(), it.var(), it.std()], since=3),
    "exact-columns": Kind(
        lambda: pk.Exact(0, "omit"), lambda it: [it.count, it.mean(), it.var(1)], since=3
    ),
    "decomposition": Kind(pk.general.variance, lambda it: it.value() * it.count),
}


def online_kind(function, settings, arguments=lambda rows: ([rows], {})):
    """Reading one gives it another row. `arguments` gives the series and the keywords."""

    def extended(online, rows):
        series, keywords = arguments(rows)
        return online.extend(*series, **keywords)

    def feed(online, rows):
        extended(online, rows)
        return online

    return Kind(
        lambda: pk.Online(function, **settings), lambda it: extended(it, ROWS[:3]), feed, since=3
    )


def at_one_time(rows):
    return np.full(len(rows), np.datetime64("2026-01-01"))


# These do not merge.
ONLINES = {
    "online-rows": online_kind(pk.move_std, {"window": 5, "min_count": 2, "axis": 0}),
    "online-times": online_kind(
        pk.move_beta,
        {"window": "1h", "closed": "both"},
        lambda rows: (
            [2**60 + (10 * rows[:, 0]).astype(int), rows[:, 1]],
            {"times": at_one_time(rows), "by": days_sites_and_levels(rows)},
        ),
    ),
    "online-expanding": online_kind(pk.move_kurtosis, {"window": None, "axis": 0}),
    "online-fading": online_kind(
        pk.ewm_corr,
        {"span": 4, "adjust": False},
        lambda rows: (
            [np.where(rows[:, 0] > 8, np.nan, rows[:, 0]), rows[:, 1]],
            {"by": rows[:, 2].astype(str)},
        ),
    ),
    "online-fading-times": online_kind(
        pk.ewm_mean,
        {"halflife": "1h", "axis": "row"},
        lambda rows: ([measured(rows)], {"times": at_one_time(rows)}),
    ),
}

if __name__ == "__main__":
    folder = Path(__file__).parents[1] / "fixtures" / f"format-{VERSION}"
    folder.mkdir(parents=True, exist_ok=True)
    for name, kind in (KINDS | ONLINES).items():
        if not (folder / f"{name}.pka").exists():
            kind.of(ROWS).save(folder / f"{name}.pka")
            (folder / f"{name}.pickle").write_bytes(pickle.dumps(kind.of(ROWS), 4))
