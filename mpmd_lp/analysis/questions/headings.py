"""What a result says of itself: what it is about, and which kind of bound it gives.

Text, Jupyter, LaTeX and the plots all take their words from here, so they cannot drift apart.
"""

import itertools
import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from html import escape
from typing import Any, NamedTuple

from proofs_check.proof_language import any_metric_text, every_m_scope, game_files, game_text
from proofs_check.toolkit import (
    Table,
    exact_text,
    note_lines,
    printable,
    ratio_predicate,
    readable,
    render,
)

from ...instances.any_metric import AnyMetric
from ...study.scope import Scope
from ..symbolic.peaks import Ratio

EVERY_M = "for every m, that is the supremum over m; at one m the ratio may be lower"
_MOST_POINTS_SPELLED_OUT = 4

_GivenMetric = dict[str, dict[str, Fraction]]  # by the names of two points


@dataclass(frozen=True)
class Heading:
    """What a result is about: an algorithm with its parameters, and some instances.

    If it `is_for_every_m`, the scope's own number of pairs means nothing. It may then be about
    `any_metric` on some number of points.
    """

    algorithm: str
    scope: Scope
    is_for_every_m: bool = False
    any_metric: AnyMetric | None = None

    @property
    def instances(self) -> Hashable:
        """Equal for results about the same instances, whatever their size."""
        return self.scope.bipartite, self.scope.space, self.any_metric

    @property
    def pairs(self) -> int | None:
        return None if self.is_for_every_m else self.scope.pairs

    @property
    def text(self) -> str:
        """In one line, such as "greedy, m = 2, bipartite, on a line"."""
        if self.any_metric is not None:
            return every_m_scope(self.algorithm, len(self.any_metric), is_given=False)
        if self.is_for_every_m:
            return every_m_scope(self.algorithm, len(self._metric))
        return self.scope.text(self.algorithm)

    @property
    def where(self) -> str:
        """The instances without their size, such as "on a line, with signs"."""
        if self.any_metric is not None:
            return any_metric_text(len(self.any_metric))
        restriction = self.scope.restriction
        if not self._metric:
            return restriction
        return restriction.replace(
            self.scope.space.phrase, f"on {points_in_words(self._metric)}", 1
        )

    @property
    def lines_on_the_points(self) -> list[str]:
        """To go under `text`, which only counts the points of a given metric."""
        return _lines_on_the_points(self._metric)

    @property
    def _metric(self) -> _GivenMetric:
        return self.scope.space.arguments.get("metric") or {}


class GameHeading(NamedTuple):
    """What a game is about. It has a tick, and no one algorithm. The fields are as in `Heading`."""

    text: str
    lines_on_the_points: list[str]

    @classmethod
    def of(cls, file: game_files.GameFile, metric: _GivenMetric) -> "GameHeading":
        """In the same words as the checker's report on the file."""
        return cls(game_text.scope_of(file), _lines_on_the_points(metric))


def _lines_on_the_points(metric: _GivenMetric) -> list[str]:
    return [f"the metric: {points_in_words(metric)}"] if metric else []


def points_in_words(metric: _GivenMetric) -> str:
    """The points go by their numbers, since a label is a user's text of any length."""
    rows = [list(row.values()) for row in metric.values()]
    if len(rows) == 1:
        return "one point"
    if len(rows) == 2:
        return f"two points at distance {rows[0][1]}"
    if len(rows) > _MOST_POINTS_SPELLED_OUT:
        return f"{len(rows)} given points"
    pairs = itertools.combinations(range(len(rows)), 2)
    distances = (f"d({a},{b}) = {rows[a][b]}" for a, b in pairs)
    return f"{len(rows)} points with {', '.join(distances)}"


def with_decimal(value: Ratio, exactly: Callable[[Any], str] = str) -> str:
    """A number as `exactly` writes it, and beside a long fraction its decimal."""
    if isinstance(value, float) or readable(value) == str(value):
        return exactly(value)
    return f"{exactly(value)} ({exactly(readable(value, digits=6))})"


def at_least(value: Fraction, digits: int) -> str:
    """A lower bound as text: a fraction if that is short, and otherwise rounded down."""
    if value.denominator < 10 ** min(digits, 4):
        return str(value)
    return exact_text(Fraction(math.floor(value * 10**digits), 10**digits))


class KnownRatio(NamedTuple):
    """What is known of a ratio. `upper` is infinite if nothing is known from above."""

    lower: Ratio
    upper: Ratio

    @property
    def is_exact(self) -> bool:
        return self.lower == self.upper

    @property
    def is_only_from_below(self) -> bool:
        return self.lower < self.upper == math.inf

    def predicate(self, number: Callable[[Any], str] = str) -> str:
        """What follows "the ratio", such as "is exactly 3". `number` sets a number."""
        return ratio_predicate(
            self.lower,
            self.upper,
            exactly=lambda bound: with_decimal(bound, number),
            from_below=lambda bound: number(at_least(bound, 6)),
        )

    def in_short(self) -> str:
        """For a cell of a table."""
        if isinstance(self.lower, float):
            return "unbounded"
        if self.is_exact:
            return with_decimal(self.lower)
        if self.is_only_from_below:
            return f"≥ {at_least(self.lower, 2)}"
        return f"{with_decimal(self.lower)} to {with_decimal(self.upper)}"


class HeadedTable(Table):
    """A base for a result that is a table, with lines above it and caveats below."""

    def _remarks(self) -> list[str]:
        """The lines above, which say what the table is about."""
        raise NotImplementedError

    def _caveats(self) -> Sequence[str]:
        raise NotImplementedError

    @printable
    def __repr__(self) -> str:
        notes = [line for caveat in self._caveats() for line in note_lines(caveat)]
        return "\n".join([*self._remarks(), "", render(*self._head()), *notes])

    def _repr_html_(self) -> str:
        notes = "".join(f"<p>note: {escape(caveat)}</p>" for caveat in self._caveats())
        # The classes keep Jupyter from reading a user's dollar signs as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{super()._repr_html_()}{notes}</div>'


def caveats_below(table: HeadedTable) -> Sequence[str]:
    return table._caveats()  # noqa: SLF001
