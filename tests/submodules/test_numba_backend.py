"""`backend="numba"`. The accumulators' own tests run on it too."""

import numpy as np
import pytest
from processes import run_python

import pkafast as pk
from pkafast._numba import backend as numba_backend


def test_the_numba_backend_summarises_in_numba(monkeypatch):
    """With its arithmetic made to see twice the values, so does the accumulator."""
    summarize = numba_backend.summarize
    monkeypatch.setattr(
        numba_backend,
        "summarize",
        lambda views, *rest: summarize((2 * views[0], *views[1:]), *rest),
    )
    mirror = pk.Moments(0, backend="numba").update([[0.5, 0], [1, 0]], [1, 1])
    assert mirror.merge(pk.Moments(0).update([[6, 0], [7, 0]])).var().tolist() == [6.5, 0]
    assert pk.update((1, 1, 0), np.array([2.5]), backend="numba") == (2, 3, 4)


@pytest.mark.parametrize("options", [{"order": 3}, {"extrema": True}])
def test_what_numba_does_not_mirror_is_refused(options):
    with pytest.raises(ValueError, match="only order=2"):
        pk.Moments(backend="numba", **options)


def test_without_numba_the_extra_is_named_and_saved_state_still_opens():
    saved = pk.Moments(backend="numba").update([1, 5]).to_bytes()
    code = f"""
        import sys
        sys.modules["numba"] = None
        print(pk.from_bytes({saved!r}).copy().var())
        pk.Moments(backend="numba")
    """
    done = run_python(code, check=False)
    assert done.stdout == "4.0\n"
    assert "pkafast[numba]" in done.stderr.splitlines()[-1]
