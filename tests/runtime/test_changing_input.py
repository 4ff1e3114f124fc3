"""A list that changes during a call gives a result or a ValueError, and never a crash."""

import pytest
from processes import run_python

import pkafast as pk

RACES = {
    "text labels": (
        "[f'label {i}' for i in range(200)]",
        "pk.move_mean(np.ones(200), 3, by=items)",
    ),
    "groups": ("[f'label {i}' for i in range(200)]", "pk.Grouped().update(np.ones(200), items)"),
    "tuples": ("[(i, 'a') for i in range(200)]", "pk.Grouped().update(np.ones(200), items)"),
    "long integers": ("[[2**70 + i, 1] for i in range(200)]", "pk.var(items, axis=1)"),
    "times": ("[2**70] * 200", "pk.move_mean(np.ones(200), 3, times=items)"),
    "floats": ("[i / 2 for i in range(200)]", "pk.Moments().update(items)"),
    "nested": ("[[i / 2, 1.5] for i in range(200)]", "pk.Covariance().update(items)"),
    "mixed rows": ("[[np.float32(i), 1.5] for i in range(200)]", "pk.var(items, axis=0)"),
    "scalars": ("[np.float32(i) for i in range(200)]", "pk.var(items)"),
    "dates": (
        "[datetime.datetime(2026, 1, 1) for i in range(200)]",
        "pk.Window('1h').update(np.ones(200), items)",
    ),
    "rows": ("[np.ones(3) for i in range(200)]", "pk.var(items, axis=1)"),
}


@pytest.mark.parametrize(("items", "call"), RACES.values(), ids=RACES)
def test_another_thread_changes_a_list(items, call):
    code = f"""
        import contextlib, datetime, sys, threading, time
        items = {items}
        is_running = True
        def change():
            while is_running:
                # New items, so that the old ones are freed.
                fresh = {items}
                items.extend(fresh * 3)
                items[:] = fresh[:100]
                items[:] = fresh
                if type(fresh[0]) is list:
                    for row in fresh[::20]:
                        row[:] = [it + 1 for it in row * 9]
                        del row[2:]
        sys.setswitchinterval(1e-5)
        threading.Thread(target=change, daemon=True).start()
        end = time.monotonic() + 1
        while time.monotonic() < end:
            with contextlib.suppress(ValueError):
                {call}
        is_running = False
        print("done")
    """
    assert run_python(code, PYTHONMALLOC="debug") == "done"


def test_a_long_list_that_shrinks_between_its_opening_and_its_reading():
    rows = [[2**70, 1]] * 40_000

    class Axis:
        def __index__(self):
            del rows[100:]
            return 1

    with pytest.raises(ValueError, match="changed while it was being read"):
        pk.var(rows, Axis())
