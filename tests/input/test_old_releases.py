"""A release of pandas, Polars or PyArrow that is too old is named as the cause."""

import re
from pathlib import Path

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import pkafast as pk
from pkafast._input import readers
from pkafast._input.readers.versions import OLDEST

ROOT = Path(__file__).parents[2]


@pytest.fixture
def pretend(monkeypatch):
    # PyArrow looks at pandas' version once, and must see the true one.
    pa.array(pd.Series([1.0]))

    def pretend(library, version):
        monkeypatch.setattr(library, "__version__", version)
        readers.reader_for.cache_clear()

    return pretend


@pytest.mark.parametrize(
    ("library", "version", "run"),
    [
        (pd, "2.2.1", lambda: pk.var(pd.Series([1.0]))),
        (pd, "1.5.3", lambda: pk.Grouped().update([1], pd.Categorical(["a"]))),
        (pl, "0.20.31", lambda: pk.var(pl.DataFrame({"a": [1.0]}))),
        (pl, "1.3.0", lambda: pk.move_mean(pl.Series([1.0]), 2)),
        (pa, "15.0.2", lambda: pk.Covariance().update(pa.table({"a": [1.0]}))),
    ],
)
def test_an_old_release_is_refused(library, version, run, pretend):
    pretend(library, version)
    name, oldest = OLDEST[library.__name__]
    with pytest.raises(TypeError, match=f"{name} {oldest} or newer, not {version}: upgrade"):
        run()


@pytest.mark.parametrize(
    "version", ["2.2.2", "2.10.0", "10.0.0rc1", "0+untagged.1", "0.1.dev170+g1", None]
)
def test_any_other_is_read(version, pretend):
    pretend(pd, version)
    assert pk.var(pd.Series([1.0, 3])) == 1


@pytest.mark.parametrize("package", OLDEST)
def test_the_oldest_is_stated_and_tested(package):
    name, oldest = OLDEST[package]
    assert f"{name} {oldest}" in (ROOT / "docs" / "platforms.md").read_text(encoding="utf-8")
    assert re.search(rf"{package}=={oldest}\b", (ROOT / ".ci" / "portability").read_text())
