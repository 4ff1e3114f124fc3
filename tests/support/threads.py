"""Runs calls in threads that get in each other's way as much as they can."""

import sys
import threading
from concurrent.futures import ThreadPoolExecutor


def at_once(*calls):
    """Return what each call returns, or raise the first error."""
    start, interval = threading.Barrier(len(calls)), sys.getswitchinterval()

    def run(call):
        start.wait()
        return call()

    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(len(calls)) as pool:
            return list(pool.map(run, calls))
    finally:
        sys.setswitchinterval(interval)
