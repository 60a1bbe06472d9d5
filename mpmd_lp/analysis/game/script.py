"""The adversary's strategy as a few stages that a person can follow."""

import itertools
import string
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from proofs_check import LimitError
from proofs_check.toolkit import Table, exact_text, for_people, printable, render

from .algorithm import Setting
from .arena import flipped, members
from .ratios import Strategy

MOST_STATES = 30_000
HOW_TO_READ = (
    "The adversary starts in stage A, and each stage has its own clock. When the algorithm "
    "matches, the tick runs out and play goes on as the row says. Two requests at one point count "
    "as matched."
)
Position = tuple[int, int]  # a node, and the index of the algorithm's set
Points = tuple[int, ...]


class _Turn(NamedTuple):
    """What the adversary does at one instant, and where each reply of the algorithm's leads."""

    requests: Points
    onwards: dict[Points, Any]  # by the points that are matched; empty after a stop


class TickOfStage(NamedTuple):
    stage: str
    tick: int


@dataclass
class Option:
    """If the algorithm matches these points in a tick from `first` to `last`, play goes on from the
    spot that corresponds, between `start` and `end`.
    """

    matched: Points
    first: int
    last: int
    start: TickOfStage
    end: TickOfStage

    def takes(self, tick: int, spot: TickOfStage) -> bool:
        stride = spot.tick - self.end.tick
        is_even = self.end.tick - self.start.tick == stride * (self.last - self.first)
        return (
            tick == self.last + 1 and spot.stage == self.end.stage and abs(stride) <= 1 and is_even
        )


@dataclass
class Stage:
    """While the algorithm only waits. After `length` ticks play stops, or goes on at `then`."""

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
        self.stages = _in_stages(_merged(_turns(setting, lower)))
        self._lines = [line for stage in self.stages for line in self._told(stage)]

    def names(self, points: Points) -> list[str]:
        return [self._setting.points.labels[point] for point in points]

    def times(self, first: int, last: int) -> str:
        return " to ".join(exact_text(x * self._setting.tick) for x in dict.fromkeys((first, last)))

    def place(self, start: TickOfStage, end: TickOfStage) -> str:
        stage = next(each for each in self.stages if each.name == start.stage)
        is_over = stage.then is None and stage.length not in stage.requests
        if is_over and start.tick == end.tick == stage.length:
            return "the end"
        is_its_start = start.tick == end.tick == 0
        return (
            start.stage if is_its_start else f"{start.stage} at {self.times(start.tick, end.tick)}"
        )

    def _told(self, stage: Stage) -> Iterator[tuple[str, str, str]]:
        events = [
            (tick, tick, f"requests {', '.join(self.names(points))}")
            for tick, points in stage.requests.items()
        ]
        for each in stage.branches:
            matched, place = (
                " and ".join(self.names(each.matched)),
                self.place(each.start, each.end),
            )
            events.append((each.first, each.last, f"if {matched} are matched, goes to {place}"))
        ending = "stops" if stage.then is None else f"goes to {self.place(stage.then, stage.then)}"
        if stage.then == (stage.name, stage.length - 1) and stage.then.tick not in stage.requests:
            ending = "waits on, as in the tick before"
        events.append((stage.length, stage.length, ending))
        for first, last, text in sorted(events, key=lambda event: event[0]):
            yield stage.name, self.times(first, last), text

    def __len__(self) -> int:
        return len(self._lines)

    def _row(self, position: int) -> Sequence[Any]:
        return self._lines[position]

    @printable
    def __repr__(self) -> str:
        return f"{HOW_TO_READ}\n{super().__repr__()}"

    @printable
    def __str__(self) -> str:
        """Every row, where `repr` shows the first few."""
        return f"{HOW_TO_READ}\n{render(*for_people(self))}"


def _turns(setting: Setting, lower: Strategy) -> dict[Position, _Turn]:
    """The first is the start."""
    arena, turns, pending = setting.arena, {}, [(setting.arena.start, 0)]
    while pending:
        if (position := pending.pop()) in turns:
            continue
        (node, held), requests, onwards = position, [], {}
        while (move := int(lower.values.move[node, held])) < arena.points:
            requests.append(move)
            node, held = int(arena.after_request[node, move]), flipped(held, move)
        holding = members(held, int(arena.work[arena.row[node], 0]))
        for size in range(0, len(holding) + 1, 2) if move == arena.points else ():
            for matched in itertools.combinations(holding, size):
                left = held ^ sum(1 << point for point in matched) >> 1
                onwards[matched] = int(arena.after_tick[node]), left
        turns[position] = _Turn(tuple(sorted(requests)), onwards)
        pending += onwards.values()
        if len(turns) > MOST_STATES:
            raise LimitError(
                f"the strategy has over {MOST_STATES:,} positions, too many to follow; take a "
                "coarser tick or fewer pairs, or look at one play with game.play(algorithm)"
            )
    return turns


def _merged(turns: dict[Position, _Turn]) -> list[_Turn]:
    """Moore's method: tell positions apart for as long as their moves or their sequels differ."""
    kinds, count = dict.fromkeys(turns, 0), 0
    while True:
        numbers: dict[Any, int] = {}
        finer = {}
        for position, (requests, onwards) in turns.items():
            sequels = tuple((matched, kinds[after]) for matched, after in onwards.items())
            finer[position] = numbers.setdefault((requests, sequels), len(numbers))
        if len(numbers) == count:
            return [_Turn(requests, dict(sequels)) for requests, sequels in numbers]
        kinds, count = finer, len(numbers)


def _in_stages(turns: list[_Turn]) -> list[Stage]:
    """A stage starts where no wait leads, if that can be. So a shorter wait is part of a longer."""
    after_a_wait = {turn.onwards[()] for turn in turns if turn.onwards}
    order, seen = [0], {0}
    for number in order:  # nearest first
        fresh = [each for each in dict.fromkeys(turns[number].onwards.values()) if each not in seen]
        order += fresh
        seen.update(fresh)
    spots, stages, rows = dict[int, TickOfStage](), list[Stage](), list[list[int]]()
    for number in sorted(order, key=lambda each: each != 0 and each in after_a_wait):
        if number not in spots:
            stages.append(stage := Stage(_letters(len(stages))))
            rows.append(row := list[int]())
            while number not in spots:
                spots[number] = TickOfStage(stage.name, len(row))
                row.append(number)
                number = turns[number].onwards.get((), number)
            goes_on = bool(turns[row[-1]].onwards)
            stage.length, stage.then = (
                (len(row), spots[number]) if goes_on else (len(row) - 1, None)
            )
    for stage, row in zip(stages, rows):
        for tick, number in enumerate(row):
            _add_turn(stage, tick, turns[number], spots)
    return stages


def _add_turn(stage: Stage, tick: int, turn: _Turn, spots: dict[int, TickOfStage]) -> None:
    if turn.requests:
        stage.requests[tick] = turn.requests
    for matched in filter(None, turn.onwards):
        spot = spots[turn.onwards[matched]]
        last = next((each for each in reversed(stage.branches) if each.matched == matched), None)
        if last is not None and last.takes(tick, spot):
            last.last, last.end = tick, spot
        else:
            stage.branches.append(Option(matched, tick, tick, spot, spot))


def _letters(number: int) -> str:
    """A to Z, and then AA."""
    rest, last = divmod(number, 26)
    return (_letters(rest - 1) if rest else "") + string.ascii_uppercase[last]
