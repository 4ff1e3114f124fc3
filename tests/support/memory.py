"""Measures how far a call raises the memory of a process."""

import sys
import textwrap

import pytest
from processes import run_python


def measures_memory(test):
    linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
    return pytest.mark.measures_memory(linux_only(test))


def megabytes_beyond_the_result(setup, call):
    code = f"""
import ctypes
def kilobytes(name):
    return next(int(it.split()[1]) for it in open("/proc/self/status") if name in it)
{textwrap.dedent(setup)}
# Memory that the setup has freed would hide as much of the call's.
ctypes.CDLL(None).malloc_trim(0)
with open("/proc/self/clear_refs", "w") as file:
    file.write("5")
before = kilobytes("VmRSS") - kilobytes("RssFile")
result = {call}
print((kilobytes("VmHWM") - kilobytes("RssFile") - before) * 1024 - getattr(result, "nbytes", 0))
"""
    return int(run_python(code, NUMPY_MADVISE_HUGEPAGE="0")) / 1e6
