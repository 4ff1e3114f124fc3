"""The states of `pkafast.jit`: values, bins and covariances."""

import pickle

import numba
import numpy as np
import pytest
from compiled import compiled
from oracle import GENERAL_TOLERANCE, Exact, assert_close, assert_mean_and_var
from patterns import PATTERNS, make, spaced

import pkafast as pk
from pkafast import jit

slow = pytest.mark.slow


@numba.njit(fastmath=True)
def every_route(values):
    pushed = jit.empty()
    for value in values:
        pushed = jit.push(pushed, value)
    half = len(values) // 2
    first, second = jit.summarize(values[:half]), jit.summarize(values[half:])
    return pushed, jit.merge(second, first), first + second, jit.update(first, values[half:])


@numba.njit(fastmath=True)
def push_each(state, values, weights):
    for i in range(len(values)):
        state = jit.push(state, values[i], weights[i])
    return state


@numba.njit(fastmath=True)
def tally(bins, places, values, weights):
    for k in range(len(values)):
        jit.push_at(bins, places[k], values[k], weights[k])
    return bins


def hard_weights(rng, n):
    return rng.choice([0, 1, 1e-3, 0.1, 7, 1e4], n, p=[0.1, 0.4, 0.1, 0.2, 0.19, 0.01])


@pytest.mark.parametrize("name", PATTERNS)
def test_accuracy_inside_a_fastmath_caller(name):
    values = make(name, 20_000)
    exact = Exact(values)
    for state in (*every_route(values), *every_route(spaced(values))):
        assert_mean_and_var(jit.mean(state), jit.var(state, 1), exact, ddof=1)


@slow
@pytest.mark.parametrize("first", [np.int64(-(2**63)), np.uint64(2**64 - 5), np.int8(1)])
def test_integers_lose_nothing(first):
    values = first + np.array([0, 1, 3, 4], first.dtype)
    for state in every_route(values):
        assert jit.var(state) == 2.5
    rows = push_each(jit.covariance(2), np.stack([values, values[::-1]], 1), np.ones(4))
    assert jit.cov(rows, 0).tolist() == [[2.5, -2.5], [-2.5, 2.5]]


@pytest.mark.parametrize("odd", [0.0, np.nan, np.inf, 1e200])
def test_pushes_give_the_bits_of_moments(odd, rng):
    values, weights = rng.normal(1e12, 1, 300), hard_weights(rng, 300)
    values[200] += odd
    weights[200] = 1
    moments = pk.Moments()
    for value, weight in zip(values, weights, strict=True):
        moments.push(value, weight)
    np.testing.assert_equal(push_each(jit.empty(), values, weights), jit.from_moments(moments))


def test_updates_give_the_bits_of_moments(rng):
    table, weights = rng.normal(1e12, 1, (50, 3)), rng.random((50, 3))
    state = jit.decay(jit.update(jit.summarize(table), table, weights), 0.5)
    moments = pk.Moments().update(table).update(table, weights).decay(0.5)
    assert jit.to_moments(state) == moments
    assert (jit.std(state, 1), jit.var(state, 1)) == (moments.std(1), moments.var(1))


def test_empty_states():
    assert jit.summarize(np.empty(0)) == jit.merge(jit.empty(), jit.empty()) == jit.empty()
    assert np.isnan([jit.mean(jit.empty()), jit.var(jit.empty(), 0)]).all()
    assert np.isnan([*jit.mean(jit.bins(2)), *jit.cov(jit.covariance(2)).flat]).all()


def test_adding_states_merges_them():
    a, b = jit.summarize(np.array([1.0, 2.0])), jit.summarize(np.array([6.0, 7.0]))
    assert a + b == sum([a, b], jit.empty()) == jit.merge(a, b)


def test_an_integer_that_may_be_none_loses_nothing():
    @numba.njit
    def push(state, x):
        # Without the loop, some Pythons would copy the call into both branches.
        given = x if x else None
        for _ in range(1):
            state = jit.push(state, given)
        return state

    assert jit.var(push(push(jit.empty(), 2**62 + 1), 2**62 + 3)) == 1


def test_a_state_that_may_be_none_or_has_other_types():
    @numba.njit
    def steadiest(x):
        best = None
        for i in range(2):
            state = jit.summarize(x[i:])
            if best is None or jit.var(state) < jit.var(best):
                best = state
        return jit.push(jit.merge(jit.update(best, x[:0]), best), jit.mean(best))

    state = steadiest(np.array([1.0, 2, 6, 7]))
    assert (state.count, jit.mean(state)) == (7, 5)
    all_floats = jit.State(*np.array(state))
    assert jit.push(all_floats, 5.0) == jit.push(state, 5.0)
    assert jit.var(all_floats, np.array(1)) == jit.var(state, 1)


@slow
def test_a_state_and_a_covariance_for_each_iteration_of_prange(rng):
    @numba.njit(parallel=True)
    def summarize(parts):
        bins = jit.bins(len(parts))
        covariances = [jit.covariance(2) for _ in range(len(parts))]
        for i in numba.prange(len(parts)):
            jit.update(bins[i], parts[i])
            jit.update(covariances[i], parts[i])
        total = jit.empty()
        for one in bins:
            total = jit.merge(total, one)
        return jit.var(total), jit.cov(jit.merge(covariances[0], covariances[1]))

    parts = rng.normal(size=(2, 50, 2))
    variance, matrix = summarize(parts)
    assert_close(variance, Exact(parts).var())
    np.testing.assert_allclose(matrix, np.cov(parts.reshape(-1, 2).T), 0, GENERAL_TOLERANCE)


def test_the_count_does_not_wrap():
    state = jit.from_moments(pk.Moments.from_stats(2**63 - 1, 1, 1))
    for add in (
        lambda: jit.merge(state, state),
        lambda: state + state,
        lambda: jit.push(state, 1.0),
    ):
        with pytest.raises(ValueError, match="count"):
            add()


@pytest.mark.parametrize("offset", [0, 1e8, 1e15])
def test_each_bin_is_accurate_at_its_own_offset(offset, rng):
    places, weights = rng.integers(4, size=2000), hard_weights(rng, 2000)
    values = offset * places / 3 + rng.normal(size=2000)
    bins = tally(jit.bins(5), places, values, weights)
    for i in range(4):
        exact = Exact(values[places == i], weights[places == i])
        assert_mean_and_var(jit.mean(bins)[i], jit.var(bins)[i], exact, GENERAL_TOLERANCE)
    assert np.isnan(jit.std(bins)[4])


@slow
def test_bins_of_any_shape_follow_moments(rng):
    rows, weights = rng.normal(1e9, 1, (9, 2, 3)), rng.random(9)
    bins = jit.bins((2, 3))
    assert np.shares_memory(jit.update(bins, rows, weights), bins)
    jit.decay(jit.push(bins, rows[0], 2.0), 0.5)
    moments = pk.Moments(0).update(rows, weights).push(rows[0], 2.0).decay(0.5)
    assert jit.to_moments(bins) == moments
    assert jit.from_moments(moments).tobytes() == bins.tobytes()
    assert jit.to_moments(jit.merge(bins, bins)) == moments + moments
    np.testing.assert_array_equal(jit.var(bins.T, 1), moments.var(1).T, strict=True)
    assert jit.to_moments(bins) == moments


@slow
def test_parts_of_bins_are_views():
    @numba.njit
    def fill(bins):
        jit.push_at(bins[1], 2, 5.0)
        jit.push_at(bins, (1, np.uint8(2)), 7.0)
        jit.push_at(bins[:, 0], 0, 1.0)
        jit.update(bins[0, 1], np.array([1, 3]))
        jit.decay(bins[0, 1], 0.5)
        jit.push(bins[0, 1], 8.0)
        return jit.mean(bins[1, 2]), jit.var(jit.merge(bins[0, 0], bins[1, 2]), 1)

    bins = jit.bins((2, 3))
    assert fill(bins) == pytest.approx((6, 28 / 3), rel=4e-15)
    np.testing.assert_equal(jit.mean(bins), [[1, 5, np.nan], [np.nan, np.nan, 6]])
    assert jit.to_moments(bins[1, 2]) == pk.Moments().push(5).push(7)


@pytest.mark.parametrize("width", [1, 2, 7, 10, 40])
@pytest.mark.parametrize("offset", [0, 1e15])
def test_a_covariance_is_accurate(width, offset, isa, rng):
    table, weights = offset + rng.normal(size=(200, width)), hard_weights(rng, 200)
    pushed = push_each(jit.covariance(width), table, weights)
    halves = [
        jit.update(jit.covariance(width), table[part], weights[part]) for part in np.s_[:90, 90:]
    ]
    exact = [Exact(column, weights) for column in table.T]
    for state in (pushed, jit.merge(*halves)):
        matrix = jit.cov(state)
        for i, j in {
            (0, 0),
            (0, width - 1),
            (width // 2, width - 1),
            (width - 1, max(width - 2, 0)),
        }:
            assert_close(matrix[i, j], exact[i].cov(exact[j], 1), GENERAL_TOLERANCE, exact[i].var())
        assert_mean_and_var(jit.mean(state)[-1], jit.var(state)[-1], exact[-1], GENERAL_TOLERANCE)


@pytest.mark.parametrize("odd", [0.0, np.nan, np.inf])
@pytest.mark.parametrize("width", [3, 9, 300])
def test_a_covariance_follows_the_accumulator(width, odd, isa, rng):
    table = rng.normal(1e9, 1, (12, width))
    table[7, 1] += odd
    expected = pk.Covariance()
    for row in table:
        expected.push(row)
    state = jit.decay(push_each(jit.covariance(width), table, np.ones(12)), 0.5)
    np.testing.assert_array_equal(jit.cov(state), expected.decay(0.5).cov())
    np.testing.assert_array_equal(jit.to_covariance(state).corr(), expected.corr())


def test_states_convert_and_travel_without_losing_a_bit(rng):
    moments = pk.Moments().update(rng.normal(1e12, 1, 99), rng.random(99)).push(1e12)
    assert jit.to_moments(pickle.loads(pickle.dumps(jit.from_moments(moments)))) == moments
    covariance = pk.Covariance().update(rng.normal(1e12, 1, (9, 3)))
    state = jit.from_covariance(covariance)
    received = np.frombuffer(bytearray(state.tobytes()), state.dtype)
    converted = jit.to_covariance(received)
    jit.push(received, np.ones(3))
    assert converted == covariance == jit.to_covariance(state)


@pytest.mark.parametrize(
    ("convert", "words"),
    [
        (lambda: jit.from_moments(pk.Moments(order=4)), "needs order 2"),
        (lambda: jit.to_moments(np.zeros(8)), "State or bins"),
        (lambda: jit.to_covariance(np.zeros(8)), "jit.covariance"),
        (lambda: jit.to_covariance(jit.covariance(2)[1:]), "not the whole"),
        (lambda: jit.from_covariance(pk.Covariance()), "no rows"),
        (lambda: jit.from_covariance(pk.Covariance("pairwise").push([1, np.nan])), "gaps"),
    ],
)
def test_what_does_not_convert(convert, words):
    with pytest.raises((TypeError, ValueError), match=words):
        convert()


ROWS = np.arange(6.0).reshape(3, 2)
LAST_IS_BAD = np.array([1.0, 1.0, -1.0])


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        (lambda b, c: jit.push_at(b, 2, 1.0, 1.0), IndexError, "index 2 is out of range"),
        (lambda b, c: jit.push_at(b, -1, 1.0, 1.0), IndexError, "index -1"),
        (lambda b, c: jit.push_at(b, 0, 1.0, -1.0), ValueError, "not negative"),
        (lambda b, c: jit.push_at(b, 0, 1.0, np.nan), ValueError, "finite"),
        (lambda b, c: jit.push_at(b, 1, 1.0, 1.7e308), ValueError, "overflows"),
        (lambda b, c: jit.push(b, ROWS[0], 1.7e308), ValueError, "overflows"),
        (lambda b, c: jit.push(b, np.ones(3), 1.0), ValueError, "shape"),
        (lambda b, c: jit.update(b, ROWS, LAST_IS_BAD), ValueError, "not negative"),
        (lambda b, c: jit.update(b, np.ones((3, 3)), np.ones(3)), ValueError, "shape"),
        (lambda b, c: jit.merge(b, jit.bins(3)), ValueError, "shape"),
        (lambda b, c: jit.decay(b, 1.5), ValueError, "from 0 to 1"),
        (lambda b, c: jit.push(c, np.ones(3), 1.0), ValueError, "3 columns, but .* had 2"),
        (lambda b, c: jit.push(c, ROWS[0], -1.0), ValueError, "not negative"),
        (lambda b, c: jit.update(c, ROWS, LAST_IS_BAD), ValueError, "not negative"),
        (lambda b, c: jit.update(c, ROWS, np.ones(2)), ValueError, "each of 3 rows"),
        (lambda b, c: jit.merge(c, jit.covariance(3)), ValueError, "3 columns"),
        (lambda b, c: jit.decay(c, np.nan), ValueError, "finite"),
        (lambda b, c: jit.covariance(0), ValueError, "at least one column"),
        (lambda b, c: jit.covariance(10**9), ValueError, "at most 20,000"),
    ],
)
def test_bad_input_changes_nothing(change, error, words):
    bins = jit.push_at(jit.update(jit.bins(2), ROWS, np.ones(3)), 1, 2.0, 1e308)
    covariance = jit.update(jit.covariance(2), ROWS, np.ones(3))
    before = bins.tobytes(), covariance.tobytes()
    with pytest.raises(error, match=words):
        change(bins, covariance)
    assert (bins.tobytes(), covariance.tobytes()) == before


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ("jit.summarize(x * 1j)", "real numbers"),
        ("jit.push(x, 1.0)", "a State, bins or a covariance"),
        ("jit.push(jit.bins(3), 1.0)", "see push_at"),
        ("jit.push_at(jit.bins(3), 1.5, 1.0)", "an integer for each"),
        ("jit.merge(jit.empty(), jit.bins(3))", "the same kind"),
        ("jit.cov(jit.bins(3))", "jit.covariance"),
    ],
)
def test_what_does_not_compile_is_named(expression, words):
    with pytest.raises(numba.TypingError, match=words):
        compiled(expression)(np.ones(3))


def test_read_only_bins_are_refused():
    with pytest.raises(numba.TypingError, match="writable"):
        jit.push_at(np.frombuffer(bytes(64), jit.bins(1).dtype), 0, 1.0)


def test_calls_with_unpacked_arguments_and_functions_as_arguments():
    pushed = numba.njit(lambda push, pair: (push(*pair), jit.push(*pair)))
    assert [it.count for it in pushed(jit.push, (jit.empty(), 1.0))] == [1, 1]
