"""Lists as Python and JSON make them: long integers beside floats, and None."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pkafast as pk

LONG = 2**60
ROWS = np.array([[0, 5], [2, 1], [1, 7], [9, 3]])
# Each gives the same for any offset of the first column.
CALLS = {
    "var": lambda x: pk.var(x, 0),
    "weighted": lambda x: pk.std(x, 0, weights=[1, LONG / 2**59, 3, 1]),
    "nanvar": lambda x: pk.nanvar(x, 0),
    "mean_var": lambda x: pk.mean_var(x, 0)[1],
    "kurtosis": pk.kurtosis,
    "cov": lambda x: pk.cov(x, rowvar=False),
    "rescaled": lambda x: pk.corrcoef(x, [1e300, 0, -1e300, 5e299], rowvar=False),
    "complex": lambda x: pk.cov(x, [1j, 0, 1, 2], rowvar=False),
    "nancov": lambda x: pk.nancov(x, [1, np.nan, 2, 3], rowvar=False),
    "nancorrcoef": lambda x: pk.nancorrcoef(x, [1e300, np.nan, 0, 1e299], rowvar=False),
    "move_var": lambda x: pk.move_var(x, 3, axis=0),
    "ewm_corr": lambda x: pk.ewm_corr(x, ROWS[::-1], span=3, axis=0),
    "Moments": lambda x: pk.Moments(0).update(x).update(x).var(),
    "Numba": lambda x: pk.Moments(0, backend="numba").update(x).var(),
    "standardize": lambda x: pk.Moments(0).update(x).standardize(x),
    "Covariance": lambda x: pk.Covariance().update(x).update(x).cov(),
    "Grouped": lambda x: pk.Grouped().update(x, [0, 0, 1, 1]).var(),
    "Window": lambda x: pk.Window(3, 0).update(x).var(),
    "Exact": lambda x: pk.Exact(0).update(x).var(),
    "errors": lambda x: pk.MeanSquaredError().update(x, x).r2(),
}
CONTAINERS = {
    "lists": lambda a, b: [*map(list, zip(a.tolist(), b.tolist(), strict=True))],
    "scalars": lambda a, b: [*zip(a, b, strict=True)],
    "ranges and lists": lambda a, b: [
        range(a[0], 0, int(b[0]) - int(a[0])),
        *zip(a[1:], b[1:], strict=True),
    ],
    "pandas": lambda a, b: pd.DataFrame({"a": a, "b": b}),
    "Arrow": lambda a, b: pa.table({"a": a, "b": b}),
}


@pytest.fixture(autouse=True)
def _long_doubles_are_doubles(monkeypatch):
    """As on Windows and Apple silicon."""
    pk.Moments(0, backend="numba")  # whose import reads the name
    monkeypatch.setattr(np, "longdouble", np.float64)


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("container", CONTAINERS)
def test_long_integers_beside_floats_keep_their_digits(call, container):
    given = CONTAINERS[container](LONG + ROWS[:, 0], ROWS[:, 1] * 1.0)
    assert_allclose(CALLS[call](given), CALLS[call](ROWS), 1e-13, 1e-13)


def test_other_mixtures():
    assert pk.nanvar([LONG, LONG + 2, np.nan]) == 1
    assert pk.Moments().update([2**70, 2**70 + 2, None]).var() == 1
    assert pk.var(range(2**70, 2**70 + 3)) == 2 / 3
    assert pk.Moments().update([LONG + 1, Decimal(LONG) + 2, Fraction(LONG + 3)]).var() == 2 / 3
    assert pk.cov([LONG + ROWS[:, 0], ROWS[:, 1] * 1.0])[0, 0] == pytest.approx(50 / 3, 1e-14)
    assert pk.var([[LONG + 1, 0.5]], 0, mean=[LONG + 3, 0.5]).tolist() == [4, 0]
    assert pk.mean([1, 3], weights=[3 * LONG, LONG * 1.0]) == 1.5
    assert pk.algorithms.two_pass([LONG, LONG * 1.0], [LONG]).mean == LONG
    assert pk.general.mean().update([LONG, LONG * 1.0]).value() == LONG
    parts = iter([pa.table({"x": [LONG + 1, LONG + 3]}), pa.table({"x": [np.nan]})])
    assert pk.move_var(parts, 3, 1)[-1] == 1


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("container", [list, lambda it: np.array(it, object)])
def test_none_is_missing(call, container):
    masked = np.ma.masked_equal(ROWS, 7)
    assert_allclose(CALLS[call](container(masked.tolist())), CALLS[call](masked), 1e-13)


@pytest.mark.parametrize("policy", ["propagate", "omit", "raise"])
def test_none_in_one_observation(policy):
    assert pk.Moments(nan_policy=policy).update([1, None, 3]).push(None).mean() == 2
    assert pk.Exact(nan_policy=policy).push(1).push(None).count == 1
    assert_array_equal(pk.Moments(0, nan_policy=policy).push([1, None]).count, [1, 0])
    assert pk.Window(2).update([1, 5]).push(None).mean() == 5
    assert pk.mean([1, 5, 9], weights=[1, None, 1]) == 5
    with pytest.raises(TypeError, match="NoneType"):
        pk.Moments().update(None)


def test_decimals_beyond_float64_are_refused():
    with pytest.raises(ValueError, match="too large for float64"):
        pk.move_var([Decimal("1e400")] * 2, 2)


@pytest.mark.skipif(np.finfo(np.longdouble).nmant < 63, reason="longdouble is a double")
def test_numpy_gets_all_digits_where_it_is_asked_for_long_doubles():
    assert pk.cov([2**60, 2**60 + 2, 2**60 + 6, 2.0**60], dtype=np.longdouble) == 8


def test_none_may_stand_for_a_whole_row():
    for blank in (pk.Moments(0), pk.Exact(0), pk.Covariance()):
        assert blank.copy().push(None).push([1, 2]).push(None) == blank.copy().push([1, 2])
    assert pk.Window(2, 0).push([1, 2]).push([3, 4]).push(None).mean().tolist() == [3, 4]
    with pytest.raises(ValueError, match="first row"):
        pk.Window(2, 0).push(None)
