"""The cost formulas, the timed loops and the fit. Nothing here depends on how long a run takes."""

import math
import operator
import re

import numpy as np
import pytest

from pkafast import _core, costmodel
from pkafast.algorithms._backends import NAMES
from pkafast.costmodel import MachineModel, UnitCosts, _calibration, _operations, tau
from pkafast.costmodel import _numba_timers as numba_timers
from pkafast.costmodel._measure import ROUTINES
from pkafast.costmodel._timers import timers_of

PAPER = UnitCosts(2.2238e-7, 2.3384e-7)
BACKENDS = ["native", "numba", "numpy"]


def test_the_figures_that_follow_from_the_paper():
    assert tau(250_000, 250_000, PAPER) == pytest.approx(1.2081, abs=5e-5)
    assert tau(1e6, 500, PAPER) == pytest.approx(3.05, abs=0.005)
    assert tau(1e6, 500, PAPER, model="corrected") == pytest.approx(2000, rel=0.01)
    assert costmodel.ross_crossover(PAPER) == 4


def test_the_printed_equations():
    n1, n2, n, a, m = 70, 30, 100, 3, 11
    costs, direct = UnitCosts(a, m), a * (2 * n - 1) + m * n
    assert tau(n1, n2, costs) == direct / (a * (n + 2 * n2 + 3) + m * (n2 + 13))
    assert tau(n1, n2, costs, statistic="sample_variance") == direct / (
        a * (n + 2 * n2 + 5) + m * (n2 + 13)
    )
    assert tau(n1, n2, costs, statistic="covariance") == (
        ((5 * n - 3) * a + (n2 + 17) * m) / ((5 * n2 + 6) * a + (n + 3) * m)
    )
    assert costmodel.tau_limits(costs) == ((2 * a + m) / a, (2 * a + m) / (3 * a + m))


@pytest.mark.parametrize("m", [0.1, 1, 7, 100])
def test_break_even_is_where_tau_passes_one(m):
    costs = UnitCosts(1, m)
    n1 = costmodel.break_even(50, costs, model="corrected", statistic="covariance")
    assert (5 * n1 - 9) + (n1 - 14) * m > 0 >= (5 * n1 - 14) + (n1 - 15) * m
    for model in ("paper", "corrected"):
        n1 = costmodel.break_even(50, costs, model=model)
        assert tau(n1 - 1, 50, costs, model=model) <= 1 < tau(n1, 50, costs, model=model)
    assert (costmodel.break_even(50, costs, statistic="covariance") is None) == (m > 5)


class Counted:
    """A number that counts the operations done to it."""

    tally = None

    def count(self, kind):
        Counted.tally[kind] += 1
        return self

    __add__ = __radd__ = __sub__ = __rsub__ = lambda self, _: self.count(0)
    __mul__ = __rmul__ = __truediv__ = lambda self, _: self.count(1)
    __pow__ = __mul__


def test_the_corrected_counts_are_those_of_algorithm_1():
    def mean_and_var(values, n):
        mean = sum(values[1:], values[0]) / n
        squares = [(x - mean) ** 2 for x in values]
        return mean, sum(squares[1:], squares[0]) / n

    n1 = n2 = mean1 = var1 = Counted()
    Counted.tally = recompute = [0, 0]
    mean_and_var([Counted()] * 100, n1)
    Counted.tally = update = [0, 0]
    n = n1 + n2
    mean2, var2 = mean_and_var([Counted()] * 30, n2)
    mean = (n1 * mean1 + n2 * mean2) / n
    _ = var1 + (n2 * (var2 - var1) + n1 * (mean1 - mean) ** 2 + n2 * (mean2 - mean) ** 2) / n
    expected = np.dot(recompute, (3, 11)) / np.dot(update, (3, 11))
    assert tau(70, 30, UnitCosts(3, 11), model="corrected") == expected


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: tau(-1, 5, PAPER), "n1"),
        (lambda: tau(5, 0, PAPER), "n2"),
        (lambda: tau(5, 5, UnitCosts(0, 1)), "positive"),
        (lambda: tau(5, 5, PAPER, model="best"), "model"),
        (lambda: tau(5, 5, PAPER, statistic="median"), "statistic"),
        (lambda: costmodel.measure("bubble", 5, 5), "algorithm"),
        (lambda: costmodel.measure("pka", 5, 5, backend="gpu"), "backend"),
        (lambda: costmodel.measure("update", 5, 5, backend="numba"), "native"),
        (lambda: costmodel.measure("ross", 5, 5, statistic="covariance"), "two_pass and pka"),
        (lambda: MachineModel({}, {}, 8, 1, (), ()).predict("update", 5, 5), "calibrate again"),
        (lambda: costmodel.measure("two_pass", 1e12, 5), "at most"),
        (lambda: costmodel.calibrate(seconds=math.inf), "seconds"),
        (lambda: costmodel.measure_unit_costs(kind="single"), "kind"),
    ],
)
def test_bad_arguments(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize("name", BACKENDS)
@pytest.mark.parametrize(
    ("symbol", "operate"), {"+": operator.add, "*": operator.mul, "/": operator.truediv}.items()
)
def test_probes_round_at_every_step_so_none_was_folded(isa, name, symbol, operate):
    expected, steps = _operations.START, 10_001
    for _ in range(steps):
        expected = operate(expected, _operations.OPERAND)
    at_once = _operations.OPERAND * steps if symbol == "+" else _operations.OPERAND**steps
    assert operate(_operations.START, at_once) != expected
    for simd in (False, True):
        for independent in (False, True):
            arguments = (symbol, simd, independent, steps, _operations.START, _operations.OPERAND)
            assert timers_of(name).time_operation(*arguments)[1] == expected


def test_numba_keeps_every_chain_of_a_probe():
    loop = numba_timers.probe("/", 2, _core.PROBE_CHAINS)
    optimised = loop.inspect_llvm(loop.signatures[0])
    assert len(re.findall(r"fdiv <2 x double>", optimised)) >= _core.PROBE_CHAINS


@pytest.mark.parametrize("name", BACKENDS)
def test_timed_loops_do_every_repeat(name):
    batch, timers = np.array([1.0, 2, 6]), timers_of(name)
    mean, var = 0, 1
    for _ in range(3):
        mean, var = (mean + 3) / 2, (var + 14 / 3) / 2 + (mean - 3) ** 2 / 4
    for algorithm in [*NAMES[1:], *["update"] * (name == "native")]:
        assert timers.time_update(algorithm, 3.0, batch, 3)[1] == pytest.approx(var, rel=1e-14)
    assert timers.time_two_pass(batch[:1], batch[1:], 3)[1] == 14 / 3


def test_the_fit_recovers_a_known_machine():
    fixed = dict(zip(ROUTINES, np.array([20, 30, 40, 5, 6, 7, 65, 25, 35]) * 1e-9, strict=True))
    latency = {"welford": 6e-9, "ross": 7e-9, "youngs_cramer": 1e-9}
    others = {"update": (3e-10, 0, 1e-10, 1e-9), "covariance": (9e-10, 5e-10, 6e-10, 4e-9)}
    ends = {"variance": (1e-9, 5e-10), "update": (2e-9, 0), "covariance": (5e-10, 1e-9)}
    caches, penalties = (2**15, 2**20, 2**24), (3e-10, 4e-10, 2e-9)
    true = MachineModel(fixed, latency, 4, 5e-10, caches, penalties, others, (16, 2, 1), 16, ends)

    def predicted(model, routine, n1, n2):
        algorithm, _, statistic = routine.partition(" ")
        return model.predict(algorithm, n1, n2, statistic=statistic or "variance")

    fitted = _calibration.fit(
        {job: predicted(true, *job) for job in _calibration.training_jobs()}, 4
    )
    assert (fitted.cache_bytes, fitted.cache_sharpness, fitted.start_vectors) == (
        caches,
        (16, 2, 1),
        16,
    )
    for routine in ROUTINES:
        for sizes in ((100, 1), (1e4, 1e4), (1e7, 1e6)):
            found, expected = (predicted(model, routine, *sizes) for model in (fitted, true))
            assert math.isclose(found, expected, rel_tol=1e-6)
    # 100 vectors with 16 at the start, and then 10 at the start with 2 in the tail.
    expected = (25 + 90 + 8) / (35 + 9 + 5 + 2)
    assert fitted.tau(360, 40, statistic="covariance") == pytest.approx(expected)
    # At 11 values the update takes 65 + 3 * 2.3 ns, and Welford 5 + 66.
    assert fitted.crossover("update", "welford") == 12
    assert fitted.crossover("pka", "welford") == fitted.crossover("welford", "pka") == 5


def test_a_cache_keeps_less_of_an_overflow_the_sharper_it_is():
    def predicted(*sharpness):
        model = MachineModel({"pka": 0}, {}, 8, 1, (3200,), (4,), cache_sharpness=sharpness)
        return [model.predict("pka", 0, n2) for n2 in (400, 800)]

    assert predicted() == predicted(1) == [50, 100 + 4 * 50]
    assert predicted(2) == [50, 100 + 4 * 75]


def test_the_timed_covariance_is_a_covariance():
    x, y = np.array([1.0, 2, 6]), np.array([2.0, 1, 9])
    assert _core.time_covariance(0, x, y, 2)[1] == 22 / 3
    # The timer's prior has means of 0 and a covariance of 1.
    assert _core.time_covariance(3, x, y, 1)[1] == pytest.approx(
        (1 + 22 / 3) / 2 + 3 * 4 / 4, 1e-15
    )
