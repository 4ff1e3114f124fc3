"""Certified and published results."""

import re
from fractions import Fraction

import numpy as np
import pytest
from oracle import Exact, assert_close, assert_mean_and_var

import pkafast as pk
from pkafast._cli import main

UNIVARIATE = [
    "Lew",
    "Lottery",
    "Mavro",
    "Michelso",
    "PiDigits",
    *(f"NumAcc{i}" for i in range(1, 5)),
]


def certified(lines, label):
    line = next(line for line in lines[:60] if label in line)
    return Fraction(re.search(r":\s*(-?[\d.]+)", line)[1])


@pytest.mark.parametrize("name", UNIVARIATE)
def test_nist_univariate(data_folder, backend, name):
    lines = (data_folder / "nist" / "univariate" / f"{name}.dat").read_text().splitlines()
    values = np.loadtxt(lines[60:])
    moments = pk.Moments(backend=backend)
    for batch in np.array_split(values, 7):
        moments.update(batch)
    assert_mean_and_var(moments.mean(), moments.var(1), Exact(values), ddof=1)
    assert_mean_and_var(pk.mean(values), pk.var(values, ddof=1), Exact(values), ddof=1)

    # Parsing moves each value by up to half an ulp, and so the deviation by about that at most.
    # The certificate has 15 digits.
    deviation = certified(lines, "Sample Standard Deviation")
    parsing = np.spacing(np.abs(values).max()) / float(deviation)
    assert_close(moments.std(1), deviation, parsing + 1e-14)
    assert_close(moments.mean(), certified(lines, "Sample Mean"), 1e-14)


def test_the_demo_on_the_household_file(household_file, capsys):
    assert main(["demo", "--data", str(household_file)]) == 0
    printed = dict(line.split()[:2] for line in capsys.readouterr().out.splitlines())
    assert printed["values"] == "2,049,280"
    assert_close(float(printed["mean"]), 1.0916150365006245)
    assert_close(float(printed["variance"]), 1.117870397588941)
