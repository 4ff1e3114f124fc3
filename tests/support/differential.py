"""Calls a drop-in function and its namesake, and compares all that a caller could observe."""

import warnings

import numpy as np


def outcome(function, args, kwargs):
    kwargs = {key: it.copy() if key == "out" else it for key, it in kwargs.items()}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = function(*args, **kwargs)
        except Exception as error:
            return error, None
    assert kwargs.get("out", result) is result
    # One event can raise several floating-point warnings, worded after whichever ufunc met it.
    kinds = {str(each.message).rstrip(".").partition(" encountered")[0] for each in caught}
    return result, {
        "floating point" if kind in ("invalid value", "divide by zero") else kind for kind in kinds
    }


def assert_same_behaviour(
    ours, theirs, *args, adjust=None, compare_warnings=lambda it: it, **kwargs
):
    """`adjust` applies a documented difference to the namesake's result."""
    found, our_warnings = outcome(ours, args, kwargs)
    expected, their_warnings = outcome(theirs, args, kwargs)
    call = f"{theirs.__name__}{args!r} {kwargs!r}\ngave {found!r}\nnot {expected!r}"
    assert type(found) is type(expected), call
    if isinstance(expected, Exception):
        return
    is_complex_nan = np.iscomplexobj(expected) and np.isnan(expected).any()
    if is_complex_nan or np.any(np.asarray(args[0]) != np.asarray(args[0])):
        # Whether arithmetic on NaN raises a flag depends on the order of operations, and for a
        # complex root on the C library.
        our_warnings -= {"floating point"}
        their_warnings -= {"floating point"}
    assert compare_warnings(our_warnings) == compare_warnings(their_warnings), call
    assert (np.shape(found), np.asarray(found).dtype) == (
        np.shape(expected),
        np.asarray(expected).dtype,
    ), call
    expected = adjust(expected) if adjust else expected
    assert np.array_equal(np.ma.getmaskarray(found), np.ma.getmaskarray(expected)), call
    dtypes = [np.asarray(it).dtype for it in (expected, args[0])] + [np.dtype(kwargs.get("dtype"))]
    eps = max(np.finfo(dtype).eps for dtype in [*dtypes, np.dtype(float)] if dtype.kind in "fc")
    found, expected = (
        np.ma.filled(it, 0).astype(complex) for it in map(np.ma.asarray, (found, expected))
    )
    tolerance = float(eps) * (8 if eps > 1e-4 else 200)
    np.testing.assert_allclose(found, expected, tolerance, tolerance, err_msg=call)


def random_array(rng, dtypes, shapes):
    dtype, shape = np.dtype(rng.choice(dtypes)), shapes[rng.integers(len(shapes))]
    values = rng.uniform(0, 9, shape)
    if dtype.kind == "b":
        values = values > 4
    if dtype.kind == "c":
        values = values + 1j * rng.uniform(0, 9, shape)
    return np.asarray(values).astype(dtype)


def sprinkle(rng, values, special):
    if values.dtype.kind in "fc":
        values[rng.random(values.shape) < 0.25] = special


def infinity_to_nan(result):
    """With too few values NumPy divides by zero."""
    return np.where(np.isinf(result), np.nan, result)
