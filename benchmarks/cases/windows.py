"""Moving and exponentially weighted statistics."""

import itertools

import numpy as np
import pandas as pd
import polars as pl
import talib
from river import stats, utils

import pkafast as pk

from .case import Case, normal

SIZE = 10**6


def variance_peers(window, least="", axis=-1):
    return {
        "numbagg": f"numbagg.move_var(x, window={window}, {least} axis={axis})",
        "Bottleneck": f"bn.move_var(x, {window}, {least} axis={axis}, ddof=1)",
    }


def by_count():
    x = normal(SIZE)
    names = {"x": x, "talib": talib}
    for window in (20, 1000):
        work, peer = f"Moving variance of 1e6 values, window {window}", f"talib.VAR(x, {window})"
        yield Case(34, work, 1.5, f"pk.move_var(x, {window})", {"TA-Lib": peer}, names)
        ours = f"pk.move_var(x, {window}, ddof=1)"
        yield Case(34, "The same, against unstable sums", 2, ours, variance_peers(window), names)
    rng = np.random.default_rng(3)
    for work, window, values in [
        ("window 2", 2, x),
        ("window 1e5", 10**5, x),
        ("flat data", 20, np.full(SIZE, 0.1)),
        ("spiky data", 20, np.where(rng.random(SIZE) < 0.05, 1e12, x)),
        ("trending data", 20, x + np.arange(SIZE)),
    ]:
        yield Case(
            34,
            f"Moving variance, {work}",
            0.33,
            f"pk.move_var(x, {window})",
            {"pkafast, window 20": "pk.move_var(usual, 20)"},
            {"x": values, "usual": x},
            lambda it: it[-1],
            expected=f"pk.var(x[-{window}:])",
        )
    gappy = {"x": np.where(rng.random(SIZE) < 0.06, np.nan, x)}
    ours, peers = "pk.move_var(x, 100, 50, ddof=1)", variance_peers(100, "min_count=50,")
    yield Case(35, "Moving variance, window 100, 6% NaN", 1.5, ours, peers, gappy)
    ours, peers = "pk.move_var(x, 100, axis=0, ddof=1)", variance_peers(100, axis=0)
    yield Case(
        36,
        "Moving variance down 10000 x 100, window 100",
        3,
        ours,
        peers,
        {"x": x.reshape(-1, 100)},
    )


def other_statistics():
    x, w = normal(SIZE), normal(SIZE, seed=1)
    for name, series, target, peer, code in [
        ("mean", "x, 100", 1, "Bottleneck", "bn.move_mean(x, 100)"),
        ("corr", "x, w, 100", 2, "numbagg", "numbagg.move_corr(x, w, window=100)"),
        ("kurtosis", "x, 100, bias=False", 5, "pandas", "pandas.rolling(100).kurt()"),
    ]:
        names = {"x": x, "pandas": pd.Series(x)} | ({"w": w} if name == "corr" else {})
        work, ours = (
            f"Moving {name.replace('corr', 'correlation')}, window 100",
            f"pk.move_{name}({series})",
        )
        yield Case(37, work, target, ours, {peer: code}, names)

    times = np.cumsum(np.random.default_rng(4).integers(1, 2000, SIZE)).astype("M8[ms]")
    frame = pl.DataFrame({"x": x, "t": times}).set_sorted("t")
    yield Case(
        38,
        "Moving variance by uneven times, about 100 values",
        3,
        "pk.move_var(x, '100s', ddof=1, times=times)",
        {
            "Polars": "frame.select(pl.col('x').rolling_var_by('t', '100s')).to_series()",
            "pandas": "pandas.rolling('100s').var()",
        },
        {"x": x, "times": times, "frame": frame, "pandas": pd.Series(x, times)},
    )
    peers = {"numbagg": "numbagg.move_exp_nanvar(x, alpha=0.02)"}
    yield Case(
        39,
        "Exponentially weighted variance of 1e6 values",
        1,
        "pk.ewm_var(x, alpha=0.02)",
        peers,
        {"x": x},
    )


def cliffs():
    x = normal(SIZE)
    work, peers = "Exponentially weighted mean of 1e6 values", {"TA-Lib": "talib.EMA(x, 20)"}
    # TA-Lib starts from a plain mean, which has faded by the end.
    names = {"x": x, "talib": talib}
    yield Case(53, work, 1, "pk.ewm_mean(x, span=20)", peers, names, lambda it: it[-1000:])

    work, names = (
        "Moving mean along time of 365 x 90 x 180 float32",
        {"x": normal((365, 90, 180)).astype("f4")},
    )
    peers = {"Bottleneck": "bn.move_mean(x, 30, axis=0)"}
    yield Case(54, work, 1, "pk.move_mean(x, 30, axis=0)", peers, names)

    steps = np.random.default_rng(5).integers(1, 10**11, SIZE)
    names = {"x": 1_700_000_000 * 10**9 + np.cumsum(steps), "floats": x}
    yield Case(
        55,
        "Moving variance of 1e6 int64 timestamps, window 20",
        0.3,
        "pk.move_var(x, 20)",
        {"pkafast, on floats": "pk.move_var(floats, 20)"},
        names,
        lambda it: it[-1],
        expected="np.var(x[-20:] - x[-1])",
    )
    peers = {"pkafast, window 4": "pk.move_var(x, 4, 1)"}
    work, names = "Expanding variance of 1e6 lines of 4", {"x": normal((SIZE, 4))}
    yield Case(55, work, 0.5, "pk.move_var(x, None)", peers, names)


def live():
    values = normal(1000).tolist()
    names = {"ours": pk.Window(100), "river": utils.Rolling(stats.Var, window_size=100, ddof=0)}
    for value in values:
        names["ours"].push(value), names["river"].update(value)
    np.testing.assert_allclose(names["ours"].var(), names["river"].get())
    names["following"] = itertools.cycle(values).__next__
    peers = {"River": "river.update(following()); river.get()"}
    ours = "ours.push(following()); ours.var()"
    yield Case(40, "Push to a window, then read the variance", 5, ours, peers, names, None)
