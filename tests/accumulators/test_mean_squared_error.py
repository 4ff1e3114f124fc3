"""MeanSquaredError."""

import numpy as np
import pytest
from patterns import merge_at_random, random_split
from sklearn import metrics

import pkafast as pk


@pytest.mark.parametrize("shape", [(50_000,), (300, 3)])
def test_against_scikit_learn(shape, rng):
    true, weights = rng.normal(size=shape), rng.random(shape[0])
    predicted = true + rng.normal(0.1, 0.3, shape)
    errors = merge_at_random(
        rng,
        [
            pk.MeanSquaredError().update(*part)
            for part in random_split(rng, true, predicted, weights)
        ],
    )
    scores = (metrics.mean_squared_error, metrics.root_mean_squared_error, metrics.r2_score)
    expected = [score(true, predicted, sample_weight=weights) for score in scores]
    expected.append(np.average(predicted - true, 0, weights).mean())
    np.testing.assert_allclose(
        [errors.mse(), errors.rmse(), errors.r2(), errors.bias()], expected, 1e-13
    )


@pytest.mark.parametrize("predicted", [[3, 3], [3, 4]])
def test_constant_targets(predicted):
    assert pk.MeanSquaredError().update([3, 3], predicted).r2() == metrics.r2_score(
        [3, 3], predicted
    )


@pytest.mark.parametrize(
    "true", [np.uint8([0, 4]), 2**62 + np.array([0, 4]), 2**63 + np.uint64([0, 4])]
)
def test_integers_neither_wrap_nor_round(true):
    errors = pk.MeanSquaredError().update(true, true[0] + np.array([1, 3], true.dtype))
    assert (errors.mse(), errors.bias(), errors.r2()) == (1, 0, 0.75)


def test_a_pair_is_skipped_whole():
    errors = pk.MeanSquaredError("omit").update(
        np.ma.array([0, 4, 50, 9, np.nan], mask=[0, 0, 1, 0, 0]), [[1], [3], [0], [np.nan], [0]]
    )
    assert (errors.count, errors.mse(), errors.r2()) == (2, 1, 0.75)
    assert errors.update([1], [np.inf]).mse() == np.inf
    assert np.isnan(
        [pk.MeanSquaredError().mse(), pk.MeanSquaredError().update([1, 2], [np.nan, 2]).r2()]
    ).all()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([1, 2], [1]), "share a shape"),
        (([[1, 2]], [[1, 2]]), "2 outputs"),
        (([1], [np.nan]), "NaN"),
        (([1], [1], [-1]), "negative"),
    ],
)
def test_a_failed_call_changes_nothing(arguments, cause):
    errors = pk.MeanSquaredError("raise").update([1], [2])
    with pytest.raises(ValueError, match=cause):
        errors.update(*arguments)
    assert errors == pk.MeanSquaredError("raise").update([1], [2])
