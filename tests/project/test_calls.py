"""No public call is forgotten: on plain input, each stays in the core."""

import ast
import inspect
import sys
from pathlib import Path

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


@pytest.mark.parametrize("code", calls.calls())
def test_a_plain_call_enters_a_handful_of_python_functions(code):
    assert len(entered := python_calls(code)) <= A_HANDFUL, entered


def test_the_count_sees_what_a_container_takes():
    assert len(python_calls("pk.var(np.ma.array(x))")) > A_HANDFUL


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
        parameters = [it.arg for it in function.args.args + function.args.kwonlyargs]
        assert [*map(ast.unparse, statement.value.args)] == parameters, function.name
