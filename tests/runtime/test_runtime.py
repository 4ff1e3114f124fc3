"""Threads, forks, signals, memory and settings."""

import os
import sys
import threading

import numpy as np
import pytest
from accumulators import KINDS, ROWS
from processes import run_python

import pkafast as pk
from pkafast import _core

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


@pytest.mark.parametrize(
    ("shape", "axis"),
    [
        ((5_000_003,), None),
        ((1_000_001, 5), 0),
        ((4100, 1100), 0),
        ((3, 1_500_000), 1),
        ((70_000, 70), 1),
    ],
)
def test_the_bits_do_not_depend_on_the_thread_count(isa, shape, axis, rng):
    values = rng.random(shape, "f4")
    states = set()
    for threads in (1, 2, 3, 7):
        pk.set_num_threads(threads)
        states.add(
            pk.Moments(axis).update(values).to_bytes() + pk.mean(values, axis, "d").tobytes()
        )
    assert len(states) == 1
    np.testing.assert_allclose(pk.var(values, axis, "d"), values.var(axis, "d"), 1e-10)


@pytest.mark.parametrize("name", KINDS)
def test_threads_that_share_an_accumulator_lose_nothing(name):
    kind, shared = KINDS[name], KINDS[name].empty()
    large = np.tile(ROWS, (8000, 1))

    def work():
        for _ in range(10):
            kind.feed(kind.feed(shared, large), ROWS).merge(kind.of(ROWS)).copy()

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        threads = [threading.Thread(target=work) for _ in range(4)]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
    finally:
        sys.setswitchinterval(interval)
    expected = kind.empty()
    for _ in range(40):
        kind.feed(kind.feed(kind.feed(expected, large), ROWS), ROWS)
    np.testing.assert_allclose(kind.read(shared), kind.read(expected), 1e-12)


@linux_only
def test_a_forked_child_works_even_while_another_thread_updates():
    code = """
        import os, threading
        x, shared, stop = np.arange(5e6), pk.Moments(0), threading.Event()
        expected = pk.var(x)
        def churn():
            while not stop.is_set():
                shared.update(np.ones((2, 5000)))
        threading.Thread(target=churn).start()
        failures = 0
        for _ in range(10):
            if not (child := os.fork()):
                os._exit(int(pk.var(x) != expected or shared.push(np.ones(5000)).var().any()))
            failures += os.waitpid(child, 0)[1]
        stop.set()
        print(failures)
    """
    assert run_python(code, PKAFAST_NUM_THREADS="2") == "0"


@linux_only
@pytest.mark.parametrize("threads", ["1", "2"])
def test_ctrl_c_stops_an_endless_batch_and_changes_nothing(threads):
    code = """
        import signal
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        for moments in (pk.Moments().push(1), pk.Moments(0).push([1, 2])):
            before = moments.copy()
            signal.setitimer(signal.ITIMER_REAL, 0.05)
            try:
                moments.update(np.broadcast_to(1.0, (10**15, 2)))
            except KeyboardInterrupt:
                print(moments == before)
    """
    assert run_python(code, PKAFAST_NUM_THREADS=threads).split() == ["True", "True"]


@linux_only
def test_nothing_past_the_end_of_an_array_is_read():
    code = """
        import ctypes, mmap
        from pkafast import _core
        pages = mmap.mmap(-1, 3 * mmap.PAGESIZE)
        room = np.frombuffer(pages, np.uint8)
        guard = ctypes.c_void_p(room.ctypes.data + 2 * mmap.PAGESIZE)
        assert ctypes.CDLL(None).mprotect(guard, ctypes.c_size_t(mmap.PAGESIZE), 0) == 0
        total = 0
        for isa in pk.info()["available_isas"]:
            _core.use_isa(isa)
            for dtype in "dfqb":
                values = room[: 2 * mmap.PAGESIZE].view(dtype)
                for rows in (1, 3, 70):
                    for columns in range(1, 14):
                        x = values[-rows * columns :].reshape(rows, columns)
                        total += sum(pk.var(x, axis).sum() for axis in (None, 0, 1))
                        total += pk.Moments().update(x, x).count
        print(total)
    """
    assert run_python(code) == "0.0"


@linux_only
@pytest.mark.measures_memory
@pytest.mark.parametrize(
    "batch",
    [
        "np.tile(np.array([1, 3], '>i2'), N)",
        "np.tile(np.float16([1, 0, 3, 0]), N)[::2]",
        "np.tile(np.int8([1, 3]), N).reshape(2000, -1).T",
        "np.ma.array(np.tile(np.int8([1, 3]), N), mask=False)",
        "np.tile(np.complex64([1, 3]), N)",
        "[1, 3] * (N // 4)",
        "pa.array(np.tile([1, 3, 9], N), mask=np.tile([False, False, True], N))",
        "pl.DataFrame({'a': np.tile([1, 3], N), 'b': np.tile([1.0, 3], N)})",
        "pd.DataFrame({'a': pd.array(np.tile([1, 3], N)), 'b': np.tile([1.0, 3], N)})",
    ],
)
def test_no_hidden_copies(batch):
    code = f"""
        def kilobytes(name):
            return next(int(it.split()[1]) for it in open("/proc/self/status") if name in it)
        import pandas as pd, polars as pl, pyarrow as pa
        pk.var(pl.Series([1])), pk.var(pa.array([1]))
        pk.nanvar(np.arange(3e6)), pk.nanvar([1j, 2])
        N = 5_000_000
        x = {batch}
        with open("/proc/self/clear_refs", "w") as file:
            file.write("5")
        before = kilobytes("VmRSS")
        print(pk.var(x), pk.nanvar(x), kilobytes("VmHWM") - before)
    """
    *variances, grown = map(float, run_python(code, PKAFAST_NUM_THREADS="2").split())
    assert variances == [1, 1]
    assert grown < 4000


@linux_only
def test_settings_come_from_the_environment():
    code = "print(pk.info()['isa'], pk.info()['threads'])"
    slowest = pk.info()["available_isas"][0]
    assert run_python(code, PKAFAST_ISA=slowest, PKAFAST_NUM_THREADS="5") == f"{slowest} 5"
    unset = {"PKAFAST_NUM_THREADS": "", "OMP_NUM_THREADS": ""}
    visible = len(os.sched_getaffinity(0))
    assert run_python(code, **unset).endswith(f" {min(visible, _core.cpu_quota('') or visible)}")
    assert run_python(code, **{**unset, "OMP_NUM_THREADS": "1,4"}).endswith(" 1")


@pytest.mark.parametrize("name", ["PKAFAST_ISA", "PKAFAST_NUM_THREADS"])
def test_a_bad_setting_is_named(name):
    assert name in run_python("", check=False, **{name: "many"}).stderr.splitlines()[-1]


def test_set_num_threads_refuses_nonsense():
    with pytest.raises(ValueError, match="threads"):
        pk.set_num_threads(0)
    with pytest.raises(TypeError, match="threads"):
        pk.set_num_threads(1.5)


def test_import_loads_nothing_heavy():
    loaded = set(run_python("import sys; print(*sys.modules)").split())
    assert "pkafast._core" in loaded
    assert not loaded & {
        "scipy",
        "numba",
        "pandas",
        "pyarrow",
        "polars",
        "numpy.ma",
        "pkafast._cli",
    }
