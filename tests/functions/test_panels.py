"""Windows for each label, against exact arithmetic, pandas and Polars."""

import decimal
import functools
import lzma

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from window_oracle import ExactWindows, assert_right, by_count, by_time, exact_ewm, hard_series

import pkafast as pk
from pkafast import _core

nan = np.nan
SIZES = (1, 2, 3, 19, 20, 21, 100, 329, 1400)
OFFSETS = (0, 1e15, -3, 1e9, -1e15, 1e12, 1e3, -1e6, 1e15)
MOVING = ("mean", "var", "std", "zscore", "skew", "kurtosis", "cov", "corr", "beta")
FADING = ("mean", "var", "std", "cov", "corr")
PAIRED = ("cov", "corr", "beta")


def panel(rng, is_sorted, sizes=SIZES):
    labels = np.repeat(np.arange(len(sizes)), sizes)
    labels = labels if is_sorted else rng.permutation(labels)
    offsets = np.resize(OFFSETS, len(sizes))[labels]
    x, y = offsets + 8 * rng.normal(size=len(labels)), rng.normal(size=len(labels)) - offsets / 7
    x[rng.random(len(x)) < 0.03] = nan
    times = np.zeros(len(x), int)
    for rows in rows_of(labels):
        times[rows] = np.cumsum(rng.integers(0, 4, len(rows)))
    return x, y, times, labels


def rows_of(labels):
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]


def call(prefix, name, x, y, *arguments, **options):
    series = (x, y) if name in PAIRED else (x,)
    return getattr(pk, f"{prefix}_{name}")(*series, *arguments, **options)


def assert_each_right(run, groups, expected):
    for isa in pk.info()["available_isas"]:
        _core.use_isa(isa)
        found = run()
        for rows, own in zip(groups, expected, strict=True):
            assert_right(found[rows], own, isa)


@pytest.mark.parametrize("is_sorted", [True, False])
@pytest.mark.parametrize(
    ("window", "least", "center", "is_timed"),
    [
        (20, 20, False, False),
        (5, 5, True, False),
        (700, 2, True, False),
        (None, 1, False, False),
        (12, 1, False, True),
        (1100, 3, True, True),
    ],
)
def test_each_label_has_its_own_windows(window, least, center, is_timed, is_sorted, rng):
    x, y, times, labels = panel(rng, is_sorted)
    groups = rows_of(labels)
    windows = [
        by_time(times[rows], window, center)
        if is_timed
        else by_count(len(rows), window or len(rows), center)
        for rows in groups
    ]
    options = {"center": center, "times": times if is_timed else None, "by": labels}
    for name in MOVING:
        expected = [
            ExactWindows(x[rows], y[rows] if name in PAIRED else None).expected(
                name, own, least, name == "cov"
            )
            for rows, own in zip(groups, windows, strict=True)
        ]
        run = functools.partial(call, "move", name, x, y, window, least, **options)
        assert_each_right(run, groups, expected)


@pytest.mark.parametrize("is_sorted", [True, False])
@pytest.mark.parametrize("form", ["adjusted", "recursive", "timed"])
def test_each_label_has_its_own_weights(form, is_sorted, rng):
    x, y, times, labels = panel(rng, is_sorted, (1, 2, 20, 21, 400))
    groups, half = rows_of(labels), decimal.Decimal("0.5")
    options = {"halflife": 1, "times": times} if form == "timed" else {"com": 3}
    share = 0.25 if form == "recursive" else None
    for name in FADING:
        expected = []
        for rows in groups:
            steps = np.diff(times[rows], prepend=0).tolist()
            factors = [half**step if form == "timed" else 3 * half**2 for step in steps]
            other = y if name in PAIRED else x
            expected.append(exact_ewm(name, x[rows], other[rows], factors, share=share))
        run = functools.partial(call, "ewm", name, x, y, adjust=not share, by=labels, **options)
        assert_each_right(run, groups, expected)


@pytest.mark.parametrize("com", [0.75, 2**-10, 2**-35, 1e-17, 1e-200])
def test_weights_that_fall_steeply(com, rng):
    x = rng.normal(1e9, 1, 40)
    expected = exact_ewm(
        "var", x, x, [decimal.Decimal(com) / (1 + decimal.Decimal(com))] * 40, True
    )
    for option in [{"com": com}, {"span": 2 * com + 1}][: 1 + (com > 1e-16)]:
        run = functools.partial(pk.ewm_var, x, bias=True, **option)
        assert_each_right(run, [slice(None)], [expected])


@pytest.mark.parametrize("series", ["spikes", "flat stretches", "gaps", "beyond doubles"])
def test_recursive_weights_on_hard_series(series, rng):
    x = hard_series(rng, 700)[series]
    for name in ("mean", "std"):
        expected = exact_ewm(name, x, x, [decimal.Decimal(31) / 32] * len(x), share=1 / 32)
        run = functools.partial(call, "ewm", name, x, x, com=31, adjust=False)
        assert_each_right(run, [slice(None)], [expected])


@pytest.mark.parametrize("series", ["beyond doubles", "large integers"])
def test_values_that_doubles_cannot_sum(series, rng):
    x, labels = hard_series(rng, 600)[series], rng.integers(0, 4, 600)
    groups = rows_of(labels)
    for name in ("std", "zscore"):
        expected = [
            ExactWindows(x[rows]).expected(name, by_count(len(rows), 7), 7) for rows in groups
        ]
        assert_each_right(
            functools.partial(call, "move", name, x, x, 7, by=labels), groups, expected
        )


@pytest.mark.parametrize("poison", [np.inf, nan, 1e300, 1e-300])
@pytest.mark.parametrize("is_sorted", [True, False])
def test_one_label_never_touches_another(poison, is_sorted, rng):
    x, y, times, labels = panel(rng, is_sorted)
    spoilt, others = np.where(labels == 4, poison, x), labels != 4
    for run in (
        lambda it: pk.move_zscore(it, 5, 2, center=True, by=labels),
        lambda it: pk.move_beta(it, y, 9, times=times, by=labels),
        lambda it: pk.ewm_var(it, span=9, by=labels),
    ):
        assert_array_equal(run(spoilt)[others], run(x)[others])


@pytest.fixture
def frame(rng):
    x, y = rng.normal(size=(2, 900))
    x[rng.random(900) < 0.1] = nan
    return pd.DataFrame({"x": x, "y": y, "k": rng.choice([*"abc"], 900)}, rng.permutation(900))


def test_like_pandas(frame):
    def each(work):
        return frame.groupby("k", group_keys=False)[["x", "y"]].apply(work).loc[frame.index]

    def score(it):
        return (it.x - it.x.rolling(9, 4).mean()) / it.x.rolling(9, 4).std()

    def slope(it):
        return it.x.rolling(9, 4).cov(it.y) / it.y.where(it.x.notna()).rolling(9, 4).var()

    pairs = [
        (pk.move_zscore(frame.x, 9, 4, ddof=1, by=frame.k), score),
        (pk.move_beta(frame.x, frame.y, 9, 4, by=frame.k), slope),
        (
            pk.ewm_mean(frame.x, com=5, adjust=False, by=frame.k),
            lambda it: it.x.ewm(5, adjust=False).mean(),
        ),
        (
            pk.ewm_std(frame.x, com=5, adjust=False, by=frame.k),
            lambda it: it.x.ewm(5, adjust=False).std(),
        ),
    ]
    for found, work in pairs:
        pd.testing.assert_series_equal(found, each(work), check_names=False, rtol=1e-9)


CODES, VALUES = np.array([0, 1, 0, 1, 0]), [1.0, 10, 3, 30, 7]
WORDS = np.array(["p", "q"])[CODES]


@pytest.mark.parametrize(
    "labels",
    [
        CODES.astype(bool),
        CODES * 2**62,
        [0.0, 0.5, -0.0, 0.5, 0],
        CODES.astype("M8[D]"),
        WORDS.tolist(),
        pd.Categorical(WORDS),
        pl.Series(WORDS),
        pa.chunked_array(
            [pa.array(WORDS[:1]).dictionary_encode(), pa.array(WORDS[1:]).dictionary_encode()]
        ),
        [(code, "z") for code in CODES],
        [pd.Series(WORDS), np.ones(5)],
        pd.DataFrame({"a": 1, "b": WORDS}),
    ],
    ids=lambda it: type(it).__name__,
)
def test_every_kind_of_label(labels):
    assert_array_equal(pk.move_mean(VALUES, 2, by=labels), [nan, nan, 2, 20, 5])


@pytest.mark.parametrize(
    "labels", [[0, None, 0, None, 0], [0, nan, 0, nan, 0], pl.Series(["a", None] * 2 + ["a"])]
)
def test_a_missing_key_gives_nan(labels):
    assert_array_equal(pk.move_mean(VALUES, 2, 1, by=labels), [1, nan, 2, nan, 5])
    assert_array_equal(pk.ewm_mean(VALUES, alpha=1, by=labels), [1, nan, 3, nan, 7])
    assert_array_equal(
        pk.move_mean(VALUES, 9, times=[1, 9, 2, 0, 3], by=labels)[:4], [1, nan, 2, nan]
    )
    assert np.isnan(pk.move_mean(VALUES, 1, by=[None] * 5)).all()


@pytest.mark.parametrize("dtype", ["f4", ">f8", "i2", "g"])
@pytest.mark.parametrize("axis", [0, 1, 2])
def test_any_axis_dtype_and_mask(dtype, axis, rng):
    x = np.ma.array(
        rng.integers(0, 99, (23, 17, 19)).astype(dtype), mask=rng.random((23, 17, 19)) < 0.1
    )
    labels = rng.integers(0, 3, x.shape[axis])
    found = pk.move_var(x, 3, 2, axis, by=labels)
    for rows in rows_of(labels):
        alone = pk.move_var(x.take(rows, axis), 3, 2, axis)
        assert found.dtype == alone.dtype
        assert_array_equal(found.take(rows, axis), alone)


@pytest.mark.parametrize("count", [1, 300, 300_000])
def test_threads_give_the_same_bits(count, rng):
    x, labels = rng.normal(1e9, 1, 600_000), rng.zipf(1.2, 600_000) % count
    results = []
    for threads in (1, 3):
        pk.set_num_threads(threads)
        results.append([pk.move_std(x, 10, 1, by=labels), pk.ewm_std(x, span=9, by=labels)])
    assert_array_equal(*results)
    for rows in (np.flatnonzero(labels == label)[:3000] for label in labels[:5]):
        assert_right(
            results[0][0][rows], ExactWindows(x[rows]).expected("std", by_count(len(rows), 10))
        )


def test_a_table_against_one_series(rng):
    index = pd.date_range("2026", periods=50)
    table, market = (
        pd.DataFrame(rng.normal(size=(50, 3)), index, [*"abc"]),
        pd.Series(rng.normal(size=50), index),
    )
    pd.testing.assert_frame_equal(pk.move_corr(market, table, 9), table.rolling(9).corr(market))
    expected = table.rolling("9D", 2).cov(market).div(market.rolling("9D").var(), axis=0)
    pd.testing.assert_frame_equal(pk.move_beta(table, market, "9D", 2), expected)
    assert_allclose(pk.move_beta(table.to_numpy().T, market.to_numpy(), 9, 2), expected.T)
    grid = xr.DataArray(table, dims=("time", "name"))
    found = pk.move_beta(grid, xr.DataArray(market, dims="time"), 9, 2, "time")
    xr.testing.assert_allclose(found, grid.copy(data=expected))


def test_two_series_broadcast_to_matrices(rng):
    x = rng.normal(size=(40, 3))
    expected = pd.DataFrame(x).ewm(span=9).cov().to_numpy().reshape(40, 3, 3)
    assert_allclose(pk.ewm_cov(x[:, :, None], x[:, None, :], span=9, axis=0), expected, 1e-10)


@pytest.mark.parametrize(
    ("run", "error", "cause"),
    [
        (lambda: pk.move_std(VALUES, 2, by=[0, 1]), ValueError, r"5 rows .* by has shape \(2,\)"),
        (lambda: pk.move_std(VALUES, 2, by="k"), TypeError, "not the name of a column"),
        (lambda: pk.move_std(VALUES, 2, by=[CODES, CODES[1:]]), ValueError, "one length"),
        (
            lambda: pk.move_std(VALUES, 2, times=[1, 0, 2, 5, 1], by=CODES),
            ValueError,
            "within a label",
        ),
        (
            lambda: pk.move_std(pd.Series(VALUES), 2, by=pd.Series(CODES)[::-1]),
            ValueError,
            "another order",
        ),
        (
            lambda: pk.move_std(
                pd.Series(VALUES), 2, by=[pd.Series(0, range(7, 12)), pd.Series(CODES)[::-1]]
            ),
            ValueError,
            "another order",
        ),
        (
            lambda: pk.move_std(VALUES, 2, by=pd.Series(CODES)[::-1], times=pd.Series(range(5))),
            ValueError,
            "another order",
        ),
        (
            lambda: pk.move_std(
                xr.DataArray(np.eye(5), dims=["t", "k"]), 2, by=[xr.DataArray(CODES, dims="t")] * 2
            ),
            ValueError,
            "dimensions",
        ),
        (lambda: pk.ewm_mean(VALUES, com=-1), ValueError, "com"),
        (lambda: pk.ewm_mean(VALUES, com=1, span=3), ValueError, "one of"),
        (
            lambda: pk.move_beta(np.ones((5, 2)), VALUES, 2),
            ValueError,
            "a vector as long as that axis",
        ),
        (lambda: pk.move_beta(VALUES, [1], 2), ValueError, "one shape"),
    ],
)
def test_refusals(run, error, cause):
    with pytest.raises(error, match=cause):
        run()


def test_an_hour_of_household_power_for_each_weekday(household_file):
    text = lzma.decompress(household_file.read_bytes())
    table = pl.read_csv(text, separator=";", null_values="?", columns=range(3))
    times = (table["Date"] + table["Time"]).str.to_datetime("%d/%m/%Y%H:%M:%S")
    weekdays, power = times.dt.weekday(), table["Global_active_power"]
    found = pk.move_std(power, "1h", times=times, by=weekdays).to_numpy()
    for rows in rows_of(weekdays.to_numpy()):
        x, seconds = power.to_numpy()[rows], times.dt.epoch("s").to_numpy()[rows]
        # Every value is a multiple of 2**-60, so Python's integers hold the running sums exactly.
        whole = np.array([int(it) for it in np.nan_to_num(x * 2.0**60).tolist()], object)
        assert_array_equal(whole / 2**60, np.nan_to_num(x))
        starts = np.searchsorted(seconds, seconds - 3600, "right")
        totals = (np.r_[0, np.cumsum(it)] for it in (x == x, whole, whole * whole))
        n, sums, squares = (it[1:] - it[starts] for it in totals)
        spread = (n.astype(object) * squares - sums**2).astype(float)
        assert_allclose(found[rows], np.sqrt(spread) / np.where(n, n, nan) / 2.0**60, 1e-13)
