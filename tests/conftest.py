import os
from pathlib import Path

import numpy as np
import pytest

import pkafast as pk
from pkafast import _core

SLOW_FIXTURES = {"household_file", "reproduced", "results"}


def pytest_addoption(parser):
    parser.addoption("--refuse-skips", action="store_true", help="fail a test that would skip")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("refuse_skips"):
        report.outcome = "failed"
        report.longrepr = f"This test must run. {report.longrepr[-1]}"
    return report


def pytest_itemcollected(item):
    if {"isa", "backend"} & set(item.fixturenames):
        item.add_marker(pytest.mark.every_isa)
    if SLOW_FIXTURES & set(item.fixturenames):
        item.add_marker(pytest.mark.slow)


@pytest.fixture(params=pk.info()["available_isas"])
def isa(request):
    _core.use_isa(request.param)


@pytest.fixture(params=[*pk.info()["available_isas"], "numba"])
def backend(request):
    """Each implementation of the order-2 accumulator."""
    if request.param == "numba":
        return "numba"
    _core.use_isa(request.param)
    return "native"


@pytest.fixture(autouse=True)
def _restore_settings():
    before = pk.info()
    yield
    _core.use_isa(before["isa"])
    pk.set_num_threads(before["threads"])


@pytest.fixture
def rng():
    return np.random.default_rng(8086)


@pytest.fixture(scope="session")
def data_folder():
    if not os.environ.get("PKAFAST_DATA"):
        pytest.skip("set PKAFAST_DATA to the folder of reference data (see docs/architecture.md)")
    return Path(os.environ["PKAFAST_DATA"])


@pytest.fixture(scope="session")
def household_file(data_folder):
    return data_folder / "household_power_consumption.txt.xz"
