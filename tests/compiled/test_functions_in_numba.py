"""pkafast's own functions inside `@njit` give what they give in Python."""

import numba
import numpy as np
import pytest
from compiled import assert_as_in_python, compiled
from oracle import GENERAL_TOLERANCE, Exact, assert_close, assert_mean_and_var
from patterns import spaced

import pkafast as pk

slow = pytest.mark.slow


def any_layout(array):
    """Numba types every view with gaps alike, so one compilation serves all these strides."""
    return [spaced(array), spaced(array.T).T, spaced(array)[::-1]]


def hard_tables(rng):
    usual = rng.normal(1e9, 1, (37, 5))
    odd = usual.copy()
    odd[3, 0], odd[5, 1], odd[:, 2] = np.nan, np.inf, 7
    scales = [1e-200, 1e-160, 1, 1e150, 1e300]
    return [usual, odd, (usual - 1e9) * scales, usual[:1], usual[:0], rng.normal(size=(9000, 5))]


REDUCTIONS = [
    "pk.var(x), pk.mean(x), pk.std(x, ddof=1), pk.mean_var(x), pk.skew(x, None)",
    pytest.param("pk.nanvar(x, ddof=0.5), pk.nanmean(x), pk.nanstd(x, None)", marks=slow),
    "pk.var(x, k, ddof=1), pk.nanmean(x, axis=k)",
    pytest.param(
        "pk.std(x, k, None, None, 2), pk.mean(x, k), pk.mean_var(x, k, ddof=1)", marks=slow
    ),
    pytest.param(
        "pk.skew(x, k, False), pk.kurtosis(x, k), pk.kurtosis(x, k, False, False)", marks=slow
    ),
]


@pytest.mark.parametrize("expression", REDUCTIONS)
def test_reductions(expression, isa, rng):
    for table in hard_tables(rng):
        for axis in (0, 1, -1, 2, -3):
            assert_as_in_python(f"({expression})", "x, k", table, axis)


@slow
@pytest.mark.parametrize("dtype", ["f8", "f4", "i8", "u8", "i4", "u2", "i1", "?"])
def test_each_dtype_and_layout(dtype, rng):
    table = rng.integers(0, 100, (300, 6)).astype(dtype)
    if dtype in ("i8", "u8"):
        table += np.array(2**62, dtype)
    expression = """(
        pk.var(x), pk.mean(x[:, 1]), pk.nanstd(x[1]), pk.var(x, 0), pk.kurtosis(x),
        pk.cov(x, rowvar=False), pk.move_std(x, 3, axis=0), pk.update((2, 1.0, 1.0), x),
    )"""
    for view in any_layout(table):
        assert_as_in_python(expression, "x", view)


def test_a_single_result_has_the_dtype_that_python_gives():
    for dtype, expected in (("f4", numba.float32), ("i2", numba.float64)):
        function = compiled("pk.var(x)")
        function(np.ones(3, dtype))
        assert function.nopython_signatures[-1].return_type == expected


def test_every_length_of_a_vector(isa, rng):
    values = rng.normal(1e6, 1, 20_000)
    for length in (*range(70), 2047, 2048, 2049, 20_000):
        for vector in (values[:length], values[:length][::-1], values[:length:3]):
            assert_as_in_python("(pk.var(x), pk.mean(x), pk.skew(x))", "x", vector)


@slow
def test_more_axes_and_more_cells_than_are_summarised_at_once(rng):
    cube = rng.normal(size=(3, 4, 7001)) * 1e200
    for axis in (0, 1):
        assert_as_in_python("(pk.std(x, k), pk.skew(x, k))", "x, k", cube, axis)
    assert_as_in_python("(pk.var(x), pk.skew(x))", "x", np.array(3.0))
    assert_as_in_python("pk.skew(x, 1)", "x", np.array(3.0))


@slow
@pytest.mark.parametrize("axis", [None, 0, 1])
def test_weights(axis, rng):
    expression = "(pk.var(x, k, ddof=1, weights=w), pk.nanmean(x, k, weights=w))"
    for table in hard_tables(rng):
        rows, columns = table.shape
        for shape in ((rows,), (columns,), (rows, columns), (1, columns), (rows, 2)):
            weights = rng.integers(0, 4, shape) / 2
            assert_as_in_python(expression, "x, k, w", table, axis, weights)
    for bad in (-1.0, np.nan, np.inf, 0.0, 2.0):
        assert_as_in_python(expression, "x, k, w", np.ones((2, 2)), axis, bad)


def test_an_unsigned_axis_does_not_wrap():
    with pytest.raises(np.exceptions.AxisError):
        compiled("pk.var(x, k)", "x, k")(np.ones(3), np.uint64(2**64 - 1))


def test_a_bad_ddof():
    assert_as_in_python("pk.var(x, ddof=d)", "x, d", np.ones(3), np.nan)
    assert_as_in_python("pk.var(x, ddof=d)", "x, d", np.ones(3), 5.0)


@slow
def test_matrices(isa, rng):
    for table in hard_tables(rng):
        for expression in (
            "(pk.cov(x, rowvar=False), pk.corrcoef(x.T), pk.cov(x.T, ddof=0))",
            "(pk.cov(x[:, 0]), pk.corrcoef(x[:, 0]), pk.cov(x[:, 0], x[:, 4], ddof=2))",
        ):
            # Python rescales in pieces of another size.
            assert_as_in_python(expression, "x", table, tolerance=1e-14 * (len(table) == 37))
    both = "pk.cov(x, y, r, ddof=d)"
    x, y = rng.normal(size=(2, 4, 4))
    for other, rowvar, ddof in [
        (y, 0, 1),
        (y[:1], 0, 1),
        (y[:3], 0, 1),
        (y[:3], 1, 0),
        (y, 1, 0.5),
    ]:
        assert_as_in_python(both, "x, y, r, d", x, other, bool(rowvar), float(ddof))


@slow
@pytest.mark.parametrize("width", [8, 33, 257, 263, 520, 1100])
def test_wide_matrices_need_no_blas(width, isa, rng):
    table = rng.normal(size=(600, width))
    found = compiled("pk.cov(x, rowvar=False)")(table + 1e3)
    np.testing.assert_allclose(found, np.cov(table, rowvar=False), rtol=0, atol=1e-12)


def test_a_matrix_that_is_too_wide_is_refused_before_it_is_made():
    with pytest.raises(ValueError, match="at most 20,000 columns"):
        compiled("pk.cov(x, rowvar=False)")(np.ones((1, 10**6)))


def test_update(rng):
    priors = [(5, 1.0, 2.0), (0, np.nan, np.nan), (1, 3.0, 0.0), (2**62, 0.0, 1.0)]
    priors += [(-1, 0.0, 0.0), (3, 0.1, -1e-7), (1, 0.0, 1.0), (2, 0.0, 1.0), (2**63 - 1, 0.0, 1.0)]
    for prior in priors:
        for length in (0, 1, 500, 20_000):
            for ddof in (0, 2):
                batch = rng.normal(size=length)
                assert_as_in_python(
                    "pk.update(p, x, ddof=d)", "p, x, d", pk.Stats(*prior), batch, ddof
                )
    for count in (4.0, 4.5):
        assert_as_in_python("pk.update(p, x)", "p, x", (count, 1.0, 2.0), np.ones(2))


MOVING = {
    "mean": "x, w, m, k",
    "var": "x, w, m, k, 1, closed='left'",
    "std": "x, w, m, k, center=True, closed='both'",
    "zscore": "x, None, m, k, ddof=1",
    "skew": "x, w, m, k, bias=False",
    "kurtosis": "x, w, axis=k, fisher=False",
    "cov": "x, y, w, m, k",
    "corr": "y, x, w, m",
    "beta": "x=x, y=y, window=w, axis=k",
}


@pytest.mark.parametrize("name", [pytest.param(it, marks=[slow] * (it != "var")) for it in MOVING])
def test_moving(name, rng):
    expression = f"pk.move_{name}({MOVING[name]})"
    for table in hard_tables(rng):
        for window, least, axis in [
            (5, 2, 0),
            (600, 1, 0),
            (2, 2, -1),
            (0, 1, 0),
            (3, 4, 0),
            (3, 1, 2),
        ]:
            other = rng.normal(size=len(table))
            assert_as_in_python(expression, "x, y, w, m, k", table, other, window, least, axis)


EXPONENTIAL = {
    "mean": "x, alpha=d, adjust=a, axis=0",
    "var": "x, span=d, adjust=a, bias=True, axis=0",
    "std": "x, halflife=d, adjust=a, min_count=3",
    "cov": "x, x[::-1], com=d, adjust=a, axis=0",
    "corr": "x, x[::-1], com=d, span=d",
}


@slow
@pytest.mark.parametrize("name", EXPONENTIAL)
def test_exponential(name, rng):
    for table in hard_tables(rng):
        for decay in (0.25, 1.0, 7.5, -1.0, np.nan):
            for adjust in (True, False):
                assert_as_in_python(
                    f"pk.ewm_{name}({EXPONENTIAL[name]})", "x, d, a", table, decay, adjust
                )


def test_edges_that_are_known_only_when_it_runs():
    for closed in ("right", "left", "both", "neither", "open"):
        assert_as_in_python("pk.move_mean(x, 2, 1, closed=c)", "x, c", np.arange(5.0), closed)


@pytest.mark.parametrize("offset", [0, 1e8, 1e15])
def test_accuracy_inside_a_fastmath_caller(offset, rng):
    x, y = offset + rng.normal(size=(2, 3000))
    weights = rng.random(3000)
    expression = "(pk.mean_var(x), pk.var(x, weights=w), pk.cov(x, y)[0, 1], pk.move_var(x, 9)[-1])"
    both, weighted, covariance, moving = compiled(expression, "x, y, w", fastmath=True)(
        x, y, weights
    )
    exact = Exact(x)
    assert_mean_and_var(*both, exact)
    assert_close(weighted, Exact(x, weights).var(), GENERAL_TOLERANCE)
    assert_close(covariance, exact.cov(Exact(y), 1), GENERAL_TOLERANCE, exact.var())
    assert_close(moving, Exact(x[-9:]).var(), GENERAL_TOLERANCE)


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ("pk.var(x, keepdims=True)", "pk.var takes no keepdims"),
        ("pk.mean(x, None, np.float32)", "takes no dtype"),
        ("pk.std(x, where=x > 0)", "takes no where"),
        ("pk.skew(x, nan_policy='omit')", "takes no nan_policy"),
        ("pk.cov(x, aweights=x)", "takes no aweights"),
        ("pk.move_std(x, 2, by=x)", "takes no by"),
        ("pk.ewm_mean(x, halflife=2, times=x)", "takes no times"),
        ("pk.update((1, 1.0, 0.0), x, backend='numba')", "takes no backend"),
        ("pk.var(x, (0,))", "axis must be None or one integer"),
        ("pk.var(x, dof=1)", "'dof'"),
        ("pk.var(x * 1j)", "a must be an array of real numbers"),
        ("pk.var([1.0, 2.0])", "a must be an array"),
        ("pk.move_std(x, '2h')", "window must be an integer"),
        ("pk.update((1, x, x), x)", "Stats of three numbers"),
    ],
)
def test_what_does_not_compile_is_named(expression, words):
    with pytest.raises(numba.TypingError, match=words):
        compiled(expression)(np.ones(3))


def test_options_that_are_left_out_or_may_be_none():
    @numba.njit
    def spread(x, weights=None, ddof=0):
        least = 1 if ddof else None
        return pk.var(x, weights=weights, ddof=ddof), pk.move_mean(x, 2, least)[0]

    x = np.array([1.0, 3.0])
    np.testing.assert_equal([spread(x), spread(x, np.array([1, 1]), 1)], [(1, np.nan), (2, 1)])
