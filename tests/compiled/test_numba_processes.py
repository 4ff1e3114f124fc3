"""How pkafast and Numba meet in a process: imports, caches, threads and exceptions."""

import ctypes
import re
import sys
import textwrap
from pathlib import Path

import numba
import numpy as np
import pytest
from processes import run_python

import pkafast as pk
from pkafast import _core, jit

ROOT = Path(__file__).parents[2]
slow = pytest.mark.slow
WARM_UP = "import numba, numpy; numba.njit(lambda: 1)()"
USE = "print(numba.njit(lambda x: pkafast.var(x))(numpy.arange(2)))"


def run_bare(code):
    return run_python(code, prelude="")


@pytest.mark.parametrize(
    "imports",
    [f"{WARM_UP}; import pkafast", "import pkafast, numba, numpy"],
    ids=["after", "before"],
)
def test_nothing_more_is_imported_in_any_order(imports):
    assert run_bare(f"{imports}; {USE}") == "0.25"


def test_a_program_that_never_imports_pkafast_does_not_pay_for_it():
    code = f"{WARM_UP}; import sys; print([it for it in sys.modules if 'pkafast' in it])"
    assert run_bare(code) == "['_pkafast_numba']"


@slow
def test_a_cached_function_runs_and_raises_in_a_new_process(tmp_path):
    module = """
        import numba, numpy as np, pkafast as pk
        from pkafast import jit

        @numba.njit(cache=True, nogil=True, parallel=True, fastmath=True)
        def rows(table):
            found, bins = np.empty(len(table)), jit.bins(len(table))
            for i in numba.prange(len(table)):
                found[i] = pk.var(table[i], ddof=1)
                jit.push_at(bins, i, found[i])
            return jit.mean(bins)

        @numba.njit(cache=True)
        def along(table, axis):
            return pk.move_mean(pk.var(table, axis), 1)
    """
    (tmp_path / "cached.py").write_text(textwrap.dedent(module))
    code = """
        from cached import rows, along
        results = rows(np.eye(2)), along(np.eye(2), 0)
        print(*results, len(rows.stats.cache_hits), len(along.stats.cache_hits))
        try:
            along(np.eye(2), 2)
        except np.exceptions.AxisError as error:
            print(error)
    """
    for hits in (0, 1):
        assert run_python(code, cwd=tmp_path).splitlines() == [
            f"[0.5 0.5] [0.25 0.25] {hits} {hits}",
            "axis 2 is out of bounds for array of dimension 2",
        ]


def test_what_cached_code_refers_to_is_still_there():
    """An upgrade does not clear Numba's cache. Add to the file, and never change a line of it."""
    lines = (ROOT / "tests/fixtures/compiled-interface.txt").read_text("utf-8").splitlines()
    released = {kind: {} for kind in ("function", "module", "capsule")}
    for kind, name, *rest in (line.split(" ", 2) for line in lines if not line.startswith("#")):
        released[kind][name] = "".join(rest)
    assert {name: letters for name, (_, letters) in _core.INTERFACE.items()} == released["function"]
    capsules = {name: re.search('"(.*)"', repr(it))[1] for name, it in _core.CYTHON_API.items()}
    assert capsules == released["capsule"]
    compiling = {name for name in sys.modules if re.match(r"pkafast\.(jit|_compiled)\.", name)}
    assert compiling <= set(released["module"])
    for name in released["module"]:
        __import__(name)


def test_the_inline_assembly_in_older_caches_still_compiles():
    code = """
        import numba
        from llvmlite import ir
        from pkafast import jit

        @numba.extending.intrinsic
        def assemble(context):
            def generate(context, builder, *_):
                builder.asm(ir.FunctionType(ir.VoidType(), []), "nop", "", [], side_effect=True)
                return context.get_dummy_value()

            return numba.none(), generate

        print(numba.njit(lambda: assemble())())
    """
    assert run_python(code) == "None"


def test_the_numbers_of_the_interface_are_those_of_its_header():
    from pkafast._numba import interface, uncompiled

    numbers = {}
    header = (ROOT / "csrc/include/pkafast/interface.h").read_text("utf-8")
    for members in re.findall(r"enum {(.*?)}", header, re.DOTALL):
        number = -1
        for name, given in re.findall(r"PKAFAST_(\w+)(?: = (\d+))?", members):
            number = int(given) if given else number + 1
            numbers[name] = number
    ours = {name: it for name, it in vars(interface).items() if name.isupper()}
    ours |= {name.upper(): code for name, code in uncompiled.TYPE_CODES.items()}
    assert len(ours) == 21
    assert ours.items() <= numbers.items()


@slow
def test_it_runs_with_the_compiler_switched_off():
    code = """
        from pkafast import jit
        state = jit.push(jit.summarize(np.array([1, 3], ">f2")), 2**60, 0) + jit.empty()
        bins = jit.push_at(jit.push_at(jit.bins((1, 2)), (0, 1), 1.0), (0, 1), 3, 1)
        rows = jit.push(jit.update(jit.covariance(1), np.ones((1, 1))), np.array([3]))
        print(jit.var(state), jit.var(jit.decay(bins, 1))[0, 1], jit.cov(jit.merge(rows, rows), 0))
        try:
            jit.push_at(bins[0], 2, 1.0)
        except IndexError as error:
            print(error)
    """
    assert run_python(code, NUMBA_DISABLE_JIT="1").splitlines() == [
        "1.0 1.0 [[1.]]",
        "index 2 is out of range for axis 0, which has 2 bins",
    ]


@slow
def test_a_refusal_can_be_caught_and_frees_no_array_twice():
    @numba.njit
    def count_refusals(weights):
        refusals, bins = 0, jit.bins((2, 1))
        for i in range(1000):
            row = weights[i % 2]
            try:
                jit.summarize(row, row)
                jit.push_at(bins[i % 2], i % 3 // 2, 1.0)
            except Exception:
                refusals += 1
        return refusals, bins

    weights = np.array([[1.0, 2.0], [1.0, -2.0]])
    held = sys.getrefcount(weights)
    refusals, bins = count_refusals(weights)
    assert (refusals, bins["count"].tolist()) == (667, [[333], [0]])
    assert sys.getrefcount(weights) >= held


@slow
@pytest.mark.skipif(
    sys.platform != "linux" or not hasattr(ctypes.CDLL(None), "__libc_single_threaded"),
    reason="asks glibc whether a thread has ever been started",
)
def test_the_kernels_start_no_threads():
    code = """
        import ctypes, numba
        from pkafast import jit

        has_had_one_thread = ctypes.c_bool.in_dll(ctypes.CDLL(None), "__libc_single_threaded")

        def work(x):
            return pk.var(x), pk.skew(x), pk.move_mean(x, 3), pk.cov(x, x), jit.summarize(x)

        for run in (numba.njit(work), work):
            run(np.arange(3e6))
            print(has_had_one_thread.value)
    """
    printed = run_python(code, PKAFAST_NUM_THREADS="2", OPENBLAS_NUM_THREADS="1")
    assert printed.split() == ["True", "False"]


@pytest.mark.parametrize(
    "call",
    ["pk.var(x[i])", "jit.push_at(bins[i], 0, 1.0)", "jit.push(c, x[i])", "jit.summarize(x[i])"],
)
def test_a_loop_over_rows_counts_no_references(call):
    """Those counts are atomic, and would take longer than the call."""
    names = {"pk": pk, "jit": jit}
    exec(f"def loop(x, bins, c):\n    for i in range(len(x)): {call}", names)
    loop = numba.njit(names["loop"])
    loop(np.eye(2), jit.bins((2, 1)), jit.covariance(2))
    code = loop.inspect_llvm(loop.signatures[0]).split("\ndefine ")[1]
    before_the_loop, _, rest = code.partition("  br ")
    assert "@pkafast_" not in before_the_loop
    assert "@pkafast_" in rest
    assert "call void @NRT_incref" not in rest
