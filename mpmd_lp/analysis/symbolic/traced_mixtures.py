"""Trace a mixture: all of its parts, on one path.

A mixture picks one of its algorithms, its *parts*, before the first request. Its expected cost is
a weighted sum of theirs, so a leaf of its proof must fix the run of every part at once.

So the parts are traced one after another with the same oracle. The comparisons of the second part
split the polyhedron that those of the first have left, and so on. The leaf's matches are those of
each part in turn, which is how the checker reads them (`by_part` in its `runs.py`).

In a real run only one part ever runs, so none may see what another has left behind. All work on a
part therefore goes through `Runner.by_part`, which puts the user's state back after each.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

from proofs_check.proof_language import Case
from proofs_check.toolkit import StoredDelay

from ...study.studied_code import StudiedCode
from .linear import Oracle
from .tracer import Trace, Tracer

Result = TypeVar("Result")


def tracer_for(studied: StudiedCode, bipartite: bool, delay: StoredDelay | None) -> Tracer:
    """The tracer for whole runs of this code, be it a mixture or not."""
    kind = _MixtureTracer if studied.runner.is_mixture else Tracer
    return kind(studied, bipartite, delay)


class _MixtureTracer(Tracer):
    """A tracer of whole runs that hands all work on the code to an ordinary tracer for each part.

    It inherits `guarded` and `paths`, which need only the runner and the four methods below. It has
    no `door`, `runs` or `numbers`, as each part has its own. So it cannot serve `traced_rules` or
    `traced_totals`, and need not: a mixture is no pair rule, and `StudiedCode` refuses a statement
    about one.
    """

    def __init__(self, studied: StudiedCode, bipartite: bool, delay: StoredDelay | None) -> None:
        # `Tracer.__init__` is left out, since it would start a run, and a mixture has no one run.
        self.studied = studied
        self.runner = studied.runner
        self._tracers = self.runner.by_part(
            lambda part: Tracer(StudiedCode(part), bipartite, delay)
        )

    def _in_turn(self, work: Callable[[Tracer], Result]) -> list[Result]:
        """The results of `work` on each part's tracer, with the user's state put back after each.

        The runner always takes the parts in the same order, which is that of the tracers.
        """
        tracers = iter(self._tracers)
        return self.runner.by_part(lambda _part: work(next(tracers)))

    def require_visible(self) -> None:
        self._in_turn(Tracer.require_visible)

    def tidy_up(self) -> None:
        self._in_turn(Tracer.tidy_up)

    def trace(self, case: Case, oracle: Oracle) -> Trace:
        """Run each part along one path. Their remarks gather in the oracle."""
        traces = self._in_turn(lambda tracer: tracer.trace(case, oracle))
        matches = [match for trace in traces for match in trace.matches]
        return Trace(matches, parts=traces)

    def confirm(self, case: Case, point: Sequence[int], trace: Trace) -> None:
        """Hold each part to its own trace, at the same point."""
        trace_of = dict(zip(self._tracers, trace.parts))

        def confirm_part(tracer: Tracer) -> None:
            tracer.confirm(case, point, trace_of[tracer])
            # State that a run leaves behind is caught when the next run starts. Putting the state
            # back would hide it, so one more run is started before that.
            tracer.runs.started()

        self._in_turn(confirm_part)
