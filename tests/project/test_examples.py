"""The scripts in examples/."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet
import pytest
from processes import run_python

EXAMPLES = Path(__file__).parents[2] / "examples"


def run_example(name, *arguments):
    done = subprocess.run(
        [sys.executable, EXAMPLES / name, *arguments], capture_output=True, text=True
    )
    return (done.stdout + done.stderr).strip()


def test_the_daily_job(tmp_path):
    state, day = tmp_path / "state", tmp_path / "day.parquet"

    def run(columns, *wanted):
        pyarrow.parquet.write_table(pa.table(columns), day)
        return run_example("daily_job.py", state, day, *wanted)

    run({"a": [1, 2], "b": [None, 1.0]})
    assert "but they were ['a', 'b']" in run({"b": [5], "a": [6]})
    assert "has no column ['bb']" in run({"a": [6], "b": [5]}, "a", "bb")
    assert "column 'day' must hold numbers" in run({"a": [6], "day": ["Total"]})
    tuesday = {"day": ["x", "y"], "b": [5, None], "a": [6, 7]}
    assert run(tuesday, "a", "b") == "count [4 2], mean [4. 3.], variance [6.5 4. ]"
    day.write_text("a,b\n1,2\nTotal,2\n")
    assert "Parquet" in run_example("daily_job.py", state, day)


def test_normalising_features():
    assert run_example("normalise_features.py") == "slopes [ 2. -1.  3.], R2 1.00"


@pytest.mark.slow
def test_the_numba_examples_agree_with_their_hand_written_forms():
    from benchmarks import compiled

    for job in compiled.examples(np.random.default_rng(0)):
        found, expected = job.ours(*job.arguments), job.theirs(*job.arguments)
        np.testing.assert_allclose(found, expected, 1e-6, 1e-9, err_msg=job.name)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "pattern"),
    [
        ("numba_simulation.py", r"95% of the t statistics lie from -1\.\d\d to 1\.\d\d"),
        ("numba_tally.py", r"last layer: energy 999988, deviation 2\.0"),
        ("numba_metropolis.py", r"variances: \[1\. 2\. 3\. 4\.\]"),
    ],
)
def test_a_numba_example(name, pattern):
    assert re.fullmatch(pattern, run_example(name))


@pytest.mark.skipif(sys.platform != "linux", reason="needs sparse files and RLIMIT_DATA")
def test_a_file_of_more_than_2_to_the_31_values_and_more_than_may_be_allocated(tmp_path):
    count, path = 2**31 + 2**20, tmp_path / "large.npy"
    values = np.lib.format.open_memmap(path, "w+", np.int8, (count,))
    values[-(2**20) :] = 3
    del values
    code = f"""
        import resource, runpy, sys
        resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
        try:
            np.empty({count}, np.int8)
        except MemoryError:
            sys.argv[1:] = [{str(path)!r}]
            runpy.run_path({str(EXAMPLES / "memory_mapped.py")!r})
    """
    printed = (
        run_python(code, OPENBLAS_NUM_THREADS="1", PKAFAST_NUM_THREADS="2")
        .replace(",", "")
        .split()[1::2]
    )
    assert list(map(float, printed)) == pytest.approx(
        [count, 3 / 2049, 9 * 2048 / 2049**2], rel=4e-15, abs=0
    )
