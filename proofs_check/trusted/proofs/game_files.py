"""A game's proof file, and whether both of its bounds hold."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ..base.errors import CertificateError
from ..base.numbers import magnitude
from ..record import decoding
from ..record.printing import spend_on_distances
from .games import GameBound, Rules, verify_lower, verify_upper
from .lines import Gap

VERSION = 1


@dataclass(frozen=True, eq=False)
class GameFile:
    """Field for field as in docs/proof-files.md. The distances are in ticks."""

    labels: tuple[str, ...]
    tick: Fraction
    distances: Any
    lower: GameBound
    upper: GameBound
    pairs: int | None = None


def decode_game(document: dict[str, Any]) -> GameFile:
    _, body = decoding.contents(document, "game", VERSION)
    bound = decoding.reader_of(GameBound, ratio=decoding.rational, work=decoding.columns)
    readers = {"labels": decoding.strings, "tick": decoding.rational, "distances": decoding.grid}
    read = decoding.reader_of(GameFile, **readers, lower=bound, upper=bound, pairs=decoding.as_is)
    file: GameFile = read(body, "game")
    arrays = [each for part in (file.lower, file.upper) for each in vars(part).values()]
    if any(isinstance(each, np.ndarray) and each.dtype == object for each in arrays):
        raise CertificateError("a number of the game is too large")
    if file.distances.shape != (len(file.labels),) * 2 or file.tick == 0:
        raise CertificateError("the game needs a positive tick, and a distance for each two labels")
    spend_on_distances(file.labels, magnitude(file.distances), *file.tick.as_integer_ratio())
    if file.pairs is not None and type(file.pairs) is not int:
        raise CertificateError("game.pairs must be an integer")
    if file.lower.moves is None or len(file.lower.positions) == 0 or len(file.upper.positions) == 0:
        raise CertificateError("each bound needs positions, and the lower one their moves")
    return file


def fault_in(file: GameFile) -> str | None:
    place = "the metric"
    try:
        rules = Rules(file.distances, file.pairs)
        place = "the lower bound"
        verify_lower(rules, file.lower)
        place = "the upper bound"
        verify_upper(rules, file.upper)
    except Gap as gap:
        return f"{place}: {gap}"
    return None
