"""Covariance, cov and corrcoef."""

from fractions import Fraction

import numpy as np
import pytest
from differential import assert_same_behaviour, infinity_to_nan, random_array, sprinkle
from oracle import GENERAL_TOLERANCE, Exact, assert_close
from patterns import LAYOUTS, PATTERNS, make, merge_at_random, random_split

import pkafast as pk


def assert_covariance(matrix, table, weights=None, ddof=1, columns=None):
    np.testing.assert_array_equal(matrix, matrix.T)
    exact = {i: Exact(table[:, i], weights) for i in columns or range(table.shape[1])}
    for i, x in exact.items():
        for j, y in exact.items():
            if i <= j:
                scale = (x.var(ddof) * y.var(ddof)) ** 0.5
                assert_close(matrix[i, j], x.cov(y, ddof), GENERAL_TOLERANCE, scale)


@pytest.mark.parametrize("width", [7, 30, 270], ids=["pairs", "tiles", "blas"])
@pytest.mark.parametrize("weighted", [False, True])
def test_hard_patterns_in_any_split(isa, width, weighted, rng):
    patterns = np.column_stack([make(name, 2500) for name in PATTERNS])
    table = patterns[:, np.resize(rng.permutation(len(PATTERNS)), width)]
    weights, columns = rng.random(len(table)) ** 4, range(width)[-len(PATTERNS) :]
    parts = [
        pk.Covariance().update(x, w if weighted else None)
        for x, w in random_split(rng, table, weights)
    ]
    parts = [
        merge_at_random(rng, parts),
        pk.Covariance().update(table, weights if weighted else None),
    ]
    for covariance in parts:
        assert_covariance(covariance.cov(), table, weights if weighted else None, columns=columns)
        correlation = covariance.corr()
        constant = np.ptp(table, axis=0) == 0
        np.testing.assert_array_equal(np.isnan(correlation), constant | constant[:, None])
        assert np.nanmax(np.abs(correlation)) == 1


@pytest.mark.parametrize("width", [1, 2, 3, 4, 5, 8, 13])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_dtypes_and_missing_rows(isa, width, layout, rng):
    small, lay = rng.integers(-99, 99, (2101, width)), LAYOUTS[layout]
    hidden = rng.random(small.shape) < 0.05
    for batch, kept in (
        (lay(small + 1e12), small),
        (lay(small.astype("f4")), small),
        (lay(small + 2**62), small),
        (np.ma.array(lay(np.where(hidden, 0, small + 2**62)), mask=hidden), small[~hidden.any(1)]),
        (lay(np.where(hidden, np.nan, small)), small[~hidden.any(1)]),
    ):
        covariance = pk.Covariance("omit").update(batch)
        assert covariance.count == covariance.weight == len(kept)
        assert_covariance(covariance.cov(), kept, columns={0, width - 1})


def test_a_table_wider_than_one_blas_call(rng):
    table = rng.integers(-9, 9, (30, 1100))
    covariance = pk.Covariance().update(table[:11] + 1e9).update(table[11:] + 1e9)
    np.testing.assert_allclose(covariance.cov(), np.cov(table.T), atol=1e-12, rtol=0)


def test_every_entry_at_every_edge_of_a_tile(isa, rng):
    for width in (*range(1, 35), 255, 256, 257, 530):
        table = rng.integers(-9, 9, (rng.integers(2, 40), width))
        for name in ("cov", "corrcoef"):
            table[:2] = [[0], [1]]  # no column is constant
            found = getattr(pk, name)(table + 1e12, rowvar=False)
            np.testing.assert_allclose(found, getattr(np, name)(table.T), atol=1e-13, rtol=0)
            np.testing.assert_array_equal(found, found.T)


@pytest.mark.parametrize(("rows", "width"), [(600_000, 2), (9000, 40), (9000, 260)])
def test_long_tables_on_any_number_of_threads(rows, width, rng):
    # Two values, so that rounding errors do not average out.
    table = rng.choice([0.1, 0.7], (rows, width), p=[0.3, 0.7])
    table[:, -1] = table[:, 0]
    matrices = []
    for threads in (1, 3):
        pk.set_num_threads(threads)
        matrices.append(pk.cov(table.T))
    np.testing.assert_array_equal(*matrices)
    high = Fraction(int(np.count_nonzero(table[:, 0] == 0.7)), rows)
    exact = high * (1 - high) * (Fraction(0.7) - Fraction(0.1)) ** 2 * rows / (rows - 1)
    assert_close(matrices[0][0, -1], exact, GENERAL_TOLERANCE)


def test_known_traps():
    rows = pk.Covariance()
    for row in ((1, 2), (2, 1), (6, 9)):
        rows.update([row])
    assert rows.cov()[0, 1] == 11
    nulls = np.ma.masked_invalid([[1, np.nan, 2, 6], [2, 5, 1, 9]])
    assert pk.cov(nulls, ddof=0)[0, 1] == pk.Covariance().update(nulls.T).cov(0)[0, 1] == 22 / 3
    assert pk.cov([2, 4, 9], aweights=[1, 1, 1]) == pk.cov([2, 4, 9], fweights=[1, 1, 1]) == 13
    assert pk.cov([1e308] * 4) == pk.cov([1e18 / 7] * 7) == 0


@pytest.mark.parametrize("width", [3, 14, 260])
def test_nan_and_infinity_spoil_only_their_own_column(width, rng):
    for special in (np.nan, np.inf):
        table = rng.normal(size=(9, width))
        table[4, 1] = special
        covariance = pk.Covariance().update(table[:5]).update(table[5:])
        np.testing.assert_equal(covariance.mean()[1], special)
        spoilt = np.arange(width) == 1
        np.testing.assert_array_equal(np.isnan(covariance.cov()), spoilt | spoilt[:, None])
        assert_covariance(covariance.update(table, np.zeros(9)).cov(), table, columns=[0, 2])


@pytest.mark.parametrize("power", [-600, 509, 900])
def test_one_call_results_do_not_overflow_early(power):
    table = np.tile([[1.0, 2, 6], [2, 1, 9]], 40)
    scaled = table * [[2.0**power], [1]]
    np.testing.assert_allclose(pk.corrcoef(scaled), np.corrcoef(table), 1e-14)
    np.testing.assert_allclose(pk.corrcoef(scaled * (1 + 1j)), np.corrcoef(table), 1e-14)
    with np.errstate(over="ignore"):
        assert_close(pk.cov(scaled, ddof=0)[0, 1], Fraction(22, 3) * Fraction(2) ** power, 1e-14)


def test_from_stats(rng):
    table = rng.normal(size=(50, 4))
    prior = pk.Covariance.from_stats(30, table[:30].mean(0), np.cov(table[:30].T))
    assert_covariance(prior.update(table[30:]).cov(), table)
    single = pk.Covariance.from_stats(1, table[0], np.full((4, 4), np.nan))
    assert_covariance(single.update(table[1:]).cov(), table)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda c: c.update([[1, 2, 3]]), "3 columns"),
        (lambda c: c.update([1, 2]), "shape"),
        (lambda c: c.update([[1, 2]], [1, 2]), "weights of shape"),
        (lambda c: c.update([[1, 2]], [-1]), "negative"),
        (lambda c: c.update([[1, np.nan]]), "NaN"),
        (lambda c: c.merge(c, pk.Covariance().update([[1]])), "1 columns"),
        (lambda c: c.decay(-1), "from 0 to 1"),
        (lambda c: pk.Covariance().update(np.broadcast_to(1.0, (10**9, 20_001))), "20,000"),
        (lambda c: pk.cov(np.broadcast_to(1.0, (10**6, 2))), "20,000"),
        (lambda c: c.from_stats(5, [0, 0], [[1, 0.5], [0, 1]]), "not symmetric"),
        (lambda c: c.from_stats(5, [0, 0], [[1, 2], [2, 1]]), "correlation"),
        (lambda c: c.from_stats(5, [0, 0], [[-1, 0], [0, 1]]), "negative"),
        (lambda c: c.from_stats(5, [0, 0, 0], np.eye(2)), "shapes"),
    ],
)
def test_a_failed_call_changes_nothing(call, cause):
    covariance = pk.Covariance("raise").update([[1, 2], [3, 5]])
    before = covariance.copy()
    with pytest.raises(ValueError, match=cause):
        call(covariance)
    assert covariance == before


@pytest.mark.parametrize("name", ["cov", "corrcoef"])
def test_random_calls_against_numpy(name, rng):
    shapes = [
        (),
        (0,),
        (1,),
        (6,),
        (6,),
        (0, 3),
        (3, 0),
        (1, 6),
        (6, 1),
        (6, 6),
        (6, 14),
        (14, 6),
        (2, 2, 2),
    ]
    for _ in range(1500):
        arguments = [random_array(rng, list("?qfddgD"), shapes) for _ in range(rng.integers(1, 3))]
        if rng.random() < 0.15 and arguments[0].size > 1:
            sprinkle(rng, arguments[0], np.nan)
        options = {"rowvar": bool(rng.integers(2))}
        if rng.random() < 0.2:
            options["dtype"] = "D" if any(it.dtype.kind == "c" for it in arguments) else "f"
        if name == "cov":
            options |= {
                "bias": bool(rng.integers(2)),
                "ddof": [None, None, 0, 2, 50, 0.5][rng.integers(6)],
            }
            good = {"fweights": rng.integers(1, 4, 6), "aweights": rng.uniform(0.5, 1, 6)}
            for key, weights in good.items():
                if rng.random() < 0.3:
                    options[key] = [
                        weights,
                        weights,
                        weights,
                        weights,
                        -weights,
                        weights + 0.5,
                        weights[None],
                        0 * weights,
                    ][rng.integers(8)]
        single_row = arguments[0].ndim == 2 and len(arguments[0]) == 1
        if single_row and not options["rowvar"] and np.lib.NumpyVersion(np.__version__) < "2.2.0":
            continue  # older NumPy ignored rowvar here
        assert_same_behaviour(
            getattr(pk, name),
            getattr(np, name),
            *arguments,
            adjust=None if any(it.dtype.char == "g" for it in arguments) else infinity_to_nan,
            **options,
        )
