"""`best_ratio`: how good any algorithm can be on a few points."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from proofs_check import Certificate, GameReport, InputError, MetricError, Report
from proofs_check.proof_language import game_files, games
from proofs_check.toolkit import (
    FilePath,
    Number,
    dumps,
    limits,
    note_lines,
    positive,
    printable,
    progress_by_default,
    readable,
    record_of,
    whole,
    write_text,
)

from ...algorithms.registry import AlgorithmLike
from ...errors import AlgorithmError
from ...files.destinations import reserve
from ...inspection.watchdog import Overdue, time_limit
from ...instances.point_sets import PointSet
from ...online.delay import AGES_MATTER, Delay, require_linear, stored
from ...online.interface import OnlineAlgorithm
from ...study.checked_runs import checked_record, ratio_in
from ...study.posing import pose
from ..game import adversary, strategies
from ..game.algorithm import Optimal, Setting
from ..game.ratios import Strategy, solved
from ..game.script import Script
from ..game.ticks import setting_for
from ..game.values import GameSolver

NEAR = Fraction(1, 1000)
PLAYING_TIME = 30  # seconds
POSITIONS_SHOWN, ROWS_SHOWN = 1000, 60  # up to which printing a game shows its strategy


@dataclass(frozen=True, eq=False, repr=False)
class Game:
    """What `best_ratio` returns: the solved game. The checker has verified both of its bounds.

    Attributes
    ----------
    notes
        What was chosen for you, such as the tick, and how to read the bounds.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> game = mp.best_ratio([0, 10, 20], pairs=2, tick=1)
    >>> game.play("greedy").ratio >= game.lower_bound
    True
    """

    _setting: Setting
    _lower: Strategy
    _upper: Strategy
    _file: game_files.GameFile
    notes: tuple[str, ...]

    @property
    def lower_bound(self) -> Fraction:
        """No deterministic algorithm has a lower ratio, in continuous time."""
        return self._lower.ratio

    @property
    def upper_bound_on_ticks(self) -> Fraction:
        """What `algorithm` guarantees, if requests arrive at whole ticks."""
        return self._upper.ratio

    @property
    def tick(self) -> Fraction:
        """The adversary releases requests at multiples of it."""
        return self._setting.tick

    @property
    def pairs(self) -> int | None:
        """None for any number of requests."""
        return self._setting.arena.pairs

    @property
    def metric(self) -> dict[str, dict[str, Fraction]]:
        """The distances by the points' names, as `Instance` and `Session` take them."""
        return self._setting.points.matrix

    @property
    def algorithm(self) -> OnlineAlgorithm:
        """It finds a request's point by `past.position`: a name, or a coordinate on a line."""
        return Optimal(self._setting, self._upper)

    def play(self, algorithm: AlgorithmLike = "greedy-dual") -> Report:
        """The adversary against an algorithm. The ratio is at least `lower_bound` − 0.001.

        That can take thousands of requests. If the algorithm is too slow for them, the play is cut
        off after half a minute, and a note in the report says by how much it falls short.
        """
        question = pose(algorithm, pairs=1, metric=self._setting.points, allows_chance=True)
        runner = question.studied.runner
        goal, reports = self.lower_bound - NEAR, list[Report]()
        with suppress(Overdue), time_limit(PLAYING_TIME), runner.blamed():
            for certificate in adversary.plays(self._setting, self._lower, runner.algorithm):
                reports.append(checked_record(certificate, runner)[0])
                if ratio_in(reports[-1]) >= goal:
                    return reports[-1]
        if not reports:
            raise AlgorithmError(f"{runner.name} does not stop within {PLAYING_TIME} seconds")
        best = record_of(max(reports, key=ratio_in).certificate)
        short = readable(self.lower_bound - max(map(ratio_in, reports)))
        note = f"the play was cut off {short} below the bound, which a longer one would approach"
        requests = replace(best.requests, notes=(*best.requests.notes, note))
        return checked_record(Certificate(replace(best, requests=requests)), runner)[0]

    @cached_property
    def strategy(self) -> Script:
        """The adversary's, as a table to follow."""
        return Script(self._setting, self._lower)

    def save(self, path: FilePath) -> None:
        """Write the proof of both bounds, for `check`."""
        write_text(path, _as_json(self._file))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {**GameReport(self._file, None).to_dict(), "notes": list(self.notes)}

    @printable
    def __repr__(self) -> str:
        *lines, verdict = repr(GameReport(self._file, None)).splitlines()
        lines += [line for note in self.notes for line in note_lines(note)]
        is_short = (
            len(self._file.lower.positions) <= POSITIONS_SHOWN and len(self.strategy) <= ROWS_SHOWN
        )
        lines += (
            ["", str(self.strategy), ""]
            if is_short
            else ["game.strategy (--strategy) shows how the adversary plays"]
        )
        return "\n".join([*lines, verdict])


def best_ratio(
    metric: Any,
    pairs: int | None = None,
    tick: Number | None = None,
    *,
    bipartite: bool = False,
    delay: Delay | None = None,
    proof: FilePath | None = None,
    work_limit: int = 1,
) -> Game:
    """The best ratio that any deterministic algorithm can have on a few points.

    Parameters
    ----------
    metric
        A matrix or a networkx graph, as for `Instance`; or positions on a line. Up to 6 points.
    pairs
        At most this many; the two bounds are then equal. By default any number, and the bounds are
        at most 0.01 apart.
    tick
        The adversary releases requests at multiples of it, and it must divide every distance. A
        finer one gives a higher bound and a larger game. By default, the finest that is quick.
    bipartite, delay
        Signs and nonlinear delays are not covered, and are refused. Nor are randomized algorithms.
    proof
        Where to save the proof of both bounds, which `check` verifies.
    work_limit
        Allow a game this many times the default size.

    Returns
    -------
    Game
        With `lower_bound`, the adversary's `strategy`, and the best `algorithm` on ticks.

    Raises
    ------
    MetricError
        If the distances are not a metric.
    LimitError
        If the game is too large. The message gives a tick that fits.
    InputError
        For signs, a delay, or a tick that does not divide every distance.

    References
    ----------
    docs/best-ratio.md defines the game, and shows why its bounds hold.

    Examples
    --------
    >>> best_ratio([0, 10], pairs=2, tick=1).lower_bound
    Fraction(16, 7)
    """
    require_linear(stored(delay), "best_ratio", AGES_MATTER)
    if bipartite:
        raise InputError(
            "best_ratio covers neither signs nor randomized algorithms: its game follows only the "
            "parity of the requests at each point, against a deterministic algorithm"
        )
    proof = reserve({"proof": proof})["proof"]
    points = PointSet.of(metric)
    limits.require_at_most(len(points), games.MOST_POINTS, "points in a game")
    if len(points) < 2:
        raise MetricError("the game needs two points or more")
    if pairs is not None:
        limits.require_at_most(pairs := whole(pairs, "pairs", 1), games.MOST_PAIRS, "pairs")
    step = None if tick is None else positive(tick, "the tick")
    setting = setting_for(points, pairs, step, whole(work_limit, "work_limit", 1))
    with progress_by_default():
        lower, upper = solved(GameSolver(arena := setting.arena))
    bounds = strategies.lower_bound(arena, lower), strategies.upper_bound(arena, upper)
    file = game_files.GameFile(points.labels, setting.tick, setting.distances, *bounds, pairs)
    if fault := game_files.fault_in(file):
        raise SystemError(f"the checker rejects the solved game: {fault}")
    chosen = (
        [f"the tick {setting.tick} was chosen, as the finest that is quick"] if step is None else []
    )
    game = Game(setting, lower, upper, file, (*points.notes, *chosen))
    if proof is not None:
        game.save(proof)
    return game


def _as_json(file: game_files.GameFile) -> str:
    """A work function's table is stored by columns, since short lists are costly to read."""
    bounds = {name: getattr(file, name) for name in ("lower", "upper")}
    turned = {name: replace(bound, work=bound.work.T) for name, bound in bounds.items()}
    return dumps("game", vars(file) | turned, game_files.VERSION)
