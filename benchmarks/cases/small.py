"""Small input, on which a call may cost more than its arithmetic."""

import collections
import datetime
import itertools

import numpy as np
import pandas as pd
import polars as pl
import talib
from river import stats, utils

import pkafast as pk

from .case import VARIANCE, Case, in_every_format, normal


def batches():
    for size, target in ((8, 1), (64, 1.5)):
        work, names = f"Variance of {size} values", in_every_format(normal(size))
        yield Case(63, work, target, "pk.var(x)", VARIANCE, names)
    names = in_every_format(normal(500)) | {"prior": pk.Stats(10**6, 3.0, 4.0)}
    yield Case(64, "Variance of 500 values", 3.5, "pk.var(x)", VARIANCE, names)
    yield Case(
        64,
        "`pk.update` with 500 values, against the variance of just those",
        2.2,
        "pk.update(prior, x)",
        VARIANCE,
        names,
        expected="pk.Moments.from_stats(*prior).update(x).var()",
        numbers=lambda stats: stats.var,
    )


def windows():
    for size, target in ((252, 1), (2500, 1.5)):
        names, work = {"v": normal(size), "talib": talib}, f"of {size} values, window 20"
        peers = {"Bottleneck": "bn.move_std(v, 20)", "TA-Lib": "talib.STDDEV(v, 20)"}
        yield Case(
            43, f"Moving standard deviation {work}", target, "pk.move_std(v, 20)", peers, names
        )
        peers = {"Bottleneck": "bn.move_mean(v, 20)", "TA-Lib": "talib.SMA(v, 20)"}
        yield Case(44, f"Moving mean {work}", 0.7, "pk.move_mean(v, 20)", peers, names)
        # TA-Lib starts from a plain mean, which has faded by the end.
        work, peers = (
            f"Exponentially weighted mean of {size} values",
            {"TA-Lib": "talib.EMA(v, 20)"},
        )
        yield Case(44, work, 0.7, "pk.ewm_mean(v, span=20)", peers, names, lambda it: it[-20:])
    for library, series, target, peer in [
        ("pandas", pd.Series, 2.5, "v.rolling(20).std()"),
        ("Polars", pl.Series, 1.5, "v.rolling_std(20)"),
    ]:
        work, names = (
            f"Moving standard deviation of a {library} Series of 252",
            {"v": series(normal(252))},
        )
        yield Case(45, work, target, "pk.move_std(v, 20, ddof=1)", {library: peer}, names)


def functions():
    names = {"v": normal(252)}
    for name, expected in [
        ("skew", "scipy.stats.skew(v)"),
        ("kurtosis", "scipy.stats.kurtosis(v)"),
        ("mean_var", "v.mean(), v.var()"),
    ]:
        work, peers = f"`{name}` of 252 values", {"pkafast, `var`": "pk.var(v)"}
        yield Case(46, work, 0.4, f"pk.{name}(v)", peers, names, expected=expected)
    table = normal((8, 32))
    names = {"v": np.where(np.random.default_rng(2).random(table.shape) < 0.1, np.nan, table)}
    work, peers = (
        "Pairwise covariance of 32 rows of 8, 10% NaN",
        {"numbagg": "numbagg.nancovmatrix(v)"},
    )
    yield Case(47, work, 1, "pk.nancov(v)", peers, names)


def _fed(statistic, values):
    for value in values:
        statistic.update(value)
    return statistic


def accumulators():
    values = normal(1000).tolist()
    names = {name: pk.Moments().update(values) for name in ("ours", "other", "plain")}
    names["cubes"] = pk.Moments(order=3).update(values)
    for call in (
        "ours.count",
        "ours.sem()",
        "cubes.skew()",
        "ours.standardize(1.5)",
        "ours.merge(other)",
    ):
        work, peers = (
            f"`{call.partition('.')[2]}` of one cell",
            {"pkafast, `push`": "plain.push(1.5)"},
        )
        yield Case(48, work, 0.25, call, peers, names, None)

    names |= {"a": _fed(stats.Var(), values), "b": _fed(stats.Var(), values)}
    yield Case(49, "Add two accumulators", 5, "other + other", {"River": "a + b"}, names, None)

    start, second = datetime.datetime(2026, 1, 1), datetime.timedelta(seconds=1)
    names = {
        "ours": pk.Window(100 * second),
        "river": utils.TimeRolling(stats.Var, period=100 * second, ddof=0),
        "own": itertools.accumulate(itertools.repeat(second), initial=start).__next__,
        "theirs": itertools.accumulate(itertools.repeat(second), initial=start).__next__,
        "following": itertools.cycle(values).__next__,
    }
    for value in values:
        names["ours"].push(value, names["own"]()), names["river"].update(value, t=names["theirs"]())
    np.testing.assert_allclose(names["ours"].var(), names["river"].get())
    peers = {"River": "river.update(following(), t=theirs()); river.get()"}
    work, ours = (
        "Push to a window with a `datetime`, then read the variance",
        "ours.push(following(), own()); ours.var()",
    )
    yield Case(50, work, 3, ours, peers, names, None)

    names = {"ours": pk.Exact().update(values), "river": _fed(stats.Var(), values), "v": values[0]}
    yield Case(
        51,
        "Push one value exactly",
        0.5,
        "ours.push(v)",
        {"River, which rounds": "river.update(v)"},
        names,
        None,
    )

    words = [f"sensor-{i}" for i in range(8)]
    names = {
        "ours": pk.Grouped().update(values[:8], words),
        "river": collections.defaultdict(stats.Var),
    }
    names |= {"v": values[:8], "words": words}
    peers = {"River": "for word, value in zip(words, v): river[word].update(value)"}
    yield Case(
        52,
        "Update groups with lists of 8 values and texts",
        0.7,
        "ours.update(v, words)",
        peers,
        names,
        None,
    )


def small_containers():
    names = {"s": pd.Series(normal(252), name="price"), "pd": pd}
    by_hand = "pkafast, converting by hand"
    peers = {by_hand: "pk.var(s.to_numpy())"}
    yield Case(66, "Variance of a pandas Series of 252", 0.5, "pk.var(s)", peers, names)
    peers = {by_hand: "pd.Series(pk.move_std(s.to_numpy(), 20), s.index, name=s.name, copy=False)"}
    yield Case(66, "`move_std` of a pandas Series of 252", 0.8, "pk.move_std(s, 20)", peers, names)

    frame = pd.DataFrame(normal((32, 17))).add_prefix("feature ")
    names = {"frame": frame, "ours": pk.Moments(axis=0), "plain": pk.Moments(axis=0)}
    work, peers = (
        "Update with a pandas frame of 32 x 17",
        {by_hand: "plain.update(frame.to_numpy())"},
    )
    yield Case(66, work, 0.4, "ours.update(frame)", peers, names, None)


def small_expressions():
    column = pl.col("value")
    names = {
        "frame": pl.DataFrame({"key": np.arange(20_000) // 20, "value": normal(20_000)}),
        "ours": pk.move_std(column, 5).over("key"),
        "idle": pl.map_batches([column], lambda it, **_: it[0], pl.Float64).over("key"),
    }
    yield Case(
        67,
        "A Polars expression with `.over`, 1,000 groups of 20",
        0.4,
        "frame.select(ours)",
        {"a `map_batches` that does nothing": "frame.select(idle)"},
        names,
        expected="frame.select(pl.col('value').rolling_std(5, ddof=0).over('key'))",
    )
