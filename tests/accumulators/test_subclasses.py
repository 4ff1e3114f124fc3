"""What users do to their classes and modules, although the state lives in the core."""

import copy
import gc
import pickle
import weakref

import numpy as np
import pytest
from accumulators import KINDS, ROWS
from processes import run_python

import pkafast as pk


@pytest.mark.parametrize("name", KINDS)
def test_a_copy_of_each_attribute_is_an_independent_accumulator(name):
    kind = KINDS[name]
    original = kind.of(ROWS)
    twin = type(original).__new__(type(original))
    vars(twin).update(copy.deepcopy(vars(original)))
    assert twin == original
    kind.feed(twin, ROWS)
    assert original == kind.of(ROWS) != twin
    twin.__dict__ = copy.deepcopy(vars(original))
    assert twin == original


@pytest.mark.parametrize(("base", "settings"), [(pk.Moments, ()), (pk.Window, (5,))])
def test_a_subclass_may_set_attributes_in_its_own_way_and_start_again(base, settings):
    class Own(base):
        def __setattr__(self, name, value):
            vars(self)[name] = value

    own = Own(*settings).push(1).push(3)
    own._frozen = own._shown = own._kept = False
    assert "mean=2.0" in repr(own)
    own.__init__(*settings)
    assert own.push(7).to_dict()["mean"] == [7]


def test_exports_show_what_a_subclass_overrides():
    class Named(pk.Grouped):
        labels = property(lambda self: np.array(["x", "y"], object))

    class Shrunk(pk.Covariance):
        def cov(self, ddof=1):
            return super().cov(ddof) / 2

    assert Named().update([1, 2], [0, 1]).to_dict()["label"] == ["x", "y"]
    assert Shrunk().update([[0], [2]]).to_dict()["cov"] == [1]


def test_a_cycle_through_a_decomposition_is_collected():
    class Model:
        def __init__(self):
            self.total = pk.general.Decomposition(self.f, 1, 1).update([1, 2]).copy()

        def f(self, x):
            return x.sum()

    model = weakref.ref(Model())
    gc.collect()
    assert model() is None


def test_a_method_may_be_held_weakly():
    groups = pk.Grouped().update([1, 3], [0, 0])
    assert weakref.WeakMethod(groups.mean)()().tolist() == [2]


def test_the_package_may_be_imported_again():
    code = """
        import importlib, pickle, sys
        pk.update((1, 1, 0), np.ma.ones(2))
        importlib.reload(sys.modules["pkafast._functions.variance"])
        for name in [name for name in sys.modules if name.startswith("pkafast")]:
            del sys.modules[name]
        import pkafast as again
        stats = pickle.loads(pickle.dumps(again.update((1, 1, 0), np.ma.array([3]))))
        print(again is pk, stats.var, again.Moments().update(iter([[1], [5]])).var())
    """
    assert run_python(code) == "False 1.0 4.0"


@pytest.mark.parametrize("make", [pk.Moments, pk.Exact, lambda: pk.Window(5)])
def test_attributes_that_are_replaced_twice(make):
    target, first, second = make(), make().push(1), make().push(10).push(20)
    vars(target).update(vars(first))
    assert target.count == 1
    vars(target).update(vars(second))
    assert target.mean() == 15


class Slotted(pk.Moments):
    __slots__ = ("__hidden", "notes", "unset")

    def __init__(self):
        super().__init__()
        self.notes, self.__hidden, self.plain = ["a"], 7, 8

    def hidden(self):
        return self.__hidden


class MoreSlotted(Slotted):
    __slots__ = ("more",)


@pytest.mark.parametrize(
    ("duplicate", "is_deep"),
    [
        (copy.copy, False),
        (lambda it: sum([it]), False),
        (lambda it: it + pk.Moments(), False),
        (copy.deepcopy, True),
        (lambda it: pickle.loads(pickle.dumps(it)), True),
        (lambda it: pickle.loads(pickle.dumps(it, 2)), True),
    ],
)
def test_slots_are_kept(duplicate, is_deep):
    original = MoreSlotted().push(3)
    original.more = 9
    twin = duplicate(original)
    assert (twin.notes, twin.hidden(), twin.plain, twin.more, twin.mean()) == (["a"], 7, 8, 9, 3)
    assert (twin.notes is not original.notes, hasattr(twin, "unset")) == (is_deep, False)


@pytest.mark.parametrize(
    "take_over",
    [
        lambda ours, theirs: vars(ours).update(vars(theirs)),
        lambda ours, theirs: (vars(ours).clear(), vars(ours).update(vars(theirs))),
        lambda ours, theirs: setattr(ours, "__dict__", dict(vars(theirs))),
        lambda ours, theirs: setattr(ours, "_core_state", theirs._core_state),
    ],
)
def test_a_state_that_is_replaced_between_calls_is_never_used_again(take_over):
    ours = pk.Moments()
    # Enough turns for the interpreter to specialise, and for freed memory to be used again.
    for value in range(3000):
        ours.push(-1.0)
        take_over(ours, pk.Moments().push(value))
        assert (ours.count, ours.mean()) == (1, value)
