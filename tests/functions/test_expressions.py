"""Polars expressions, in and out, against Polars' own."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import pkafast as pk

pytest.importorskip("polars", "1.32.3")
X, Y = pl.col("x"), pl.col("y")


@pytest.fixture
def frame(rng):
    x, y = rng.normal(size=(2, 400))
    x[rng.random(400) < 0.1] = np.nan
    keys = {"k": rng.choice([*"abc"], 400), "j": rng.integers(0, 2, 400)}
    times = np.cumsum(rng.integers(1, 9, 400)).astype("M8[m]").astype("M8[ms]")
    return pl.DataFrame({"x": x, "y": y, "t": times, **keys}, nan_to_null=True)


PAIRS = {
    "plain": (pk.move_std(X, 5, ddof=1), X.rolling_std(5)),
    "by name": (pk.move_std(X, 5, ddof=1, by="k"), X.rolling_std(5).over("k")),
    "by several": (
        pk.move_mean(X, 5, 2, by=["k", pl.col("j")]),
        X.rolling_mean(5, min_samples=2).over("k", "j"),
    ),
    "over": (pk.move_var(X, 5, ddof=1).over("k"), X.rolling_var(5).over("k")),
    "times": (pk.move_mean(Y, "1h", times="t", by="k"), Y.rolling_mean_by("t", "1h").over("k")),
    "recursive": (
        pk.ewm_mean(Y, com=2, adjust=False, by="k"),
        Y.ewm_mean(com=2, adjust=False).over("k"),
    ),
    "pair": (pk.move_beta(X, Y, 5), pl.rolling_cov(X, Y, window_size=5) / Y.rolling_var(5)),
    "several columns": (pk.move_mean(pl.col("x", "y"), 3), pl.col("x", "y").rolling_mean(3)),
    "integers": (pk.move_mean(pl.col("j"), 3), pl.col("j").rolling_mean(3)),
}


@pytest.mark.parametrize("name", PAIRS)
def test_like_polars(name, frame):
    ours, theirs = PAIRS[name]
    assert_frame_equal(frame.with_columns(ours), frame.with_columns(theirs))
    # A filter or a slice that ran first would change the windows.
    query = frame.lazy().with_columns(ours).filter(pl.col("k") != "a").slice(9, 200)
    expected = frame.with_columns(theirs).filter(pl.col("k") != "a").slice(9, 200)
    assert query.collect_schema() == expected.schema
    for engine in ("in-memory", "streaming"):
        assert_frame_equal(query.collect(engine=engine), expected)


@pytest.mark.parametrize(
    "by",
    [
        list(np.array([0, 1, 0, 1])),
        [(0, 1), (1, 1), (0, 1), (1, 1)],
        [[0, 1, 0, 1], [0, 0, 0, 0]],
        ["k", np.array([0, 1, 0, 1])],
        pd.MultiIndex.from_arrays([[0, 1, 0, 1], [*"aaaa"]]),
        pd.cut(pd.Series([1, 9, 2, 8]), 2),
    ],
)
def test_arguments_that_are_not_columns(by):
    frame = pl.DataFrame({"x": [1, 2, 4, 8], "k": [*"aaaa"]})
    assert frame.select(pk.move_mean(X, 2, by=by))["x"].to_list() == [None, None, 2.5, 5]
    beta = pk.move_beta([1, 2.5, 7, 4], X, 2, by=by)
    assert frame.select(beta)["x"].to_list() == [None, None, 2, 0.25]


def test_an_undefined_score_passes_no_threshold():
    frame = pl.DataFrame({"x": [1.0, 1, 1, 9]}, {"x": pl.Float32})
    assert frame.select(pk.move_zscore(X, 2))["x"].to_list() == [None, None, None, 1]
    assert frame.filter(pk.move_zscore(X, 2) > 0.5).height == 1
    assert frame.clear().select(pk.move_zscore(X, 2)).schema == {"x": pl.Float64}


def test_an_expression_can_be_pickled(frame):
    ours, theirs = PAIRS["by name"]
    assert_frame_equal(frame.select(pickle.loads(pickle.dumps(ours))), frame.select(theirs))


def test_a_bad_option_is_refused_at_once():
    with pytest.raises(ValueError, match="window"):
        pk.move_std(X, 0)
