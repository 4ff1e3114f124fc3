"""Polars expressions, in and out, against Polars' own."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import polars.selectors as cs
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


KEYED = pl.DataFrame({"g": [0, 0, 0], "h": [0, 1, 0], "x": [1.0, 3, 5], "y": [2.0, 4, 8]})


@pytest.mark.parametrize(
    "by",
    [pl.col("g", "h"), "^[gh]$", cs.integer(), pl.struct("g", "h"), [pl.lit(1), pl.col("g", "h")]],
)
@pytest.mark.parametrize("names", [["x"], ["x", "y"]])
def test_several_keys_in_one_expression(by, names):
    expected = {"x": [None, None, 3], "y": [None, None, 5]}
    found = KEYED.select(pk.move_mean(pl.col(names), 2, by=by))
    assert found.to_dict(as_series=False) == {name: expected[name] for name in names}


@pytest.mark.parametrize("by", [pl.lit(1), pl.lit("a"), X.max(), ["g", pl.lit(1)]])
@pytest.mark.parametrize("rows", [0, 1, 3])
def test_one_label_for_all_rows(by, rows):
    found = KEYED.head(rows).select(pk.move_mean(X, 2, by=by))
    assert found["x"].to_list() == [None, 2, 4][:rows]


def test_the_first_series_names_the_result():
    found = KEYED.with_columns(pk.move_beta(KEYED["y"], X, 2))
    assert (found["x"].to_list(), found["y"].to_list()) == ([1, 3, 5], [None, 1, 2])
    assert KEYED.select(pk.move_beta(KEYED["y"], pl.col("x", "h"), 2)).columns == ["x", "h"]


@pytest.mark.parametrize("nested", [pl.struct(X, Y), pl.concat_list(X, Y).list.to_array(2)])
def test_an_expression_of_several_numbers_for_each_row(nested):
    for expression in (
        pk.move_mean(nested, 2),
        pk.ewm_cov(X, nested, span=2),
        pk.move_cov(X, KEYED, 2),
    ):
        with pytest.raises(TypeError, match="one number for each row"):
            KEYED.select(expression)
