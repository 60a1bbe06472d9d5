"""Algorithms with finitely many modes and a few counters, whose ratio can be found for every m.

A user writes three methods of a `CounterAlgorithm`. A run does not call them as events come.
They are called beforehand in each mode that can be reached, which gives a finite *table*. Runs
execute that table, and a proof for every m is about the same table.

`counter_tables` makes the table, and `counter_guards` refuses methods that no table describes.
`counter_states` steps through a table, in terms of points. This module has the base class, keeps
its table between runs, and translates between a run's requests and the table's points.
"""

from collections.abc import Hashable, Iterable
from typing import Any, TypeGuard

from proofs_check.proof_language import counter_files
from proofs_check.toolkit import Number, Pair

from ..inspection.fingerprints import fingerprint
from ..instances.point_lookup import point_of_request
from ..instances.point_sets import PointSet
from ..online.delay import AGES_MATTER, require_linear
from ..online.interface import OnlineAlgorithm, Past, Time, ledger_of, runs_as
from .counter_guards import PureTable, pure_table, table_for_runs
from .counter_states import Machine
from .counter_tables import Step, Tabulation
from .own_points import OnOwnPoints, apart_from_its_runs, points_of


class CounterAlgorithm(OnOwnPoints):
    """Subclass this for an algorithm whose ratio `worst_case(None, algorithm)` finds for every m.

    Two requests at one point are matched at once. So the algorithm's *mode* is `waiting`, the set
    of points that hold a request, and a hashable `memory`. Write `limits`, `running` and `react`.
    They are called for each mode that can be reached, and real runs execute that table. So
    they must change nothing: all that the algorithm remembers goes into `Step(memory=...)`. At one
    instant, arrivals come first, and then full counters by number.

    Parameters
    ----------
    metric
        A matrix, a graph or positions on a line, with 2 to 6 points. They are numbered from 0.

    Attributes
    ----------
    points
        `range(K)`.
    memory
        The first memory; None by default.

    Raises
    ------
    AlgorithmError
        At its first use, for an illegal step, a limit that is not positive, more than 10,000 modes
        or a request that waits for ever; and for an instance on another metric.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> class Threshold(mp.CounterAlgorithm):
    ...     def limits(self):
    ...         return [self.distance(0, 1)]
    ...     def running(self, waiting, memory):
    ...         return [0] if len(waiting) == 2 else []
    ...     def react(self, waiting, memory, full):
    ...         return mp.Step() if full is None else mp.Step(pairs=[(0, 1)])
    >>> mp.worst_case(None, Threshold([0, 1])).supremum
    Fraction(3, 1)
    """

    _kind = "a counter algorithm"
    memory: Hashable = None

    def limits(self) -> Iterable[Number]:
        """One positive number for each counter. All are 0 at time 0."""
        return ()

    def running(self, waiting: frozenset[int], memory: Any) -> Iterable[int]:
        """The numbers of the counters that grow in this mode, at rate 1."""
        return ()

    def react(self, waiting: frozenset[int], memory: Any, full: int | None) -> Step:
        """What to do after an arrival, when `full` is None and `waiting` has changed already; or
        when the running counter `full` is at its limit. That counter returns to 0.
        """
        raise NotImplementedError("write react(self, waiting, memory, full)")

    def start(self) -> None:
        require_linear(ledger_of(self.past).pace, self._kind, AGES_MATTER)
        self._execution = _Execution(table_of(self), points_of(self), self.past)


def is_only_a_table(algorithm: object) -> TypeGuard[CounterAlgorithm]:
    """Whether it is a counter algorithm that replaces no method that executes its table."""
    return isinstance(algorithm, CounterAlgorithm) and runs_as(algorithm, CounterAlgorithm)


def executes_a_table(algorithm: OnlineAlgorithm) -> bool:
    """Whether an algorithm that has been started has set a table going."""
    return isinstance(algorithm, CounterAlgorithm) and "_execution" in vars(algorithm)


def table_of(algorithm: CounterAlgorithm) -> Tabulation:
    """The table that runs execute. It is kept until anything that the methods reach changes."""
    digest, tabulation = vars(algorithm).get("_kept_table", (None, None))
    with apart_from_its_runs(algorithm):
        # There is no digest at the first use, nor for code that no fingerprint can look into.
        if digest is None or digest != fingerprint(algorithm).digest:
            tabulation = table_for_runs(algorithm, points_of(algorithm))
            digest = fingerprint(algorithm).digest
    vars(algorithm)["_kept_table"] = digest, tabulation
    return tabulation


def renew_table(algorithm: CounterAlgorithm) -> PureTable:
    """Tabulate it afresh, under the guards of a question. `table_of` then gives this table."""
    with apart_from_its_runs(algorithm):
        pure = pure_table(algorithm, points_of(algorithm))
        digest = fingerprint(algorithm).digest
    vars(algorithm)["_kept_table"] = digest, pure.tabulation
    return pure


class _Execution:
    """One run of a table, on the requests of a `Past`.

    The clock stops only for an arrival or a match, and not each time that a counter is full. So
    `_state` is the state at `_time`, which may lie behind, and `_catch_up` brings it to the
    present. No match is missed on the way, since `next_match` has the clock stop at the first.
    """

    def __init__(self, found: Tabulation, points: PointSet, past: Past) -> None:
        self._found = found
        self._points = points
        self._past = past
        self._state = self._machine.start
        self._time: Time = 0
        self._waiting_at: dict[int, int] = {}  # the free request at each point that has one
        self._first_at: dict[int, int] = {}  # a request for each point that has had one
        self._due: list[Pair] = []  # matches that are decided, and not yet handed to the clock

    @property
    def _machine(self) -> Machine:
        return Machine(self._found.table.modes, self._found.table.limits)

    def arrive(self, u: int) -> None:
        """Match u with a request that waits at its point, if one does, and let the table react."""
        if u == 0 and self._past.now < 0:  # counters start at 0, or with an earlier first request
            self._time = self._past.now
        self._catch_up()
        point = point_of_request(u, self._past, self._points, self._first_at, self._found.name)
        if point in self._waiting_at:
            self._due.append((self._waiting_at.pop(point), u))
        else:
            self._waiting_at[point] = u
        reaction, self._state = self._machine.requested(self._state, point)
        self._match(reaction)

    def next_match(self) -> Time | None:
        """When the table next matches, if no request arrives; None if it never does."""
        if self._due:
            return self._past.now
        if len(self._waiting_at) < 2:
            return None
        for firing in self._machine.firings(self._state):
            if firing.reaction.pairs:
                return self._time + firing.time
            if firing.period:  # the firings repeat from here on, and none has matched
                break
        # With an even number waiting the input may end here, so the table must match them.
        if len(self._waiting_at) % 2 == 0:
            raise self._found.waits_for_ever(self._state.mode)
        return None

    def matches_now(self) -> list[Pair]:
        """Fire the counters that are full now, and hand over all matches of this instant."""
        self._catch_up()
        for firing in self._machine.firings(self._state):
            if firing.time > 0:
                break
            self._state = firing.after
            self._match(firing.reaction)
        due = self._due
        self._due = []
        return due

    def _catch_up(self) -> None:
        """Bring the state to the present. A counter that is full just now has not yet fired."""
        self._state, _ = self._machine.elapsed(self._state, self._past.now - self._time)
        self._time = self._past.now

    def _match(self, reaction: counter_files.Reaction) -> None:
        """Match the requests that wait at the reaction's pairs of points."""
        self._due += [(self._waiting_at.pop(a), self._waiting_at.pop(b)) for a, b in reaction.pairs]
