"""The limit on the work of one proof by induction.

Work is counted in *cells*, the entries of the LPs that are solved, and in traced paths. So the
limit is the same on every machine. It can only refuse, and no verdict rests on it.
"""

import math

from ..provers.work import WorkLimitError

MOST_CELLS = 2 * 10**9  # several minutes
MOST_PATHS = 50_000
CELLS_AN_LP = 1000  # what any LP costs, however small
_SLACK = 2  # a pass is given up once it is on course for so many times the limit,
_HEAD_START = 0.02  # but not before it has used this share of the limit


class Workload:
    """What one proof has spent, against `work_limit` times the usual limits."""

    def __init__(self, work_limit: int) -> None:
        self.work_limit = work_limit
        self.cells = 0
        self._paths = 0
        self._most_cells = MOST_CELLS * work_limit
        # The part in hand is stopped at `_checkpoint` cells. `_projected` is what the whole pass
        # would then come to, for the message. `keep_on_course` sets both.
        self._checkpoint = float(self._most_cells)
        self._projected = float(self._most_cells)

    def count_a_path(self) -> None:
        self._paths += 1
        self.foresee_paths(0)

    def foresee_paths(self, more: float) -> None:
        """Refuse now if so many further paths would be too many."""
        most = MOST_PATHS * self.work_limit
        if self._paths + more > most:
            raise self._refusal(
                f"tracing the methods would take over {most:,} paths",
                (self._paths + more) / most,
                "mp.least, mp.greatest and mp.at_most make no paths, where min, max and <= do",
            )

    def count_an_lp(self, rows: int, columns: int) -> None:
        self.cells += CELLS_AN_LP + rows * columns
        if self.cells > self._checkpoint:
            raise self._too_many_cells(self._projected)

    def foresee_cells(self, more: int) -> None:
        """Refuse now if so many further cells would be too many."""
        if self.cells + more > self._most_cells:
            raise self._too_many_cells(self.cells + more)

    def keep_on_course(self, since: int, share: float) -> None:
        """Before each part of a pass: let the pass spend only in step with how far it has come.

        The pass began when `since` cells were spent, and with this part `share` of it is done.
        """
        allowed = self._most_cells * (_SLACK * share + _HEAD_START)
        self._checkpoint = min(since + allowed, self._most_cells)
        self._projected = since + (self._checkpoint - since) / share

    def _too_many_cells(self, expected: float) -> WorkLimitError:
        return self._refusal(
            f"the proof would take LPs of over {self._most_cells:,} cells in all",
            expected / self._most_cells,
            "Fewer points, one given metric, or minima of fewer numbers make it smaller",
        )

    def _refusal(self, what: str, excess: float, advice: str) -> WorkLimitError:
        needed = 2 * math.ceil(excess) * self.work_limit
        return WorkLimitError(
            f"{what}, which is the limit. {advice}. --work-limit {needed} (work_limit=) may be "
            "enough"
        )
