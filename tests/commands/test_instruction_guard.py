"""The rule for counts of instructions, and the series as plain asv sees them."""

import json
import math
import shutil

import pytest

from asv_benchmarks import series
from asv_benchmarks.charts import counted_statements
from dashboard import guard

RECORDED = {"toolchain": {"compiler": "12.2.0"}, "counts": {"var": 1000, "std": 500}}


@pytest.mark.parametrize(
    ("counts", "passes"),
    [
        ({"var": 1030, "std": 100}, True),
        ({"var": 1031, "std": 100}, False),
        ({"var": 1000}, False),
        ({"var": 1000, "std": 500, "new": 1}, False),
    ],
)
def test_a_count_may_rise_by_three_percent(counts, passes):
    lines, verdict = guard.judge(RECORDED | {"counts": counts}, RECORDED)
    assert (verdict, "record-instructions" in lines[-1]) == (passes, not passes)


def test_another_toolchain_is_named_and_not_judged():
    found = {"toolchain": {"compiler": "Clang 14"}, "counts": {"var": 9000}}
    (line,), verdict = guard.judge(found, RECORDED)
    assert (verdict, "compiler is Clang 14, not 12.2.0" in line) == (True, True)


def test_every_counted_call_has_a_record():
    recorded = json.loads(guard.RECORD.read_text())
    assert recorded["counts"].keys() == counted_statements().keys()
    assert recorded["toolchain"].keys() == guard.toolchain("avx2").keys()


def test_without_valgrind_the_series_are_skipped_with_a_message(monkeypatch, capsys):
    monkeypatch.setattr(shutil, "which", lambda _: None)
    assert math.isnan(series.track_count_small_var(series.count_instructions()))
    assert "valgrind is not installed" in capsys.readouterr().err


def test_plain_asv_measures_only_the_series_that_it_asks_for(monkeypatch):
    asked = []

    def read_together(figures, seconds):
        asked.extend(figures)
        return {name: [2000, 4000] for name in figures}

    monkeypatch.setattr(series, "read_together", read_together)
    assert not hasattr(series.track_small_var, "setup_cache")
    assert series.track_small_var()["samples"] == [2000, 4000]
    # A higher τ_a must reach asv as a lower number.
    assert series.track_tau_measured()["samples"] == [1 / 2000, 1 / 4000]
    assert math.isnan(series.track_other_load())
    assert asked == ["small_var", "tau_measured"]
