"""When a best time counts as confirmed, on a made-up host whose clock only the samples move."""

import subprocess
import sys
import time
from types import SimpleNamespace

import pytest

from pkafast import costmodel
from pkafast.costmodel import _measure, _operations, _sampling
from pkafast.costmodel._sampling import best_times, doubt_about_many, ratio_range, timing


@pytest.fixture
def host(monkeypatch):
    host = SimpleNamespace(now=0.0, own_share=1.0, other_cores=0.0)

    def sampler(time_at):
        def sample():
            host.now += 0.01
            return time_at(host.now)

        return sample

    def own():
        return host.now * host.own_share

    host.sampler = sampler
    clocks = SimpleNamespace(perf_counter=lambda: host.now, thread_time=own, process_time=own)
    monkeypatch.setattr(_sampling, "time", clocks)
    monkeypatch.setattr(
        _sampling, "_cpu_seconds_of_host", lambda: own() + host.now * host.other_cores
    )
    return host


def test_a_slow_phase_of_a_few_seconds_does_not_confirm_itself(host):
    (found,) = best_times({"a": host.sampler(lambda now: 1.3 if now < 5.5 else 1)}, 20).values()
    assert (found, found.repeats, found.doubt) == (1, (1, 1, 1.3), None)
    assert 7 <= host.now < 8


def test_a_steady_time_takes_six_seconds(host):
    assert best_times({"a": host.sampler(lambda now: 2)}, 20)["a"].doubt is None
    assert 6 <= host.now < 7


def test_a_time_seen_once_is_doubted_at_the_limit_and_gets_more_turns(host):
    turns = []
    lone = host.sampler(lambda now: turns.append("lone") or (1 if 2.3 < now < 2.6 else 1.2))
    steady = host.sampler(lambda now: turns.append("steady") or 5)
    found = best_times({"lone": lone, "steady": steady}, 20)
    assert found == {"lone": 1, "steady": 5}
    assert found["lone"].doubt == "not confirmed in 20 s: the next best time was 20% longer"
    assert found["steady"].doubt is None
    assert turns.count("lone") > 2 * turns.count("steady")
    assert 20 <= host.now < 21


def test_a_short_run_confirms_nothing(host):
    assert "less than 6 s" in best_times({"a": host.sampler(lambda now: 2)}, 1)["a"].doubt


@pytest.mark.parametrize(
    ("own_share", "other_cores", "is_busy"), [(1, 1, True), (0.5, 0, True), (0.98, 0.2, False)]
)
def test_other_programs_make_the_host_busy(host, own_share, other_cores, is_busy):
    host.own_share, host.other_cores = own_share, other_cores
    doubt = best_times({"a": host.sampler(lambda now: 2)}, 20)["a"].doubt
    assert doubt == ("the host was busy: other programs used 1.0 cores" if is_busy else None)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells")
def test_the_work_of_another_process_is_counted():
    def others():
        return _sampling._cpu_seconds_of_host() - time.process_time()

    before = others()
    loop = "import time\nwhile time.process_time() < 0.3: pass"
    subprocess.run([sys.executable, "-c", loop], check=True)
    assert others() - before > 0.2


def test_one_cold_call_does_not_shorten_the_samples():
    calls = []

    def run(repeats):
        calls.append(repeats)
        return (1e-3 if len(calls) == 1 else 5e-8) + 1e-8 * repeats

    assert _sampling.warm_sampler(run)() == pytest.approx(1e-8, rel=0.01)


def test_a_ratio_spans_the_next_best_times():
    assert ratio_range(timing(8, (8, 10), None), timing(2, (2, 4), None)) == [2, 4, 5]


def test_a_tenth_of_many_times_may_be_in_doubt():
    good, bad = timing(1, (1, 1), None), timing(1, (1, 2), "why")
    assert doubt_about_many([good] * 18 + [bad] * 2) is None
    assert "3 of 20" in doubt_about_many([good] * 17 + [bad] * 3)
    assert doubt_about_many([bad] * 3) == "why"


@pytest.mark.parametrize(
    ("twice", "doubt", "expected"),
    [
        (2.1, None, None),
        (0.85, None, "twice the steps took 0.85 times as long, instead of 2"),
        (1, "busy", "busy; twice the steps took 1.00 times as long, instead of 2"),
    ],
)
def test_a_wrong_doubling_is_a_doubt(twice, doubt, expected):
    probe = _operations.probes_of("native")[0]
    times = {(probe, 1): timing(1, (1, 1), doubt), (probe, 2): timing(twice, [twice] * 2, None)}
    assert _operations.doubt_about([probe], times) == expected


def test_the_public_functions_give_plain_floats_and_log_their_doubt(host, monkeypatch, caplog):
    sample = host.sampler(lambda now: 2.0)
    monkeypatch.setattr(_measure, "warm_sampler", lambda run: sample)
    monkeypatch.setattr(_operations, "_seconds_per_step", lambda probe, times: times * sample())

    def measured(**options):
        return [costmodel.measure("pka", 5, 5, **options), *costmodel.measure_unit_costs(**options)]

    assert [(type(it), it) for it in measured()] == [(float, 2)] * 3
    host.other_cores = 1
    assert measured(seconds=-1) == [2] * 3
    assert caplog.messages == []
    measured()
    assert ["busy" in it for it in caplog.messages] == [True] * 2


@pytest.mark.parametrize("count", [0, 5, 70_000])
def test_timed_values_start_where_they_are_asked_to(count):
    values = _measure._aligned_values(count, 2048)
    assert values.size == count
    assert not count or (values.ctypes.data % 4096, abs(values).max() < 9) == (2048, True)
