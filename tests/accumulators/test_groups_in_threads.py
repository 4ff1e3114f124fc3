"""Large batches are shared among threads, with the same bits for any number of them."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from memory import measures_memory, megabytes_beyond_the_result

import pkafast as pk

ROWS = 700_000
OFFSETS = 10.0 ** np.arange(0, 16, 3)


def in_threads(make):
    found = []
    for threads in (1, 2, 5):
        pk.set_num_threads(threads)
        found.append(make())
    assert found[0].to_bytes() == found[1].to_bytes() == found[2].to_bytes()
    return found[0]


def exact_covariances(noise, codes, weights=None):
    """Sums of small integers, which doubles hold exactly."""
    weights = np.ones(len(codes)) if weights is None else weights
    found = []
    for code in np.unique(codes):
        own, w = noise[codes == code], weights[codes == code]
        total, sums, products = int(w.sum()), (w @ own).astype(int), (own.T * w @ own).astype(int)
        found.append((total * products - np.outer(sums, sums)) / total**2)
    return np.array(found)


@pytest.fixture
def codes(rng):
    return rng.integers(0, len(OFFSETS), ROWS)


@pytest.mark.parametrize(
    "as_labels",
    [
        lambda it: it,
        lambda it: it * 10**12,
        lambda it: it / 2,
        lambda it: it.astype("U1"),
        lambda it: np.array([*"abcdef"], object)[it],
        lambda it: pl.Series(it).cast(pl.String),
        lambda it: pd.Categorical.from_codes(it, [*"abcdef"]),
        lambda it: [it // 2, it % 2],
    ],
)
def test_every_kind_of_label(rng, codes, as_labels):
    noise, labels = rng.integers(-9, 9, (ROWS, 1)), as_labels(codes)
    groups = in_threads(lambda: pk.Grouped().update(OFFSETS[codes] + noise[:, 0], labels))
    assert groups.count.tolist() == np.bincount(codes).tolist()
    np.testing.assert_allclose(groups.var(), exact_covariances(noise, codes).ravel(), 1e-13)


@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize(("columns", "form"), [(3, np.asarray), (3, pl.DataFrame), (9, np.asarray)])
def test_tables(rng, codes, columns, form, is_weighted):
    codes = codes[:300_000]
    noise = rng.integers(-9, 9, (len(codes), columns))
    weights = rng.integers(0, 4, len(codes)) * 1.0 if is_weighted else None
    table, exact = form(OFFSETS[codes, None] + noise), exact_covariances(noise, codes, weights)
    groups = in_threads(lambda: pk.Grouped(4, extrema=True).update(table, codes, weights))
    np.testing.assert_allclose(groups.var(), exact.diagonal(0, 1, 2), 1e-13)
    np.testing.assert_array_equal(groups.max() - groups.min(), 17)
    covariances = in_threads(lambda: pk.GroupedCovariance().update(table, codes, weights))
    np.testing.assert_allclose(covariances.cov(0), exact, 0, 1e-13 * exact.max())


@pytest.mark.parametrize("kind", [pk.Grouped, pk.GroupedCovariance])
def test_labels_that_become_many_only_later(rng, kind):
    codes = np.r_[rng.integers(0, 3, 100_000), rng.integers(0, 60_000, 300_000)] * 7919
    frame = pl.DataFrame({"a": rng.integers(0, 9, 400_000) * 1.0, "b": rng.integers(0, 9, 400_000)})
    groups = in_threads(lambda: kind().update(frame, codes))
    expected = frame.with_columns(k=codes).group_by("k").mean().sort("k")
    assert groups.labels.tolist() == expected["k"].to_list()
    np.testing.assert_allclose(groups.mean(), expected["a", "b"], atol=1e-13)


@pytest.mark.parametrize("kind", [pk.Grouped, pk.GroupedCovariance])
@pytest.mark.parametrize("row", [5, 330_000, 350_000, ROWS - 1])
def test_a_fault_in_any_share_is_refused(codes, kind, row):
    faulty, ones = np.where(np.arange(ROWS) == row, np.nan, codes), np.ones((ROWS, 1))
    groups = kind(nan_policy="raise")
    for arguments, cause in [
        ((faulty[:, None], codes), "contains NaN"),
        ((ones, faulty), "label is NaN"),
        ((ones, codes, faulty), "weights"),
    ]:
        with pytest.raises(ValueError, match=cause):
            groups.update(*arguments)
    assert groups == kind(nan_policy="raise")


@measures_memory
@pytest.mark.parametrize(
    "labels",
    [
        "codes",
        "codes * 7919",
        "np.arange(len(x)) % 3000 * 7919",
        "pl.Series(codes).cast(pl.String)",
        "pd.Series(codes / 2)",
    ],
)
def test_threads_keep_to_the_memory_bound(labels):
    setup = f"""
        import pandas as pd, polars as pl
        pk.set_num_threads(4)
        x, codes = np.ones(8_000_000), np.arange(8_000_000) % 1000
        labels = {labels}
        groups = pk.Grouped().update(x[:3000], labels[:3000])
    """
    # The bound leaves out the accumulator, so that has all its labels beforehand.
    assert megabytes_beyond_the_result(setup, "groups.update(x, labels)") < 4
