"""Runs Python in a process of its own."""

import os
import subprocess
import sys
import textwrap

USUAL_IMPORTS = "import numpy as np, pkafast as pk\n"


def run_python(code, *, check=True, cwd=None, prelude=USUAL_IMPORTS, **environment):
    source = prelude + textwrap.dedent(code)
    done = subprocess.run(
        [sys.executable, "-c", source],
        env={**os.environ, **environment},
        cwd=cwd,
        capture_output=True,
        text=True,
        timeout=240,
    )
    assert not check or done.returncode == 0, done.stderr
    return done.stdout.strip() if check else done
