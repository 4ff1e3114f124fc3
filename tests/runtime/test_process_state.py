"""What the process around us may have set: floating-point modes, stacks, quotas and owners."""

import contextlib
import copy
import ctypes
import inspect
import os
import pickle
import platform
import pydoc
import stat
import sys
import types
import typing
from unittest import mock

import cython_calls
import numpy as np
import pytest
from oracle import Exact, assert_close
from processes import run_python

import pkafast as pk
from pkafast import _core, jit

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")

# For each mode, the bits to set in the 32-bit words of a fenv_t.
MODES = {
    "x86_64": {
        "flush": {7: 0x8040},
        "flush inputs": {7: 0x40},
        "flush results": {7: 0x8000},
        "upward": {0: 0x800, 7: 0x4000},
        "truncate": {0: 0xC00, 7: 0x6000},
    },
    "aarch64": {"flush": {0: 1 << 24}, "upward": {0: 1 << 22}, "truncate": {0: 3 << 22}},
}


@pytest.fixture(params=list(MODES.get(platform.machine(), ["unknown"])))
def unusual_mode(request):
    """A context in another floating-point mode, which must still be set at its end."""
    if sys.platform != "linux" or platform.machine() not in MODES:
        pytest.skip("needs a known fenv_t")
    library, changes = ctypes.CDLL(None), MODES[platform.machine()][request.param]

    def environment():
        words = (ctypes.c_uint32 * 8)()
        library.fegetenv(words)
        return words

    @contextlib.contextmanager
    def context():
        before, changed = environment(), environment()
        for word, bits in changes.items():
            changed[word] |= bits
        library.fesetenv(changed)
        try:
            yield
            after = environment()
        finally:
            library.fesetenv(before)
        assert all(after[word] & bits == bits for word, bits in changes.items())

    return context


def assert_same_bits(mode, compute):
    def bits(results):
        return [it.to_bytes() if hasattr(it, "merge") else np.array(it).tobytes() for it in results]

    expected = compute()
    with mode():
        found = compute()
    assert bits(found) == bits(expected)


def subnormals(rng, dtype, shape):
    return (rng.integers(1, 1000, shape) * np.finfo(dtype).smallest_subnormal).astype(dtype)


def test_float16_subnormals(unusual_mode, backend):
    values = np.array([1e-5, 3e-5, 5e-5], np.float16)
    with unusual_mode():
        moments, mean = pk.Moments(backend=backend).update(values), pk.mean(values, dtype=float)
    assert_close(mean, Exact(values).mean)
    assert_close(moments.mean(), Exact(values).mean)
    assert_close(moments.var(), Exact(values).var())


@pytest.mark.parametrize("dtype", ["f2", "f4", "f8", "g"])
def test_the_mode_changes_no_bit(unusual_mode, isa, rng, dtype):
    table = (
        rng.random((300, 9)).astype(dtype) / 3 if dtype == "g" else subnormals(rng, dtype, (300, 9))
    )
    plain, weights = rng.random((300, 9)), subnormals(rng, dtype.replace("g", "f8"), 300)

    def compute():
        columns = pk.Moments(0, 4, True).update(table).merge(pk.Moments(0, 4, True).update(plain))
        rows = pk.Covariance().update(table).merge(pk.Covariance().update(plain)).decay(0.3)
        return [
            *(
                pk.Moments().update(table),
                pk.Moments().update(plain[:, 0], weights),
                columns.decay(0.3),
            ),
            *(columns.var(1), columns.skew(), columns.sem(), rows, rows.cov(), rows.corr()),
            *((pk.mean(table, 0), pk.std(plain, 1), pk.cov(plain.T)) if dtype != "g" else ()),
        ]

    assert_same_bits(unusual_mode, compute)


def test_single_values(unusual_mode, backend):
    tiny, prior = np.float32(1e-40), pk.Stats(3, 0.1, 0.7)

    def compute():
        moments = pk.Moments(backend=backend).push(1.0, 5e-324).push(tiny).push(0.1, 0.3)
        updated = pk.update(prior, np.array([0.3, 0.7]), backend=backend)
        return moments, moments.mean(), moments.std(), updated

    assert_same_bits(unusual_mode, compute)


def test_the_mode_in_worker_threads(unusual_mode, rng):
    table = np.tile(subnormals(rng, "f4", (1024, 4)), (600, 1))
    pk.set_num_threads(2)
    assert_same_bits(unusual_mode, lambda: (pk.Moments().update(table), pk.cov(table.T)))


def test_the_mode_in_compiled_callers(unusual_mode, rng):
    values = subnormals(rng, "f4", 100)
    assert_same_bits(unusual_mode, lambda: [jit.push(jit.summarize(values), 1e-41)])
    assert_same_bits(unusual_mode, lambda: [jit.push(jit.empty(), 5e-324)])


def test_the_mode_in_the_cython_api(unusual_mode):
    empty = jit.empty()

    def compute():
        state = cython_calls.push(cython_calls.push(empty, 1e-160), 3.1e-160)
        return state, cython_calls.var(state, 0.3)

    assert_same_bits(unusual_mode, compute)


def test_an_error_restores_the_mode(unusual_mode, backend):
    full = pk.Moments.from_stats(2**63 - 1, 0, 1, backend=backend)
    state = jit.from_moments(full)
    for fail in (
        lambda: full.push(1.0),
        lambda: full.merge(full),
        lambda: jit.push(state, 1.0),
        lambda: jit.update(state, np.ones(2, "f4")),
    ):
        with unusual_mode(), pytest.raises(ValueError, match="count"):
            fail()


@linux_only
def test_small_stacks():
    code = """
        import ctypes, threading
        from pkafast import _core

        libc, attributes, size = ctypes.CDLL(None), ctypes.create_string_buffer(128), 128 * 1024
        assert libc.pthread_attr_init(attributes) == 0
        assert libc.pthread_attr_setstacksize(attributes, ctypes.c_size_t(size)) == 0
        assert libc.pthread_setattr_default_np(attributes) == 0
        threading.stack_size(size)
        pk.set_num_threads(2)

        # Long enough for two threads. The squares that overflow take the deepest path.
        values = np.resize([1.0, 2.0, 6.0], 2049 * 1024)
        values[::100_003] = 1e200
        weights = np.ones(values.size)

        def work():
            for isa in pk.info()["available_isas"]:
                _core.use_isa(isa)
                for width, axis in (1024, 0), (3, 0), (1024, 1):
                    x, w = values.reshape(-1, width), weights.reshape(-1, width)
                    for order in 2, 4, 8:
                        pk.Moments(axis, order, extrema=True).update(x, w)
                    pk.mean(x, axis), pk.Grouped(8).update(x[:999], np.arange(999) % 3)
                for width in 3, 32:
                    pk.Covariance().update(values.reshape(-1, width), weights[::width])
            pk.Window(5).update(np.ones((1,) * 60 + (2,)))
            print("finished")

        threading.Thread(target=work).start()
    """
    assert run_python(code) == "finished"


def test_stats_hash_as_tuples():
    found = pk.update(pk.Stats(2, 1.5, 0.25), np.array([6.0, 7.0]))
    assert type(found) is pk.Stats
    assert hash(found) == hash((4, 4.0, 6.5))
    assert found in {(4, 4.0, 6.5)}


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_copied_methods_belong_to_the_copy(duplicate):
    moments, names = pk.Moments().push(1), ["push", "update", "mean", "var", "std"]
    holder = types.SimpleNamespace(moments=moments, **{it: getattr(moments, it) for it in names})
    twin = duplicate(holder)
    assert twin.push(3).count == 2
    assert twin.update([1, 3]) is twin.moments
    assert (twin.mean(), twin.var(), twin.std(), moments.count) == (2, 1, 1, 1)
    assert duplicate(pk.Moments.push) is pk.Moments.push


def test_native_methods_pass_for_ordinary_ones():
    moments = pk.Moments()
    assert moments.push == moments.push == pk.Moments.push.__get__(moments)
    assert pk.Moments.push(moments, 1) is pk.Moments.push(self=moments, x=3) is moments
    assert str(inspect.signature(pk.Moments.push)) == "(self, x, weight=1.0)"
    for documented in (pk.Moments, pk.Moments.push, moments.push):
        manual = pydoc.plain(pydoc.render_doc(documented))
        assert "x, weight=1.0)" in manual
        assert "Add one observation" in manual
    for arguments in ((), (None, 1.0), (object(), 1.0)):
        with pytest.raises((TypeError, AttributeError)):
            pk.Moments.push(*arguments)


@pytest.mark.parametrize("name", ["push", "update", "var", "decay"])
def test_a_native_method_keeps_self_under_autospec(name):
    moments = pk.Moments()
    with mock.patch.object(pk.Moments, name, autospec=True) as fake:
        getattr(moments, name)(1.0)
        with pytest.raises(TypeError):
            getattr(moments, name)(no_such_argument=1)
    fake.assert_called_once_with(moments, 1.0)
    assert moments.push(2.0).mean() == 2


def test_a_native_method_shows_itself_to_standard_tools():
    assert typing.get_type_hints(pk.Moments.push)["weight"] is float
    assert inspect.isfunction(pk.Moments.push)
    assert "def push(" in inspect.getsource(pk.Moments.push)
    assert inspect.getfullargspec(pk.Moments.push).args == ["self", "x", "weight"]
    fake = mock.create_autospec(pk.Moments, instance=True)
    fake.push(1.0)
    fake.push.assert_called_once_with(x=1.0)


V1 = "33 32 0:30 {} /cg rw,relatime shared:9 - cgroup cgroup rw,cpu,cpuacct\n"
V2 = "42 32 0:39 {} /cg rw,relatime - cgroup2 cgroup2 rw\n"


def v1_files(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": 100_000}


@linux_only
@pytest.mark.parametrize(
    ("mounts", "groups", "files", "quota"),
    [
        (V2.format("/"), "0::/", {"cg/cpu.max": "150000 100000"}, 2),
        (V2.format("/"), "0::/", {"cg/cpu.max": "1000 100000"}, 1),
        (V2.format("/"), "0::/", {"cg/cpu.max": "max 100000"}, 0),
        (V2.format("/"), "0::/a/b", {"cg/a/cpu.max": "3 1", "cg/a/b/cpu.max": "max 1"}, 3),
        (V2.format("/"), "0::/a/b:c", {"cg/a/cpu.max": "8 1", "cg/a/b:c/cpu.max": "5 1"}, 5),
        (V2.format("/"), "0::/a", {"cg/b/cpu.max": "1 1"}, 0),
        (V2.format("/"), "0::/../a", {"cg/cpu.max": "1 1"}, 0),
        (V2.format("/a"), "0::/ab", {"cg/cpu.max": "1 1"}, 0),
        (V2.format(r"/a\040b"), "0::/a b/c", {"cg/c/cpu.max": "4 1"}, 4),
        (V2.format("/"), "0::/", {"cg/cpu.max": "5 0"}, 0),
        (V1.format("/"), "2:cpu,cpuacct:/", v1_files("cg", -1), 0),
        (V1.format("/pod/1"), "2:cpu,cpuacct:/pod/1", v1_files("cg", 400_000), 4),
        (V1.format("/"), "2:cpu:/a/b\n0::/", v1_files("cg/a", 10**5) | v1_files("cg/a/b", -1), 1),
        (V1.format("/"), "3:cpuset:/a\n2:cpu:/", v1_files("cg/a", 100_000), 0),
        ("nonsense - cgroup2", "::\n:", {}, 0),
    ],
)
def test_cpu_quota(tmp_path, mounts, groups, files, quota):
    assert _core.cpu_quota(str(tmp_path)) == 0
    for name, text in {"proc/self/mountinfo": mounts, "proc/self/cgroup": groups, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    visible = len(os.sched_getaffinity(0))
    assert _core.cpu_quota(str(tmp_path)) == quota
    assert _core.usable_cpus(str(tmp_path)) == min(visible, quota or visible)


@pytest.fixture
def foreign_file(tmp_path):
    path = tmp_path / "state.pka"
    path.touch()
    try:
        os.chown(path, 4321, 8765)
    except (AttributeError, OSError):
        pytest.skip("needs the right to give a file away")
    path.chmod(0o4660)
    return path


def test_save_keeps_the_owner_and_group(foreign_file):
    pk.Moments().push(1).save(foreign_file)
    found = foreign_file.stat()
    assert (found.st_uid, found.st_gid, stat.S_IMODE(found.st_mode)) == (4321, 8765, 0o4660)


@pytest.mark.parametrize("in_group", [True, False])
def test_save_keeps_what_it_is_allowed_to(foreign_file, monkeypatch, in_group):
    def unprivileged(descriptor, owner, group, fchown=os.fchown):
        if owner != -1 or not in_group:
            raise PermissionError
        fchown(descriptor, owner, group)

    monkeypatch.setattr(os, "fchown", unprivileged)
    pk.Moments().push(1).save(foreign_file)
    found = foreign_file.stat()
    assert (found.st_uid, found.st_gid == 8765) == (os.geteuid(), in_group)
    assert pk.load(foreign_file).count == 1
