"""No public call is forgotten: on plain input, each stays in the core."""

import ast
import inspect
import sys
from pathlib import Path

import pandas as pd
import pytest
from public import THINGS

import pkafast as pk
from benchmarks import calls

PACKAGE = Path(pk.__file__).parent
A_HANDFUL = 5


def python_calls(code):
    """Return the package's functions that the second run of a statement enters."""
    names, entered = calls.names(), []
    statement = compile(code, "<call>", "exec")
    exec(statement, names)

    def watch(frame, event, _):
        if event == "call" and PACKAGE in Path(frame.f_code.co_filename).parents:
            entered.append(frame.f_code.co_name)

    sys.setprofile(watch)
    try:
        exec(statement, names)
    finally:
        sys.setprofile(None)
    return entered


def test_the_table_has_every_public_name():
    public = {
        name.removeprefix("pkafast.") for name, it in THINGS.items() if not inspect.ismodule(it)
    }
    held = {name for name in public if not name.startswith(tuple(calls.EXEMPT))}
    assert held == set(calls.calls().values())
    assert all(any(name.startswith(start) for name in public) for start in calls.EXEMPT)


# An Online is made once, and checks its settings in Python.
@pytest.mark.parametrize("code", [it for it in calls.calls() if not it.startswith("pk.Online")])
def test_a_plain_call_enters_a_handful_of_python_functions(code):
    assert len(entered := python_calls(code)) <= A_HANDFUL, entered


def test_the_count_sees_what_a_container_takes():
    assert len(python_calls("pk.var(np.ma.array(x))")) > A_HANDFUL


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("pk.var(series)", ["open_numbers"]),
        ("pk.var(series, weights=series)", ["like_numpy"]),
        ("moments.update(frame, series)", ["open_cells"]),
        ("covariance.update(frame, series)", ["open_rows"]),
        ("pk.move_std(series, 2, by=texts)", ["open_series", "_pandas_series"]),
        (
            "pk.ewm_corr(series, series, halflife=2, times=series)",
            ["open_series", "_pandas_series"],
        ),
    ],
)
def test_one_call_from_the_core_opens_all_the_containers(code, expected):
    frame = pd.DataFrame({"a": [1.0, 2, 4], "b": [3.0, 5, 6]})
    names = {"pk": pk, "frame": frame, "series": frame["a"], "texts": pd.Series(list("xyx"))}
    names |= {"moments": pk.Moments(axis=0), "covariance": pk.Covariance()}
    exec(code, names)
    crossings = []

    def watch(entered, event, _):
        caller = entered.f_back.f_code.co_name if event == "call" else None
        is_public = entered.f_code.co_name in code
        if caller in ("<module>", "update", "move_std", "ewm_corr") and not is_public:
            crossings.append(entered.f_code.co_name)

    statement = compile(code, "<call>", "exec")
    sys.setprofile(watch)
    try:
        exec(statement, names)
    finally:
        sys.setprofile(None)
    assert crossings == expected


def test_a_native_function_only_forwards():
    """Its body never runs, so it must say just what the core does in its place."""
    nodes = (
        node
        for file in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text("utf-8")))
    )
    natives = [
        node for node in nodes if "native" in map(ast.unparse, getattr(node, "decorator_list", ()))
    ]
    assert len(natives) > 10
    for function in natives:
        _, statement = function.body
        parameters = [
            it.arg
            for it in function.args.posonlyargs + function.args.args + function.args.kwonlyargs
        ]
        assert [*map(ast.unparse, statement.value.args)] == parameters, function.name
