"""How much two Python threads gain over one. It needs a free-threaded Python."""

import math
import sys
import threading
import time

import numpy as np

import pkafast as pk

from .timing import duration, table

# The work, what makes the accumulator `it`, the call, and whether the threads share that one.
CASES = [
    ("`Moments.push`", "pk.Moments()", "it.push(1.5)", False),
    ("`Window.push`", "pk.Window(100)", "it.push(1.5)", False),
    ("`Grouped.push`", "pk.Grouped()", "it.push(1.5, 7)", False),
    ("`Online.step`", "pk.Online(pk.move_std, 100)", "it.step(1.5)", False),
    ("`Moments.update` with 500 values", "pk.Moments()", "it.update(x)", False),
    ("`pk.var` of 500 values", "None", "pk.var(x)", False),
    ("The same, after `from pkafast import var`", "None", "var(x)", False),
    ("`Moments.push`, both to one accumulator", "pk.Moments()", "it.push(1.5)", True),
]
CALLS, ROUNDS = 400_000, 9


def loop_of(call):
    names = {"pk": pk, "var": pk.var}
    exec(f"def loop(it, x, calls):\n    for _ in range(calls):\n        {call}", names)
    return names["loop"]


def seconds_per_call(loop, accumulators):
    """There is a thread for each accumulator."""
    threads = [
        threading.Thread(target=loop, args=(it, np.arange(500.0), CALLS)) for it in accumulators
    ]
    start = time.perf_counter()
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    return (time.perf_counter() - start) / (CALLS * len(threads))


def report():
    if getattr(sys, "_is_gil_enabled", lambda: True)():
        raise SystemExit("this table needs a free-threaded Python, with the GIL off")
    rows = []
    for work, empty, call, is_shared in CASES:
        loop, one, two = loop_of(call), math.inf, math.inf
        for _ in range(ROUNDS):
            one = min(one, seconds_per_call(loop, [eval(empty)]))
            pair = [eval(empty)] * 2 if is_shared else [eval(empty), eval(empty)]
            two = min(two, seconds_per_call(loop, pair))
        rows.append([work, duration(one), duration(two), f"{one / two:.2f}x"])
    return table(["Work", "One thread", "Two threads", "Gain"], rows)
