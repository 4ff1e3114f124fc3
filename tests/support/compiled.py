"""Runs one expression both in Python and inside `@njit`."""

import functools
import warnings

import numba
import numpy as np

import pkafast as pk
from pkafast import jit


@functools.cache
def compiled(expression, parameters="x", **options):
    names = {"pk": pk, "jit": jit, "np": np}
    return numba.njit(eval(f"lambda {parameters}: {expression}", names), **options)


def outcome(function, arguments):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return function(*arguments)
        except (ValueError, IndexError) as error:
            return error


def assert_same_result(found, expected, tolerance=0):
    if isinstance(expected, Exception):
        assert type(found) is type(expected), found
        assert str(expected).endswith(str(found))
    elif isinstance(expected, tuple):
        assert type(found) is type(expected)
        for ours, theirs in zip(found, expected, strict=True):
            assert_same_result(ours, theirs, tolerance)
    else:
        assert not isinstance(found, Exception), found
        # Numba hands every float back to Python as a float.
        is_array = isinstance(expected, np.ndarray)
        assert isinstance(found, np.ndarray) == is_array
        np.testing.assert_allclose(found, expected, rtol=tolerance, strict=is_array)


def assert_as_in_python(expression, parameters, *arguments, tolerance=0):
    """The same bits, dtype and shape, or the same error. Compiled code must not warn."""
    function = compiled(expression, parameters)
    expected = outcome(function.py_func, arguments)
    try:
        found = function(*arguments)
    except (ValueError, IndexError) as error:
        found = error
    assert_same_result(found, expected, tolerance)
