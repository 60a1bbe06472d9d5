"""The format "mpmd-lp/game": both bounds on the best ratio of any algorithm, on a few points.

It is about no code, so its report is no `ProofReport`, and its verdict is never "partial".
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal, NoReturn

from ..display import game_text
from ..display.spelling import json_text, printable
from ..trusted.base.errors import InputError
from ..trusted.proofs.game_files import VERSION, GameFile, fault_in
from ..trusted.proofs.verifying import Tally
from .saving import dumps


def verify(file: GameFile) -> Tally:
    return Tally(fault_in(file))


def to_json(file: GameFile) -> str:
    # The table of work functions is stored by columns, since many short lists are costly to read.
    by_columns = replace(
        file,
        lower=replace(file.lower, work=file.lower.work.T),
        upper=replace(file.upper, work=file.upper.work.T),
    )
    return dumps("game", vars(by_columns), VERSION)


def report_on(file: GameFile, tally: Tally, is_tied: bool) -> "GameReport":
    return GameReport(file, tally.fault)


def refuse_walk(file: GameFile) -> NoReturn:
    raise InputError(
        "the proof of a game is about every algorithm, so it names no one run; "
        "mpmd_lp.run(instance, game.algorithm) runs the best one"
    )


@dataclass(frozen=True, eq=False, repr=False)
class GameReport:
    """What `check` returns for a game or its proof: whether it shows both of its bounds.

    Attributes
    ----------
    fault
        Where it does not; otherwise None.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> mp.check(mp.best_ratio([0, 4], pairs=2, tick=1)).verdict
    'certified'
    """

    _file: GameFile
    fault: str | None

    @property
    def certified(self) -> bool:
        """Whether both bounds hold."""
        return self.fault is None

    @property
    def verdict(self) -> Literal["certified", "failed"]:
        """The same in a word. A game has no partial verdict."""
        return "certified" if self.certified else "failed"

    def __bool__(self) -> bool:
        return self.certified

    @property
    def lower_bound(self) -> Fraction | None:
        """No deterministic algorithm has a lower ratio, in continuous time."""
        return self._file.lower.ratio if self.certified else None

    @property
    def upper_bound_on_ticks(self) -> Fraction | None:
        """One algorithm has no higher ratio, if requests arrive at whole ticks."""
        return self._file.upper.ratio if self.certified else None

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "verdict": self.verdict,
            "certified": self.certified,
            "lower_bound": json_text(self.lower_bound),
            "upper_bound_on_ticks": json_text(self.upper_bound_on_ticks),
            **game_text.as_dict(self._file, self.fault),
        }

    @printable
    def __repr__(self) -> str:
        return game_text.as_text(self._file, self.fault)
