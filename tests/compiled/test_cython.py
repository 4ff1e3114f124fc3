"""Extensions that are built against `cython_api.pxd`."""

import importlib
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from processes import run_python

import pkafast as pk

EXAMPLES = Path(__file__).parents[2] / "examples"
pytestmark = pytest.mark.slow


def build(source, folder):
    shutil.copy(source, folder)
    command = [sys.executable, "-m", "Cython.Build.Cythonize", "-i", source.name]
    subprocess.run(command, cwd=folder, check=True)


@pytest.fixture(scope="module")
def calls(tmp_path_factory):
    if sys.platform != "linux":
        pytest.skip("needs a compiler with OpenMP")
    folder = tmp_path_factory.mktemp("cython")
    build(Path(__file__).with_name("calls.pyx"), folder)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        return importlib.import_module("calls")


def test_a_downstream_cython_extension(tmp_path):
    build(EXAMPLES / "cython" / "row_statistics.pyx", tmp_path)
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


def test_weights_strides_and_float32_give_the_bits_of_python(calls, rng):
    x, w = rng.normal(1e3, 1, 300)[::-3], rng.random(200)[::2]
    narrow = np.float32(x.repeat(2))[::2]
    expected = pk.Moments().update(x).update(narrow)
    refused = calls.weighted(pk.Moments(), x, narrow, -w, 0.5)
    assert refused == (expected, "weights must be finite and not negative, and so must their sum")
    expected.update(x, w).update(narrow, w).push(x[0], w[0])
    refused = calls.weighted(pk.Moments(), x, narrow, w, 2)
    assert refused == (expected, "the decay factor must be from 0 to 1, not 2.0")
    expected.decay(0.5)
    assert calls.weighted(pk.Moments(), x, narrow, w, 0.5) == (expected, expected.std(1))


def test_a_covariance_gives_the_bits_of_python(calls, rng):
    x, w = rng.normal(1e3, 1, (50, 4)), rng.random(50)
    narrow, start = np.float32(x), pk.Covariance().update(x)
    found, means, matrix = calls.rows(start, x, narrow, w)
    expected = start.copy().update(x, w).update(narrow).push(x[0]).push(narrow[0])
    expected = (expected + expected).decay(0.5)
    assert found == expected
    np.testing.assert_equal((means, matrix), (expected.mean(), expected.cov()))
    with pytest.raises(ValueError, match="has 4 columns, but the data so far had 2"):
        calls.rows(pk.Covariance().update(x[:, :2]), x, narrow, w)


def test_prange_starts_no_threads_and_passes_errors_on(calls):
    table = np.array([[1.0, 3.0], [0.0, 4.0]])
    found, allowed = calls.in_prange(table, 0)
    assert (found.tolist(), allowed) == ([1, 4], 0)
    with pytest.raises(ValueError, match="not negative"):
        calls.in_prange(table, -1)
