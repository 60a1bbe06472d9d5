"""The adversary's strategy as a few stages that a person can follow.

A solved game has a move for each of thousands of positions. Three steps make that short:

1. `_turns` lists what the adversary does at each instant that can occur. The algorithm may only
   match points that it holds, although the game lets it go to any set.
2. `_merge_alike` makes one turn of all those from which the adversary plays alike.
3. `_in_stages` strings together the turns that follow each other while the algorithm only waits.
   Such a string is a *stage*, and a turn's place in it is its *spot*. A match leads to another.

`Script` then puts the stages into words. No bound rests on any of this.
"""

import itertools
import string
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from proofs_check import LimitError
from proofs_check.toolkit import Table, exact_text, for_people, printable, render

from ..held_sets import EMPTY
from .algorithm import Setting
from .arena import Arena
from .ratios import Strategy

MOST_STATES = 30_000
HOW_TO_READ = (
    "The adversary starts in stage A, and each stage has its own clock. When the algorithm "
    "matches, the tick runs out and play goes on as the row says. Two requests at one point count "
    "as matched."
)
Position = tuple[int, int]  # a node, and the index of the algorithm's set
Points = tuple[int, ...]

_WAIT: Points = ()  # the reply that matches nothing
_FIRST_TURN = 0


class _Turn(NamedTuple):
    """What the adversary does at one instant, and where each reply of the algorithm's leads."""

    requests: Points
    onwards: dict[Points, int]  # the next turn's number, by the points matched; empty after a stop


class TickOfStage(NamedTuple):
    """A spot in the script: a stage's name, and the time on its clock."""

    stage: str
    tick: int


@dataclass
class Option:
    """A branch of a stage: the algorithm matches these points, in a tick from `first` to `last`.

    After a match in the first tick play goes on at `start`, and after one in the last at `end`.
    The spots for the ticks between are evenly spaced.
    """

    matched: Points
    first: int
    last: int
    start: TickOfStage
    end: TickOfStage

    def takes(self, tick: int, spot: TickOfStage) -> bool:
        """Whether the branch can be extended by a match in this tick, which leads to this spot."""
        if tick != self.last + 1 or spot.stage != self.end.stage:
            return False
        stride = spot.tick - self.end.tick
        is_as_before = self.end.tick - self.start.tick == stride * (self.last - self.first)
        return abs(stride) <= 1 and is_as_before


@dataclass
class Stage:
    """What the adversary does for as long as the algorithm only waits.

    After `length` ticks play goes on at `then`, or stops if that is None.
    """

    name: str
    length: int = 0
    then: TickOfStage | None = None
    requests: dict[int, Points] = field(default_factory=dict)  # by tick
    branches: list[Option] = field(default_factory=list)


class Script(Table):
    """The adversary's whole strategy. Positions from which it plays alike are one spot."""

    columns = "stage", "time", "the adversary"

    def __init__(self, setting: Setting, lower: Strategy) -> None:
        self._setting = setting
        self.stages = _in_stages(_merge_alike(_turns(setting.arena, lower)))
        self._lines = [line for stage in self.stages for line in self._lines_of(stage)]

    def names(self, points: Points) -> list[str]:
        """The labels of these points."""
        return [self._setting.points.labels[point] for point in points]

    def times(self, first: int, last: int) -> str:
        """A span of ticks in the metric's units: "2 to 5", or just "2"."""
        ends = [first] if first == last else [first, last]
        return " to ".join(exact_text(ticks * self._setting.tick) for ticks in ends)

    def place(self, start: TickOfStage, end: TickOfStage) -> str:
        """A span of spots in one stage: "B at 2 to 5", "B" for its start, or "the end"."""
        stage = next(each for each in self.stages if each.name == start.stage)
        just_stops = stage.then is None and stage.length not in stage.requests
        if just_stops and start.tick == end.tick == stage.length:
            return "the end"
        if start.tick == end.tick == 0:
            return stage.name
        return f"{stage.name} at {self.times(start.tick, end.tick)}"

    def _lines_of(self, stage: Stage) -> Iterator[tuple[str, str, str]]:
        """The stage's rows of the table, in the order of time."""
        events: list[tuple[int, int, str]] = []  # the first tick, the last, and what happens
        for tick, points in stage.requests.items():
            events.append((tick, tick, f"requests {', '.join(self.names(points))}"))
        for branch in stage.branches:
            matched = " and ".join(self.names(branch.matched))
            place = self.place(branch.start, branch.end)
            events.append((branch.first, branch.last, f"if {matched} are matched, goes to {place}"))
        events.append((stage.length, stage.length, self._ending_of(stage)))
        for first, last, text in sorted(events, key=lambda event: event[0]):
            yield stage.name, self.times(first, last), text

    def _ending_of(self, stage: Stage) -> str:
        if stage.then is None:
            return "stops"
        last_spot = TickOfStage(stage.name, stage.length - 1)
        if stage.then == last_spot and last_spot.tick not in stage.requests:
            return "waits on, as in the tick before"
        return f"goes to {self.place(stage.then, stage.then)}"

    def __len__(self) -> int:
        return len(self._lines)

    def _row(self, position: int) -> Sequence[str]:
        return self._lines[position]

    @printable
    def __repr__(self) -> str:
        return f"{HOW_TO_READ}\n{super().__repr__()}"

    @printable
    def __str__(self) -> str:
        """Every row, where `repr` shows the first few."""
        return f"{HOW_TO_READ}\n{render(*for_people(self))}"


def _turns(arena: Arena, lower: Strategy) -> list[_Turn]:
    """A turn for each position in which an instant can begin. The first is that of the start."""
    found: dict[Position, tuple[Points, dict[Points, Position]]] = {}
    pending = [(arena.start, EMPTY)]
    while pending:
        position = pending.pop()
        if position in found:
            continue
        requests, onwards = _play_an_instant(arena, lower, position)
        found[position] = requests, onwards
        pending += onwards.values()
        if len(found) > MOST_STATES:
            raise LimitError(
                f"the strategy has over {MOST_STATES:,} positions, too many to follow; take a "
                "coarser tick or fewer pairs, or look at one play with game.play(algorithm)"
            )
    number_of = {position: number for number, position in enumerate(found)}
    return [
        _Turn(requests, {matched: number_of[after] for matched, after in onwards.items()})
        for requests, onwards in found.values()
    ]


def _play_an_instant(
    arena: Arena, lower: Strategy, position: Position
) -> tuple[Points, dict[Points, Position]]:
    """The adversary's requests until it ticks or stops, and the position after each reply."""
    sets = arena.held_sets
    node, held = position
    requests = []
    move = int(lower.values.move[node, held])
    while move not in (arena.tick_move, arena.stop_move):
        requests.append(move)
        node = int(arena.after_request[node, move])
        held = sets.after_request(held, move)
        move = int(lower.values.move[node, held])
    onwards = {}
    if move == arena.tick_move:
        holding = sets.members(held, int(arena.parity(node)))
        for size in range(0, len(holding) + 1, 2):
            for matched in itertools.combinations(holding, size):
                onwards[matched] = int(arena.after_tick[node]), sets.after_match(held, matched)
    return tuple(sorted(requests)), onwards


def _merge_alike(turns: list[_Turn]) -> list[_Turn]:
    """One turn for each kind, by Moore's method for the least automaton.

    At first all turns are of one kind. Each pass tells apart those whose requests differ, or whose
    replies lead to different kinds. Kinds are numbered as they are met, so the start stays first.
    """
    kinds = [0] * len(turns)
    count = 0
    while True:
        numbers: dict[tuple[Points, tuple[tuple[Points, int], ...]], int] = {}
        finer = []
        for requests, onwards in turns:
            sequels = tuple((matched, kinds[after]) for matched, after in onwards.items())
            finer.append(numbers.setdefault((requests, sequels), len(numbers)))
        if len(numbers) == count:  # no kind was split, so each has kept its number
            return [_Turn(requests, dict(sequels)) for requests, sequels in numbers]
        kinds = finer
        count = len(numbers)


def _in_stages(turns: list[_Turn]) -> list[Stage]:
    """Give each turn a spot in a stage, and then enter the requests and the branches."""
    stages: list[Stage] = []
    spots: dict[int, TickOfStage] = {}  # by turn
    for number in _likely_starts(turns):
        if number not in spots:
            stages.append(_lay_out_stage(_letters(len(stages)), number, turns, spots))
    by_name = {stage.name: stage for stage in stages}
    for number, spot in spots.items():  # within a stage, by rising tick
        _enter_turn(by_name[spot.stage], spot.tick, turns[number], spots)
    return stages


def _likely_starts(turns: list[_Turn]) -> list[int]:
    """All turns, in the order in which they may start a stage.

    After the first come those to which no wait leads, so that a shorter wait becomes part of a
    longer. Otherwise those nearer to the first come sooner.
    """
    nearest_first = [_FIRST_TURN]
    seen = {_FIRST_TURN}
    for number in nearest_first:  # it grows meanwhile, as the queue of a breadth-first search
        for after in turns[number].onwards.values():
            if after not in seen:
                seen.add(after)
                nearest_first.append(after)
    after_a_wait = {turn.onwards[_WAIT] for turn in turns if turn.onwards} - {_FIRST_TURN}
    return sorted(nearest_first, key=lambda number: number in after_a_wait)


def _lay_out_stage(
    name: str, first: int, turns: list[_Turn], spots: dict[int, TickOfStage]
) -> Stage:
    """Follow the waits from a turn, and add to `spots`, until a stop or a turn that has a spot."""
    number = first
    tick = 0
    while number not in spots:
        spots[number] = TickOfStage(name, tick)
        if not turns[number].onwards:
            return Stage(name, length=tick)
        number = turns[number].onwards[_WAIT]
        tick += 1
    return Stage(name, length=tick, then=spots[number])


def _enter_turn(stage: Stage, tick: int, turn: _Turn, spots: dict[int, TickOfStage]) -> None:
    """Add the turn's requests to its stage. Each match extends a branch, or starts one."""
    if turn.requests:
        stage.requests[tick] = turn.requests
    for matched, after in turn.onwards.items():
        if matched == _WAIT:
            continue
        spot = spots[after]
        latest = next((each for each in reversed(stage.branches) if each.matched == matched), None)
        if latest is not None and latest.takes(tick, spot):
            latest.last = tick
            latest.end = spot
        else:
            stage.branches.append(Option(matched, first=tick, last=tick, start=spot, end=spot))


def _letters(number: int) -> str:
    """The name of the stage with this number: A to Z, and then AA."""
    rest, last = divmod(number, len(string.ascii_uppercase))
    return (_letters(rest - 1) if rest else "") + string.ascii_uppercase[last]
