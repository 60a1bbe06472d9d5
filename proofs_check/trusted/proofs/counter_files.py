"""Reads the proof file of a counter algorithm's ratio for every m.

What comes out is well formed, with a true metric and no negative number but in a potential's
values or a play's lines. `counters.py` and `potentials.py` verify it.
"""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ..base.errors import CertificateError
from ..base.numbers import Array, common_denominator, integers
from ..record import decoding
from ..record.decoding import list_of, rational, reader_of, strings, text
from ..record.printing import spend_on_texts
from ..record.shape import require_metric

VERSION = 1
MOST_POINTS = 6
MOST_COUNTERS = 30

DistanceTable = tuple[tuple[Fraction, ...], ...]


@dataclass(frozen=True)
class Reaction:
    """The pairs of points to match, the counters to return to 0, and the next mode's number."""

    pairs: tuple[tuple[int, ...], ...]
    reset: tuple[int, ...]
    next: int


@dataclass(frozen=True)
class Mode:
    """A state of the algorithm, apart from its counters' values.

    `waiting` lists the points that hold a request, and `running` the counters that grow. There is
    a reaction `on_request` for each point, and one `on_full` for each running counter.
    """

    waiting: tuple[int, ...]
    memory: str = field(compare=False)  # for people
    running: tuple[int, ...]
    on_request: tuple[Reaction, ...]
    on_full: tuple[Reaction, ...]


@dataclass(frozen=True)
class CounterTable:
    """A whole counter algorithm, with its metric and each counter's limit. It starts in mode 0."""

    distances: DistanceTable
    limits: tuple[Fraction, ...]
    modes: tuple[Mode, ...]


@dataclass(frozen=True, eq=False)
class UpperBound:
    """A potential V, at the points of a grid with this step, as `values` / `denominator`."""

    ratio: Fraction
    step: Fraction
    axes: tuple[tuple[int, ...], ...]  # for each mode
    denominator: int
    values: tuple[Array, ...]  # for each mode


@dataclass(frozen=True)
class LowerBound:
    """A play, as lines. Without a ratio, it shows that there is no bound."""

    tick: Fraction
    prefix: tuple[str, ...]
    period: tuple[str, ...]
    ratio: Fraction | None = None


@dataclass(frozen=True, eq=False)
class CounterFile:
    """A proof for every m, field for field as in docs/proof-files.md."""

    algorithm: str
    labels: tuple[str, ...]
    table: CounterTable
    lower: LowerBound
    upper: UpperBound | None = None
    source: str | None = None


def natural(value: Any, where: str) -> int:
    """Read an integer that is not negative."""
    if type(value) is not int or value < 0:
        raise CertificateError(f"{where} must be an integer, and not negative")
    return value


NATURALS = list_of(natural)
_REACTIONS = list_of(reader_of(Reaction, pairs=list_of(NATURALS), reset=NATURALS, next=natural))
_MODE = reader_of(
    Mode, waiting=NATURALS, memory=text, running=NATURALS, on_request=_REACTIONS, on_full=_REACTIONS
)
_FILE = reader_of(
    CounterFile,
    algorithm=text,
    source=text,
    labels=strings,
    table=reader_of(
        CounterTable,
        distances=list_of(list_of(rational)),
        limits=list_of(rational),
        modes=list_of(_MODE),
    ),
    lower=reader_of(LowerBound, tick=rational, prefix=strings, period=strings, ratio=rational),
    upper=reader_of(
        UpperBound,
        ratio=rational,
        step=rational,
        axes=list_of(NATURALS),
        denominator=natural,
        values=decoding.integer_lists,
    ),
)


def decode_counter_proof(document: dict[str, Any]) -> CounterFile:
    """The proof in a parsed JSON document, well formed but not yet verified."""
    _, body = decoding.contents(document, "potential", VERSION)
    file: CounterFile = _FILE(body, "proof")
    count = len(file.labels)
    distances = file.table.distances
    if not 2 <= count <= MOST_POINTS or list(map(len, distances)) != [count] * count:
        raise CertificateError(f"the proof needs 2 to {MOST_POINTS} labels, and their distances")
    if len(file.table.limits) > MOST_COUNTERS:
        raise CertificateError(f"the proof has more than {MOST_COUNTERS} counters")
    spend_on_texts([file.algorithm, file.source])
    spend_on_texts(file.labels, times=count)
    require_true_metric(distances)
    return file


def require_true_metric(distances: DistanceTable) -> None:
    """Require that a square table is symmetric, and obeys the triangle inequality."""
    scale = common_denominator(length.denominator for row in distances for length in row)
    whole = [[math.floor(length * scale) for length in row] for row in distances]
    require_metric(integers(whole), Fraction(1, scale))
