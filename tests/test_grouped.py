"""Grouped, with its ANOVA and its within-cluster sum of squares."""

import numpy as np
import pytest
import scipy.stats
from oracle import GENERAL_TOLERANCE, Exact, assert_close, assert_mean_and_var
from patterns import PATTERNS, make, merge_at_random, random_split
from sklearn.cluster import KMeans

import pkafast as pk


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
        (lambda g: g.update([1], ["a"]), TypeError, "all integers or all strings"),
        (lambda g: g.update([1, 2], [1, "a"]), TypeError, "all integers or all strings"),
        (lambda g: g.update([1], [1.5]), TypeError, "1.5"),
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
