"""An Online stays whole among threads and signal handlers, and keeps to its memory."""

import sys
import threading

import numpy as np
import pandas as pd
import pytest
from memory import measures_memory, megabytes_beyond_the_result
from online import assert_like
from processes import run_python

import pkafast as pk


@pytest.mark.parametrize("settings", ["move_std, 50", "move_std, None", "ewm_std, span=9"])
def test_threads_may_each_feed_their_own_labels(rng, settings):
    function, _, options = settings.partition(",")
    online, x = eval(f"pk.Online(pk.{settings})"), rng.normal(size=(3, 60_000, 2))
    found = [[] for _ in x]

    def feed(label):
        for part in np.split(x[label], [20_000, 20_001, 20_003, 40_000]):
            frame = pd.DataFrame({"a": part[:, 0], "b": pd.array(part[:, 1], "Float64")})
            found[label].append(online.extend(frame, by=np.full(len(part), label)))
            online.step([0, 0], label=-1 - label)
            online.drop(-1 - label)

    interval, threads = (
        sys.getswitchinterval(),
        [threading.Thread(target=feed, args=[k]) for k in range(3)],
    )
    sys.setswitchinterval(1e-5)
    try:
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
    finally:
        sys.setswitchinterval(interval)
    for table, parts in zip(x, found, strict=True):
        expected = eval(f"pk.{function}(table, {options}, axis=0)", {"pk": pk, "table": table})
        assert_like(np.concatenate(parts), expected)


@pytest.mark.skipif(sys.platform != "linux", reason="uses timers of signals")
def test_a_signal_handler_that_keeps_stepping_does_not_starve_a_long_call():
    code = """
        import signal
        x, online = np.arange(3e6), pk.Online(pk.move_mean, 4, 1)
        steps = []
        def step(*_):
            steps.append(online.step(len(steps), label=1))
            # Only now, so that a slow handler is not interrupted by the next.
            signal.setitimer(signal.ITIMER_REAL, 0.001)
        signal.signal(signal.SIGALRM, step)
        signal.setitimer(signal.ITIMER_REAL, 0.001)
        found = online.extend(x, by=np.zeros(len(x), int))
        signal.signal(signal.SIGALRM, signal.SIG_IGN)
        print(np.array_equal(found, pk.move_mean(x, 4, 1)), len(steps) > 0)
        print(steps == pk.move_mean(np.arange(len(steps)), 4, 1).tolist())
    """
    assert run_python(code).split() == ["True"] * 3


@pytest.mark.skipif(sys.platform != "linux", reason="uses timers of signals")
def test_ctrl_c_changes_nothing_in_a_call_that_had_to_start_again():
    code = """
        import signal
        online, expected = pk.Online(pk.move_std, None), pk.Online(pk.move_std, None)
        def overtake(*_):
            online.step(2.0)
            signal.signal(signal.SIGALRM, signal.default_int_handler)
            signal.setitimer(signal.ITIMER_REAL, 0.05)
        x = np.broadcast_to(1e200, 6_000_000)
        signal.signal(signal.SIGALRM, overtake)
        signal.setitimer(signal.ITIMER_REAL, 0.005)
        try:
            online.extend(x)
        except KeyboardInterrupt:
            expected.step(2.0)
            print(online == expected)
    """
    assert run_python(code) == "True"


@measures_memory
@pytest.mark.parametrize(
    ("settings", "kept_rows"), [("move_std, 60", 59), ("move_std, None", 0), ("ewm_var, com=5", 0)]
)
def test_a_label_costs_its_rows_and_a_few_hundred_bytes(settings, kept_rows):
    setup = f"""
        online, x, labels = pk.Online(pk.{settings}), np.ones(1000), np.arange(20_000)
        def feed():
            for part in np.split(labels, 20):
                for _ in range(130):
                    online.extend(x, by=part)
    """
    assert megabytes_beyond_the_result(setup, "feed()") * 1e6 / 20_000 < 8 * kept_rows + 900


@measures_memory
def test_labels_that_keep_changing_take_no_more_memory():
    setup = """
        online, x = pk.Online(pk.move_std, 5), np.ones(1000)
        def serve(days):
            for day in range(days):
                online.extend(x, by=np.arange(1000 * day, 1000 * day + 1000))
                online.drop(np.arange(1000 * day - 5000, 1000 * day - 4000))
    """
    short, long = (megabytes_beyond_the_result(setup, f"serve({days})") for days in (60, 600))
    assert long < 1.5 * short


@measures_memory
@pytest.mark.parametrize("settings", ["move_std, 60", "move_std, None", "ewm_var, com=5"])
def test_a_long_call_needs_little_memory(settings):
    setup = f"online, x = pk.Online(pk.{settings}), np.ones(4_000_000); online.extend(x[:99])"
    assert megabytes_beyond_the_result(setup, "online.extend(x)") < 4
