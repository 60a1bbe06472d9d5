"""Reads the proof file of a state algorithm's ratio for every m.

What comes out is well formed, with true metrics and no negative number outside its lines.
`state_tables.py` reads those lines, and `induction.py` and `state_plays.py` verify the bounds.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ..base.errors import CertificateError
from ..record import decoding
from ..record.decoding import list_of, rational, reader_of, strings, text
from ..record.printing import spend_on_numbers, spend_on_texts
from .counter_files import MOST_POINTS, NATURALS, DistanceTable, natural, require_true_metric

VERSION = 1
MOST_NUMBERS = 200  # of one state

Text = tuple[str, ...]  # the lines of one function, or of one part of the proof


@dataclass(frozen=True)
class StateMode:
    """A mode, and the algorithm's functions in it. There is one `after_request` for each point.

    `numbers` has the text of each number's key, in the order of the functions' arguments. The
    checker only counts them. `memory` is for people, and no part of what the table is.
    """

    waiting: tuple[int, ...]
    memory: str = field(compare=False)
    numbers: tuple[str, ...]
    after_request: tuple[Text, ...]
    after_waiting: Text
    time_left: Text
    fire: Text


@dataclass(frozen=True)
class StateTable:
    """A whole state algorithm. Without `distances`, it is on every metric of so many points."""

    points: int
    first_state: Text
    modes: tuple[StateMode, ...]
    distances: DistanceTable | None = None


@dataclass(frozen=True)
class Induction:
    """The upper bound: for each mode an invariant, and V for each set of OPT's; and the trees."""

    ratio: Fraction
    invariants: tuple[Text, ...]
    potentials: tuple[tuple[Text, ...], ...]
    parts: tuple[Text, ...]


@dataclass(frozen=True)
class StatePlay:
    """The lower bound: an instance, and the pairs of requests that an offline solution matches.

    The instance is `limit` + ε·`nudge`. Each has the unit, and then the gap before each request.
    """

    ratio: Fraction
    distances: DistanceTable
    places: tuple[int, ...]
    limit: tuple[int, ...]
    nudge: tuple[int, ...]
    offline: tuple[tuple[int, ...], ...]


@dataclass(frozen=True, eq=False)
class StateFile:
    """A state algorithm's proof, field for field as in docs/proof-files.md."""

    algorithm: str
    table: StateTable
    upper: Induction
    lower: StatePlay
    source: str | None = None


_TEXTS = list_of(strings)
_DISTANCES = list_of(list_of(rational))
_MODE = reader_of(
    StateMode,
    waiting=NATURALS,
    memory=text,
    numbers=strings,
    after_request=_TEXTS,
    after_waiting=strings,
    time_left=strings,
    fire=strings,
)
_FILE = reader_of(
    StateFile,
    algorithm=text,
    source=text,
    table=reader_of(
        StateTable, points=natural, first_state=strings, modes=list_of(_MODE), distances=_DISTANCES
    ),
    upper=reader_of(
        Induction, ratio=rational, invariants=_TEXTS, potentials=list_of(_TEXTS), parts=_TEXTS
    ),
    lower=reader_of(
        StatePlay,
        ratio=rational,
        distances=_DISTANCES,
        places=NATURALS,
        limit=NATURALS,
        nudge=NATURALS,
        offline=list_of(NATURALS),
    ),
)


def decode_state_proof(document: dict[str, Any]) -> StateFile:
    """The proof in a parsed JSON document, well formed but not yet verified."""
    _, body = decoding.contents(document, "induction", VERSION)
    file: StateFile = _FILE(body, "proof")
    points = file.table.points
    if not 2 <= points <= MOST_POINTS:
        raise CertificateError(f"the proof needs 2 to {MOST_POINTS} points")
    if any(len(mode.numbers) > MOST_NUMBERS for mode in file.table.modes):
        raise CertificateError(f"a state of the proof has more than {MOST_NUMBERS} numbers")
    for distances in (file.table.distances, file.lower.distances):
        if distances is not None:
            _require_distinct_points(distances, points)
    spend_on_texts([file.algorithm, file.source])
    for ratio in (file.lower.ratio, file.upper.ratio):
        spend_on_numbers(1, *ratio.as_integer_ratio())
    return file


def _require_distinct_points(distances: DistanceTable, points: int) -> None:
    """Require a metric on so many points, of which no two are 0 apart."""
    if list(map(len, distances)) != [points] * points:
        raise CertificateError("the proof needs a distance for each two points")
    require_true_metric(distances)
    if any(row.count(Fraction(0)) > 1 for row in distances):
        raise CertificateError("two points of the proof are 0 apart")
