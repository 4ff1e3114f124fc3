"""Pairwise-complete covariance against exact arithmetic for each pair, and against pandas."""

import itertools
import lzma
from decimal import Decimal
from fractions import Fraction

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracle import GENERAL_TOLERANCE, Exact, assert_close
from window_oracle import WIDE

import pkafast as pk
from pkafast import _core
from pkafast.dask import summarize

nan, inf = np.nan, np.inf


def with_gaps(x, rng, share=0.2):
    return np.where(rng.random(x.shape) < share, nan, x)


def hard_table(rng, n):
    noise, steps = rng.normal(size=(9, n)), np.arange(n)
    is_late = steps % 300 > 200
    columns = [
        noise[0],
        1e15 + np.round(8 * noise[1]),
        np.where(is_late, 1e9, 0) + noise[2],
        np.where(is_late, 1e9 + noise[3] + noise[2], nan),
        np.where(rng.random(n) < 0.01, 1e12, noise[4]),
        np.where(is_late, 0.1, noise[5]),
        np.full(n, 0.1),
        noise[7] * np.logspace(30, -30, n),
        np.where(rng.random(n) < 0.01, noise[8], nan),
    ]
    return with_gaps(np.transpose(columns), rng)


def root(value):
    return Fraction(WIDE.sqrt(WIDE.divide(value.numerator, value.denominator)))


def assert_pairs_right(found, x, weights=None):
    """Each of `found` is an accumulator of the rows."""
    results = [(it.count, it.cov(0), it.corr(), it.mean()) for it in found]
    present = ~np.ma.getmaskarray(x) & (np.ma.getdata(x) == np.ma.getdata(x))
    present &= True if weights is None else weights[:, None] > 0
    for i, j in itertools.combinations_with_replacement(range(x.shape[1]), 2):
        rows = present[:, i] & present[:, j]
        if not rows.any():
            assert all(count[i, j] == 0 and np.isnan(cov[i, j]) for count, cov, *_ in results)
            continue
        a, b = (
            Exact(np.ma.getdata(x)[rows, k], None if weights is None else weights[rows])
            for k in (i, j)
        )
        scale, exact = root(a.var() * b.var()), a.cov(b)
        for count, cov, corr, mean in results:
            assert count[i, j] == count[j, i] == rows.sum()
            assert cov[i, j] == cov[j, i]
            assert_close(cov[i, j], exact, GENERAL_TOLERANCE, scale)
            if scale:
                assert_close(corr[j, i], exact / scale, GENERAL_TOLERANCE, 1)
            else:
                assert np.isnan(corr[j, i])
            if i == j:
                assert_close(mean[i], a.mean, GENERAL_TOLERANCE, abs(a.mean) + root(a.var()))


def in_every_way(x, weights, rng):
    for isa in pk.info()["available_isas"]:
        _core.use_isa(isa)
        yield pk.Covariance("pairwise").update(x, weights)
        parts = np.split(rng.permutation(len(x)), np.sort(rng.integers(0, len(x), 6)))
        yield sum(
            pk.Covariance("pairwise").update(x[rows], None if weights is None else weights[rows])
            for rows in parts
        )


@pytest.mark.parametrize("weighting", ["none", "even", "wild"])
@pytest.mark.parametrize("n", [3, 40, 1300])
def test_every_pair_of_a_hard_table(n, weighting, rng):
    x = hard_table(rng, n)
    weights = {
        "none": None,
        "even": rng.integers(0, 4, n) * 0.7 + (np.arange(n) == 0),
        "wild": 10.0 ** rng.uniform(-40, 40, n),
    }[weighting]
    assert_pairs_right(in_every_way(x, weights, rng), x, weights)


def test_large_integers_with_a_mask(rng):
    x = 2**62 + rng.integers(0, 50, (700, 3))
    x[::2, 0] = 0
    x = np.ma.array(x, mask=rng.random(x.shape) < 0.2)
    x[::2, 1] = np.ma.masked
    assert_pairs_right(in_every_way(x, None, rng), x)


def test_batches_with_and_without_gaps_mix(rng):
    x = rng.normal(1e12, 1, (5000, 4))
    x[2990, 1] = x[4000:4100, 2] = nan
    found = pk.Covariance("pairwise")
    for part in np.split(x, [10, 20, 3000, 4000, 4100]):
        found.update(part)
    assert_pairs_right([found, pk.from_bytes(found.to_bytes())], x)
    complete, usual = (pk.Covariance(it).update(x[:2000]) for it in ("pairwise", "omit"))
    assert_array_equal(complete.cov(), usual.cov())
    assert_array_equal(complete.count, np.full((4, 4), 2000), strict=True)


def test_known_traps(isa):
    x, y = [1, nan, 2, 6, 100], [2, 50, 1, 9, nan]
    assert_allclose([pk.nancov(x, y)[0, 1], pk.nancov(x, y, ddof=0)[1, 0]], [11, 22 / 3], 1e-15)
    x, y = [0, 1e9 + 1, 1e9 + 2, 1e9 + 6, nan], [nan, 1e9 + 2, 1e9 + 1, 1e9 + 9, 0]
    assert_allclose(pk.nancorrcoef(x, y)[0, 1], 11 / 133**0.5, 1e-15)


def test_an_infinity_spoils_only_its_own_pairs(isa):
    table = np.array([[1, inf, 2, 6], [2, nan, 1, 9], [1, 2, 3, 4]])
    found = pk.Covariance("pairwise").update(table.T)
    assert_allclose(found.cov()[0], [nan, 11, nan], 1e-15)
    assert_allclose(found.mean(), [inf, 4, 2.5], 1e-15)
    assert_array_equal(np.isnan(found.corr()), np.isnan(pk.nancov(table)))


def test_the_functions_neither_overflow_nor_underflow():
    x, y = np.array([1, nan, 2, 6]), np.array([2, 50, 1, 9])
    for a, b in [(1e200, 1e-200), (1e300, 1), (1e-300, 1e100)]:
        assert_allclose(pk.nancov(a * x, b * y)[0, 1], 11 * a * b, 1e-14)
        assert_allclose(
            pk.nancorrcoef(a * x, b * y), [[1, 11 / 133**0.5], [11 / 133**0.5, 1]], 1e-14
        )
    assert_allclose(pk.nancov(x, [2, 1e300, 1, 9]), [[7, 11], [11, inf]], 1e-14)


@pytest.mark.parametrize(
    ("scale", "outlier"), [(1e-150, 1e170), (1e-141, 1e20), (1e-200, 1), (1e160, 1e300)]
)
def test_each_pair_gets_its_own_scale(scale, outlier):
    x, y = [scale, 2 * scale, 6 * scale, outlier], [2, 1, 9, nan]
    assert_allclose(pk.nancov(x, y)[0, 1], 11 * scale, 1e-14)
    assert_allclose(pk.nancorrcoef([x, y])[1, 0], 11 / 133**0.5, 1e-14)


def test_rescaling_keeps_the_digits_of_wide_numbers():
    times, y = 17 * 10**17 + np.array([1, 2, 6]), 1e200 * np.array([2, 1, 9])
    for x in (times, [Decimal(it) for it in times.tolist()]):
        assert_allclose(pk.nancov(x, y)[0], [7, 11e200], 1e-14)
        assert_allclose(pk.corrcoef(x, y)[0, 1], 11 / 133**0.5, 1e-14)
        assert_array_equal(pk.nancov(x, [1, 1, nan])[1], [0, 0])


@pytest.mark.parametrize("width", [1, 2, 7, 25, 131])
def test_like_pandas_on_tame_data(isa, width, rng):
    frame = pd.DataFrame(with_gaps(rng.normal(size=(600, width)), rng, 0.7))
    for least in (1, 50):
        cov, corr = frame.cov(least).to_numpy(), frame.corr(min_periods=least).to_numpy()
        found = pk.Covariance("pairwise").update(frame)
        assert_allclose(found.cov(min_count=least), cov, atol=1e-13)
        assert_allclose(found.corr(min_count=least), corr, atol=1e-13)
        assert_allclose(pk.nancov(frame.to_numpy().T, min_count=least), cov.squeeze(), atol=1e-13)
        assert_allclose(
            pk.nancorrcoef(frame, None, False, min_count=least), corr.squeeze(), atol=1e-13
        )


def test_every_container_and_dask(rng):
    frame = pd.DataFrame(with_gaps(np.round(rng.normal(0, 99, (50, 3))), rng), columns=list("abc"))
    expected, table = frame.cov(), pa.table(frame)
    tables = [frame.astype({"a": "Int16", "b": "float32"}), pl.from_pandas(frame)]
    for given in [*tables, pa.concat_tables([table[:9], table[9:]]), iter([frame[:9], frame[9:]])]:
        found = pk.Covariance("pairwise").update(given).update(frame.dropna()[:0])
        assert_allclose(found.cov(), expected, 1e-12)
        # Later batches keep their incomplete rows too.
        assert_array_equal(
            found.update(table).update(frame).count, 3 * frame.notna().T @ (1 * frame.notna())
        )
    for collection in (dd.from_pandas(frame, 7), da.from_array(frame.to_numpy(), (8, 2))):
        assert_allclose(
            summarize(collection, pk.Covariance("pairwise")).compute().cov(), expected, 1e-12
        )


def test_decay_priors_and_reliability(rng):
    x, weights = rng.normal(size=(90, 3)), np.repeat([0.125, 0.5, 1], 30)
    x[30:] = with_gaps(x[30:], rng)
    found = pk.Covariance.from_stats(30, x[:30].mean(0), np.cov(x[:30].T), nan_policy="pairwise")
    found.decay(0.25).update(x[30:60]).decay(0.5).update(x[60:])
    assert_pairs_right([found], x, weights)
    rows = ~np.isnan(x[:, :2]).any(1)
    assert found.weight[0, 1] == weights[rows].sum()
    expected = np.cov(x[rows, :2].T, aweights=weights[rows])[0, 1]
    assert_allclose(found.cov(reliability=True)[0, 1], expected, 1e-13)
    assert np.isnan(found.decay(0).cov()).all()


@pytest.mark.parametrize("shape", [(40_000, 9), (1200, 130)])
def test_the_same_bits_for_any_threads(shape, rng):
    x, saved = with_gaps(rng.normal(size=shape), rng), set()
    for threads in (1, 3):
        pk.set_num_threads(threads)
        saved.add(pk.Covariance("pairwise").update(x).to_bytes())
    assert len(saved) == 1
    assert_allclose(pk.from_bytes(saved.pop()).corr(), pd.DataFrame(x).corr(), atol=1e-13)


def test_min_count_without_gaps():
    found = pk.Covariance().update([[1, 2], [3, 6]])
    assert np.isnan([found.cov(min_count=3), found.corr(min_count=3)]).all()
    assert_array_equal(found.cov(min_count=2), [[2, 4], [4, 8]])


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda it: it.update([[1, nan]], [-1]), ValueError, "weights"),
        (lambda it: it.update([[1, nan]] * 2, [1e308] * 2), ValueError, "weights"),
        (lambda it: it.update([[1, nan, 3]]), ValueError, "3 columns"),
        (lambda it: it.merge(pk.Covariance()), ValueError, "pairwise"),
        (lambda it: it.corr(min_count=-1), ValueError, "min_count"),
        (lambda _: pk.Covariance("pairwise").update(np.ones((1, 4001))), ValueError, "4,000"),
        (lambda _: pk.nancov(np.broadcast_to(nan, (10**6, 10**6))), ValueError, "4,000"),
        (lambda _: pk.nancov([1j, 2]), TypeError, "real numbers"),
        (lambda _: pk.nancorrcoef([1, 2], [1, 2, 3]), ValueError, "observations"),
        (lambda _: pk.Moments(nan_policy="pairwise"), ValueError, "nan_policy"),
    ],
)
def test_a_failed_call_changes_nothing(call, error, words):
    found = pk.Covariance("pairwise").update([[1, 2], [3, nan]])
    before = found.to_bytes()
    with pytest.raises(error, match=words):
        call(found)
    assert found.to_bytes() == before


def test_household_power_with_random_gaps(household_file, rng):
    text = lzma.decompress(household_file.read_bytes())
    x = pl.read_csv(text, separator=";", null_values="?", columns=range(2, 9)).to_numpy()
    frame = pd.DataFrame(with_gaps(x, rng, 0.1))
    # The tolerance is for pandas, which adds two million terms in a row.
    assert_allclose(pk.nancorrcoef(frame, rowvar=False), frame.corr(), atol=1e-11)
