"""`best_ratio`: how good any algorithm can be on a few points.

The question is posed as a game between an adversary and all deterministic algorithms, which
docs/best-ratio.md defines and `analysis/game/` solves. The solver only proposes: its two strategies
become a proof file, and no `Game` is returned unless the checker accepts that.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from proofs_check import Certificate, GameReport, InputError, MetricError, Proof, Report
from proofs_check.proof_language import StandsForProof, game_files, game_text, games
from proofs_check.toolkit import (
    FilePath,
    Number,
    limits,
    note_lines,
    positive,
    printable,
    progress_by_default,
    readable,
    record_of,
    whole,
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
from .headings import GameHeading

# With any number of requests, the adversary may only approach its bound. A play ends this near.
NEAR = Fraction(1, 1000)
PLAYING_TIME = 30  # seconds

# A printed game shows its strategy if that has few rows. They are costly to work out, so they are
# not even counted for a game of many positions.
ROWS_SHOWN = 60
POSITIONS_SHOWN = 1000


@dataclass(frozen=True, eq=False, repr=False)
class Game(StandsForProof):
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
    >>> mp.check(game).verdict
    'certified'
    """

    _setting: Setting
    _lower: Strategy  # the adversary's
    _upper: Strategy  # the algorithm's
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
        """The most pairs that the adversary releases; None for any number."""
        return self._setting.arena.pairs

    @property
    def metric(self) -> dict[str, dict[str, Fraction]]:
        """The distances by the points' names, as `Instance` and `Session` take them."""
        return self._setting.points.matrix

    @property
    def algorithm(self) -> OnlineAlgorithm:
        """The algorithm that guarantees `upper_bound_on_ticks`.

        It finds a request's point by `past.position`: a name, or a coordinate on a line.
        """
        return Optimal(self._setting, self._upper)

    def play(self, algorithm: AlgorithmLike = "greedy-dual") -> Report:
        """The adversary against an algorithm. The ratio is at least `lower_bound` − 0.001.

        That can take thousands of requests. If the algorithm is too slow for them, the play is cut
        off after half a minute, and a note in the report says by how much it falls short.
        """
        question = pose(algorithm, pairs=1, metric=self._setting.points, allows_chance=True)
        runner = question.studied.runner
        goal = self.lower_bound - NEAR
        reports: list[Report] = []
        with suppress(Overdue), time_limit(PLAYING_TIME), runner.blamed():
            for certificate in adversary.plays(self._setting, self._lower, runner.algorithm):
                report = checked_record(certificate, runner)[0]
                if ratio_in(report) >= goal:
                    return report
                reports.append(report)
        if not reports:
            raise AlgorithmError(f"{runner.name} does not stop within {PLAYING_TIME} seconds")
        best = max(reports, key=ratio_in)
        shortfall = readable(self.lower_bound - ratio_in(best))
        note = (
            f"the play was cut off {shortfall} below the bound, which a longer one would approach"
        )
        return checked_record(_with_note(best.certificate, note), runner)[0]

    @cached_property
    def strategy(self) -> Script:
        """The adversary's strategy, as a table to follow."""
        return Script(self._setting, self._lower)

    @property
    def proof(self) -> Proof:
        """The proof of both bounds, for `check` and `Proof.save`."""
        return Proof(self._file)

    def save(self, path: FilePath) -> None:
        """Write the proof of both bounds, for `check`."""
        self.proof.save(path)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        report = GameReport(self._file, fault=None)
        return {**report.to_dict(), "notes": list(self.notes)}

    def _has_a_short_strategy(self) -> bool:
        if len(self._file.lower.positions) > POSITIONS_SHOWN:
            return False
        return len(self.strategy) <= ROWS_SHOWN

    @printable
    def __repr__(self) -> str:
        lines = [line for note in self.notes for line in note_lines(note)]
        if self._has_a_short_strategy():
            lines += ["", str(self.strategy), ""]
        else:
            lines.append("game.strategy (--strategy) shows how the adversary plays")
        return game_text.as_text(self._file, fault=None, extra_lines=lines)


def heading_of_game(game: Game) -> GameHeading:
    """What the game is about."""
    return GameHeading.of(game._file, game.metric)


def caveats_on_game(game: Game) -> list[str]:
    """What a reader must be told beside the heading and the bounds, as the printed game has it."""
    return [*game_text.caveats_on(game._file), *game.notes]


def _with_note(certificate: Certificate, note: str) -> Certificate:
    record = record_of(certificate)
    requests = replace(record.requests, notes=(*record.requests.notes, note))
    return Certificate(replace(record, requests=requests))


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
    destination = reserve({"proof": proof})["proof"]  # a bad path is refused before the work
    setting = _checked_setting(metric, pairs, tick, work_limit)
    with progress_by_default():
        lower, upper = solved(GameSolver(setting.arena))
    file = _verified_file(setting, lower, upper)
    notes = list(setting.points.notes)
    if tick is None:
        notes.append(f"the tick {setting.tick} was chosen, as the finest that is quick")
    game = Game(setting, lower.in_lasting_form(), upper.in_lasting_form(), file, tuple(notes))
    if destination is not None:
        game.save(destination)
    return game


def _checked_setting(
    metric: Any, pairs: int | None, tick: Number | None, work_limit: int
) -> Setting:
    """The game that these arguments of `best_ratio` describe, if it is within the limits."""
    points = PointSet.of(metric)
    limits.require_at_most(len(points), games.MOST_POINTS, "points in a game")
    if len(points) < 2:
        raise MetricError("the game needs two points or more")
    if pairs is not None:
        pairs = whole(pairs, "pairs", 1)
        limits.require_at_most(pairs, games.MOST_PAIRS, "pairs")
    exact_tick = None if tick is None else positive(tick, "the tick")
    return setting_for(points, pairs, exact_tick, whole(work_limit, "work_limit", 1))


def _verified_file(setting: Setting, lower: Strategy, upper: Strategy) -> game_files.GameFile:
    """The two strategies as a proof file, which the checker has accepted."""
    file = game_files.GameFile(
        labels=setting.points.labels,
        tick=setting.tick,
        distances=setting.distances,
        lower=strategies.lower_bound(setting.arena, lower),
        upper=strategies.upper_bound(setting.arena, upper),
        pairs=setting.arena.pairs,
    )
    report = Proof(file).check(work_limit=None)
    if not report:
        raise SystemError(f"the checker rejects the solved game: {report.fault}")
    return file
