"""Threads, signal handlers and forked children may share a state, with the GIL or without it."""

import copy
import pickle
import sys
import threading
import time
from functools import partial

import numpy as np
import pytest
from accumulators import KINDS, ONLINES, ROWS
from processes import run_python
from threads import at_once

import pkafast as pk

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="uses fork and timers of signals")

# Each is a new state, and a call that gives it one observation.
PUSHES = {
    "moments": (pk.Moments, lambda it: it.push(1.5)),
    "decayed": (lambda: pk.Moments(order=4), lambda it: it.push(1.5, 2.0).decay(1)),
    "columns": (lambda: pk.Moments(0), lambda it: it.push([1.5, 2.5])),
    "covariance": (pk.Covariance, lambda it: it.push([1.5, 2.5])),
    "groups": (pk.Grouped, lambda it: it.push(1.5, "a")),
    "class-covariances": (pk.GroupedCovariance, lambda it: it.push([1.5, 2.5], 7)),
    "errors": (pk.MeanSquaredError, lambda it: it.update([1.5], [2.5])),
    "window": (lambda: pk.Window(10**6), lambda it: it.push(1.5)),
    "exact": (pk.Exact, lambda it: it.push(1.5).push(2).remove([2])),
    "online": (lambda: pk.Online(pk.move_mean, 10**6), lambda it: it.step(1.5, label="a")),
}


def repeated(times, call, *arguments):
    return lambda: [call(*arguments) for _ in range(times)]


@pytest.mark.parametrize(("empty", "push"), PUSHES.values(), ids=PUSHES)
def test_no_push_is_lost(empty, push):
    shared, alone = empty(), empty()
    at_once(*[repeated(3000, push, shared)] * 3)
    repeated(9000, push, alone)()
    assert shared == alone


@pytest.mark.parametrize("name", sorted((KINDS | ONLINES).keys() - {"pairwise"}))
def test_reads_between_small_updates_see_whole_ones(name):
    kind = (KINDS | ONLINES)[name]
    shared, alone = kind.of(ROWS), kind.of(ROWS)
    states = {alone.to_bytes()}
    states.update(kind.feed(alone, ROWS).to_bytes() for _ in range(100))
    twins = [copy.copy, copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))]

    def read():
        return {twin(shared).to_bytes() for _ in range(20) for twin in twins}

    feed = repeated(50, kind.feed, shared, ROWS)
    seen, _, _ = at_once(read, feed, feed)
    assert seen <= states
    assert shared == alone


@pytest.mark.parametrize("name", KINDS)
def test_merging_in_both_directions_at_once(name):
    first, second = KINDS[name].of(ROWS), KINDS[name].of(ROWS + 1)
    pairs = [(first.copy(), second.copy()) for _ in range(300)]
    arrived = [-1, -1]

    def merge_each(side):
        for turn, pair in enumerate(pairs):
            # Waking from a barrier would take far longer than a merge.
            arrived[side] = turn
            patience = time.monotonic() + 0.001
            while arrived[1 - side] < turn and time.monotonic() < patience:
                pass
            pair[side].merge(pair[1 - side])

    at_once(partial(merge_each, 0), partial(merge_each, 1))
    for side, (ours, theirs) in enumerate([(first, second), (second, first)]):
        possible = [ours + theirs, ours + (theirs + ours)]
        assert all(pair[side] in possible for pair in pairs)


@pytest.mark.parametrize("name", KINDS)
def test_merging_what_another_thread_updates(name):
    kind = KINDS[name]
    if name == "pairwise":  # its own way of feeding makes two updates
        kind = kind._replace(feed=lambda it, rows: it.update(np.where(rows % 7, rows, np.nan)))
    source, alone = kind.of(ROWS), kind.of(ROWS)
    states = {(kind.empty() + alone).to_bytes()}
    states.update((kind.empty() + kind.feed(alone, ROWS)).to_bytes() for _ in range(100))
    targets = [kind.empty() for _ in range(300)]
    at_once(
        lambda: [target.merge(source) for target in targets],
        repeated(100, kind.feed, source, ROWS),
    )
    assert {target.to_bytes() for target in targets} <= states


@pytest.mark.parametrize("label_of", [int, str, lambda number: (str(number % 7), number)])
def test_labels_are_sorted_and_found_while_others_come_and_go(label_of):
    lasting = [label_of(number) for number in range(0, 3000, 10)]
    groups = pk.Grouped().update([1.0] * 300, lasting).update([3.0] * 300, lasting)
    expected = groups.copy()

    def come_and_go(remainder):
        for first in range(remainder, 3000, 30):
            passing = [label_of(number) for number in (first, first + 10, first + 20)]
            groups.update([5.0] * 3, passing).drop(passing)

    def read():
        for label in lasting:
            assert groups.get(label).mean() == 2
            assert groups.standardize([3.0], [label]).tolist() == [1]
            assert set(groups.mean()) <= {2, 5}

    at_once(partial(come_and_go, 1), partial(come_and_go, 2), read, read)
    assert groups == expected


def test_many_labels_are_found_in_numpys_strings_that_threads_share():
    labels = np.arange(100_000).astype(np.dtypes.StringDType())
    groups = pk.Grouped().update(np.zeros(100_000), labels).update(np.full(100_000, 2), labels)
    values = np.full(100_000, 2.0)

    def score():
        return all((groups.standardize(values, labels) == 1).all() for _ in range(5))

    def add():
        return [groups.update([1.0], [f"new {number}"]) for number in range(500)]

    assert all(at_once(score, score, add, repeated(20, np.strings.str_len, labels)))
    assert groups.count.sum() == 200_500


def slow_iterator(wait, parts_before):
    yield from [np.ones(100_000)] * parts_before
    wait()
    yield np.ones(100_000)


def slow_decomposition(wait):
    def total(values):
        if len(values) > 1:
            wait()
        return values.sum()

    return pk.general.Decomposition(total, A=1, B=1), [1, 2]


# Each gives a state, and a batch that makes its update call `wait`.
SLOW_UPDATES = {
    "first part": lambda wait: (pk.Moments(), slow_iterator(wait, 0)),
    "later part": lambda wait: (pk.Moments(), slow_iterator(wait, 3)),
    "decomposition": slow_decomposition,
}


@pytest.mark.parametrize("make", SLOW_UPDATES.values(), ids=SLOW_UPDATES)
def test_a_state_can_be_read_while_an_update_runs_a_users_code(make):
    is_waiting, counts = threading.Event(), []

    def wait():
        is_waiting.set()
        # Sleeping would give up the state's lock anyway.
        patience = time.monotonic() + 20
        while not counts:
            assert time.monotonic() < patience

    def read():
        assert is_waiting.wait(20)
        counts.append(shared.count)

    shared, batch = make(wait)
    shared.update([1])
    at_once(lambda: shared.update(batch), read)
    assert counts == [1]


def test_a_state_may_be_replaced_during_calls():
    moments = pk.Moments().push(2.0)
    *_, means = at_once(
        repeated(3000, lambda: vars(moments).update(vars(pk.Moments().push(2.0)))),
        repeated(10_000, moments.push, 2.0),
        repeated(10_000, moments.mean),
    )
    assert set(means) == {2}


@linux_only
@pytest.mark.parametrize(
    ("empty", "arguments"),
    [
        ("pk.Moments()", "x"),
        ("pk.Window(10**8)", "x"),
        ("pk.Exact()", "x"),
        ("pk.Covariance()", "x[:, None]"),
        ("pk.Grouped()", "x, np.arange(len(x))"),
    ],
)
def test_a_signal_handler_comes_back_in_while_another_thread_updates(empty, arguments):
    code = f"""
        import signal, threading
        shared, added = {empty}, []
        def add(size):
            x = np.ones(size)
            shared.update({arguments})
            added.append(size)
        def handle(*_):
            add(3)
            shared.merge({empty}, {empty})
            signal.setitimer(signal.ITIMER_REAL, 0.0005)
        other = threading.Thread(target=lambda: [add(2) for _ in range(2000)])
        signal.signal(signal.SIGALRM, handle)
        signal.setitimer(signal.ITIMER_REAL, 0.0005)
        other.start()
        for size in [1, 1000, 200_000] * 5:
            add(size)
        signal.signal(signal.SIGALRM, signal.SIG_IGN)
        other.join()
        print(np.sum(shared.count) == sum(added), 3 in added)
    """
    assert run_python(code) == "True True"


@linux_only
def test_a_child_is_forked_while_threads_wait_for_a_state():
    code = """
        import os, signal, threading
        one, other, stop = pk.Moments(0), pk.Moments(0), threading.Event()
        rows = np.ones((2, 60_000))
        def churn(ours, theirs):
            while not stop.is_set():
                pk.Moments(0).merge(ours.update(rows), theirs)
        for pair in [(one, other), (other, one)] * 2:
            threading.Thread(target=churn, args=pair).start()
        status = 0
        for _ in range(40):
            if not (child := os.fork()):
                signal.alarm(20)
                counts = one.update(rows).merge(other).count
                os._exit(int(counts.min() != counts.max()))
            if status := os.waitpid(child, 0)[1]:
                break
        stop.set()
        print(status)
    """
    assert run_python(code) == "0"


def test_a_state_is_read_at_exit_while_daemon_threads_wait_for_it():
    code = """
        import os, threading, time
        class Monitor:
            def __init__(self):
                self.moments, self.write = pk.Moments(0), os.write
            def __del__(self):
                self.write(1, b"%d" % (self.moments.count[0] % 2))
        monitor, apart = Monitor(), {}
        # A thread would keep the globals of its function alive, and so the monitor.
        exec("def work(it, rows):\\n while True: it.update(rows)", apart)
        arguments = monitor.moments, np.ones((2, 60_000))
        for _ in range(4):
            threading.Thread(target=apart["work"], args=arguments, daemon=True).start()
        time.sleep(0.1)
    """
    assert [run_python(code) for _ in range(5)] == ["0"] * 5


def test_the_first_calls_of_a_process_come_from_many_threads():
    code = """
        import gc, threading
        calls = [
            lambda: pk.var(np.ma.arange(5.0)),
            lambda: pk.Exact().update(np.arange(5)).var(),
            lambda: pk.Moments().update([1, 3]).standardize([4.0], out=np.empty(1))[0],
            lambda: len(pk.algorithms.__name__.split(".")),
            lambda: pk.Grouped().update([2], ["a"]).mean()[0],
            lambda: pk.move_mean([1, 3], "2s", times=np.arange(2).astype("M8[s]"))[1],
            lambda: pk.Online(pk.ewm_mean, span=3).step(2),
        ]
        start, found = threading.Barrier(6), []
        def run():
            for call in calls:
                start.wait(60)
                found.append(call())
                gc.collect(0)
        threads = [threading.Thread(target=run) for _ in range(6)]
        for thread in threads: thread.start()
        for thread in threads: thread.join()
        print(found == [2] * 42)
    """
    assert run_python(code) == "True"
