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
    "rows": ("[np.ones(3) for i in range(200)]", "pk.var(items, axis=1)"),
}


@pytest.mark.parametrize(("items", "call"), RACES.values(), ids=RACES)
def test_another_thread_changes_a_list(items, call):
    code = f"""
        import contextlib, sys, threading, time
        items = {items}
        original, is_running = items[:], True
        def change():
            while is_running:
                items.extend(original * 3)
                items[:] = original[:100]
                items[:] = original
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
