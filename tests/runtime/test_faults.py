"""A state stays whole through Ctrl-C, a lack of memory, and readers in other threads."""

import ast
import pickle
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from accumulators import KINDS, ROWS
from memory import megabytes_beyond_the_result
from processes import run_python

import pkafast as pk

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="uses /proc and timers of signals")
OLD, NEW = ("raised", "old"), ("done", "new")


def outcomes_of(method, **environment):
    code = f"""
        import sys
        sys.path.insert(0, {str(Path(__file__).parents[1] / "support")!r})
        from faults import UPDATES, Trial, data
        names = data()
        print({{case: Trial(case, names).{method}() for case in UPDATES}})
    """
    return ast.literal_eval(run_python(code, PKAFAST_NUM_THREADS="2", **environment))


@linux_only
@pytest.mark.slow
def test_ctrl_c_leaves_the_old_state():
    for case, (first, *later) in outcomes_of("under_signals").items():
        assert first == OLD, case
        # A signal that comes during the commit is raised after it.
        assert set(later) <= {OLD, NEW, ("raised", "new")}, case


@linux_only
@pytest.mark.measures_memory
@pytest.mark.slow
def test_a_lack_of_memory_leaves_the_old_state():
    # Freed memory goes back at once, so that the limit is met.
    found = outcomes_of("with_ever_more_room", MALLOC_MMAP_THRESHOLD_="65536", MALLOC_ARENA_MAX="1")
    for case, (*failures, last) in found.items():
        assert (set(failures), last) == ({OLD}, NEW), case


@linux_only
@pytest.mark.measures_memory
def test_pushes_until_memory_runs_out():
    code = """
        import resource
        window, usual = pk.Window(1e9), resource.getrlimit(resource.RLIMIT_AS)
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 8_000_000, usual[1]))
        taken = 0.0
        try:
            while True:
                window.push(taken, taken)
                taken += 1
        except MemoryError:
            resource.setrlimit(resource.RLIMIT_AS, usual)
        print(window.count == taken, window.push(taken, taken).mean() == taken / 2)
    """
    assert run_python(code) == "True True"


@linux_only
@pytest.mark.measures_memory
def test_ctrl_c_stops_a_window_function_early():
    """Results that were never written take no memory."""
    code = """
        import signal
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        for value in (np.int64(2**60 + 1), 1e200):
            for call in (lambda x: pk.move_var(x, 20), lambda x: pk.ewm_var(x, span=20)):
                signal.setitimer(signal.ITIMER_REAL, 0.01)
                try:
                    call(np.broadcast_to(value, 200_000_000))
                except KeyboardInterrupt:
                    print(next(it.split()[1] for it in open("/proc/self/status") if "HWM" in it))
    """
    peaks = run_python(code, PKAFAST_NUM_THREADS="1").split()
    assert len(peaks) == 4
    assert int(peaks[-1]) < 800_000


@pytest.mark.parametrize("name", KINDS)
def test_a_read_sees_one_state(name):
    kind, steps = KINDS[name], 40
    if name == "pairwise":  # its own way of feeding makes two updates
        kind = kind._replace(feed=lambda it, rows: it.update(np.where(rows % 7, rows, np.nan)))
    reads = [repr, pickle.dumps, lambda it: repr(it.to_dict()), lambda it: it.copy().to_bytes()]
    shared, alone, states = kind.of(ROWS), kind.of(ROWS), set()
    for step in range(steps):
        states.update(read(alone) for read in reads)
        kind.feed(alone, ROWS + step)
    states.update(read(alone) for read in reads)
    turn, seen = threading.Semaphore(0), set()

    def write():
        for step in range(steps):
            turn.acquire()
            kind.feed(shared, ROWS + step)

    interval, writer = sys.getswitchinterval(), threading.Thread(target=write)
    sys.setswitchinterval(1e-6)
    try:
        writer.start()
        while writer.is_alive():
            for read in reads:
                turn.release()
                seen.add(read(shared))
    finally:
        sys.setswitchinterval(interval)
    assert seen <= states
    assert shared == alone


@linux_only
@pytest.mark.measures_memory
@pytest.mark.parametrize(
    ("setup", "call"),
    [
        ("x, times = np.ones(N), np.arange(N, dtype=float)", "pk.Window(1e-8).update(x, times)"),
        ("x = np.ones((2000, N // 2000))", "pk.Window(1000).update(x)"),
        ("x = np.ones((2, N // 2)).T", "pk.Window(1000).update(x)"),
        ("x = 2**60 + np.arange(N)", "pk.move_var(x, N // 2)"),
        ("x, t = np.ones(N), np.arange(N, dtype='i4') * 3 // 2", "pk.move_var(x, 99, times=t)"),
        ("x = np.ones(N, 'f2')", "pk.move_var(x, 99)"),
        ("x = np.eye(600); x[0, 0] = np.nan; c = pk.Covariance('pairwise').update(x)", "c.mean()"),
    ],
)
def test_little_memory_beyond_the_result(setup, call):
    assert megabytes_beyond_the_result(f"pk.set_num_threads(2); N = 4_000_000; {setup}", call) < 4


@linux_only
@pytest.mark.parametrize("shape", [(20, 20_000), (300_000,)])
@pytest.mark.parametrize("length", [3, 500_000])
def test_a_window_looks_for_ctrl_c_all_through_an_update(shape, length):
    """A handler sees the old state until the commit, and the new one only after the call."""
    code = f"""
        import signal
        rows, seen = np.random.default_rng(0).normal(size={shape}), []
        window = pk.Window(500_000, 0, order=8).update(rows[:{length}])
        before = np.max(window.count)
        signal.signal(signal.SIGALRM, lambda *_: seen.append(np.max(window.count) == before))
        signal.setitimer(signal.ITIMER_REAL, 0.001, 0.001)
        window.update(rows)
        signal.setitimer(signal.ITIMER_REAL, 0)
        undisturbed = pk.Window(500_000, 0, 8).update(rows[:{length}]).update(rows)
        print(sum(seen) > 3, window == undisturbed)
    """
    assert run_python(code) == "True True"


@linux_only
def test_a_signal_handler_may_push_during_an_update():
    code = """
        import signal
        x, window = np.arange(300_000.0), pk.Window(10**6, order=8).push(-2)
        signal.signal(signal.SIGALRM, lambda *_: window.push(-1))
        signal.setitimer(signal.ITIMER_REAL, 0.0005)
        window.update(x)
        print(window == pk.Window(10**6, order=8).push(-2).push(-1).update(x))
    """
    assert run_python(code) == "True"


@pytest.mark.parametrize("call", ["pk.move_mean(masked, 3)", "pk.var(long)", "m.update(masked)"])
def test_a_daemon_thread_may_be_in_a_call_at_exit(call):
    code = f"""
        import sys, threading, time
        masked, long, m = np.ma.ones((100, 3)), np.ones(10**6), pk.Moments(0)
        def run():
            while True:
                {call}
        sys.setswitchinterval(1e-5)
        for _ in range(6):
            threading.Thread(target=run, daemon=True).start()
        time.sleep(0.05)
    """
    assert run_python(code, check=False).returncode == 0


def test_widening_keys_does_not_wait_for_a_writer_to_stop():
    known, most = 200_000, 5000
    groups = pk.Grouped().update(np.ones(known), np.arange(known))
    done, added = threading.Event(), []

    def write():
        while not done.wait(0.0002) and len(added) < most:
            added.append(groups.update([1.0], [known + len(added)]))

    interval, writer = sys.getswitchinterval(), threading.Thread(target=write)
    sys.setswitchinterval(1e-5)
    try:
        writer.start()
        groups.update([1.0], [0.5])
    finally:
        done.set()
        writer.join()
        sys.setswitchinterval(interval)
    assert len(added) < most
    assert groups.count.tolist() == [1] * (known + 1 + len(added))
