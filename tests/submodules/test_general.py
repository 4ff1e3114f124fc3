"""The general form."""

import pickle
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import pkafast as pk
from pkafast import general


def test_the_worked_examples(rng):
    rows = rng.normal(3, 1, (60, 2))
    expected = {
        general.mean: rows.mean(0),
        general.variance: [rows.mean(0), rows.var(0)],
        general.covariance: [*rows.mean(0), np.cov(rows.T, ddof=0)[0, 1]],
    }
    for example, value in expected.items():
        np.testing.assert_allclose(
            example().update(rows[:1]).update(rows[1:50]).update(rows[50:]).value(), value, 1e-13
        )
        assert example().check(rows[:50], rows[50:]) < 1e-13


def test_check_exposes_a_missing_remainder():
    wrong = general.Decomposition(
        np.var, lambda n1, n2: n1 / (n1 + n2), lambda n1, n2: n2 / (n1 + n2)
    )
    assert wrong.check([1, 2], [6, 7]) == (6.5 - 0.25) / 6.5


def test_a_users_functions_are_pickled_but_never_saved():
    total = general.Decomposition(np.sum, 1, 1).update(np.ma.array([1, 2, 50], mask=[0, 0, 1]))
    assert pickle.loads(pickle.dumps(total, 0)).update([4]).value() == 7
    loaded = pk.from_bytes(total.to_bytes())
    assert (loaded, loaded.value()) == (total, 3)
    with pytest.raises(ValueError, match="merge it into a new Decomposition named 'sum'"):
        loaded.update([4])
    assert general.Decomposition(np.sum, 1, 1).merge(loaded, loaded).update([4]).value() == 10


def test_a_released_pickle_keeps_its_functions():
    fixture = Path(__file__).parents[1] / "fixtures" / "sum-of-1-and-2.pickle"
    assert pickle.loads(fixture.read_bytes()).update([4]).value() == 7


def test_the_names_of_the_examples_are_reserved():
    with pytest.raises(ValueError, match="reserved"):
        general.Decomposition(np.sum, 1, 1, name="pkafast.general.mean")


def test_a_failed_call_changes_nothing():
    total = general.Decomposition(lambda x: x.sum(0), 1, 1).update([[1, 2]])
    with pytest.raises(ValueError, match="shape"):
        total.update([[1, 2, 3]])
    with pytest.raises(ValueError, match="different functions"):
        total.merge(general.Decomposition(lambda x: x.max(0), 1, 1))
    squares, cubes = (general.Decomposition(lambda x, k=k: (x**k).sum(), 1, 1) for k in (2, 3))
    with pytest.raises(ValueError, match="different functions"):
        squares.merge(cubes)
    squares, cubes = (general.Decomposition(partial(np.linalg.norm, ord=k), 1, 1) for k in (2, 3))
    with pytest.raises(ValueError, match="different functions"):
        squares.merge(cubes)
    loaded = pk.from_bytes(total.to_bytes())
    with pytest.raises(ValueError, match="shape"):
        loaded.merge(general.Decomposition(lambda x: x.sum(0), 1, 1).update([[1]]))
    with pytest.raises(ValueError, match="holds no code"):
        loaded.update([[1, 2]])
    assert (total.count, total.value().tolist()) == (1, [1, 2])
