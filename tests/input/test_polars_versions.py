"""Polars has kept categories in several ways. `make portability` runs these on old releases."""

import contextlib

import polars as pl
import pytest

import pkafast as pk

KEYS = ["b", "a", "b", None, "c"]
VALUES = [1.0, 2.0, 3.0, 10.0, 20.0]


def among_others():
    with contextlib.nullcontext() if hasattr(pl, "Categories") else pl.StringCache():
        others = pl.Series(["z", "c"], dtype=pl.Categorical)
        keys = pl.Series(KEYS, dtype=others.dtype)
    return keys


@pytest.mark.parametrize(
    "make",
    [
        lambda: pl.Series(KEYS),
        lambda: pl.Series(KEYS, dtype=pl.Categorical),
        lambda: pl.Series(["unused", *KEYS], dtype=pl.Categorical)[1:],
        lambda: pl.Series(KEYS, dtype=pl.Enum(["a", "unused", "b", "c"])),
        among_others,
    ],
)
def test_text_and_categories_give_their_groups(make):
    frame = pl.DataFrame({"value": VALUES, "key": make()})
    for groups in (
        pk.Grouped().update(frame["value"], frame["key"]),
        pk.Grouped().update(frame, by="key"),
    ):
        assert groups.labels.tolist() == ["a", "b", "c"]
        assert groups.mean().ravel().tolist() == [2, 2, 20]
