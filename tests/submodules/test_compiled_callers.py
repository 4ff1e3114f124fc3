"""Calls from Numba and Cython."""

import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest
from oracle import Exact, assert_mean_and_var
from patterns import PATTERNS, make, spaced
from processes import run_python

import pkafast as pk
from pkafast import jit
from pkafast._numba import backend as numba_backend

EXAMPLES = Path(__file__).parents[2] / "examples"


@numba.njit(fastmath=True)
def every_route(values):
    pushed = jit.empty()
    for value in values:
        pushed = jit.push(pushed, value)
    half = len(values) // 2
    first, second = jit.summarize(values[:half]), jit.summarize(values[half:])
    return pushed, jit.merge(second, first), jit.update(first, values[half:])


@pytest.mark.parametrize("name", PATTERNS)
def test_accuracy_inside_a_fastmath_caller(name):
    values = make(name, 20_000)
    exact = Exact(values)
    for state in (*every_route(values), *every_route(spaced(values))):
        assert_mean_and_var(jit.mean(state), jit.var(state, 1), exact, ddof=1)


@pytest.mark.parametrize("first", [np.int64(-(2**63)), np.uint64(2**64 - 5), np.int8(1)])
def test_integers_lose_nothing(first):
    for state in every_route(first + np.array([0, 1, 3, 4], first.dtype)):
        assert jit.var(state) == 2.5


def test_arrays_of_any_shape_and_empty_states():
    table = np.arange(12.0).reshape(3, 4)
    assert jit.var(jit.summarize(table)) == jit.var(jit.summarize(table.T)) == 143 / 12
    assert jit.summarize(np.empty(0)) == jit.merge(jit.empty(), jit.empty())
    assert np.isnan([jit.mean(jit.empty()), jit.var(jit.empty(), 0)]).all()
    with pytest.raises(numba.TypingError, match="real numbers"):
        jit.summarize(np.array([1j]))


def test_the_count_does_not_wrap():
    state = jit.from_moments(pk.Moments.from_stats(2**62, 1, 1))
    with pytest.raises(ValueError, match="count"):
        jit.merge(state, state)


def test_states_convert_without_losing_a_bit(rng):
    moments = pk.Moments().update(rng.normal(1e12, 1, 99), rng.random(99)).push(1e12)
    state = pickle.loads(pickle.dumps(jit.from_moments(moments)))
    assert jit.to_moments(state) == moments
    for richer in (pk.Moments(order=4), pk.Moments(0).push([1, 2])):
        with pytest.raises(ValueError, match="needs order 2"):
            jit.from_moments(richer)


def test_the_numba_backend_summarises_in_numba(monkeypatch):
    """With its arithmetic made to see twice the values, so does the accumulator."""
    summarize = numba_backend.summarize
    monkeypatch.setattr(
        numba_backend,
        "summarize",
        lambda views, *rest: summarize((2 * views[0], *views[1:]), *rest),
    )
    mirror = pk.Moments(0, backend="numba").update([[0.5, 0], [1, 0]], [1, 1])
    assert mirror.merge(pk.Moments(0).update([[6, 0], [7, 0]])).var().tolist() == [6.5, 0]
    assert pk.update((1, 1, 0), np.array([2.5]), backend="numba") == (2, 3, 4)


@pytest.mark.parametrize("options", [{"order": 3}, {"extrema": True}])
def test_what_numba_does_not_mirror_is_refused(options):
    with pytest.raises(ValueError, match="only order=2"):
        pk.Moments(backend="numba", **options)


def test_without_numba_the_extra_is_named_and_saved_state_still_opens():
    saved = pk.Moments(backend="numba").update([1, 5]).to_bytes()
    code = f"""
        import sys
        sys.modules["numba"] = None
        print(pk.from_bytes({saved!r}).copy().var())
        pk.Moments(backend="numba")
    """
    done = run_python(code, check=False)
    assert done.stdout == "4.0\n"
    assert "pkafast[numba]" in done.stderr.splitlines()[-1]


def test_a_downstream_cython_extension(tmp_path):
    shutil.copy(EXAMPLES / "cython" / "row_statistics.pyx", tmp_path)
    build = [sys.executable, "-m", "Cython.Build.Cythonize", "-i", "row_statistics.pyx"]
    subprocess.run(build, cwd=tmp_path, check=True)
    code = """
        from row_statistics import fold_rows, mean_and_variance
        table = np.random.default_rng(0).normal(1e12, 1, (3, 5000))
        expected = pk.Moments().push(1e12)
        found = fold_rows(expected, table)
        for row in table:
            expected.update(row)
        print(found == expected, mean_and_variance(np.array([2.0, 4.0]), 9, 1))
        try:
            fold_rows("text", table)
        except TypeError as error:
            print(error)
    """
    lines = run_python(code, cwd=tmp_path).splitlines()
    assert lines == ["True (3, 5.0, 13.0)", "expected a Moments, not str"]
