"""Grouped, with its ANOVA and its within-cluster sum of squares."""

import lzma

import numpy as np
import polars as pl
import pyarrow.parquet
import pytest
import scipy.stats
import xarray as xr
from oracle import GENERAL_TOLERANCE, Exact, assert_close, assert_mean_and_var
from patterns import LAYOUTS, PATTERNS, make, merge_at_random, random_split
from sklearn.cluster import KMeans

import pkafast as pk
from pkafast.dask import summarize


@pytest.mark.parametrize("name", PATTERNS)
@pytest.mark.parametrize("order", [2, 4])
@pytest.mark.parametrize("weighted", [False, True])
def test_hard_patterns_whole_and_in_any_split(name, order, weighted, rng):
    values = make(name, 6000)
    labels = rng.choice([-(10**12), 3, 10**12], values.size, p=[0.003, 0.097, 0.9])
    weights = 10.0 ** rng.uniform(-30, 0, values.size) if weighted else np.ones(values.size)
    parts = [
        pk.Grouped(order).update(x, k, w if weighted else None)
        for x, k, w in random_split(rng, values, labels, weights)
    ]
    for groups in (
        merge_at_random(rng, parts),
        pk.Grouped(order).update(values, labels, weights if weighted else None),
    ):
        assert groups.labels.tolist() == [-(10**12), 3, 10**12]
        for i, label in enumerate(groups.labels):
            exact = Exact(values[labels == label], weights[labels == label])
            assert groups.count[i] == np.sum(labels == label)
            assert_mean_and_var(groups.mean()[i], groups.var()[i], exact, GENERAL_TOLERANCE)
            if order == 4 and exact.var():
                assert_close(
                    groups.skew()[i], exact.skew(), GENERAL_TOLERANCE, max(1, abs(exact.skew()))
                )
                assert_close(
                    groups.kurtosis()[i],
                    exact.kurtosis(),
                    GENERAL_TOLERANCE,
                    max(1, abs(exact.kurtosis())),
                )


@pytest.mark.parametrize("step", [1, 7, 832_040, -(10**12)])
def test_many_groups_with_features(isa, step, rng):
    codes, small = rng.integers(0, 20_000, 90_000), rng.integers(-9, 9, (90_000, 2))
    groups = (
        pk.Grouped()
        .update(small[:40_000] + 1e9, codes[:40_000] * step)
        .update(small[40_000:] + 10**9, codes[40_000:] * step)
    )
    np.testing.assert_array_equal(groups.labels, np.unique(codes * step))
    n, total, squares = (
        np.bincount(codes, small[:, 1] ** k)[groups.labels // step] for k in range(3)
    )
    np.testing.assert_array_equal(groups.count[:, 1], n)
    np.testing.assert_allclose(
        groups.var()[:, 1], (n * squares - total**2) / n**2, GENERAL_TOLERANCE
    )


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (["b", "a", "b", None, "a"], ["a", "b"]),
        (["b\0", "b", "b\0", np.nan, "b"], ["b", "b\0"]),
        (np.ma.array(["é", "a", "é", "x", "a"], mask=[0, 0, 0, 1, 0]), ["a", "é"]),
        (np.ma.array([b"b", b"a", b"b", b"x", b"a"], mask=[0, 0, 0, 1, 0]), ["a", "b"]),
        (np.array([7, -1, 7, np.nan, -1]), [-1, 7]),
        (np.ma.array([1, 0, 1, 0, 0], bool, mask=[0, 0, 0, 1, 0]), [0, 1]),
        ([2**64 - 1, 2**53 + 1, 2**64 - 1, None, 2**53 + 1], [2**53 + 1, 2**64 - 1]),
        ([2**63 - 1, -(2**63), 2**63 - 1, None, -(2**63)], [-(2**63), 2**63 - 1]),
    ],
)
def test_kinds_of_label(labels, expected):
    groups = pk.Grouped().update([1, 10, 3, 99, 30], labels)
    for each in (
        groups,
        pk.from_bytes(groups.to_bytes()),
        pk.Grouped().update([1], labels[:1]).update([10, 3, 99, 30], labels[1:]),
    ):
        assert (each.labels.tolist(), each.mean().tolist()) == (expected, [20, 2])


def test_special_values():
    assert pk.Grouped().update(3e9 + np.array([0, 1, 3, 4]), [5] * 4).var().tolist() == [2.5]
    assert pk.Grouped().update(2**62 + np.array([0, 1, 3, 4]), [5] * 4).var().tolist() == [2.5]
    values, labels = [1e308, 1e308, 1, np.inf, np.nan, 2, 4, np.nan], [0, 0, 1, 1, 2, 2, 2, 3]
    groups = pk.Grouped().update(values, labels)
    np.testing.assert_equal(
        [groups.mean(), groups.var()],
        [[1e308, np.inf, np.nan, np.nan], [0, np.nan, np.nan, np.nan]],
    )
    np.testing.assert_equal(
        pk.Grouped(nan_policy="omit").update(values, labels).mean(), [1e308, np.inf, 3]
    )
    assert pk.Grouped().update([1, 2], ["a", "b"], [0, 0]) == pk.Grouped()


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda g: g.update([1, 2], [1]), ValueError, "2 rows"),
        (lambda g: g.update([[1, 2]], [1]), ValueError, "shape"),
        (lambda g: g.update([1], ["a"]), TypeError, "numbers and text: convert"),
        (lambda g: g.update([1, 2], [1, "a"]), TypeError, "numbers and text: convert"),
        (lambda g: g.update([1], [2**70]), ValueError, "int64"),
        (lambda g: g.update([1], [2**63]), ValueError, "int64"),
        (lambda g: g.update([1, 2], [1, 9], [1, -1]), ValueError, "negative"),
        (lambda g: g.update([1, np.nan], [1, 9]), ValueError, "NaN"),
        (lambda g: g.merge(pk.Grouped(4)), ValueError, "order"),
        (lambda g: g.skew(), ValueError, "order=2"),
    ],
)
def test_a_failed_call_changes_nothing(call, error, cause):
    groups = pk.Grouped(nan_policy="raise").update([1, 2], [-1, 1])
    before = groups.copy()
    with pytest.raises(error, match=cause):
        call(groups)
    assert groups == before


def test_anova_against_scipy(rng):
    labels = rng.integers(0, 4, 200)
    values = rng.normal(size=(200, 3)) + 0.2 * labels[:, None]
    expected = scipy.stats.f_oneway(*(values[labels == k] for k in range(4)))
    table = pk.Grouped().update(values, labels).anova()
    np.testing.assert_allclose(
        [table.f, table.p_value], [expected.statistic, expected.pvalue], 1e-12
    )
    assert (table.df_between.tolist(), table.df_within.tolist()) == ([3] * 3, [196] * 3)


def test_anova_without_spread_or_without_groups():
    table = pk.Grouped().update([0.1] * 3 + [0.7] * 3, [0] * 3 + [1] * 3).anova()
    assert (table.f, table.p_value, table.r_squared) == (np.inf, 0, 1)
    for values, labels in (([], []), ([1, 2], [0, 0]), ([1, 2], [0, 1]), ([0.1] * 4, [0, 0, 1, 1])):
        assert np.isnan(pk.Grouped().update(values, labels).anova().f)


@pytest.mark.parametrize("name", ["SiRstv", "SmLs01", "SmLs04", "SmLs07"])
def test_nist_anova(data_folder, name):
    lines = (data_folder / "nist" / "anova" / f"{name}.dat").read_text().splitlines()
    labels, values = np.loadtxt(lines[60:]).T
    table = pk.Grouped().update(values[:11], labels[:11]).update(values[11:], labels[11:]).anova()
    within = sum(Exact(values[labels == k]).var() * np.sum(labels == k).item() for k in set(labels))
    assert_close(table.ss_within, within, GENERAL_TOLERANCE)
    assert_close(table.ss_between, Exact(values).var() * len(values) - within, GENERAL_TOLERANCE)

    # Parsing moves each value by up to half an ulp, and F by about that relative to the spread.
    df, *_, f = next(line for line in lines if line.startswith("Between")).split()[2:]
    assert table.df_between == int(df)
    assert_close(table.f, float(f), 4 * np.spacing(values.max()) / values.std() + 1e-14)


def test_wcss_is_the_inertia_of_k_means(rng):
    points, weights = rng.normal(size=(500, 6)), rng.random(500)
    model = KMeans(5, n_init=1, tol=0, random_state=0).fit(points, sample_weight=weights)
    assert pk.Grouped().update(points, model.labels_, weights).wcss() == pytest.approx(
        model.inertia_, 1e-12
    )


@pytest.mark.parametrize("row_shape", [(), (3,), (2, 2), (5,), (19,), (3, 1, 4)])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_further_axes_with_extrema_weights_and_gaps(isa, row_shape, layout, rng):
    values = LAYOUTS[layout](rng.normal(1e9, 1, (90, *row_shape)))
    values[rng.random(values.shape) < 0.1] = np.nan
    labels, weights = rng.integers(0, 3, 90), rng.random(90) * (rng.random(90) < 0.9)
    for order, given in ((2, None), (4, weights)):
        groups = pk.Grouped(order, "omit", extrema=True)
        for rows in (slice(70), slice(70, None)):
            groups.update(values[rows], labels[rows], None if given is None else given[rows])
        for cell in np.ndindex(3, *row_shape):
            column = values[(slice(None), *cell[1:])]
            kept = (labels == cell[0]) & ~np.isnan(column) & (given is None or given > 0)
            exact = Exact(column[kept], None if given is None else given[kept])
            assert_mean_and_var(groups.mean()[cell], groups.var()[cell], exact, GENERAL_TOLERANCE)
            assert (groups.min()[cell], groups.max()[cell]) == (
                min(column[kept]),
                max(column[kept]),
            )
            if order == 4:
                assert_close(groups.kurtosis()[cell], exact.kurtosis(), GENERAL_TOLERANCE, 1)


@pytest.mark.parametrize("name", PATTERNS)
def test_hard_patterns_in_many_features(isa, name, rng):
    values, labels = make(name, 3000), rng.integers(0, 2, 3000)
    groups = pk.Grouped().update(np.repeat(values[:, None], 9, 1), labels)
    for label in (0, 1):
        for feature in (0, 8):
            found = groups.mean()[label, feature], groups.var()[label, feature]
            assert_mean_and_var(*found, Exact(values[labels == label]), GENERAL_TOLERANCE)


def test_special_values_in_many_features(isa):
    rows = np.array([[2**62, 0], [2**62 + 1, 0], [2**62 + 3, 0], [2**62 + 4, 0]]).repeat(4, 1)
    assert pk.Grouped().update(rows, [5] * 4).var().tolist() == [[2.5] * 4 + [0] * 4]
    rows = np.ones((4, 8))
    rows[2, 1], rows[3, 7] = np.inf, np.nan
    np.testing.assert_equal(
        pk.Grouped().update(rows, [0] * 4).mean()[0, [0, 1, 7]], [1, np.inf, np.nan]
    )
    assert pk.Grouped(2, "raise").update(rows, [0, 0, 0, None]).count.max() == 3
    with pytest.raises(ValueError, match="NaN"):
        pk.Grouped(2, "raise").update(rows, [0] * 4)
    with pytest.raises(ValueError, match="negative"):
        pk.Grouped().update(rows, [0, 0, 0, None], [1, 1, 1, -1])


def test_a_monthly_climatology_of_a_grid(rng, tmp_path):
    time = np.arange("2020-01-01", "2022-01-01", dtype="M8[D]").astype("M8[ns]")
    grid = xr.DataArray(rng.normal(280, 5, (len(time), 20, 30)), {"time": time}, ("time", "y", "x"))
    grid[::7, 3] = np.nan
    grid.to_netcdf(
        tmp_path / "grid.nc",
        encoding={"__xarray_dataarray_variable__": {"chunksizes": (400, 15, 20)}},
    )
    months, expected = grid["time"].dt.month, grid.groupby("time.month")
    with xr.open_dataarray(tmp_path / "grid.nc") as stored:
        found = [pk.Grouped(extrema=True).update(it, months) for it in (grid, stored)]
    found += [
        summarize(grid.chunk(time=100, x=7), pk.Grouped(extrema=True), labels=months).compute()
    ]
    for groups in found:
        np.testing.assert_allclose(groups.std(), expected.std(), 1e-12)
        np.testing.assert_array_equal(groups.max(), expected.max())
        assert groups.anova().f.shape == (20, 30)


def test_small_batches_between_reads(rng):
    values, labels = rng.normal(size=4000), rng.integers(-300, 300, 4000) << 40
    groups = pk.Grouped()
    for end in range(100, 4001, 100):
        groups.update(values[end - 100 : end], labels[end - 100 : end])
        seen, counts = np.unique(labels[:end], return_counts=True)
        assert (groups.labels.tolist(), groups.count.tolist()) == (seen.tolist(), counts.tolist())
    assert_close(groups.var()[7], Exact(values[labels == seen[7]]).var(), GENERAL_TOLERANCE)


def test_the_household_table_by_date_and_by_month_and_hour(household_file, tmp_path):
    with lzma.open(household_file) as file:
        frame = pl.read_csv(file.read(), separator=";", null_values="?", columns=[0, 1, 2, 4])
    day = pl.col("Date").str.to_date("%d/%m/%Y")
    frame = frame.with_columns(
        day=day, month=day.dt.month(), hour=pl.col("Time").str.head(2).cast(int)
    )
    frame.write_parquet(tmp_path / "table.parquet")
    columns = ["Global_active_power", "Voltage"]
    for by, step in ((["day"], 20), (["month", "hour"], 20)):
        batches = pyarrow.parquet.ParquetFile(tmp_path / "table.parquet").iter_batches(
            columns=by + columns
        )
        groups = pk.Grouped().update(batches, by=by)
        expected = frame.drop_nulls().group_by(by).agg(columns).sort(by)
        assert groups.labels.tolist() == (
            expected[by].rows() if by[1:] else expected["day"].to_list()
        )
        np.testing.assert_array_equal(groups.count[:, 0], expected["Voltage"].list.len())
        for place in range(0, len(expected), step):
            for k, column in enumerate(columns):
                exact = Exact(expected[column][place].to_numpy())
                assert_mean_and_var(
                    groups.mean()[place, k], groups.var()[place, k], exact, GENERAL_TOLERANCE
                )
