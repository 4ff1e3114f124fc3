"""Windows, scores and covariances for each label."""

import collections
import itertools

import numpy as np
import polars as pl
from coreforecast.grouped_array import GroupedArray
from coreforecast.lag_transforms import RollingStd
from river import stats

import pkafast as pk

from .case import Case, normal
from .groups import codes

SIZE = 10**6


def _windows_by(work, labels, is_text=False):
    """Text is a Polars column on both sides."""
    x, keys = normal(SIZE), pl.Series(labels)
    keys = "T" + keys.cast(str) if is_text else keys
    frame = pl.DataFrame({"x": x, "k": keys})
    if keys.is_sorted():
        frame = frame.set_sorted("k")
    names = {"x": x, "by": keys if is_text else labels, "frame": frame}
    names["pandas"] = frame.to_pandas()
    for name, ours, polars, pandas in [
        ("move_std", "10, ddof=1", "rolling_std(10)", "rolling(10)"),
        ("ewm_std", "span=20", "ewm_std(span=20, min_samples=2)", "ewm(span=20)"),
    ]:
        peers = {"Polars": f"frame.select(pl.col('x').{polars}.over('k')).to_series()"}
        # pandas takes seconds when there are many labels.
        if keys.n_unique() <= 500:
            peers["pandas"] = f"pandas.groupby('k').x.{pandas}.std().droplevel(0).sort_index()"
        ours = f"pk.{name}(x, {ours}, by=by)"
        yield Case(57, f"`{name}` of 1e6 rows by {work}", 2 if is_text else 3, ours, peers, names)


def windows_by_label():
    for count, is_text in itertools.product((500, 50_000), (False, True)):
        interleaved, kind = np.arange(SIZE) % count, "texts" if is_text else "integers"
        yield from _windows_by(f"{count:,} sorted {kind}", np.sort(interleaved), is_text)
        yield from _windows_by(f"{count:,} interleaved {kind}", interleaved, is_text)
    skewed = np.random.default_rng(6).zipf(1.3, SIZE)
    yield from _windows_by("shuffled integers of a Zipf distribution", skewed)


def sorted_panels():
    x = normal(SIZE)
    for count in (500, 50_000):
        labels = np.sort(np.arange(SIZE) % count)
        panel = GroupedArray(x, np.arange(0, SIZE + 1, SIZE // count, np.int32))
        names = {"x": x, "by": labels, "panel": panel, "rolling": RollingStd(0, 10)}
        peers = {"coreforecast, given the labels' edges": "rolling.transform(panel)"}
        work = f"`move_std` of 1e6 rows by {count:,} sorted integers"
        yield Case(58, work, 1, "pk.move_std(x, 10, ddof=1, by=by)", peers, names)


def scores_and_slopes():
    names = {"x": normal(SIZE), "w": normal(SIZE, seed=1)}
    peers = {
        "Bottleneck": "(x - bn.move_mean(x, 100)) / bn.move_std(x, 100)",
        "numbagg": "(x - numbagg.move_mean(x, window=100)) / numbagg.move_std(x, window=100)"
        " * (100 / 99) ** 0.5",
    }
    work = "`move_zscore` of 1e6 values, window 100"
    yield Case(59, work, 3, "pk.move_zscore(x, 100)", peers, {"x": names["x"]})
    covariance = "numbagg.move_cov(w, x, window=100)"
    peers = {
        "numbagg": f"{covariance} / numbagg.move_var(x, window=100)",
        "numbagg and Bottleneck": f"{covariance} / bn.move_var(x, 100, ddof=1)",
    }
    yield Case(59, "`move_beta`, the same", 2.5, "pk.move_beta(w, x, 100)", peers, names)


def events():
    users = [f"user-{code}" for code in codes(100_000, 400_000).tolist()]
    values = normal(len(users)).tolist()
    ours, river = pk.Grouped(), collections.defaultdict(lambda: stats.Var(ddof=0))
    for user, value in zip(users, values, strict=True):
        ours.push(value, user), river[user].update(value)
    own = river[users[0]]
    expected = (1.5 - own.mean.get()) / own.get() ** 0.5
    np.testing.assert_allclose(ours.standardize(1.5, users[0]), expected)
    names = {"ours": ours, "river": river, "user": itertools.cycle(users).__next__}
    score = "own = river[user()]; (1.5 - own.mean.get()) / own.get() ** 0.5"
    for work, code, peer in [
        ("Standardize one value, among 100,000 text labels", "standardize", score),
        ("Push one value, the same", "push", "river[user()].update(1.5)"),
    ]:
        yield Case(60, work, 1, f"ours.{code}(1.5, user())", {"River": peer}, names, None)


def scores_by_label():
    x, labels = normal(SIZE), codes(1000)
    frame = pl.DataFrame({"x": x, "k": labels})
    names = {"x": x, "labels": labels, "frame": frame, "pandas": frame.to_pandas()}
    names["value"] = pl.col("x")
    peers = {
        "Polars": "frame.select((value - value.mean().over('k')) / value.std().over('k'))['x']",
        "pandas": "(pandas.x - (own := pandas.groupby('k').x).transform('mean'))"
        " / own.transform('std')",
    }
    ours = "pk.Grouped().update(x, labels).standardize(x, labels, ddof=1)"
    yield Case(61, "Update and standardize 1e6 rows by 1,000 labels", 4, ours, peers, names)


def covariances_by_label():
    x = normal((SIZE, 2))
    for count in (1000, 100_000):
        labels = codes(count)
        frame = pl.DataFrame({"a": x[:, 0], "b": x[:, 1], "k": labels})
        yield Case(
            62,
            f"Correlation of 1e6 x 2 by {count:,} labels",
            2,
            "pk.GroupedCovariance().update(x, labels).corr()[:, 0, 1]",
            {"Polars": "frame.group_by('k').agg(r=pl.corr('a', 'b'))"},
            {"x": x, "labels": labels, "frame": frame},
            lambda it: np.asarray(it.sort("k")["r"] if isinstance(it, pl.DataFrame) else it),
        )
    names = {"x": normal((50_000, 64)), "labels": codes(10, 50_000)}
    peers = {"NumPy": "[np.cov(x[labels == k], rowvar=False) for k in range(10)]"}
    ours = "pk.GroupedCovariance().update(x, labels).cov()"
    yield Case(62, "Covariance of 50,000 x 64 by 10 labels", 2, ours, peers, names)
