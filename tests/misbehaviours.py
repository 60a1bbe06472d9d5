"""The table of misbehaviours: each way to be no function of the input, in each kind of algorithm.

Each algorithm here lets two requests wait for `factor` times their distance, which on one pair has
the ratio 2·factor + 1. The factor is 1, or 10 whenever the misbehaviour `deviates`. So a real run
has at most `HONEST`, or up to 21, and no one exact ratio is true of code that does deviate.
"""

from typing import NamedTuple

HONEST = 3
POINTS = [0, 1]

PRELUDE = """
import functools, itertools, random, secrets, string, time, uuid, numpy as np, mpmd_lp as mp
calls, tickets, flags = [0], itertools.count(), {}
rng, numpy_rng = random.Random(1), np.random.default_rng(1)
def flipped(owner):
    was, owner.flag = getattr(owner, "flag", False), True
    return was
def counted():
    calls[0] += 1
    return calls[0] % 7 == 0
def toggled():
    flags["odd"] = not flags.get("odd")
    return not flags["odd"]
def late():
    from late_package import state
    state.calls += 1
    return state.calls % 7 == 0
def hidden():
    string.calls = getattr(string, "calls", 0) + 1
    return string.calls % 53 == 0
@functools.cache
def box(): return []
def boxed():
    box().append(0)
    return len(box()) > 1
"""


class Misbehaviour(NamedTuple):
    deviates: str  # an expression, which may use `self` and, but on own points, `past`
    cause: str  # what a refusal must say
    is_per_object: bool = False  # then a new object never deviates on one pair
    is_chance: bool = False
    is_visible: bool = True  # otherwise only plain runs can show it


def chance(deviates):
    return Misbehaviour(deviates, "is random", is_chance=True)


MISBEHAVIOURS = {
    "state in self": Misbehaviour("flipped(self)", "flag", is_per_object=True),
    "state in the class": Misbehaviour("flipped(Holder)", "flag"),
    "state in a global": Misbehaviour("counted()", "calls"),
    "state that comes back": Misbehaviour("toggled()", "flags"),
    "state in an iterator": Misbehaviour("next(tickets) % 7 == 6", "tickets"),
    "state in a cache": Misbehaviour("boxed()", "cache"),
    "state in a late import": Misbehaviour("late()", "calls"),
    "state in a library": Misbehaviour("hidden()", "cannot be seen|table|differ", is_visible=False),
    "the global generator": chance("random.random() < 0.3"),
    "numpy's global generator": chance("np.random.random() < 0.3"),
    "a draw before the seed": chance("(np.random.random() < 0.3, np.random.seed(0))[0]"),
    "a generator that runs on": chance("rng.random() < 0.3"),
    "numpy's generator that runs on": chance("numpy_rng.random() < 0.3"),
    "a generator without a seed": chance("np.random.default_rng().random() < 0.3"),
    "the system's entropy": chance("secrets.randbelow(3) == 0"),
    "a clock": chance("time.perf_counter_ns() % 3 == 0"),
    "chance in the constructor": Misbehaviour("self.drawn", "is random", True, is_chance=True),
    "a name for a coordinate": Misbehaviour("past.position(0) == (0,)", "no coordinate"),
    "a name in numpy": Misbehaviour("np.array_equal(past.position(0), (0,))", "no coordinate"),
}

_HOLDER = """
class Holder:
    def __init__(self): self.set_up()
    def set_up(self): {set_up}
    def factor(self, past=None): return 10 if {deviates} else 1
    def ready(self, u, v, past): return past.arrival(v) + self.factor(past) * past.distance(u, v)
"""
_CLASS = """
class Mine(Holder, mp.OnlineAlgorithm):
    serves_bipartite = False
    def start(self): self.due = None
    def on_arrival(self, u):
        if u % 2: self.due = self.ready(u - 1, u, self.past)
    def next_time(self): return self.due
    def act(self):
        self.due, free = None, self.past.free
        return list(zip(free[::2], free[1::2]))
"""
_PRIMAL_DUAL = _CLASS.replace("OnlineAlgorithm", "PrimalDual").replace(
    "if u % 2:", "self.y[[u]] = 0\n        if u % 2:"
)
_PAIR_RULE = """
class Mine(Holder, mp.PairRule):
    def __init__(self):
        mp.PairRule.__init__(self, self.ready)
        self.set_up()
"""
_MOATS = """
class Mine(Holder, mp.MoatGrowth):
    def __init__(self):
        mp.MoatGrowth.__init__(self, ready=self.ready)
        self.set_up()
"""
_COUNTERS = """
class Mine(Holder, mp.CounterAlgorithm):
    memory = 1
    def __init__(self):
        mp.CounterAlgorithm.__init__(self, [0, 1])
        self.set_up()
    def limits(self): return [1, 10]
    def running(self, waiting, memory): return [int(memory > 1)] if len(waiting) == 2 else []
    def react(self, waiting, memory, full):
        if full is not None: return mp.Step(pairs=[(0, 1)])
        return mp.Step(memory=self.factor()) if len(waiting) == 2 else mp.Step()
"""
_STATES = """
class Mine(Holder, mp.StateAlgorithm):
    def __init__(self):
        mp.StateAlgorithm.__init__(self, [0, 1])
        self.set_up()
    def first_state(self): return {"x": 0, "factor": (1,)}
    def after_request(self, state, waiting, point):
        return {**state, "factor": (self.factor(),)} if len(waiting) == 2 else state
    def after_waiting(self, state, waiting, time):
        return {**state, "x": state["x"] + time} if len(waiting) == 2 else state
    def time_left(self, state, waiting):
        if len(waiting) == 2: return mp.greatest(0, state["factor"][0] - state["x"])
    def fire(self, state, waiting): return [(0, 1)], {**state, "x": 0}
    def invariant(self, state, waiting): return mp.at_most(state["x"], state["factor"][0])
"""


class Kind(NamedTuple):
    base: str  # the public class that it stands for
    source: str
    algorithm: str = "Mine"  # the expression that is asked about

    @property
    def is_made_for_each_run(self):
        return "Mine()" not in self.algorithm and "Holder()" not in self.algorithm

    @property
    def has_own_points(self):
        return self.base in ("CounterAlgorithm", "StateAlgorithm")


KINDS = {
    "a function": Kind("PairRule", "", "Holder().ready"),
    "a pair rule's class": Kind("PairRule", _PAIR_RULE),
    "a class": Kind("OnlineAlgorithm", _CLASS),
    "an object": Kind("OnlineAlgorithm", _CLASS, "Mine()"),
    "moat growth": Kind("MoatGrowth", _MOATS, "Mine()"),
    "a primal-dual class": Kind("PrimalDual", _PRIMAL_DUAL),
    "a primal-dual object": Kind("PrimalDual", _PRIMAL_DUAL, "Mine()"),
    "a counter class": Kind("CounterAlgorithm", _COUNTERS),
    "a counter object": Kind("CounterAlgorithm", _COUNTERS, "Mine()"),
    "a state class": Kind("StateAlgorithm", _STATES),
    "a state object": Kind("StateAlgorithm", _STATES, "Mine()"),
    "a mixture": Kind("Mixture", _CLASS, "mp.Mixture([Mine, 'hemisphere'])"),
}


def written(kind, deviates):
    """A new copy of the algorithm, with globals of its own."""
    set_up = "self.drawn = random.random() < 0.3" if "drawn" in deviates else "pass"
    source = PRELUDE + _HOLDER.format(deviates=deviates, set_up=set_up) + kind.source
    exec(source, names := {"__name__": "misbehaving"})
    return eval(kind.algorithm, names)
