"""Limits are refused before the work, and rare input keeps within the bound on memory."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from memory import measures_memory, megabytes_beyond_the_result
from oracle import GENERAL_TOLERANCE

import pkafast as pk

REFUSED = """
    def refused(call):
        try:
            call()
        except ValueError as error:
            assert "groups times columns squared" in str(error)
        else:
            raise AssertionError("accepted")
"""


@measures_memory
@pytest.mark.parametrize(
    ("rows", "columns", "labels"),
    [
        (4010, 1000, "rows // 10"),
        (1_000_000, 32, "rows // 2"),
        (5000, 1000, "rows * (rows > 4500)"),
    ],
)
def test_too_many_covariances_are_refused_at_once(rows, columns, labels):
    setup = f"""{REFUSED}
    rows = np.arange({rows})
    values, labels = np.broadcast_to(1.0, ({rows}, {columns})), {labels}
    """
    call = "refused(lambda: pk.GroupedCovariance().update(values, labels))"
    assert megabytes_beyond_the_result(setup, call) < 60


@measures_memory
def test_the_groups_so_far_count_too():
    setup = f"""{REFUSED}
    values, labels = np.ones((400, 1000)), np.arange(400)
    groups = pk.GroupedCovariance().update(values[:2], [-1, -2])
    """
    assert megabytes_beyond_the_result(setup, "refused(lambda: groups.update(values, labels))") < 4


@measures_memory
@pytest.mark.parametrize("rare", [1e-160, 1e-60, 1e200, np.inf])
@pytest.mark.parametrize("call", ["move_beta(x, x, 300_000, 1)", "move_kurtosis(x, 300_000, 1)"])
def test_one_rare_value_in_a_long_window(rare, call):
    setup = f"x = np.random.default_rng(0).normal(size=700_000); x[350_000] = float('{rare}')"
    assert megabytes_beyond_the_result(setup, f"pk.{call}") < 4


@pytest.mark.parametrize("window", [8737, 8738, 8739, 26_215, 60_000])
def test_long_windows_after_a_rare_value(window, rng):
    x, y = rng.normal(size=(2, 130_000))
    y += x
    x[::50_000] = 0
    expected = pk.move_beta(y, x, window, 20)
    x[::50_000] = 1e-160
    np.testing.assert_allclose(pk.move_beta(y, x, window, 20), expected, GENERAL_TOLERANCE)


LABELS = {
    "integers": "numbers * 7919",
    "floats": "numbers + 0.5",
    "text": "numbers.astype('U7')",
    "times": "__import__('pandas').to_datetime(numbers * 999, unit='s')",
    "two keys": "[numbers // 1000, numbers % 1000 + 0.5]",
    "tuples": "list(zip((numbers // 7).tolist(), numbers.tolist()))",
}


@measures_memory
@pytest.mark.parametrize("labels", LABELS.values(), ids=LABELS)
def test_scores_of_many_labels_need_little_memory(labels):
    setup = f"""
        numbers = np.arange(250_000)
        labels = {labels}
        groups = pk.Grouped().update(numbers, labels)
    """
    assert megabytes_beyond_the_result(setup, "groups.standardize(numbers, labels)") < 4


@pytest.mark.parametrize("labels", LABELS.values(), ids=LABELS)
def test_scores_of_many_labels(labels, rng):
    def labels_of(numbers):
        return eval(labels, {"numbers": numbers})

    known, asked = np.arange(60_000), rng.integers(0, 66_000, 150_000)
    groups = pk.Grouped().update(known, labels_of(known))
    expected = np.where(asked < len(known), -asked, np.nan)
    np.testing.assert_array_equal(groups.standardize(0 * asked, labels_of(asked)), expected)


@pytest.mark.parametrize(
    "flags",
    [
        np.array([0.0, 1]),
        np.array([0, 1], "f4"),
        np.array([0, 1], "m8[h]"),
        pd.period_range("1970", periods=2, freq="M"),
        pa.array([0, 86_400_000], pa.date64()),
        pd.Categorical([0, 5]),
    ],
)
def test_many_labels_whose_first_key_starts_with_zeros(flags):
    users = np.tile(np.repeat(np.arange(40_000), 2), 2)
    keys = [flags.take(np.repeat([0, 1], 80_000)), users]
    values = np.tile([1.0, 3], 80_000)
    scores = pk.Grouped().update(values, keys).standardize(values, keys)
    np.testing.assert_array_equal(scores, values - 2)


def test_the_last_of_many_unsigned_labels_is_not_negative():
    labels = np.append(np.arange(100_000, dtype="u8") * 7919, np.uint64(2**64 - 1))
    scores = pk.Grouped().update([10, 20], [-1, -1]).standardize(np.ones(len(labels)), labels)
    assert np.isnan(scores).all()
