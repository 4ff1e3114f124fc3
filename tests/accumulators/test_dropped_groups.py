"""A group that is dropped is gone from every method, and its memory is used again."""

import sys

import numpy as np
import pandas as pd
import pytest
from memory import measures_memory, megabytes_beyond_the_result
from processes import run_python

import pkafast as pk

LABELS = {
    "consecutive": lambda codes: codes,
    "scattered": lambda codes: codes * 10**12,
    "text": lambda codes: codes.astype(str),
    "tuples": lambda codes: [(str(it % 3), int(it)) for it in codes],
}


@pytest.mark.parametrize("kind", [pk.Grouped, pk.GroupedCovariance])
@pytest.mark.parametrize("labels", LABELS)
def test_it_is_as_if_they_had_never_come(rng, kind, labels):
    as_labels, groups, history = LABELS[labels], kind(), []
    for _ in range(40):
        codes, rows = rng.integers(0, 30, 12), rng.normal(size=(12, 2))
        groups.update(rows, as_labels(codes)).decay(0.5)
        gone = rng.integers(0, 35, rng.choice([0, 3, 40]))
        groups.drop(as_labels(gone))
        history = [
            (r[~np.isin(c, gone)], c[~np.isin(c, gone)]) for r, c in [*history, (rows, codes)]
        ]
        expected = kind()
        for rows, codes in history:
            expected.update(rows, as_labels(codes)).decay(0.5)
        assert groups == groups.copy() == kind().merge(groups) == expected
        assert groups.states() == expected.states()
        assert pk.from_bytes(groups.to_bytes()) == groups


def test_single_rows_and_scores():
    groups = pk.Grouped().update([1, 3, 5, 9, 7], [*"aabbc"]).drop("a")
    assert groups.get("a").count == 0
    assert np.isnan(groups.standardize(1, "a"))
    np.testing.assert_array_equal(groups.standardize([1, 9], [*"ab"]), [np.nan, 1])
    assert groups.push(8, "a").mean().tolist() == [8, 7, 7]


def test_many_labels_are_scored_without_the_dropped():
    labels = np.arange(100_000) * 7919
    groups = pk.Grouped().update(np.ones(100_000), labels).drop(labels[::3])
    assert np.isnan(groups.standardize(np.ones(100_000), labels)).sum() == len(labels[::3])


def test_a_dropped_label_does_not_keep_the_others_from_widening():
    groups = pk.Grouped().update([1, 2, 3], [1, 2, 2**60 + 1]).drop(2**60 + 1).push(4, 1.5)
    assert groups == pk.Grouped().update([1, 2, 4], [1, 2, 1.5])


def test_the_last_group_leaves_a_new_accumulator():
    groups = pk.Grouped().update(pd.DataFrame({"k": ["a"], "x": [1]}), by="k").drop({"a"})
    assert groups.to_bytes() == pk.Grouped().to_bytes()
    assert pk.Grouped().drop([1]) == pk.Grouped()


def test_any_label_may_be_dropped_from_nothing():
    assert pk.Grouped().push(1, (1, "a")).drop((1, "a")).drop((1, "a")) == pk.Grouped()
    assert pk.Online(pk.move_mean, 2).drop((1, "a")) == pk.Online(pk.move_mean, 2)


def test_reliability_in_scores_after_decay(rng):
    x, labels = rng.normal(size=(40, 3)), np.arange(40) % 2
    groups, columns = (
        pk.Grouped().update(x, labels).decay(1e-3),
        pk.Moments(0).update(x).decay(1e-3),
    )
    options = {"ddof": 1, "reliability": True}
    own = x[labels == 0]
    expected = (own - own.mean(0)) / own.std(0, ddof=1)
    np.testing.assert_allclose(groups.standardize(x, labels, **options)[::2], expected)
    np.testing.assert_allclose(groups.std(1, reliability=True)[0], own.std(0, ddof=1))
    expected = (x - x.mean(0)) / x.std(0, ddof=1)
    np.testing.assert_allclose(columns.standardize(x, **options), expected)
    assert pk.Moments().update([1, 3, 5]).decay(0.1).standardize(7, **options) == pytest.approx(2)
    assert pk.Grouped().update([1, 3, 5], [0] * 3).decay(0.1).standardize(
        7, 0, **options
    ) == pytest.approx(2)


def test_covariances_decay_as_one_covariance_does(rng):
    rows = rng.normal(size=(2, 20, 3))
    groups = pk.GroupedCovariance().update(rows[0], [5] * 20)
    alone = groups.get(5).decay(0.25)
    assert groups.decay(0.25).get(5) == alone
    weights = np.repeat([0.25, 1], 20)
    expected = np.cov(rows.reshape(40, 3).T, aweights=weights, ddof=0)
    np.testing.assert_allclose(groups.update(rows[1], [5] * 20).cov(0)[0], expected)
    expected = np.cov(rows.reshape(40, 3).T, aweights=weights)
    np.testing.assert_allclose(groups.decay(0.01).cov(reliability=True)[0], expected)


@measures_memory
@pytest.mark.parametrize("form", ["labels * 7919", "labels.astype(str)"])
def test_a_service_whose_labels_keep_changing_takes_no_more_memory(form):
    setup = f"""
        groups, x = pk.Grouped(), np.ones(2000)
        def of(day):
            labels = np.arange(2000 * day, 2000 * day + 2000)
            return {form}
        def serve(days):
            for day in range(days):
                groups.update(x, of(day)).drop(of(day - 10)).decay(0.9)
    """
    short, long = (megabytes_beyond_the_result(setup, f"serve({days})") for days in (40, 400))
    assert long < 1.5 * short


@pytest.mark.skipif(sys.platform != "linux", reason="uses timers of signals")
def test_signal_handlers_see_no_label_until_the_end_and_may_add_their_own():
    code = """
        import signal
        labels, seen = np.arange(1, 1_500_000) * 7919, []
        for act in (lambda: seen.append(len(groups.count)), lambda: groups.push(1, 7919 * 5)):
            groups = pk.Grouped().push(1, 0)
            def handle(*_):
                act()
                # Only now, so that a slow handler is not interrupted by the next.
                signal.setitimer(signal.ITIMER_REAL, 0.02)
            signal.signal(signal.SIGALRM, handle)
            signal.setitimer(signal.ITIMER_REAL, 0.02)
            groups.update(np.ones(len(labels)), labels)
            signal.signal(signal.SIGALRM, signal.SIG_IGN)
            counts = np.delete(groups.count, 5)
            print(len(counts) == len(labels), (counts == 1).all(), (groups.mean() == 1).all())
        print(set(seen) <= {1, 1_500_000})
    """
    assert run_python(code).split() == ["True"] * 7
