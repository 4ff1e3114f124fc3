"""A pytest plugin that runs NumPy's or SciPy's installed tests on our functions.

It changes those packages for good, so test_upstream.py gives it a process of its own.
"""

import ast
import functools
import importlib
import importlib.machinery
import inspect
import json
import re
import sys
from collections import Counter
from collections.abc import MappingView
from pathlib import Path

import numpy as np
import pytest

import pkafast as pk

REPLACED = {
    "numpy": ("mean", "var", "std", "nanmean", "nanvar", "nanstd", "cov", "corrcoef"),
    "scipy.stats": ("skew", "kurtosis"),
}
METHODS = ("mean", "var", "std")


class StandIn:
    """Ours under the name of theirs, counting its calls."""

    calls = Counter()  # noqa: RUF012
    busy = False

    def __init__(self, ours, theirs):
        functools.update_wrapper(self, ours)
        self.theirs = theirs

    def __call__(self, *args, **kwargs):
        # Ours hand some input to their namesakes, which must then be the real ones.
        if StandIn.busy:
            return self.theirs(*args, **kwargs)
        # SciPy's private switch for a plain call, which its tests compare the other calls with.
        kwargs.pop("_no_deco", None)
        StandIn.calls[self.__name__] += 1
        StandIn.busy = True
        try:
            return self.__wrapped__(*args, **kwargs)
        finally:
            StandIn.busy = False

    # SciPy's test decorators look a function up in a table of capabilities.
    def __hash__(self):
        return hash(self.theirs)

    def __eq__(self, other):
        return other is self or other is self.theirs


def as_function(method):
    """Turn `array.var` into `np.var` of that array. Leave any other object's method alone."""
    owner = getattr(method, "__self__", None)
    if isinstance(owner, np.ndarray | np.generic):
        return functools.partial(getattr(np, method.__name__), owner)
    return method


class MethodLoader(importlib.machinery.SourceFileLoader):
    """Many of NumPy's tests call `array.var()`, which cannot be patched, so rewrite the calls."""

    def get_code(self, fullname):
        tree = ast.parse(self.get_data(self.path))
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and getattr(node.func, "attr", None) in METHODS:
                name = ast.copy_location(ast.Name("_as_function", ast.Load()), node)
                node.func = ast.copy_location(ast.Call(name, [node.func], []), node)
        return compile(tree, self.path, "exec", dont_inherit=True)

    def exec_module(self, module):
        module._as_function = as_function
        super().exec_module(module)


def holds_ours(value):
    if isinstance(value, dict):
        value = [*value, *value.values()]
    if isinstance(value, list | tuple | MappingView):
        return any(map(holds_ours, value))
    return isinstance(value, StandIn)


class Swap:
    def __init__(self, namespace, report):
        self.names, self.report, self.results = set(REPLACED[namespace]), report, {}
        module = importlib.import_module(namespace)
        self.root = Path(module.__file__).parent
        # SciPy's distributions have methods of the same names.
        prefix = "" if module is np else r"(stats\.|import .*)"
        pattern = re.compile(rf"{prefix}\b({'|'.join(self.names)})\b".encode())
        self.files = sorted(
            str(file) for file in self.root.rglob("test_*.py") if pattern.search(file.read_bytes())
        )
        # Before any test is imported, since some bind the functions as their class is defined.
        for name in self.names:
            setattr(module, name, StandIn(getattr(pk, name), getattr(module, name)))
        if module is np:
            sys.meta_path.insert(0, self)

    def find_spec(self, name, path, target=None):
        spec = importlib.machinery.PathFinder.find_spec(name, path) if "test_" in name else None
        if spec is None or spec.origin not in self.files:
            return None
        spec.loader = MethodLoader(name, spec.origin)
        return spec

    def reaches_ours(self, value, cls, seen):
        """Tell whether a value holds one of ours, or a function that may call one."""
        if isinstance(value, list | tuple):
            return any(self.reaches_ours(each, cls, seen) for each in value)
        if not inspect.isfunction(value := getattr(value, "__func__", value)):
            return holds_ours(value)
        value = inspect.unwrap(value)
        if value in seen or not inspect.isfunction(value):
            return False
        if inspect.getfile(value) not in self.files:
            return False
        seen.add(value)
        codes = [value.__code__]
        for code in codes:
            codes += filter(inspect.iscode, code.co_consts)
        names = {name for code in codes for name in code.co_names}
        used = [(value.__globals__.get(name), getattr(cls, name, None)) for name in names]
        return bool(names & self.names) or self.reaches_ours(used, cls, seen)

    @pytest.hookimpl(tryfirst=True)
    def pytest_pycollect_makeitem(self, collector, name, obj):
        """Leave out the tests of other things."""
        if inspect.isclass(obj) or not collector.istestfunction(obj, name):
            return None
        marks = [*getattr(obj, "pytestmark", ()), *collector.own_markers]
        cases = [mark.args for mark in marks if mark.name == "parametrize"]
        setup = [getattr(collector.cls, it, None) for it in ("setup_method", "setup_class")]
        return None if self.reaches_ours([obj, cases, setup], collector.cls, set()) else []

    @pytest.hookimpl(tryfirst=True)
    def pytest_generate_tests(self, metafunc):
        """Of a test that runs over many functions, keep the cases for ours."""
        marks = metafunc.definition.own_markers
        for i, mark in enumerate(marks):
            if mark.name == "parametrize" and holds_ours(mark.args):
                names, cases = mark.args
                options = {key: it for key, it in mark.kwargs.items() if key != "ids"}
                kept = list(filter(holds_ours, cases))
                marks[i] = pytest.mark.parametrize(names, kept, **options).mark

    def pytest_runtest_logstart(self):
        StandIn.calls.clear()
        # Some tests draw from the global generator without seeding it.
        np.random.seed(0)  # noqa: NPY002

    def pytest_runtest_logreport(self, report):
        result = self.results.setdefault(report.nodeid, {"outcome": "passed"})
        result["calls"] = dict(StandIn.calls)
        if not report.passed and result["outcome"] != "failed":
            result.update(outcome=report.outcome, why=report.longreprtext)

    def pytest_sessionfinish(self):
        self.report.write_text(json.dumps(self.results), encoding="utf-8")


if __name__ == "__main__":
    swap = Swap(sys.argv[1], Path(sys.argv[2]))
    package = Path(sys.modules[sys.argv[1].partition(".")[0]].__file__).parent
    settings = swap.report.with_name("pytest.ini")
    settings.write_text("[pytest]\n", encoding="utf-8")
    options = ["-q", "--tb=short", "--assert=plain", "-p", "no:cacheprovider", "-c", str(settings)]
    options += ["-W", "error::RuntimeWarning"]
    options += [f"--rootdir={package}", f"--confcutdir={package}", *sys.argv[3:]]
    status = pytest.main([*options, *swap.files], plugins=[swap])
    # Failures are in the report, for the caller to judge.
    sys.exit(0 if status == pytest.ExitCode.TESTS_FAILED else status)
