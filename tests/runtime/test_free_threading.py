"""On free-threaded Python, importing pkafast leaves the GIL off. See test_sharing.py for more."""

import sys
import sysconfig

import pytest
from processes import run_python

SHARED = """
    import sys, threading
    moments = pk.Moments()
    work = lambda: [moments.push(1.0).update([2.0, 3.0]) for _ in range(20_000)]
    threads = [threading.Thread(target=work) for _ in range(4)]
    for thread in threads: thread.start()
    for thread in threads: thread.join()
    print(sys._is_gil_enabled(), moments.count)
"""


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="always has the GIL")
@pytest.mark.skipif(sys.version_info < (3, 14), reason="turns the GIL on")
def test_the_gil_stays_off(monkeypatch):
    monkeypatch.delenv("PYTHON_GIL", raising=False)
    done = run_python(SHARED, check=False)
    assert (done.stdout.split(), done.stderr) == (["False", "240000"], "")
