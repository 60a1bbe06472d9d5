"""Reads a game's proof file, and has `games.py` verify both of its bounds."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ..base.errors import CertificateError
from ..base.numbers import Array, magnitude
from ..record import decoding
from ..record.printing import spend_on_distances
from .games import GameBound, Rules, verify_lower, verify_upper
from .lines import Gap

VERSION = 1


@dataclass(frozen=True, eq=False)
class GameFile:
    """A game's proof, field for field as in docs/proof-files.md. The distances are in ticks."""

    labels: tuple[str, ...]
    tick: Fraction
    distances: Array
    lower: GameBound
    upper: GameBound
    pairs: int | None = None


_BOUND = decoding.reader_of(GameBound, ratio=decoding.rational, work=decoding.columns)
_FILE = decoding.reader_of(
    GameFile,
    labels=decoding.strings,
    tick=decoding.rational,
    distances=decoding.grid,
    lower=_BOUND,
    upper=_BOUND,
    pairs=decoding.as_is,
)


def decode_game(document: dict[str, Any]) -> GameFile:
    """The game in a parsed JSON document, well formed but not yet verified."""
    _, body = decoding.contents(document, "game", VERSION)
    file: GameFile = _FILE(body, "game")
    # The verifier computes in 64 bits. An array with an entry from 2⁵⁹ on was read as objects.
    fields = [each for bound in (file.lower, file.upper) for each in vars(bound).values()]
    if any(isinstance(each, np.ndarray) and each.dtype == object for each in fields):
        raise CertificateError("a number of the game is too large")
    points = len(file.labels)
    if file.distances.shape != (points, points) or file.tick == 0:
        raise CertificateError("the game needs a positive tick, and a distance for each two labels")
    spend_on_distances(file.labels, magnitude(file.distances), *file.tick.as_integer_ratio())
    if file.pairs is not None and type(file.pairs) is not int:
        raise CertificateError("game.pairs must be an integer")
    if file.lower.moves is None or len(file.lower.positions) == 0 or len(file.upper.positions) == 0:
        raise CertificateError("each bound needs positions, and the lower one their moves")
    return file


def fault_in(file: GameFile) -> str | None:
    """Where and why the game's proof fails, or None if both bounds hold."""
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
