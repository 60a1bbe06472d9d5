"""Which columns of an edge list are its ends, and which its lengths."""

from typing import Any

from proofs_check.toolkit import quote

from ..instances.graphs import could_be_length, length_among
from ..instances.header_words import words
from ..instances.matrices import is_infinite
from .grids import Comment, Grid, NumberedRow, is_blank
from .headers import Header, plain, split_names
from .numerals import is_numeral
from .sheets import uncommented

_ENDS = (
    (
        {"from", "source", "src", "origin", "orig", "start", "tail", "init"},
        "u a i node1 nodea n1 v1 id1 fromnode",
    ),
    (
        {"to", "target", "dst", "dest", "destination", "end", "term", "head"},
        "v b j node2 nodeb n2 v2 id2 tonode",
    ),
)


def _end_of(name: Any, side: int) -> bool:
    keywords, whole = _ENDS[side]
    about_it = set(words(name)) & {
        "time",
        "date",
        "lat",
        "lon",
        "lng",
        "latitude",
        "longitude",
        "x",
        "y",
    }
    return plain(name) in whole.split() or (bool(keywords & set(words(name))) and not about_it)


def edge_header(
    rows: list[NumberedRow], comments: list[Comment], columns: Any
) -> tuple[list[str] | None, list[NumberedRow]]:
    """A first row is a header if it has no length where the rest do, or names the two ends."""
    if not rows:
        return None, rows
    first, asked = (
        rows[0][1],
        {plain(name) for name in split_names(columns or []) if not str(name).isdecimal()},
    )
    numbers = [is_numeral(str(cell)) or is_infinite(cell) for cell in first]
    long_ends = all(
        any(_end_of(cell, side) and (len(first) > 2 or len(str(cell)) > 1) for cell in first)
        for side in (0, 1)
    )
    counted = len(rows) > 1 and any(is_numeral(str(cell)) for cell in rows[1][1][: len(first)])
    if (
        rows[0][0] == "header"
        or is_blank(first[0])
        or (not any(numbers) and (len(first) > 2 or long_ends or counted or asked))
    ):
        return ["" if cell is None else str(cell) for cell in first], rows[1:]
    for comment in reversed(comments):
        cells = uncommented(comment, len(first))
        if cells and (
            all(any(_end_of(cell, side) for cell in cells) for side in (0, 1))
            or (asked and asked <= set(map(plain, cells)))
        ):
            return cells, rows
    return None, rows


def edge_columns(
    grid: Grid,
    names: list[str] | None,
    rows: list[NumberedRow],
    columns: Any,
    length: str | None,
    notes: list[str],
) -> tuple[int, int, int | None]:
    width = len(names) if names else len(rows[0][1]) if rows else 3
    header = Header(names or [str(at + 1) for at in range(width)], grid.source)
    rest = [at for at in range(width) if plain(header.names[at]) not in ("", "unnamed0")]
    numeric = [
        at for at in rest if all(at < len(c) and is_numeral(str(c[at])) for _, c in rows[:50])
    ]
    ends = header.several(columns, "--edge-columns") if columns is not None else []
    if columns is None:
        for side in (0, 1):
            found = [at for at in rest if _end_of(header.names[at], side) and at not in ends]
            found = [at for at in found if "id" in words(header.names[at])] or found
            ends += found if len(found) == 1 else []
    if columns is None and len(ends) != 2:
        others = [at for at in rest if not could_be_length(header.names[at])]
        ends = others if len(others) == 2 else [at for at in rest if at not in numeric]
        ends = ends if len(ends) == 2 else rest[:2] if len(rest) == 3 else []
    if len(ends) not in (2, 3):
        raise header.error(
            "it is unclear which columns hold an edge's two points and its length",
            "--edge-columns FROM,TO,LENGTH",
        )
    rest = [at for at in rest if at not in ends]
    weight = ends[2] if len(ends) == 3 else None
    if (
        weight is None
        and len(rest) == 1
        and length is None
        and not set(words(header.names[rest[0]])) & _NO_LENGTHS
    ):
        weight = rest[0]
    elif weight is None:
        name = length_among(
            [header.names[at] for at in rest],
            [header.names[at] for at in rest if at in numeric],
            length,
            "column",
        )
        weight = None if name is None else header.names.index(name)
    how = (
        "has length 1"
        if weight is None
        else f"has the length in column {quote(header.names[weight])}"
    )
    notes.append(
        f"an edge joins columns {quote(header.names[ends[0]])} and {quote(header.names[ends[1]])}, "
        f"and {how}"
    )
    return ends[0], ends[1], weight


_NO_LENGTHS = {
    "id",
    "key",
    "name",
    "label",
    "type",
    "oneway",
    "directed",
    "capacity",
    "speed",
    "lanes",
    "flow",
    "count",
}
