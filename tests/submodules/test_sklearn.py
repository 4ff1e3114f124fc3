"""The scaler, under scikit-learn's own checks and tests."""

import copy
import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse
from numpy.testing import assert_allclose
from oracle import Exact, assert_close
from sklearn import preprocessing
from sklearn.utils import estimator_checks

from pkafast.sklearn import StandardScaler

# Their tests import the class by name, and so get ours. Array API dispatch is not supported.
THEIR_TESTS = """
import sys, pytest, sklearn.preprocessing as module, pkafast.sklearn
module.StandardScaler = ours = pkafast.sklearn.StandardScaler
calls, fit = [], ours._publish
ours._publish = lambda *arguments: calls.append(fit(*arguments))
files = [f"sklearn.preprocessing.tests.test_{name}" for name in ("data", "common")]
chosen = "(scale or missing_value) and not (array_api or robust or min_max or maxabs)"
options = ["-q", "-p", "no:cacheprovider", "-c", sys.argv[1]]
status = pytest.main([*options, "--pyargs", *files, "-k", chosen])
sys.exit(status or len(calls) < 500)
"""


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize("with_mean", [True, False])
def test_check_estimator(with_mean):
    results = estimator_checks.check_estimator(StandardScaler(with_mean=with_mean))
    assert sum(result["status"] == "passed" for result in results) > 40


@pytest.mark.slow
def test_scikit_learns_own_scaler_tests(tmp_path):
    (tmp_path / "pytest.ini").write_text("[pytest]")
    command = [sys.executable, "-B", "-c", THEIR_TESTS, tmp_path / "pytest.ini"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout[-5000:] + done.stderr


def test_set_output_and_sparse_input(rng):
    frame = pd.DataFrame(rng.poisson(1, (30, 3)), range(5, 35), ["a", "b", "c"])
    ours, theirs = (
        kind().set_output(transform="pandas")
        for kind in (StandardScaler, preprocessing.StandardScaler)
    )
    pd.testing.assert_frame_equal(ours.fit_transform(frame), theirs.fit_transform(frame))
    assert_allclose(
        StandardScaler(with_mean=False).fit(scipy.sparse.csr_array(frame)).var_, theirs.var_
    )


def test_the_offset_costs_nothing_even_across_a_pickle(rng):
    x, scaler = rng.normal(1e13, 1, (900, 1)), StandardScaler()
    for part in np.split(x, 30):
        scaler = pickle.loads(pickle.dumps(scaler.partial_fit(part)))
    for fitted in (scaler, StandardScaler().fit(x)):
        assert_close(fitted.var_[0], Exact(x).var())


def test_it_carries_on_from_scikit_learns_attributes(rng):
    x, weights = rng.normal(size=(20, 2)), rng.random(20)
    theirs, ours = preprocessing.StandardScaler().fit(x, sample_weight=weights), StandardScaler()
    vars(ours).update(vars(theirs))
    assert_allclose(*(it.partial_fit(2 * x, None, weights).var_ for it in (ours, theirs)))


def test_the_attributes_are_the_state():
    scaler = StandardScaler().fit([[0], [2]])
    copy.copy(scaler).partial_fit([[100]])
    assert scaler.partial_fit([[1]]).mean_ == 1
    scaler.mean_[0] = 9
    assert scaler.partial_fit([[1]]).mean_ == 7


def test_infinity_is_refused_and_changes_nothing():
    scaler = StandardScaler().fit(np.eye(2))
    with pytest.raises(ValueError, match="infinity"):
        scaler.partial_fit(np.array([[1, np.inf]]))
    assert scaler.partial_fit(np.eye(2)).n_samples_seen_ == 4


def assert_fitted_alike(ours, theirs):
    for name in ("mean_", "var_", "scale_", "n_samples_seen_"):
        assert_allclose(getattr(ours, name), getattr(theirs, name), 1e-13, err_msg=name)


@pytest.mark.parametrize(
    "rows",
    [
        [[1, None], [2, 3], [4, 7]],
        [["1", "2.5"], ["3", "nan"], ["8", "1e2"]],
        np.array([[b"1"], [b"5"]]),
        [[Decimal("1.5"), Fraction(1, 3)], [2**70, True]],
        np.array([[1, 2], [3, 9]], "m8[s]"),
        pd.DataFrame({"a": ["1", "4"], "b": [None, 2], "c": [True, False]}),
        pd.DataFrame({"a": pd.array([1, None, 3]), "b": pd.Categorical([1, 5, 5])}),
        pl.DataFrame({"a": [1, None, 3], "b": [True, None, False]}),
    ],
)
def test_it_takes_what_scikit_learn_converts(rows):
    scalers = StandardScaler(), preprocessing.StandardScaler()
    assert_fitted_alike(*(scaler.fit(rows).partial_fit(rows) for scaler in scalers))


@pytest.mark.parametrize("mean", [1.5, [1.5], np.array([1.5])])
@pytest.mark.parametrize("rows", [[[6], [7]], np.array([[6.0], [7]])])
def test_it_carries_on_from_attributes_set_by_hand(mean, rows):
    scaler = StandardScaler()
    scaler.mean_, scaler.var_, scaler.scale_, scaler.n_samples_seen_ = mean, 0.25, 0.5, 2
    assert scaler.partial_fit(rows).var_.tolist() == [6.5]
    assert scaler.partial_fit(rows).n_samples_seen_ == 6


def test_negative_weights_take_rows_back_out():
    scalers = StandardScaler(), preprocessing.StandardScaler()
    for rows, weights in [([[1], [2], [9]], [1, 1, 1]), ([[9], [3]], [-1, 2]), ([[4]], [1])]:
        assert_fitted_alike(*(scaler.partial_fit(rows, None, weights) for scaler in scalers))


def test_a_missing_attribute_is_not_taken_for_zero():
    scaler = StandardScaler()
    scaler.mean_, scaler.scale_, scaler.n_samples_seen_ = np.array([1.5]), np.array([0.5]), 2
    with pytest.raises(AttributeError, match="var_"):
        scaler.partial_fit([[6], [7]])


@pytest.mark.parametrize("method", ["fit", "partial_fit"])
def test_a_fit_that_fails_changes_nothing(method):
    scaler = StandardScaler().fit([[1, 0], [5, 0]])
    with pytest.raises(ValueError, match="infinity"):
        getattr(scaler, method)([[np.inf, 1]])
    assert scaler.partial_fit([[3, 3]]).mean_.tolist() == [3, 1]


def test_fit_calls_the_partial_fit_of_a_subclass():
    class Clipping(StandardScaler):
        def partial_fit(self, X, y=None, sample_weight=None):
            return super().partial_fit(np.minimum(X, 2), y, sample_weight)

    assert Clipping().fit([[7]]).fit([[0], [10]]).mean_.tolist() == [1]
