"""Dependencies point one way, and a name means one thing."""

import ast
import collections
import re
from pathlib import Path

import pkafast as pk

CSRC = Path(__file__).parents[2] / "csrc"
LAYERS = [
    {"_core", "_docstrings", "_extras", "_public", "_typing"},
    {"_input"},
    {"_openers", "_storage", "_runtime", "_native"},
    {"_numba", "_results"},
    {"_functions", "_accumulators"},
    {"_prior", "_online"},
    {"_helpers", "_compiled"},
    {"algorithms", "general", "dask", "cython_api", "jit", "sklearn"},
    {"costmodel"},
    {"__init__"},
    {"_experiments"},
    {"_cli"},
    {"__main__"},
]
LEVEL = {part: level for level, parts in enumerate(LAYERS) for part in parts}


def test_each_part_imports_only_from_lower_layers():
    package = Path(pk.__file__).parent
    for file in package.rglob("*.py"):
        path = file.relative_to(package).parts
        own = path[0].removesuffix(".py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == len(path):
                names = (
                    [node.module.partition(".")[0]]
                    if node.module
                    else [it.name for it in node.names]
                )
                for name in names:
                    other = name if name in LEVEL else "__init__"
                    assert other == own or LEVEL[other] < LEVEL[own] or other == "_core", (
                        f"{file}: {name}"
                    )


def test_no_layer_is_reached_by_a_string():
    for file in Path(pk.__file__).parent.rglob("*.py"):
        assert 'import_module("pkafast' not in file.read_text(encoding="utf-8"), file


def test_no_kernel_computes_in_long_doubles():
    """They have 64, 80 or 128 bits by platform. One alias names the dtype, to read it."""
    code = {
        it.name: re.sub("//.*", "", it.read_text("utf-8"))
        for it in (CSRC / "kernels").rglob("*.?pp")
    }
    assert [name for name in code if "long double" in code[name]] == ["request.hpp"]
    users = {name for name in code if "LongDouble" in code[name]}
    assert users == {"request.hpp", "elements.hpp", "wide_line.hpp"}


def includes_in(folder):
    return {
        name
        for file in (CSRC / folder).rglob("*.?pp")
        for name in re.findall(r'#include [<"](.*)[>"]', file.read_text("utf-8"))
    }


def headers_in(folder, root):
    return {it.relative_to(CSRC / root).as_posix() for it in (CSRC / folder).rglob("*.hpp")}


def test_each_floor_of_the_core_includes_only_those_below():
    bindings, states = headers_in("bindings", "bindings"), headers_in("states", ".")
    assert states <= includes_in("states") | includes_in("bindings")
    above = bindings
    for floor in ("api", "rules", "states", "kernels"):
        assert not includes_in(floor) & above, floor
        above = above | headers_in(floor, ".")
    for folder in ("include", "kernels", "states", "rules", "api"):
        assert not [it for it in includes_in(folder) if re.match("Python|pybind11|numpy", it)]


def repeated(places_by_name):
    return {name: places for name, places in places_by_name.items() if len(places) > 1}


def test_each_type_of_the_core_has_a_name_of_its_own():
    """Only a type outside any class starts its line. A specialization is the same type."""
    places = collections.defaultdict(set)
    for file in CSRC.rglob("*.?pp"):
        if "tests" not in file.relative_to(CSRC).parts:
            pattern = r"^(?:struct|class|enum(?: class)?|using) (\w+)(?: final)? [{:=]"
            for name in re.findall(pattern, file.read_text("utf-8"), re.MULTILINE):
                places[name].add(file.relative_to(CSRC).as_posix())
    assert len(places) > 100
    assert not repeated(places)


def types_in(module):
    for node in module.body:
        if isinstance(node, ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign) and isinstance(node.value, ast.Subscript | ast.BinOp):
            name = ast.unparse(node.targets[0])
            if re.match("[A-Z][a-z]", name):
                yield name


def test_each_type_of_the_package_has_a_name_of_its_own():
    places = collections.defaultdict(list)
    for file in Path(pk.__file__).parent.rglob("*.py"):
        for name in types_in(ast.parse(file.read_text("utf-8"))):
            places[name].append(file.name)
    assert len(places) > 50
    assert not repeated(places)
