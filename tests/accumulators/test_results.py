"""What accumulators export and show, and what they say of a common mistake."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from accumulators import KINDS, ROWS
from numpy.testing import assert_allclose, assert_array_equal

import pkafast as pk

nan = np.nan
FRAME = pd.DataFrame(ROWS, columns=["a", "b", "c"])


@pytest.mark.parametrize("name", KINDS)
def test_every_kind_exports_and_shows_itself(name):
    for accumulator in (KINDS[name].empty(), KINDS[name].of(ROWS)):
        columns, frame = accumulator.to_dict(), accumulator.to_pandas()
        assert json.dumps(columns)
        assert {len(column) for column in columns.values()} == {len(frame)}
        for statistic in frame:
            assert_array_equal(frame[statistic], columns[statistic])
        assert accumulator._repr_html_().count("<tr>") > (accumulator != KINDS[name].empty())
    assert max(columns["count"]) == np.max(accumulator.count)


def test_columns_like_pandas():
    found = pk.Moments(0, 5, extrema=True).update(FRAME).to_pandas(ddof=1)
    assert [*found] == ["count", "mean", "var", "std", "skew", "kurtosis", "moment_5", "min", "max"]
    expected = FRAME.agg(["count", "mean", "var", "std", "min", "max"]).T.rename_axis("column")
    pd.testing.assert_frame_equal(found[[*expected]], expected, check_dtype=False)
    assert pk.Moments().update([1, 5]).to_dict() == {
        "count": [2],
        "mean": [3],
        "var": [4],
        "std": [2],
    }


def test_groups_like_pandas():
    days = pd.to_datetime(["2026-03-01"] * 4 + ["2026-03-02"] * 3)
    frame = FRAME.assign(day=days, sensor=list("xyxyxxx"))
    groups = pk.Grouped().update(frame, by=["day", "sensor"])
    expected = frame.groupby(["day", "sensor"]).std().rename_axis(columns="column")
    pd.testing.assert_frame_equal(groups.to_pandas(ddof=1)["std"].unstack(), expected)
    assert [column[0] for column in groups.to_dict().values()][:4] == ["2026-03-01", "x", "a", 2]


def test_labels_of_every_sort():
    def labels(given):
        return next(iter(pk.Grouped().update([1, 2], given).to_dict().items()))

    assert labels(np.array([1, 10**9], "M8[ns]"))[1][0] == "1970-01-01T00:00:00.000000001"
    assert labels(np.array([-1500, 60_000], "m8[ms]")) == ("label", ["-PT1.5S", "PT60S"])
    assert labels([("a", 1), ("b", 2)]) == ("label_0", ["a", "b"])
    assert labels(pd.DataFrame({"count": [7, 9]}))[0] == "count_"
    bins = pd.DataFrame({"bin": pd.cut([1, 8], [0, 5, 10])})
    assert labels(bins) == ("bin", [(0, 5), (5, 10)])
    assert pk.Grouped().update([1, 2], bins).to_pandas().index.names == ["bin"]


def test_dimensions_and_coordinates_name_the_cells():
    grid = xr.DataArray(ROWS[:6].reshape(3, 2, 3), {"y": [10, 20]}, ("time", "y", "x"))
    found = pk.Moments("time").update(grid).to_pandas()
    assert found.index.names == ["y", "x"]
    assert found.loc[(20, 2), "mean"] == pytest.approx(grid[:, 1, 2].mean())


def test_labels_keep_their_type_and_their_digits():
    for labels in (np.float32([2.1, -10]), pd.date_range("2026", periods=2), ["007", "8"]):
        grid = xr.DataArray(ROWS[:, :2], {"x": labels}, ("time", "x"))
        assert_array_equal(pk.Moments("time").update(grid).to_pandas().index, labels)
    assert pk.Moments(0).update(pd.DataFrame(ROWS)).to_dict()["column"] == [0, 1, 2]
    assert "1700000002.5" in repr(pk.Grouped().update([1, 2], [1700000001.5, 1700000002.5]))
    for kind in ("M8[ps]", "m8[ps]"):
        assert pk.Grouped().update([1, 2], np.array([1, 2], kind)).to_pandas().index.is_unique


@pytest.mark.parametrize("policy", ["omit", "pairwise"])
def test_pairs_like_pandas(policy):
    frame = FRAME.mask((FRAME == 7) & (policy == "pairwise"))
    found = pk.Covariance(policy).update(frame).to_pandas()
    assert_allclose(found["cov"].unstack(), frame.cov())
    assert_allclose(found["corr"].unstack(), frame.corr())
    assert found.loc[("b", "a"), "mean"] == pytest.approx(frame["b"].mean())


def test_each_output_has_its_errors():
    found = pk.MeanSquaredError().update(FRAME, FRAME + np.array([1, -2, 0])).to_dict()
    assert found["column"] == ["a", "b", "c"]
    assert_allclose([found["mse"], found["bias"]], [[1, 4, 0], [1, -2, 0]])


def test_a_table_in_a_terminal():
    moments = pk.Moments(0).update(pd.DataFrame({"volts": [229, 233], "amps": [1, 1]}))
    assert repr(moments).splitlines() == [
        "<Moments: axis=0, shape=(2,), count up to 2>",
        "column  count  mean  var  std",
        "volts       2   231    4    2",
        "amps        2     1    0    0",
    ]


@pytest.mark.parametrize("policy", ["omit", "pairwise"])
def test_large_tables_are_cut_short(policy, rng):
    groups = pk.Grouped().update(np.arange(1000), np.arange(1000))
    assert [line.split()[0] for line in repr(groups).splitlines()[2:]] == [
        *"01234",
        "...",
        *map(str, range(995, 1000)),
    ]
    x = rng.normal(size=(9, 40))
    x[0, 3] = nan
    wide = pk.Covariance(policy).update(x)
    corner = [line.split()[2:-1] for line in repr(wide).splitlines()[2:]]
    assert_allclose(np.array(corner, float), wide.cov()[:6, :6], 1e-6)


def test_text_stays_text():
    names = ["<script>&", "\x1b[2J\n" + "x" * 500]
    frame = pd.DataFrame(ROWS[:2, :2], columns=names)
    for accumulator in (pk.Covariance().update(frame), pk.Grouped().update(frame, np.array(names))):
        page = accumulator._repr_html_()
        assert ("<script" in page, "&lt;script&gt;&amp;" in page) == (False, True)
        assert "\x1b" not in repr(accumulator)
        assert max(map(len, repr(accumulator).splitlines())) < 160


def test_settings_can_be_read_and_an_older_subclass_keeps_its_own():
    moments = pk.Moments((0, 2), 3)
    assert (moments.axis, moments.order, moments.shape) == ((0, 2), 3, None)
    assert (moments.update(np.ones((2, 5, 2))).shape, pk.Moments().shape) == ((5,), ())
    moments.shape = "round"
    assert moments.shape == "round"


def test_a_prior_with_its_own_weight():
    x, weights = ROWS[:, 0], np.full(7, 0.3)
    whole = pk.Moments().update(x, weights)
    prior = pk.Moments.from_stats(7, whole.mean(), whole.var(1), 1, weight=2.1)
    for read in (lambda it: it.var(1), lambda it: it.var(1, reliability=True), lambda it: it.count):
        assert_allclose(read(prior.copy().push(4)), read(whole.copy().push(4)), 1e-14)
    for weight in (0, -1, np.inf, 0.9, [3, 3]):
        with pytest.raises(ValueError, match="weight"):
            pk.Moments.from_stats(7, 1.0, 2.0, 1, weight=weight)


def test_a_priors_weights_have_their_names_checked():
    with pytest.raises(ValueError, match="one order"):
        pk.Moments.from_stats(7, FRAME.mean(), FRAME.var(), weight=FRAME.sum()[::-1])


def test_covariance_takes_one_row_at_a_time():
    found = pk.Covariance("omit").update(FRAME[:2]).push(ROWS[2]).push(ROWS[3].tolist())
    for k in (4, 5, 6):
        found.push(FRAME.iloc[k]).push([1, nan, 2])
    assert_allclose(found.cov(), FRAME.cov())
    with pytest.raises(ValueError, match="one order"):
        found.push(FRAME.iloc[0][::-1])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: pk.Moments(0).update(ROWS).update(ROWS[0]), "use push"),
        (lambda: pk.Exact(0).update(ROWS).update(ROWS[0]), "use push"),
        (lambda: pk.Window(3, 0).update(ROWS).update(ROWS[0]), "use push"),
        (lambda: pk.Covariance().update(ROWS[0]), "use push"),
        (lambda: pk.Covariance().push(ROWS), "use update"),
        *(
            (lambda kind=kind, data=data: kind(data), "data goes to its update")
            for kind in (
                pk.Moments,
                pk.Exact,
                pk.Window,
                pk.Grouped,
                pk.Covariance,
                pk.MeanSquaredError,
            )
            for data in (ROWS, [1.5, 2.5], FRAME)
        ),
    ],
)
def test_a_common_mistake_says_what_to_do(call, words):
    with pytest.raises((TypeError, ValueError), match=words):
        call()
