"""Which columns of an edge list are its ends, and which its lengths."""

import itertools
from typing import Any

from proofs_check.toolkit import quote

from ..instances.graphs import SERIAL_WORDS, could_be_length, length_among
from ..instances.header_words import is_identifier, words
from ..instances.matrices import is_infinite
from .grids import Comment, Grid, NumberedRow, is_blank
from .headers import Header, plain, split_names
from .numerals import is_numeral
from .sheets import uncommented

_DIRECTIONS = (
    {"from", "source", "src", "origin", "orig", "start", "tail", "init"},
    {"to", "target", "dst", "dest", "destination", "end", "term", "head"},
)
_SHORT_ENDS = (
    ["u", "a", "i", "node1", "nodea", "n1", "v1", "id1", "fromnode"],
    ["v", "b", "j", "node2", "nodeb", "n2", "v2", "id2", "tonode"],
)
_WHEN_AND_WHERE = {"time", "date", "lat", "lon", "lng", "latitude", "longitude", "x", "y"}
_EDGE_NUMBERS = {"edge", "link", "arc", "row", "no", "nr", "number"} | SERIAL_WORDS
_ATTRIBUTES = {"name", "label", "type", "oneway", "directed", "capacity", "speed", "lanes"}
_ATTRIBUTES |= {"flow", "count"}


def _stem(name: Any, side: int, numbered: bool = False) -> frozenset[str] | None:
    """What the header of a start (side 0) or an end says apart from that; None if it is neither.

    With `numbered`, also `site1` and `site_a` are starts.
    """
    said = set(words(name))
    if plain(name) in _SHORT_ENDS[side] and not said & _DIRECTIONS[side]:
        return frozenset([str(_SHORT_ENDS[side].index(plain(name)))])
    marks = _DIRECTIONS[side] | ({"12"[side], "ab"[side]} if numbered else set())
    is_a_measure = said & _WHEN_AND_WHERE or (numbered and (len(said) < 2 or could_be_length(name)))
    return frozenset(said - marks) if said & marks and not is_a_measure else None


def _names_both_ends(cells: list[Any]) -> bool:
    return all(any(_stem(cell, side) is not None for cell in cells) for side in (0, 1))


def edge_header(
    rows: list[NumberedRow], comments: list[Comment], columns: Any
) -> tuple[list[str] | None, list[NumberedRow]]:
    """A first row is a header if it has no length where the rest do, or names the two ends."""
    if not rows:
        return None, rows
    line, first = rows[0]
    asked = {plain(name) for name in split_names(columns or []) if not str(name).isdecimal()}
    is_text = not any(is_numeral(str(cell)) or is_infinite(cell) for cell in first)
    has_long_ends = _names_both_ends([cell for cell in first if len(str(cell)) > 1])
    numbers_follow = any(is_numeral(str(c)) for _, cells in rows[1:2] for c in cells[: len(first)])
    is_no_edge = is_text and (len(first) > 2 or has_long_ends or numbers_follow or asked)
    if line == "header" or is_blank(first[0]) or is_no_edge:
        return ["" if cell is None else str(cell) for cell in first], rows[1:]
    for comment in reversed(comments):
        cells = uncommented(comment, len(first))
        if cells and (_names_both_ends(cells) or (asked and asked <= set(map(plain, cells)))):
            return cells, rows
    return None, rows


def edge_columns(
    grid: Grid, names: list[str] | None, rows: list[NumberedRow], columns: Any, length: str | None
) -> tuple[int, int, int | None]:
    width = len(names) if names else len(rows[0][1]) if rows else 3
    header = Header(names or [str(at + 1) for at in range(width)], grid.source)
    named = {
        at: name for at, name in enumerate(header.names) if plain(name) not in ("", "unnamed0")
    }
    numeric = {
        at for at in named if all(at < len(c) and is_numeral(str(c[at])) for _, c in rows[:50])
    }
    if columns is not None:
        chosen = header.several(columns, "--edge-columns")
    elif pairs := _ends_by_name(named):
        chosen = list(pairs[0]) if len(pairs) == 1 else []
    else:
        chosen = _ends_by_elimination(named, numeric)
    if len(chosen) not in (2, 3):
        problem = "it is unclear which columns hold an edge's two points and its length"
        raise header.error(problem, "--edge-columns FROM,TO,LENGTH")
    rest = {at: name for at, name in named.items() if at not in chosen}
    start, end, weight = chosen if len(chosen) == 3 else (*chosen, _length(rest, numeric, length))
    assert start is not None and end is not None
    how = "length 1" if weight is None else f"the length in column {quote(header.names[weight])}"
    ends = " and ".join(quote(header.names[at]) for at in (start, end))
    grid.notes.append(f"an edge joins columns {ends}, and has {how}")
    return start, end, weight


def _ends_by_name(named: dict[int, str], numbered: bool = False) -> list[tuple[int, int]]:
    """The pairs that could be the ends. Twins, as `from_node` and `to_node`, beat the rest."""
    stems = [{at: _stem(name, side, numbered) for at, name in named.items()} for side in (0, 1)]
    found = [[at for at, stem in each.items() if stem is not None] for each in stems]
    pairs = [(a, b) for a, b in itertools.product(*found) if a != b]
    twins = {(a, b): stems[0][a] or frozenset() for a, b in pairs if stems[0][a] == stems[1][b]}
    if len({stem - {"id", "name", "label"} for stem in twins.values()}) == 1:  # of the same points
        return [pair for pair, stem in twins.items() if "id" in stem] or list(twins)
    if twins or numbered:
        return list(twins)
    lone = [pair for pair in pairs if not any("edge" in words(named[at]) for at in pair)]
    return lone or _ends_by_name(named, numbered=True)


def _ends_by_elimination(named: dict[int, str], numeric: set[int]) -> list[int]:
    """The two that are no lengths, or no numbers; or the first two of three."""
    for ends in (
        [at for at in named if not could_be_length(named[at])],
        [at for at in named if at not in numeric],
    ):
        if len(ends) == 2:
            return ends
    if len(named) != 3 or _EDGE_NUMBERS.issuperset(words(named[min(named)])):
        return []
    return list(named)[:2]


def _length(rest: dict[int, str], numeric: set[int], wanted: str | None) -> int | None:
    if wanted is None and len(rest) == 1:
        ((at, name),) = rest.items()
        is_something_else = is_identifier(name) or (_EDGE_NUMBERS | _ATTRIBUTES) & set(words(name))
        if could_be_length(name) or not is_something_else:
            return at
    numbers = [name for at, name in rest.items() if at in numeric]
    chosen = length_among(list(rest.values()), numbers, wanted, "column")
    return next((at for at, name in rest.items() if name == chosen), None)
