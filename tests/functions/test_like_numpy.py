"""The mean and variance functions against NumPy's, across their arguments."""

import functools
from fractions import Fraction

import numpy as np
import pytest
from differential import assert_same_behaviour, infinity_to_nan, random_array, sprinkle

import pkafast as pk

NAMES = ["mean", "var", "std", "nanmean", "nanvar", "nanstd"]
DTYPES = [*"?bHqefdgFD", ">f8"]
SHAPES = [(), (0,), (1,), (6,), (0, 3), (3, 0), (4, 1), (5, 3), (2, 3, 4)]
AXES = [None, None, 0, 0, 1, -1, (), (0, 1), (-1, 0), (0, 0), 3, 1.0, np.int8(0)]


def random_options(rng, name, values):
    options = {"axis": AXES[rng.integers(len(AXES))]}
    if rng.random() < 0.3:
        options["keepdims"] = True
    if rng.random() < 0.2:
        options["where"] = rng.random(values.shape[rng.integers(2) :]) < 0.7
    if rng.random() < 0.2:
        options["dtype"] = rng.choice(["D"] if values.dtype.kind == "c" else ["f", "d"])
    try:
        kept = np.sum(values, options["axis"], keepdims=True)
    except (ValueError, TypeError):
        return options
    if rng.random() < 0.2:
        shape = np.sum(values, options["axis"], keepdims="keepdims" in options).shape
        options["out"] = np.zeros(
            shape if rng.random() < 0.9 else (7,), "D" if values.dtype.kind == "c" else "d"
        )
    if "mean" not in name:
        options["ddof" if rng.random() < 0.7 else "correction"] = rng.choice(
            [0, 0, 1, 1.5, 3]
        ).item()
        if rng.random() < 0.2 and values.dtype.kind in "fc":
            options["mean"] = np.full_like(kept, 4)
    return options


@pytest.mark.parametrize("name", NAMES)
def test_random_calls(name, rng):
    for _ in range(1500):
        values = random_array(rng, DTYPES, SHAPES)
        if rng.random() < 0.3:
            sprinkle(rng, values, np.nan)
        options = random_options(rng, name, values)
        adjust = infinity_to_nan if values.dtype.char != "g" else None
        assert_same_behaviour(
            getattr(pk, name), getattr(np, name), values, adjust=adjust, **options
        )


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    "values",
    [
        [1, np.inf, 2],
        [np.inf, -np.inf],
        3,
        [True, False],
        [[1, 2], [3]],
        ["a"],
        np.array([Fraction(1, 2), 2.5], object),
        np.array([1, 5], "m8[s]"),
        np.float32([-3e38, 3e38, 0]) * np.float32(1e-30),
        range(5),
    ],
)
def test_unusual_values(name, values):
    assert_same_behaviour(getattr(pk, name), getattr(np, name), values)


@pytest.mark.parametrize("name", NAMES[:3])
def test_masked_arrays(name, rng):
    for _ in range(300):
        values = random_array(rng, list("bqfdD"), SHAPES[2:4] + SHAPES[6:])
        masked = np.ma.array(values, mask=rng.random(values.shape) < 0.4)
        options = {"axis": rng.choice([None, 0, -1]), "keepdims": bool(rng.integers(2))}
        if name != "mean":
            options["ddof"] = int(rng.integers(2))
        assert_same_behaviour(getattr(pk, name), getattr(np, name), masked, **options)


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize("name", NAMES)
def test_matrices_and_integer_results(name):
    ours, theirs = getattr(pk, name), getattr(np, name)
    for axis in (None, 0, 1):
        assert_same_behaviour(ours, theirs, np.matrix([[1.0, 2], [4, 8]]), axis=axis)
    assert_same_behaviour(ours, theirs, np.array([1, 2, 6]), dtype=int)
    assert_same_behaviour(ours, theirs, np.array([1.0, 2, 6]), out=np.zeros((), int))


def test_ddof_and_correction_together():
    assert_same_behaviour(pk.var, np.var, [1, 2], ddof=1, correction=1)


def test_warnings_point_at_the_caller_and_obey_errstate():
    with np.errstate(invalid="ignore"), pytest.warns(RuntimeWarning, match="Degrees") as caught:
        pk.var([1.0], ddof=1)
    assert [each.filename for each in caught] == [__file__]
    with np.errstate(invalid="raise"), pytest.raises(FloatingPointError):
        pk.var([1, np.inf])


def test_out_may_overlap_the_input_and_survives_a_failure():
    table = np.array([[1.0, 2], [3, 6]])
    with pytest.raises(ValueError, match="negative"):
        pk.var(table, 0, out=table[0], weights=[1, -1])
    assert pk.var(table, 0, out=table[0]).tolist() == [1, 4]


@pytest.mark.parametrize("dtype", "qefdgD")
def test_mean_var_is_mean_and_var(dtype, rng):
    values = random_array(rng, [dtype], [(9, 4)])
    for options in ({}, {"axis": 0, "keepdims": True}, {"axis": 1, "weights": [1, 2, 0, 3]}):
        for batch in (values, np.ma.array(values, mask=np.eye(9, 4))):
            found = pk.mean_var(batch, ddof=1, **options)
            expected = pk.mean(batch, **options), pk.var(batch, ddof=1, **options)
            for ours, theirs in zip(found, expected, strict=True):
                assert (type(ours), ours.dtype) == (type(theirs), theirs.dtype)
                np.testing.assert_allclose(ours, theirs, 4e-15)
    with pytest.raises(ValueError, match="NaN"):
        pk.mean_var([1, np.nan], nan_policy="raise")


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("dtype", "?hqefdFD")
def test_an_array_and_a_container_of_it_agree(isa, name, dtype, rng):
    class Container(np.ndarray):
        pass

    function = getattr(pk, name)

    @functools.wraps(function)
    def general(a, **kwargs):
        return function(a.view(Container), **kwargs)

    for _ in range(60):
        values = random_array(rng, [dtype], [(70,), (9, 40), (70, 3), (3, 4, 30)])[::-1, ...]
        options = random_options(rng, name, values)
        assert_same_behaviour(function, general, values, **options)


def test_mean_var_with_the_most_axes():
    values = np.array([1.0, 5.0]).reshape((2,) + (1,) * 63)
    assert [it.item() for it in pk.mean_var(values, 0, keepdims=True)] == [3, 4]


def test_lists_of_plain_numbers():
    for values in ([1, 2.5], [[1, 2], (3, 6)], [2**63, 1], [1, True], [[1, 2], [3, [4]]], [[], []]):
        assert_same_behaviour(pk.var, np.var, values)
    endless = []
    endless.append(endless)
    with pytest.raises(ValueError, match="nested"):
        pk.var(endless)
