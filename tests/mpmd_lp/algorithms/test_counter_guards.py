"""A counter algorithm's table is the algorithm that the user wrote, or there is no answer."""

import dataclasses
import enum
import functools
import itertools
import types
from pathlib import Path

import pytest

import mpmd_lp as mp

TWICE = mp.Instance([0, 0, 50, 50], [0, 1, 0, 1])


class Threshold(mp.CounterAlgorithm):
    """With the limit θ·d, its ratio for every m is 2θ + 1 from θ = 1 on."""

    theta = 1

    def limits(self):
        return [self.theta * self.distance(0, 1)]

    def running(self, waiting, memory):
        return [0] if len(waiting) == 2 else []

    def react(self, waiting, memory, full):
        return mp.Step() if full is None else mp.Step(pairs=[(0, 1)])


class Slowing(Threshold):
    """After its first match across, it waits ten times as long."""

    later = 0

    def limits(self):
        return [1, 10]

    def running(self, waiting, memory):
        return [0 if self.is_first(memory) else 1] if len(waiting) == 2 else []

    def is_first(self, memory):
        return memory is None

    def react(self, waiting, memory, full):
        return mp.Step() if full is None else mp.Step(pairs=[(0, 1)], memory=self.later)


class InSelf(Slowing):
    slow = False

    def is_first(self, memory):
        return not self.slow

    def react(self, waiting, memory, full):
        self.slow = self.slow or full is not None
        return Threshold.react(self, waiting, memory, full)


def test_state_in_memory_counts_and_state_in_self_is_refused():
    assert mp.worst_case(None, Slowing([0, 1])).supremum == 21
    algorithm = InSelf([0, 1])
    for ask in [functools.partial(mp.run, TWICE), functools.partial(mp.worst_case, None)] * 2:
        with pytest.raises(mp.AlgorithmError, match=r"changes `self.slow`.*Step\(memory="):
            ask(algorithm)


class Wary(InSelf):
    """It is slow only until two requests meet at one point, so its tabulation ends as it began."""

    def react(self, waiting, memory, full):
        self.slow = full is not None or (self.slow and bool(waiting))
        return Threshold.react(self, waiting, memory, full)


class Restarting(InSelf):
    def start(self):
        self.slow = False
        super().start()


class RestartingTally(Threshold):
    def start(self):
        self.calls = 0
        super().start()

    def running(self, waiting, memory):
        self.calls += 1
        return super().running(waiting, memory)


@pytest.mark.parametrize("kind", [Wary, Restarting])
def test_state_in_self_is_refused_however_it_is_reset(kind):
    for ask in (functools.partial(mp.certify, TWICE), functools.partial(mp.worst_case, 2)):
        with pytest.raises(mp.AlgorithmError, match=r"changes `self\.slow`"):
            ask(kind([0, 1]))


def test_a_start_of_its_own_does_not_exempt_it_from_the_guards_of_a_question():
    with pytest.raises(mp.AlgorithmError, match=r"changes `self\.calls`"):
        mp.worst_case(1, RestartingTally([0, 1]))


class Colour(enum.Flag):
    RED = 1
    BLUE = 2


class Flagged(Slowing):
    memory = Colour.RED

    def is_first(self, memory):
        return Colour.RED in (memory | Colour.BLUE) & ~Colour.BLUE

    def react(self, waiting, memory, full):
        return Threshold.react(self, waiting, memory, full)


class Delegating(Threshold):
    __slots__ = ("settings",)

    def __init__(self, metric):
        self.settings = types.SimpleNamespace(factor=1)
        super().__init__(metric)

    def __getattr__(self, name):
        return getattr(self.settings, name)

    def limits(self):
        return [self.factor]


@pytest.mark.parametrize("kind", [Flagged, Delegating])
def test_unusual_but_pure_code_gets_its_ratio(kind):
    assert mp.worst_case(None, kind([0, 1])).supremum == 3


@dataclasses.dataclass(frozen=True)
class Mood:
    is_first: bool = dataclasses.field(compare=False)


@pytest.mark.parametrize(
    ("first", "later", "is_first"),
    [
        (False, 0, lambda self, memory: memory is False),
        ((0, True), (0, 1), lambda self, memory: memory[1] is True),
        (frozenset([1.0]), frozenset([1]), lambda self, memory: type(min(memory)) is float),
        (Mood(True), Mood(False), lambda self, memory: memory.is_first),
        ((1, 2), tuple(range(1, 3)), lambda self, memory: memory is self.memory),
    ],
)
def test_equal_memories_that_the_code_tells_apart_are_refused(first, later, is_first):
    kind = type("Mine", (Slowing,), {"memory": first, "later": later, "is_first": is_first})
    for ask in (functools.partial(mp.run, TWICE), functools.partial(mp.worst_case, None)):
        with pytest.raises(mp.AlgorithmError, match="which are equal in Python"):
            ask(kind([0, 1]))


def test_equal_memories_that_it_does_not_tell_apart_are_one_mode():
    kind = type("Mine", (Slowing,), {"memory": 0, "later": False, "is_first": lambda *_: True})
    found = mp.worst_case(None, kind([0, 1]))
    assert found.supremum == 3 and mp.check(found.proof).to_dict()["modes"] == 4


class Tallying(Threshold):
    calls = 0

    def running(self, waiting, memory):
        self.calls += 1
        return super().running(waiting, memory)


def test_a_run_needs_only_a_table_with_which_live_runs_agree():
    assert [time for *_, time in mp.run(TWICE, Tallying([0, 1])).matches] == [1, 51]
    with pytest.raises(mp.AlgorithmError, match=r"changes `self\.calls`"):
        mp.worst_case(None, Tallying([0, 1]))


def test_a_change_that_a_later_call_undoes_is_refused():
    class Undoing(Threshold):
        def __init__(self):
            super().__init__([0, 1])
            self.inside = False

        def running(self, waiting, memory):
            self.inside = True
            return super().running(waiting, memory)

        def react(self, waiting, memory, full):
            self.inside = False
            return super().react(waiting, memory, full)

    with pytest.raises(mp.AlgorithmError, match=r"changes `self\.inside`"):
        mp.worst_case(None, Undoing)


def test_what_is_worked_out_once_is_no_memory():
    @functools.cache
    def both(count):
        return count == 2

    class Lazy(Threshold):
        @functools.cached_property
        def pair(self):
            return [(0, 1)]

        def limits(self):
            self.length = self.distance(0, 1)
            return [self.length]

        def running(self, waiting, memory):
            return [0] if both(len(waiting)) else []

        def react(self, waiting, memory, full):
            return mp.Step() if full is None else mp.Step(pairs=self.pair)

    found = mp.worst_case(None, Lazy([0, 1]))
    assert (found.supremum, found.notes) == (3, ())


class OwnMetric(Threshold):
    def __init__(self, patient=False):
        super().__init__([0, 1])
        self.theta = 3 if patient else 1


class Passing(Threshold):
    def __init__(self, *arguments, **named):
        super().__init__(*arguments, **named)


class Named(Threshold):
    def __init__(self, points, theta=1):
        super().__init__(points)
        self.theta = theta


@pytest.mark.parametrize("kind", [OwnMetric, Passing, Named, Threshold])
@pytest.mark.parametrize("pairs", [None, 1])
def test_a_class_is_given_the_metric_only_if_it_asks_for_one(kind, pairs):
    found = mp.worst_case(pairs, kind, metric=[0, 1])
    assert found.supremum == 3 and mp.check(found.proof, algorithm=kind).verdict == "certified"
    assert not mp.check(mp.worst_case(pairs, OwnMetric(patient=True)).proof, algorithm=kind)


def test_a_class_that_is_given_the_metric_must_be_on_it():
    class Ignoring(Threshold):
        def __init__(self, theta):
            super().__init__([0, 1])

    with pytest.raises(mp.AlgorithmError, match="parameter `theta`, but is on another metric"):
        mp.worst_case(1, Ignoring, metric=[0, 2])
    with pytest.raises(mp.AlgorithmError, match="needs its metric, for its parameter `points`"):
        mp.worst_case(None, Named)


def test_a_fault_in_a_constructor_is_told_with_its_line():
    class Typo(Threshold):
        def __init__(self):
            super().__init__(len(3))

    with pytest.raises(mp.AlgorithmError, match=r"cannot make Typo.*TypeError.*len\(3\)"):
        mp.worst_case(None, Typo)


def test_a_class_whose_objects_differ_is_refused():
    tickets = itertools.count(1)

    class Numbered(Threshold):
        def __init__(self):
            super().__init__([0, 1])
            self.theta = next(tickets)

    with pytest.raises(mp.AlgorithmError, match=r"`self\.theta` is not the same in each object"):
        mp.worst_case(None, Numbered)


def test_every_question_poses_a_counter_algorithm_alike():
    def within_two(run):
        return mp.at_most(run.total, 2 * run.optimum)

    for algorithm, metric in ((Named, [0, 5]), (Named([0, 5]), None), ("two-sources", [0, 5])):
        for ask in (mp.stress, mp.prove):
            found = ask(within_two, 1, algorithm, metric=metric).counterexample
            assert found.instance.distance(0, 1) == 5
        assert mp.refute(within_two, 1, algorithm, metric=metric).report.ratio > 2


@pytest.mark.parametrize(
    ("name", "points"),
    [("Named(theta=2)", ["--points", "0,1"]), ("ByTheta(2)", []), ("ByTheta(theta=2)", [])],
)
def test_parameters_on_the_command_line_go_with_the_metric(cli, name, points):
    source = Path(__file__).read_text().partition("class Slowing")[0]
    Path("mine.py").write_text(
        f"{source}\n"
        "class Named(Threshold):\n"
        "    def __init__(self, points, theta=1):\n"
        "        super().__init__(points); self.theta = theta\n"
        "class ByTheta(Named):\n"
        "    def __init__(self, theta): super().__init__([0, 1], theta)\n"
    )
    status, output, _ = cli(
        "worst-case", "--pairs", "any", "--algorithm", f"mine.py:{name}", *points
    )
    assert status == 0 and "exactly 5" in output


def test_equal_memories_that_differ_only_under_is_are_refused_however_late():
    marked, unmarked = (tuple(range(2)) for _ in range(2))

    class Late(mp.CounterAlgorithm):
        memory = (0, marked)

        def limits(self):
            return [1, 10]

        def running(self, waiting, memory):
            return [0 if memory[1] is marked else 1] if len(waiting) == 2 else []

        def react(self, waiting, memory, full):
            if full is None:
                return mp.Step()
            tag = unmarked if memory[0] == 20 else marked
            return mp.Step(pairs=[(0, 1)], memory=(min(memory[0] + 1, 20), tag))

    with pytest.raises(mp.AlgorithmError, match="acts differently on the memories"):
        mp.worst_case(None, Late([0, 1]))
