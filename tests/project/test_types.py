"""A user's script passes `mypy --strict`, and gets the types that it should."""

import typing

from mypy import api
from public import THINGS

SCRIPT = """
import numpy as np
from numpy.typing import NDArray
from typing_extensions import assert_type

import pkafast as pk

x = np.ones((4, 2))


def deviation(m: pk.Moments) -> float:
    return m.std()


def deviations(m: pk.Moments[NDArray[np.float64]]) -> NDArray[np.float64]:
    return m.std()


assert_type(deviation(pk.Moments().update(x) + pk.Moments.from_stats(2, 1.0, 0.5)), float)
assert_type(pk.Moments().push(1).count, int)
assert_type(pk.Window(3).push(1).var(), float)
assert_type(pk.Exact().update(x).mean(), float)
assert_type(pk.var(x, ddof=1), float)
assert_type(pk.Moments(order=4).order, int)
deviations(pk.Moments(axis=0).update(x))
print(pk.Moments(axis=0).count[0], pk.Exact(0).mean()[0], pk.Grouped().var()[0], pk.mean(x, 0)[0])

# Strict mode reports an ignore that is not needed, so each of these must be an error.
deviation(pk.Moments(axis=0))  # type: ignore[arg-type]
pk.Moments().mean()[0]  # type: ignore[index]
pk.Moments(nan_policy="skip")  # type: ignore[call-overload]
"""


def test_a_users_script(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "script.py").write_text(SCRIPT)
    report, errors, status = api.run(["--strict", "script.py"])
    assert status == 0, report + errors


def test_every_public_annotation_can_be_read_at_run_time():
    things = {name: getattr(thing, "fget", thing) for name, thing in THINGS.items()}
    # Python 3.10 cannot read the defaults of any function that Numba has wrapped.
    things = {name: getattr(thing, "py_func", thing) for name, thing in things.items()}
    hints = {name: typing.get_type_hints(it) for name, it in things.items() if callable(it)}
    assert hints["pkafast.Moments.push"]["weight"] is float
    assert hints["pkafast.move_std"]["center"] is bool
