"""How much work tracing a question would be, so that too much is refused before it is spent.

Work is counted in LPs and not in seconds, so the limit is the same on every machine. There are
three tests, each later and better informed than the last: the number of cases, an estimate from
random paths, and the leaves that the first tasks really had. They can only refuse, so no verdict
rests on them.
"""

import math
import random
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from proofs_check import LimitError
from proofs_check.proof_language import MOST_TRACED_PAIRS, count_cases
from proofs_check.toolkit import whole

from ...inspection.watchdog import PATIENCE, Overdue
from ...parallel.tasks import Pool
from ...study.scope import Scope
from ...study.spaces import GivenSpace
from ..symbolic.branching import Probe
from ..symbolic.tracer import Tracer

MOST_PROGRAMS = 3_000_000  # a few minutes
PROGRAMS_A_PATH = 20  # for tracing it, beside one for each offline matching
PROBES = 40  # random paths, from which the size of the trees is estimated
_SMALL_PAIRS = 2  # so many pairs are always answered,
_SMALL_POINTS = 5  # unless a given metric has more points than this
_SLACK = 1.5  # times the limit may be traced in all: a job that is nearly done is not given up
_HEAD_START = 0.04  # times the limit may be traced before any task is done


class WorkLimitError(LimitError):
    """An exact answer is out of reach, at least within the limit that was given."""


@dataclass(frozen=True)
class Resources:
    """What an exact answer may use: the `pool` for its tasks, and `work_limit` times the usual
    amount of work.
    """

    pool: Pool
    work_limit: int = 1

    def __post_init__(self) -> None:
        whole(self.work_limit, "work_limit", 1)

    def allowance(self, scope: Scope) -> "Allowance":
        """What the limit comes to in this scope."""
        return Allowance(scope, self.work_limit)


class Allowance(NamedTuple):
    """The number of paths that may be traced for one scope, and the tests against it."""

    scope: Scope
    work_limit: int

    @property
    def is_small(self) -> bool:
        """Whether the question is answered however many paths the code has."""
        space = self.scope.space
        has_few_points = (
            not isinstance(space, GivenSpace) or len(space.given.labels) <= _SMALL_POINTS
        )
        return self.scope.pairs <= _SMALL_PAIRS and has_few_points

    @property
    def paths(self) -> float:
        """The most paths that may be traced."""
        if self.is_small:
            return math.inf
        pairs = self.scope.pairs
        if self.scope.bipartite:
            matchings = math.factorial(pairs)
        else:
            matchings = math.prod(range(1, 2 * pairs, 2))
        return MOST_PROGRAMS * self.work_limit // (PROGRAMS_A_PATH + matchings)

    def require(self, paths: float) -> None:
        """Refuse so many paths if they are too many, and suggest a limit with room to spare."""
        if paths > self.paths:
            needed = 2 * math.ceil(paths / self.paths) * self.work_limit
            rough = round(paths, 2 - len(str(int(paths))))  # to two significant digits
            raise WorkLimitError(
                f"an exact answer would take tracing some {rough:,.0f} paths or more, and "
                f"the limit at this size is {self.paths:,}. --work-limit {needed} (work_limit=) "
                "may be enough"
            )

    def require_on_course(self, traced: float, share: float) -> None:
        """Refuse if so many paths are too many for this share of the tasks, in random order.

        Random probes are mostly short, so they can miss most of a lopsided tree; this notices
        within seconds.
        """
        allowed_by_now = self.paths * min(_SLACK, _SLACK * share + _HEAD_START)
        if traced > allowed_by_now:
            self.require(max(traced / share, 2 * self.paths))

    @contextmanager
    def slow_paths_refused(self) -> Iterator[None]:
        """Report the watchdog's time limit as too much work, and not as a hang.

        On many pairs, one traced run can outlast that limit, though the code does stop.
        """
        try:
            yield
        except Overdue:
            if self.is_small:
                raise
            raise WorkLimitError(f"tracing a single path took over {PATIENCE} seconds") from None

    def require_few_cases(self) -> None:
        """Refuse before the cases are listed, if one path for each would be too many."""
        scope = self.scope
        if scope.pairs > MOST_TRACED_PAIRS:
            raise WorkLimitError(f"code is traced on at most {MOST_TRACED_PAIRS} pairs")
        self.require(count_cases(scope.pairs, scope.bipartite, scope.space.geometry))

    def estimated_paths(self, tracer: Tracer) -> float:
        """The number of paths in all cases, estimated from one random path in each of a few.

        The sum only grows, so it refuses as soon as that is past the limit.
        """
        cases = self.scope.cases()
        draw = random.Random(0)
        paths = 0.0
        for case in draw.choices(cases, k=PROBES):
            probe = Probe(case.rows, case.count, draw)
            next(tracer.paths(case, probe))
            paths += probe.weight * len(cases) / PROBES
            self.require(paths)
        return paths
