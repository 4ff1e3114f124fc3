"""Says what a measurement ran on. The ratio of u_a to u_m, for one, depends on the CPU."""

from __future__ import annotations

import contextlib
import platform
import subprocess
from pathlib import Path

import numpy as np

from .._runtime import info


def cpu_in(cpuinfo: str) -> str:
    """Return the name in Linux's description. A virtual CPU's may tell little without its model."""
    lines = (line.partition(":") for line in cpuinfo.splitlines())
    facts = {name.strip(): value.strip() for name, _, value in lines}
    keys = ("cpu family", "model", "CPU implementer", "CPU part")
    details = ", ".join(f"{key.split()[-1]} {facts[key]}" for key in keys if key in facts)
    return facts.get("model name", platform.machine()) + (f" ({details})" if details else "")


def cpu_name() -> str:
    """Return the CPU's name, or failing that its architecture."""
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        if platform.system() != "Darwin":
            return cpu_in(Path("/proc/cpuinfo").read_text(errors="replace"))
        command = ["/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"]
        return subprocess.check_output(command, text=True).strip()
    return platform.processor() or platform.machine()


def describe_machine() -> dict[str, object]:
    """Return the CPU and the versions."""
    return {
        "CPU": cpu_name(),
        "instruction set": info()["isa"],
        "system": f"{platform.system()} {platform.machine()}",
        "pkafast": info()["version"],
        "Python": platform.python_version(),
        "NumPy": np.__version__,
    }
