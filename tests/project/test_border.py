"""What Python expects of the core, and the core of Python, is what the other offers."""

import ast
import inspect
import operator
import re
from pathlib import Path

import pytest

from pkafast import _core, _helpers

BINDINGS = Path(__file__).parents[2] / "csrc" / "bindings"
STUB = ast.parse(Path(_core.__file__).with_name("_core.pyi").read_text("utf-8"))


def declarations(body):
    """Return a stub's nodes by name. After `std = var`, both names have the same node."""
    found = {}
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            found[node.name] = node
        elif isinstance(node, ast.AnnAssign):
            found[node.target.id] = node
        elif isinstance(node, ast.Assign) and isinstance(node.value, ast.Name):
            found[node.targets[0].id] = found[node.value.id]
    return found


def without_private(names):
    return {name for name in names if not name.startswith("_")}


def of_type(kind, nodes):
    return {name: node for name, node in nodes.items() if isinstance(node, kind)}


DECLARED = {name: node for name, node in declarations(STUB.body).items() if name[0] != "_"}
CLASSES = of_type(ast.ClassDef, DECLARED)
FUNCTIONS = of_type(ast.FunctionDef, DECLARED) | {
    f"{owner}.{name}": method
    for owner, node in CLASSES.items()
    for name, method in declarations(node.body).items()
}


def test_the_stub_declares_all_that_the_core_offers_and_no_more():
    assert set(DECLARED) == without_private(dir(_core))
    for name, node in CLASSES.items():
        assert without_private(declarations(node.body)) == without_private(
            dir(getattr(_core, name))
        )


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_has_as_many_arguments_as_the_stub_says(name):
    signature = operator.attrgetter(name)(_core).__doc__.partition("\n")[0]
    declared = FUNCTIONS[name].args
    assert not declared.vararg
    assert [it.arg for it in declared.args] in ([], ["self"]), "the core takes no keywords"
    taken = re.findall(r"[( ](?:self|arg\d+)\b", signature)
    assert len(declared.posonlyargs + declared.args) == len(taken)


@pytest.mark.parametrize("name", of_type(ast.AnnAssign, DECLARED))
def test_a_constant_has_the_type_that_the_stub_says(name):
    declared = ast.unparse(DECLARED[name].annotation).partition("[")[0]
    assert declared in [kind.__name__ for kind in type(getattr(_core, name)).__mro__]


def test_the_helpers_are_those_that_the_core_asks_for():
    asked = {name.partition(".")[0] for name in _core.HELPERS} | {"Stats", "BLANK"}
    assert without_private(vars(_helpers)) - {"sys"} == asked


@pytest.mark.parametrize(("name", "count"), _core.HELPERS.items())
def test_a_helper_takes_the_arguments_that_the_core_passes(name, count):
    signature = inspect.signature(operator.attrgetter(name)(_helpers))
    assert len(signature.bind(*range(count)).args) == count


def test_the_core_calls_every_helper_that_it_lists():
    declarations = (BINDINGS / "calls/helpers.hpp").read_text("utf-8")
    listed = re.findall(r"(?:Helper|Opener)<\d+> (\w+)", declarations)
    code = "".join(file.read_text("utf-8") for file in BINDINGS.rglob("*.?pp"))
    assert len(listed) == len(_core.HELPERS)
    assert set(listed) <= set(re.findall(r"python::(\w+)", code))
