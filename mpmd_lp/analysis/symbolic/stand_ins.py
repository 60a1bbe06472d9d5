"""What a statement sees under `prove`: the names of a `Report`, holding unknown numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NoReturn

from proofs_check import CertificateError, Cost, Match
from proofs_check.proof_language import Case, matchings, pair_rules
from proofs_check.toolkit import UNEVEN_GROWTH, Pair, RunViews, cost_ratio

from ...algorithms.dual_values import listed_values
from ...algorithms.greedy_dual import rules_of
from ...algorithms.moats import Moats
from ...algorithms.primal_dual import PrimalDual
from ...algorithms.recording import duals_of
from ...errors import AbsentError
from ...online.clock import Clock
from ...online.delay import cost_of, public
from ...online.interface import Symbolic, as_exact
from ...study import absences
from .linear import Oracle, as_text
from .unknowns import unknowns


class _Partial(Symbolic):
    """What is left out stops the proof, even where the statement catches exceptions."""

    oracle: Oracle
    _offers = "costs, D, OPT, matches, sets, loads, marked paths, times and distances"

    __str__ = __repr__ = __format__ = as_text

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_"):
            raise AttributeError(name)
        self.oracle.refuse(f"prove cannot follow .{name}; here a statement can use {self._offers}")


class TracedInstance(_Partial):
    def __init__(self, case: Case, oracle: Oracle) -> None:
        arrivals = unknowns(case, oracle)
        times, self._distance, self._position = arrivals.times, arrivals.distance, arrivals.position
        self._pace, self.delay = arrivals.pace, public(case.delay)
        self.oracle, self.times, self.pairs = oracle, tuple(times), len(times) // 2
        self.bipartite = any(case.signs)
        self.signs = case.signs if self.bipartite else None
        self.ids = tuple(map(str, range(len(times))))

    def __len__(self) -> int:
        return len(self.times)

    @property
    def positions(self) -> tuple[str, ...]:
        assert self._position is not None
        return tuple(map(self._position, range(len(self))))

    def distance(self, u: int, v: int) -> Any:
        return self._distance(u, v).anew()

    def cost(self, u: int, v: int) -> Any:
        u, v = sorted((range(len(self))[u], range(len(self))[v]))
        return self._distance(u, v) + cost_of(self.times[v] - self.times[u], self._pace)


@dataclass(frozen=True, eq=False)
class TracedSet:
    """As `DualSet`."""

    index: int
    y: Any
    surplus: int
    members: tuple[int, ...]
    born: Any
    died: Any
    children: tuple[int, int] | None
    marked_edge: tuple[int, int] | None
    _rate: Any
    _grows_evenly: bool

    @property
    def size(self) -> int:
        return len(self.members)

    def y_at(self, time: Any) -> Any:
        moment = as_exact(time, "the time")
        if not self._rate or moment <= self.born:
            return 0 * self.y
        if self.died is None or moment >= self.died:
            return self.y
        if not self._grows_evenly:
            raise CertificateError(UNEVEN_GROWTH)
        return self._rate * (moment - self.born)


@dataclass(frozen=True, eq=False)
class TracedListedSet(absences.WithoutHistory):
    """As a `DualSet` of a primal-dual algorithm."""

    index: int
    y: Any
    surplus: int
    members: tuple[int, ...]
    _oracle: Oracle

    @property
    def size(self) -> int:
        return len(self.members)

    def _refuse(self, error: AbsentError) -> NoReturn:
        self._oracle.stop_with(error)


class TracedCertificate(_Partial, absences.GuardedGraphs):
    """As `Certificate`."""

    def __init__(self, instance: TracedInstance, clock: Clock, oracle: Oracle) -> None:
        self.instance = instance
        self.oracle = oracle
        self._clock = clock
        self._count = len(instance)
        self._grown = duals_of(clock.algorithm)
        self.has_run = isinstance(self._grown, Moats)
        self.matches = [Match(u, v, oracle.lifted(time)) for u, v, time in clock.matches]

    def _refuse(self, error: AbsentError) -> NoReturn:
        self.oracle.stop_with(error)

    @property
    def marked_edges(self) -> list[Pair]:
        if not isinstance(self._grown, Moats):
            self.oracle.stop_with(absences.no_history("the marked edges"))
        return [(merge.u, merge.v) for merge in self._grown.merges]

    @cached_property
    def duals(self) -> Sequence[TracedSet | TracedListedSet]:
        if isinstance(self._grown, Moats):
            return self._merged_sets(self._grown)
        if self._grown is None:
            self.oracle.stop_with(absences.no_duals("D, a load or the sets"))
        found = []
        for index, (members, y) in enumerate(listed_values(self._grown).items()):
            listed = tuple(sorted(members))
            value = self.oracle.lifted(y)
            found.append(TracedListedSet(index, value, self._surplus(listed), listed, self.oracle))
        return found

    def _surplus(self, members: Sequence[int]) -> int:
        signs = self.instance.signs
        return len(members) % 2 if signs is None else abs(sum(signs[u] for u in members))

    def _merged_sets(self, moats: Moats) -> list[TracedSet]:
        lifted = self.oracle.lifted
        sets = moats.recorded_sets
        number = {moat: index for index, moat in enumerate(sets)}
        died = {moat: lifted(merge.merged.born) for merge in moats.merges for moat in merge[:2]}
        found: list[TracedSet] = []
        for index, moat in enumerate(sets):
            members: tuple[int, ...] = (index,)
            children = marked_edge = None
            if index >= self._count:
                merge = moats.merges[index - self._count]
                children = number[merge.left], number[merge.right]
                marked_edge = merge.u, merge.v
                members = tuple(sorted(u for child in children for u in found[child].members))
            found.append(
                TracedSet(
                    index=index,
                    y=lifted(moat.dual(self._clock.past.now)),
                    surplus=self._surplus(members),
                    members=members,
                    born=lifted(moat.born),
                    died=died.get(moat),
                    children=children,
                    marked_edge=marked_edge,
                    _rate=moat.rate,
                    _grows_evenly=self.instance.delay is None,
                )
            )
        return found


class TracedTotals(_Partial):
    """A run of Greedy Dual that is known only by its totals."""

    _offers = "only total, cost, dual, optimum and the two ratios"
    optimum: Any

    def __init__(self, oracle: Oracle, pairs: int, bipartite: bool, cost: Cost) -> None:
        self.oracle, self.bipartite = oracle, bipartite
        self.pairs, self.requests = pairs, 2 * pairs
        self.cost, self.total = cost, cost.total

    @cached_property
    def dual(self) -> Any:
        return self.cost.waiting

    @property
    def ratio(self) -> Any:
        return cost_ratio(self.total, self.optimum)

    @property
    def certified_ratio(self) -> Any:
        return cost_ratio(self.total, self.dual)

    def __getitem__(self, name: str) -> NoReturn:
        self.oracle.refuse(f"prove cannot follow a verdict; a statement can use {self._offers}")


class TracedRun(TracedTotals, RunViews):
    """`choice` says which optimal matching to give, if there are several. Once one has been asked
    for, it is `told`, and there are `choices` of them.
    """

    _offers = _Partial._offers  # noqa: SLF001

    def __init__(self, case: Case, clock: Clock, oracle: Oracle, choice: int = 0) -> None:
        self.instance = instance = TracedInstance(case, oracle)
        self.certificate = TracedCertificate(instance, clock, oracle)
        waits = (
            time - instance.times[end] for *ends, time in self.certificate.matches for end in ends
        )
        waiting: Any = sum(map(clock.past.delay, waits))
        connection: Any = sum(instance.distance(u, v) for u, v, _ in clock.matches)
        super().__init__(oracle, instance.pairs, instance.bipartite, Cost(waiting, connection))
        self._case, self._choice, self.choices = case, choice, 1
        self.told: list[Pair] | None = None
        self._is_feasible_by_design = rules_of(clock.algorithm) is not None
        self._is_primal_dual = isinstance(clock.algorithm, PrimalDual)

    @cached_property
    def events(self) -> list[Any]:
        if self._is_primal_dual:
            self.oracle.stop_with(absences.no_events())
        return super().events

    @cached_property
    def dual(self) -> Any:
        return sum((each.surplus * each.y for each in self.certificate.duals), 0 * self.total)

    @property
    def certified_ratio(self) -> Any:
        """As in a report, it is None unless the duals are feasible."""
        is_feasible = self._is_feasible_by_design or self._has_feasible_duals()
        return super().certified_ratio if is_feasible else None

    def _has_feasible_duals(self) -> bool:
        if any(each.y < 0 for each in self.certificate.duals):
            return False
        edges = pair_rules.edges(self._case)
        return all(self.load(*edge) <= self.instance.cost(*edge) for edge in edges)

    @cached_property
    def _costs(self) -> list[Any]:
        costs = {pair: self.instance.cost(*pair) for pair in pair_rules.edges(self._case)}
        return [sum(costs[pair] for pair in each) for each in matchings(self._case.signs)]

    @cached_property
    def optimum(self) -> Any:
        return min(self._costs)

    @property
    def optimum_bounds(self) -> tuple[Any, Any]:
        return self.optimum, self.optimum

    @property
    def optimal_matching(self) -> list[Pair]:
        options = zip(matchings(self._case.signs), self._costs)
        best = [list(each) for each, cost in options if cost == self.optimum]
        self.choices, self.told = len(best), best[self._choice]
        return list(self.told)
