"""How tools spell a value that is not there."""

from typing import Any

MARKS = frozenset(
    {
        "",
        "na",
        "n/a",
        "n.a.",
        "nan",
        "-nan",
        "nat",
        "null",
        "nil",
        "none",
        "<na>",
        "<null>",
        "(null)",
    }
    | {"\\n", "?", "-", "--", "—", "–", ".", "missing", "unknown", "undefined", "(blank)"}
    | {"#n/a", "#na", "#value!", "#ref!", "#div/0!", "#name?", "#num!", "#null!"}
)


def is_missing(cell: Any) -> bool:
    """Whether a cell is empty, or holds a mark that usually means so."""
    return cell is None or (type(cell) is not int and str(cell).strip().casefold() in MARKS)
