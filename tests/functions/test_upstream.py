"""NumPy's and SciPy's own tests of the functions that we replace, run on ours."""

import json
import os
import re
import subprocess
import sys
from collections import Counter
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import pytest
import upstream_plugin

DOC = (Path(__file__).parents[2] / "docs" / "differences.md").read_text(encoding="utf-8")
ROWS = re.findall(r"^\| (.+?) \|", DOC, re.MULTILINE)
FOLLOWED = dict(
    zip(
        upstream_plugin.REPLACED,
        re.search(r"follow NumPy (\d+\.\d+) and SciPy (\d+\.\d+)", DOC).groups(),
        strict=True,
    )
)
# How many tests must call ours and pass, in all and for each function.
AT_LEAST = {"numpy": (400, 10), "scipy.stats": (60, 20)}


class Exemption(NamedTuple):
    test: str
    row: str  # the first cell of a row of docs/differences.md
    symptom: str  # found in the failure, so that a failure of another kind is not excused
    cases: str = ""  # found in the parameters of the cases that fail
    older: bool = False  # only versions before the followed one fail

    def covers(self, nodeid):
        name, _, case = nodeid.rpartition("/tests/")[2].partition("[")
        return name == self.test and bool(re.search(self.cases, case))


DIGITS = "Any values"
SUBCLASS = "A subclass of `ndarray`, other than a masked array or matrix"
DISPATCH = "An argument that defines `__array_function__`"
NO_VALUES = "`skew` and `kurtosis` of no values"
TOO_SMALL = "RuntimeWarning: A sample is too small"

EXEMPT = {
    "numpy": [
        # NumPy 2.4 raises IndexError as it describes a mismatch between matrices.
        Exemption(
            "test_interaction.py::test_average_matrix",
            DIGITS,
            "difference.*e-1[67]|boolean index did not match",
        ),
        Exemption(
            "test_regression.py::TestRegression::test_attributes", SUBCLASS, "no attribute 'info'"
        ),
        Exemption("test_multiarray.py::TestStats::test_subclass", SUBCLASS, "no attribute 'info'"),
        Exemption(
            "test_nanfunctions.py::TestNanFunctions_MeanVarStd::test_subclass",
            SUBCLASS,
            "isinstance",
        ),
        Exemption(
            "test_overrides.py::TestArrayFunctionDispatch::test_where_dispatch",
            DISPATCH,
            "object of type DuckArray",
        ),
        Exemption("test_overrides.py::test_function_like", DISPATCH, "_ArrayFunctionDispatcher"),
        Exemption(
            "test_function_base.py::TestCov::test_wrong_ddof",
            "`cov` with too few observations",
            "nan location mismatch",
        ),
        Exemption(
            "test_extras.py::TestCorrcoef::test_2d_with_missing",
            "`cov` and `corrcoef` of a masked array",
            "not almost equal",
        ),
        *(
            Exemption(test, "`corrcoef` with `bias` or `ddof`", "TypeError: corrcoef", older=True)
            for test in (
                "test_function_base.py::TestCorrCoef::test_bias",
                "test_function_base.py::TestCorrCoef::test_ddof",
                "test_extras.py::TestCorrcoef::test_ddof",
                "test_extras.py::TestCorrcoef::test_1d_with_missing",
                "test_extras.py::TestCorrcoef::test_1d_without_missing",
                "test_extras.py::TestCorrcoef::test_2d_without_missing",
            )
        ),
    ],
    "scipy.stats": [
        Exemption("test_stats.py::TestSkew::test_empty_1d", NO_VALUES, TOO_SMALL),
        Exemption("test_stats.py::TestKurtosis::test_empty_1d", NO_VALUES, TOO_SMALL),
        Exemption("test_axis_nan_policy.py::test_empty", NO_VALUES, TOO_SMALL),
        Exemption(
            "test_axis_nan_policy.py::test_axis_nan_policy_axis_is_None",
            NO_VALUES,
            TOO_SMALL,
            cases="^(empty|all_nans-omit)-",
        ),
        Exemption(
            "test_axis_nan_policy.py::test_axis_nan_policy_fast",
            NO_VALUES,
            TOO_SMALL,
            cases="-omit-",
        ),
        # A relative tolerance on a skewness that is zero but for rounding.
        Exemption(
            "test_axis_nan_policy.py::test_axis_nan_policy_fast",
            DIGITS,
            "absolute difference.*e-1[67]",
            cases="-omit-skew-",
        ),
        # The same on an excess of 0.036. Without AVX-512, two of our results for the kurtosis of
        # 3.036 are three units in the last place apart.
        Exemption(
            "test_axis_nan_policy.py::test_axis_nan_policy_fast",
            DIGITS,
            r"absolute difference.* 1\.\d+e-15",
            cases="-omit-kurtosis-",
        ),
        Exemption(
            "test_stats.py::TestSkew::test_skew_constant_value",
            "`skew` and `kurtosis` of data that varies only in its last digits",
            "nan location mismatch",
        ),
    ],
}


@pytest.fixture(scope="module", params=upstream_plugin.REPLACED)
def namespace(request):
    return request.param


@pytest.fixture(scope="module")
def results(namespace, tmp_path_factory):
    report = tmp_path_factory.mktemp("upstream") / "report.json"
    environment = {key: it for key, it in os.environ.items() if not key.startswith("PYTEST_")}
    done = subprocess.run(
        [sys.executable, "-B", upstream_plugin.__file__, namespace, report],
        env={**environment, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(report.read_text(encoding="utf-8"))


def is_followed(namespace):
    return version(namespace.partition(".")[0]).startswith(FOLLOWED[namespace] + ".")


def test_every_failure_is_a_documented_difference(namespace, results):
    exempt = [it for it in EXEMPT[namespace] if not (it.older and is_followed(namespace))]
    failures = [
        f"{nodeid}\n{result['why']}"
        for nodeid, result in results.items()
        if result["outcome"] == "failed"
        and not any(it.covers(nodeid) and re.search(it.symptom, result["why"]) for it in exempt)
    ]
    assert not failures, "\n\n".join(failures)


def test_every_exemption_is_needed(namespace, results):
    if not is_followed(namespace):
        pytest.skip(f"the exemptions are exact only for version {FOLLOWED[namespace]}")
    for exemption in EXEMPT[namespace]:
        outcomes = {it["outcome"] for nodeid, it in results.items() if exemption.covers(nodeid)}
        assert exemption.older or outcomes == {"failed"}, exemption


def test_every_exemption_has_its_row(namespace):
    assert {it.row for it in EXEMPT[namespace]} <= set(ROWS)


def test_ours_were_called(namespace, results):
    passed = [it["calls"] for it in results.values() if it["outcome"] == "passed" and it["calls"]]
    tests_of = Counter(name for calls in passed for name in calls)
    in_all, for_each = AT_LEAST[namespace]
    assert len(passed) >= in_all
    assert min(tests_of[name] for name in upstream_plugin.REPLACED[namespace]) >= for_each, tests_of


def test_each_main_group_of_tests_reached_ours(namespace, results):
    groups = {
        "numpy": [
            "::TestStats::",
            "::TestStdVar::",
            "::TestStdVarComplex::",
            "::TestNanFunctions_MeanVarStd::",
            "::TestNanFunctions_NumberTypes::",
            "::TestCov::",
            "::TestCorrCoef::",
            "/test_regression.py::",
        ],
        "scipy.stats": ["::TestSkew::", "::TestKurtosis::", "/test_axis_nan_policy.py::"],
    }
    reached = "\n".join(nodeid for nodeid, it in results.items() if it["calls"])
    assert [group for group in groups[namespace] if group not in reached] == []
