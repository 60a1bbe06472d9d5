"""How much work tracing a question would be, before it is spent."""

import math
import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from proofs_check import LimitError
from proofs_check.proof_language import MOST_TRACED_PAIRS, count_cases

from ...inspection.watchdog import PATIENCE, Overdue
from ...study.scope import Scope
from ...study.spaces import GivenSpace
from ..symbolic.branching import Probe
from ..symbolic.tracer import Tracer

MOST_PROGRAMS = 3_000_000  # a few minutes
PROGRAMS_A_PATH = 20  # for tracing it, beside one for each offline matching
PROBES = 40
_SLACK, _HEAD_START = 1.5, 0.04  # times the limit: in all, and before any task is done


class TooMuchWork(LimitError):
    """An exact answer is out of reach, at least within the limit that was given."""


class Allowance(NamedTuple):
    """For tracing one scope."""

    scope: Scope
    work_limit: int

    @property
    def is_small(self) -> bool:
        """Such a question is answered however many paths the code has."""
        space = self.scope.space
        has_few_points = not isinstance(space, GivenSpace) or len(space.given.labels) <= 5
        return self.scope.pairs <= 2 and has_few_points

    @property
    def paths(self) -> float:
        pairs = self.scope.pairs
        matchings = (
            math.factorial(pairs) if self.scope.bipartite else math.prod(range(1, 2 * pairs, 2))
        )
        most = MOST_PROGRAMS * self.work_limit // (PROGRAMS_A_PATH + matchings)
        return math.inf if self.is_small else most

    def require(self, paths: float) -> None:
        if paths > self.paths:
            needed = 2 * math.ceil(paths / self.paths) * self.work_limit
            rough = round(paths, 2 - len(str(int(paths))))
            raise TooMuchWork(
                f"an exact answer would take tracing some {rough:,.0f} paths or more, and "
                f"the limit at this size is {self.paths:,}. --work-limit {needed} (work_limit=) "
                "may be enough"
            )

    def require_on_course(self, traced: float, share: float) -> None:
        """After this share of the tasks, in random order. Random probes are mostly short, so they
        can miss most of a lopsided tree; this notices within seconds.
        """
        if traced > self.paths * min(_SLACK, _SLACK * share + _HEAD_START):
            self.require(max(traced / share, 2 * self.paths))

    @contextmanager
    def slow_paths_refused(self) -> Iterator[None]:
        """On many pairs, one traced run can outlast the time limit, though the code does stop."""
        try:
            yield
        except Overdue:
            if self.is_small:
                raise
            raise TooMuchWork(f"tracing a single path took over {PATIENCE} seconds") from None

    def require_few_cases(self) -> None:
        """Each has a path at least."""
        scope = self.scope
        if scope.pairs > MOST_TRACED_PAIRS:
            raise TooMuchWork(f"code is traced on at most {MOST_TRACED_PAIRS} pairs")
        self.require(count_cases(scope.pairs, scope.bipartite, scope.space.geometry))

    def estimated_paths(self, tracer: Tracer) -> float:
        """It stops as soon as the estimate is past the limit."""
        cases, draw, paths = self.scope.cases(), random.Random(0), 0.0
        for case in draw.choices(cases, k=PROBES):
            next(tracer.paths(case, probe := Probe(case.rows, case.count, draw)))
            self.require(paths := paths + probe.weight * len(cases) / PROBES)
        return paths
