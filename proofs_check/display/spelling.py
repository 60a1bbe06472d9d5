"""Exact numbers and users' text, as they are printed.

A file may come from anyone, and its notes, names and source text appear in the report on it. They
go through `harmless_lines`, so that none can look like the report's own verdict. Our own symbols
go through `printable`, so that a stream that lacks them gets words.
"""

import codecs
import functools
import math
import re
import sys
import textwrap
import unicodedata
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from ..trusted.base.limits import DIGITS
from ..trusted.record.parts import StoredDelay

_BLANKS = re.compile(r"[ \u115f\u1160\u2800\u3164\uffa0]+")  # all of these print as spaces
_VERDICT_WORDS = re.compile(r"(NOT )?(CERTIFIED|PROVED|REFUTED)|FAILS|VALID RUN")
_FIVE_LETTERS = re.compile(r"(?=([^\W\d_]{5}))")  # every run of them, even those that overlap
_LINE_WIDTH = 72  # with "note: " before it, a line still fits a terminal of 80 columns
_DEEPEST_INDENT = 32  # a deeper one could serve as padding
_WRAPPED_AT_ONCE = 10_000  # characters; textwrap is quadratic in the length of a word


def json_text(value: Fraction | float | None) -> str | None:
    """For programs: the exact value as a string such as "7/2", or None if it is unknown."""
    return None if value is None else str(value)


def one_line(text: str) -> str:
    """Text with control characters spelled out, so that it cannot pose as a line of a report."""
    return "".join(
        char if char.isprintable() else char.encode("unicode_escape").decode() for char in text
    )


def harmless_lines(text: str) -> list[str]:
    """Text from a file, such that no part of it can pass for a verdict.

    A terminal breaks a long line, so padding could bring chosen words to the left margin.
    Padding is removed. Text with a long word in capitals, of any alphabet, is also broken
    here, into short lines, and loses the capitals of a verdict's own words.
    """
    text = _BLANKS.sub(" ", one_line(text)).strip()
    letters = unicodedata.normalize("NFKC", text)  # wide or styled letters become plain ones
    if not any(run.isupper() for run in _FIVE_LETTERS.findall(letters)):
        return [text]
    text = _VERDICT_WORDS.sub(lambda found: found[0].lower(), text)
    width = _LINE_WIDTH if text.isascii() else _LINE_WIDTH // 2  # a character may be double-width
    stretches = (text[at : at + _WRAPPED_AT_ONCE] for at in range(0, len(text), _WRAPPED_AT_ONCE))
    return [line for stretch in stretches for line in textwrap.wrap(stretch, width)]


def note_lines(note: str) -> list[str]:
    """A note from a file, made harmless, with a mark on each line.

    >>> note_lines("x" + " " * 73 + "CERTIFIED: 13 of 13")
    ['note: x certified: 13 of 13']
    """
    return [f"note: {line}" for line in harmless_lines(note)]


def harmless_name(name: str) -> str:
    """A name from a file, to begin a heading. If it is broken, the rest is marked as notes."""
    return "\nnote: ".join(harmless_lines(name))


def quoted_lines(code: str) -> list[str]:
    """Source text from a file, whole, with its indentation, and as harmless as a note."""
    lines = []
    for line in code.expandtabs(4).split("\n"):
        depth = len(line) - len(line.lstrip(" "))
        indent = " " * min(depth, _DEEPEST_INDENT)
        lines += [f"  | {indent}{part}".rstrip() for part in harmless_lines(line)]
    return lines


def scope_text(
    algorithm: str,
    pairs: int,
    bipartite: bool,
    space: str,
    metric: Any = None,
    delay: StoredDelay | None = None,
) -> str:
    """What a result is about, with any restriction. The arguments are those of a proof file."""
    variant = "bipartite" if bipartite else "non-bipartite"
    parts = [harmless_name(algorithm), f"m = {pairs}", variant]
    if space == "line":
        parts.append("on a line")
    elif space == "two-points":
        parts.append("on two points")
    elif space != "any":
        parts.append(f"on {len(metric['labels'])} given point(s)")
    if delay is not None:
        parts.append(f"under a delay of {delay_text(delay)}")
    return ", ".join(parts)


def delay_text(delay: StoredDelay) -> str:
    """Such as "slope 1 up to a wait of 2, then 1/4"."""
    early = [f"{slope} up to a wait of {end}" for slope, end in zip(delay.slopes, delay.breaks)]
    if len(early) > 4:  # too many to read
        early = [*early[:2], f"{len(early) - 2} more pieces"]
    return "slope " + ", then ".join([*early, str(delay.slopes[-1])])


def delay_json(delay: StoredDelay | None) -> dict[str, Any]:
    """The key `delay`, where there is one."""
    if delay is None:
        return {}
    return {"delay": {name: list(map(str, values)) for name, values in vars(delay).items()}}


def distance_lines(
    labels: Sequence[str], table: Sequence[Sequence[Fraction | int]], unit: Fraction
) -> list[str]:
    """A line for each point but the last, with its distance to each later one."""
    lines = []
    for at, label in enumerate(labels[:-1]):
        later = zip(labels[at + 1 :], table[at][at + 1 :])
        lengths = ", ".join(f"{exact_text(length * unit)} to {other}" for other, length in later)
        lines += [f"  {part}" for part in harmless_lines(f"from {label}: {lengths}")]
    return lines


def exact_text(value: Fraction) -> str:
    """A decimal where there is an exact one, as people type them, and otherwise a fraction."""
    # A denominator 2^a·5^b has more bits than a or b, so it divides 10^digits. No other does.
    digits = value.denominator.bit_length()
    is_too_long = digits > 4 * DIGITS  # Python prints no integer of over 4,300 digits
    if value.denominator == 1 or is_too_long or 10**digits % value.denominator:
        return str(value)
    whole, rest = divmod(abs(value.numerator) * 10**digits // value.denominator, 10**digits)
    return f"{'-' if value < 0 else ''}{whole}.{rest:0{digits}d}".rstrip("0")


# Our symbols, for a stream that cannot encode them
_PLAIN = str.maketrans(
    {
        "≤": "<=",
        "≥": ">=",
        "≠": "!=",
        "≈": "~",
        "−": "-",
        "·": "*",
        "→": "->",
        "…": "...",
        "√": "sqrt",
        "τ": "tau",
        "ρ": "rho",
        "ε": "epsilon",
        "δ": "delta",
        "γ": "gamma",
        "×": "x",
        "△": "xor",
        "±": "+-",
        "′": "'",
    }
)


def fitted(text: str) -> str:
    """The text, with our symbols spelled out if standard output could not print them."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    try:
        text.encode(encoding)
    except UnicodeError:
        return text.translate(_PLAIN).encode(encoding, "backslashreplace").decode(encoding)
    return text


def printable(method: Callable[[Any], str]) -> Callable[[Any], str]:
    """For a `__repr__` or `__str__`, so that `print` works on a Windows stream too."""
    return functools.wraps(method)(lambda self: fitted(method(self)))


def spell_out_errors(*streams: Any) -> None:
    """Make these streams spell out what they cannot encode."""

    def spell_out(error: Any) -> tuple[str, int]:
        text = error.object[error.start : error.end].translate(_PLAIN)
        return text.encode("ascii", "backslashreplace").decode(), error.end

    codecs.register_error("mpmd-lp", spell_out)
    for stream in streams:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="mpmd-lp")


def ratio_predicate(
    lower: Fraction | float,
    upper: Fraction | float,
    exactly: Callable[[Any], str] = str,
    from_below: Callable[[Any], str] = str,
) -> str:
    """What two bounds say of "the ratio", such as "is exactly 3". Either may be `math.inf`.

    `exactly` writes a bound. `from_below` writes a lower one that stands alone, and may round down.
    """
    if lower == math.inf:
        return "is unbounded"
    if upper == math.inf:
        return f"is at least {from_below(lower)}"
    if lower == upper:
        return f"is exactly {exactly(lower)}"
    return f"lies between {exactly(lower)} and {exactly(upper)}"
