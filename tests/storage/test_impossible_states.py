"""Files with a right checksum, and numbers that no data could have left."""

import contextlib
import warnings

import numpy as np
import pytest
from accumulators import KINDS, ROWS

import pkafast as pk
from pkafast._storage.format import encode


def with_entry(accumulator, name, place, value):
    record = accumulator._snapshot()
    record.arrays[name].view(float)[place] = value
    return encode(record)


GROUPS = pk.Grouped(4, extrema=True).update([1, 2, 5], [0.0, 0.0, 0.5])
CLASSES = KINDS["class-covariances"].of(ROWS)


@pytest.mark.parametrize(
    ("accumulator", "name", "place", "value"),
    [
        (GROUPS, "key 0", 0, -0.0),
        (GROUPS, "moments", (0, 0), 0),
        (GROUPS, "moments", (2, 0), np.nan),
        (GROUPS, "moments", (2, 0), -2),
        (GROUPS, "moments", (5, 0), np.inf),
        (GROUPS, "moments", (11, 1), np.nan),
        (GROUPS, "moments", (12, 0), 3),
        (CLASSES, "comoments", (2, 1, 0), np.nan),
        (KINDS["covariance"].of(ROWS), "comoments", (1, 2), np.nan),
        (KINDS["pairwise"].of(ROWS), "pairs", (13, 1), np.nan),
        (KINDS["errors"].of(ROWS), "moments", (2, 1, 0), np.inf),
        (KINDS["window"].of(ROWS), "values", (3, 1, 1), np.nan),
    ],
)
def test_it_is_refused(accumulator, name, place, value):
    with pytest.raises(ValueError, match="damaged"):
        pk.from_bytes(with_entry(accumulator, name, place, value))


@pytest.mark.parametrize("name", KINDS)
def test_whatever_loads_goes_on_saving_and_loading(name):
    kind = KINDS[name]
    original = kind.of(ROWS)
    for array_name, array in original._snapshot().arrays.items():
        for place in list(np.ndindex(array.shape))[:: 1 + array.size // 60]:
            for value in (np.nan, np.inf, -1.0, -0.0, 1e300):
                try:
                    loaded = pk.from_bytes(with_entry(original, array_name, place, value))
                except ValueError:
                    continue
                # A count may be too near its limit, or a time too late.
                with contextlib.suppress(ValueError, TypeError), warnings.catch_warnings():
                    warnings.simplefilter("ignore", RuntimeWarning)
                    kind.feed(loaded, ROWS).merge(original)
                assert pk.from_bytes(loaded.to_bytes()) == loaded


EXTREMES = [0, 1, -1, 5e-324, 1e-160, 1e155, 9e307, 1.7976931348623157e308, np.inf, np.nan]


@pytest.mark.parametrize(
    "make",
    [
        lambda: pk.Moments(0, 8, extrema=True),
        lambda: pk.Moments(nan_policy="omit", extrema=True),
        lambda: pk.Moments(0, backend="numba"),
        pk.Covariance,
        lambda: pk.Covariance("pairwise"),
        lambda: pk.Grouped(4, extrema=True),
        pk.Grouped,
        pk.GroupedCovariance,
        pk.MeanSquaredError,
        lambda: pk.Window(5, 0, 4),
    ],
)
def test_whatever_extreme_data_leaves_is_possible(make, rng):
    for _ in range(300):
        accumulator, pool = make(), rng.choice(EXTREMES, 3) * rng.choice([-1, 1], 3)
        for _ in range(3):
            rows = rng.choice(pool, (rng.choice([1, 2, 9, 70]), 3))
            arguments = [rows]
            if hasattr(accumulator, "labels"):
                arguments.append(rng.integers(0, 2, len(rows)))
            if hasattr(accumulator, "mse"):
                arguments.append(rows[::-1])
            if not isinstance(accumulator, pk.Window) and rng.random() < 0.5:
                weights = rng.choice(rng.choice([0, 5e-324, 1e-200, 0.1, 1, 1e200], 2), len(rows))
                is_flat = getattr(accumulator, "axis", 0) is None
                arguments.append(weights[:, None] if is_flat else weights)
            accumulator.update(*arguments)
            if hasattr(accumulator, "decay") and rng.random() < 0.3:
                accumulator.decay(rng.choice([0, 1e-140, 0.3]))
            assert pk.from_bytes(accumulator.to_bytes()) == accumulator
