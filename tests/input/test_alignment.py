"""Labels that contradict positions, in every pair of arguments."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import pkafast as pk

X, Y = np.array([1.0, 2, 4, 9]), np.array([1.0, 2, 2, 5])
ONES = np.ones(4)

# Each takes two vectors with the same rows, and gives numbers.
PAIRS = {
    "weights": lambda x, y: pk.var(x, weights=y),
    "where": lambda x, y: pk.mean(x, where=y > 1),
    "weights and where": lambda x, y: pk.mean(X, weights=x, where=y > 1),
    "Moments": lambda x, y: pk.Moments().push(1).update(x, y).var(),
    "cov": pk.cov,
    "corrcoef": pk.corrcoef,
    "nancov": pk.nancov,
    "nancorrcoef": pk.nancorrcoef,
    "a list of variables": lambda x, y: pk.corrcoef([x, y]),
    "fweights": lambda x, y: pk.cov(x, fweights=y),
    "aweights": lambda x, y: pk.cov(X, x, aweights=y),
    "Covariance": lambda x, y: pk.Covariance().push([1]).update(as_table(x), y).cov(),
    "pairwise": lambda x, y: pk.Covariance("pairwise").update(as_table(x), y).cov(),
    "labels": lambda x, y: pk.Grouped().update(x, y).mean(),
    "a table of labels": lambda x, y: pk.Grouped().update(x, as_keys(y)).mean(),
    "group weights": lambda x, y: pk.Grouped().update(x, ONES, y).mean(),
    "labels and weights": lambda x, y: pk.Grouped().update(X, x, y).mean(),
    "predictions": lambda x, y: pk.MeanSquaredError().update([1], [1]).update(x, y).mse(),
    "error weights": lambda x, y: pk.MeanSquaredError().update(X, x, y).mse(),
    "move times": lambda x, y: pk.move_mean(x, 2, times=y),
    "ewm times": lambda x, y: pk.ewm_cov(X, x, halflife=2, times=y),
    "Window times": lambda x, y: pk.Window(2).update(x, y).mean(),
}
SERIES_PAIRS = {
    "move_cov": lambda x, y: pk.move_cov(x, y, 2),
    "ewm_corr": lambda x, y: pk.ewm_corr(x, y, span=2),
    "a list of rows": lambda x, y: pk.mean([x, y], 0),
}


def as_table(x):
    if isinstance(x, xr.DataArray):
        return x.expand_dims("column", 1)
    return x.to_frame() if isinstance(x, pd.Series) else x[:, None]


def as_keys(x):
    return pd.DataFrame({"a": x, "b": x}) if isinstance(x, pd.Series) else x


def data_array(values, index):
    return xr.DataArray(values, {"t": index})


@pytest.mark.parametrize("name", PAIRS)
@pytest.mark.parametrize("index", [[3, 5, 6, 8], list("abcd"), [1, 1, 2, 3], [1, "a", 2, None]])
def test_a_pandas_index_in_another_order_warns_once(name, index):
    with pytest.warns(UserWarning, match="reindex.*to_numpy") as caught:
        found = PAIRS[name](pd.Series(X, index), pd.Series(Y, index[::-1]))
    assert [warning.filename for warning in caught] == [__file__]
    assert_array_equal(found, PAIRS[name](X, Y))


@pytest.mark.parametrize("name", SERIES_PAIRS)
def test_some_calls_refuse_it(name):
    with pytest.raises(ValueError, match="one order"):
        SERIES_PAIRS[name](pd.Series(X), pd.Series(Y)[::-1])


@pytest.mark.parametrize("name", PAIRS | SERIES_PAIRS)
def test_coordinates_in_another_order_are_refused(name):
    with pytest.raises(ValueError, match="one order"):
        (PAIRS | SERIES_PAIRS)[name](data_array(X, [0, 1, 2, 3]), data_array(Y, [0, 2, 1, 3]))


@pytest.mark.parametrize("name", PAIRS | SERIES_PAIRS)
@pytest.mark.parametrize("other", [[0, 1, 1, 2], [1, 1, 2, 3], [2, 0, 1, 0], [9, 8, 7, 6]])
def test_other_rows_go_by_position(name, other):
    call = (PAIRS | SERIES_PAIRS)[name]
    assert_array_equal(call(pd.Series(X, [0, 1, 1, 2]), pd.Series(Y, other)), call(X, Y))
    if name != "a list of rows":  # whose coordinates are kept
        assert_array_equal(call(data_array(X, [0, 1, 1, 2]), data_array(Y, other)), call(X, Y))


def test_a_warning_that_is_an_error_changes_nothing():
    groups = pk.Grouped().update([1], [1])
    with pytest.raises(UserWarning):
        groups.update(pd.Series(X), pd.Series(Y)[::-1])
    assert groups == pk.Grouped().update([1], [1])


def stations(names):
    return xr.DataArray(np.stack([X, Y], 1), {"t": range(4), "station": names})


def frame(names):
    return pd.DataFrame(np.stack([X, Y], 1), columns=names)


@pytest.mark.parametrize("make", [stations, frame])
@pytest.mark.parametrize(
    "call",
    [
        lambda a, b: pk.Moments(0).update(a).update(b),
        lambda a, b: pk.Moments(0).update(a).push(b.mean(axis=0)),
        lambda a, b: pk.Moments(0).push(a.mean(axis=0)).update(b),
        lambda a, b: pk.Moments(0).update(a).update(a.values, b),
        lambda a, b: pk.Moments(0).update(a).standardize(b),
        lambda a, b: pk.Moments(0).update(a) + pk.Moments(0).push(b.mean(axis=0)),
        lambda a, b: pk.Moments(0).update([a.mean(axis=0), b.mean(axis=0)]),
        lambda a, b: pk.Moments.from_stats(4, a.mean(axis=0), b.var(axis=0)),
        lambda a, b: pk.update(pk.Stats(4, a.mean(axis=0), a.var(axis=0)), b),
        lambda a, b: pk.Exact(0).update(a).remove(b),
        lambda a, b: pk.Window(9, 0).update(a).push(b.mean(axis=0)),
        lambda a, b: pk.Covariance().update(a).push(b.mean(axis=0)),
        lambda a, b: pk.Grouped().update(a, ONES).update(b, ONES),
        lambda a, b: pk.Grouped().update(a, ONES, b),
        lambda a, b: pk.MeanSquaredError().update(a, b),
        lambda a, b: pk.mean(a, 0, weights=b),
        lambda a, b: pk.mean(a, 0, where=b > 1),
        lambda a, b: pk.var(a, 0, mean=b.mean(axis=0)),
        lambda a, b: pk.mean([a, b], 0),
        lambda a, b: pk.move_cov(a, b, 2, axis=0),
    ],
)
def test_names_that_overlap_in_part_are_refused(make, call):
    with pytest.raises(ValueError, match=r"\['q', 'r'\].*\['p', 'q'\]"):
        call(make(["p", "q"]), make(["q", "r"]))


def test_names_that_stay_in_place_may_have_new_neighbours():
    with pytest.warns(UserWarning, match=r"\['p', 'r'\] here, but \['p', 'q'\]"):
        moments = pk.Moments("t").update(stations(["p", "q"])).update(stations(["p", "r"]))
    assert moments.count.tolist() == [8, 8]


def test_dimensions_that_overlap_in_part_are_refused():
    first = xr.DataArray(np.ones((2, 2, 2)), dims=("t", "y", "x"))
    second = xr.DataArray(np.ones((2, 2, 2)), dims=("t", "x", "z"))
    for call in (
        lambda: pk.Moments("t").update(first).update(second),
        lambda: pk.mean(first, weights=second),
        lambda: pk.move_cov(first, second, 2),
        lambda: pk.cov(first[0], second[0]),
        lambda: pk.move_mean(first, 2, axis="t", times=first["x"]),
    ):
        with pytest.raises(ValueError, match="the dimensions are"):
            call()


def test_categories_in_another_order_do_not_hide_a_reordering():
    index = pd.CategoricalIndex(list("dcba"), list("dcba"))
    with pytest.warns(UserWarning, match="another order"):
        pk.corrcoef(pd.Series(X, index), pd.Series(Y, list("abcd")))


@pytest.mark.measures_memory
def test_a_lag_of_an_unsorted_index_needs_no_table_of_its_entries(rng):
    series = pd.Series(rng.normal(size=2_000_000), rng.permutation(2_000_000))
    tracemalloc.start()
    pk.corrcoef(series.iloc[1:], series.iloc[:-1])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4e6


@pytest.mark.parametrize(
    "call",
    [
        lambda a, b: pk.Moments(1).update(a).update(b),
        lambda a, b: pk.Moments(1).update(a).copy().push(b["x"]),
        lambda a, b: pk.Moments(1).update(a) + pk.Moments(1).update(b),
        lambda a, b: pk.Moments(0).push(a).push(b),
        lambda a, b: pk.Exact(1).update(a).update(b),
        lambda a, b: pk.Window(4, 1).update(a).update(b),
    ],
)
def test_kept_rows_in_another_order_warn(call):
    genes = pd.DataFrame({"x": [1.0, 100], "y": [1.0, 100]}, ["g1", "g2"])
    call(genes, genes.copy())
    with pytest.warns(UserWarning, match="data so far in another order") as caught:
        assert (call(genes, genes[::-1]).mean() != 1).all()
    assert len(caught) == 1


def test_a_prior_covariance_has_one_order_along_both_axes():
    with pytest.raises(ValueError, match="one order"):
        pk.Covariance.from_stats(3, [1, 2], pd.DataFrame(np.eye(2), ["b", "a"], ["a", "b"]))


def test_the_names_of_weights_do_not_become_those_of_the_data():
    moments = pk.Moments(0).update(np.ones((4, 2)), frame(["w", "v"]))
    moments.push(pd.Series({"a": 1, "b": 100}))
    with pytest.raises(ValueError, match="one order"):
        moments.push(pd.Series({"b": 100, "a": 1}))


def test_times_that_stand_for_columns_may_be_lagged_but_not_reordered():
    series = pd.Series(X, pd.date_range("2026", periods=4))
    lags = pk.Covariance().push(series[:3]).push(series[1:])
    assert_array_equal(lags.cov(), np.cov([X[:3], X[1:]], rowvar=False))
    with pytest.raises(ValueError, match="one order"):
        lags.push(series[2::-1])
    wide = pd.DataFrame([X, Y], columns=series.index)
    assert_array_equal(
        pk.cov(wide.iloc[:, 1:], wide.iloc[:, :3]), pk.cov([X[1:], Y[1:], X[:3], Y[:3]])
    )
    with pytest.raises(ValueError, match="one order"):
        pk.Moments("t").update(stations(series.index[:2])).update(stations(series.index[1:3]))
