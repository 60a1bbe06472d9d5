"""The tracer of a mixture, and the choice between it and the tracer of one algorithm."""

from collections.abc import Callable, Sequence
from typing import Any

from proofs_check.proof_language import Case
from proofs_check.toolkit import StoredDelay

from ...study.studied_code import StudiedCode
from .linear import Oracle
from .tracer import Trace, Tracer, Value


class _MixtureTracer(Tracer):
    """The tracer of a mixture. It has a tracer for each part, and no door of its own.

    The parts are traced one after another on one path, so that their trees refine each other.
    """

    def __init__(self, studied: StudiedCode, bipartite: bool, delay: StoredDelay | None) -> None:
        self.studied = studied
        self.runner = studied.runner
        self._tracers = self.runner.by_part(
            lambda part: Tracer(StudiedCode(part), bipartite, delay)
        )

    def _by_part(self, function: Callable[..., Value], *columns: Sequence[Any]) -> list[Value]:
        """`function(tracer, *entries)` for each part, with that part's entry of each column.

        It goes through the runner, so that no part sees what another has left behind.
        """
        rows = zip(self._tracers, *columns)
        return self.runner.by_part(lambda _: function(*next(rows)))

    def require_visible(self) -> None:
        self._by_part(Tracer.require_visible)

    def tidy_up(self) -> None:
        self._by_part(Tracer.tidy_up)

    def trace(self, case: Case, oracle: Oracle) -> Trace:
        traces = self._by_part(lambda tracer: tracer.trace(case, oracle))
        return Trace([match for each in traces for match in each.matches], parts=traces)

    def confirm(self, case: Case, point: Sequence[int], trace: Trace) -> None:
        def confirm_part(tracer: Tracer, own: Trace) -> None:
            tracer.confirm(case, point, own)
            tracer.runs.started()  # what it leaves for its own next run is about to be wiped

        self._by_part(confirm_part, trace.parts)


def tracer_for(studied: StudiedCode, bipartite: bool, delay: StoredDelay | None) -> Tracer:
    """The tracer for whole runs of this code, be it a mixture or not."""
    kind = _MixtureTracer if studied.runner.is_mixture else Tracer
    return kind(studied, bipartite, delay)
