"""The report on a game's proof, as text and as JSON. Nothing here decides anything."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ..trusted.proofs.game_files import GameFile
from .spelling import distance_lines, exact_text


def title(file: GameFile) -> str:
    lower = f"at least {file.lower.ratio}"
    upper = f"at most {file.upper.ratio} for arrivals at whole ticks"
    return f"{scope_of(file)}: {lower}, and {upper}"


def as_text(file: GameFile, fault: str | None, extra_lines: Sequence[str] = ()) -> str:
    """The whole report. Any `extra_lines` stand just before the verdict, which comes last."""
    lines = [scope_of(file)]
    lines += distance_lines(file.labels, file.distances.tolist(), file.tick)
    if fault is None:
        lines += _statements(file)
    lines += extra_lines
    lines.append(_verdict_line(file, fault))
    return "\n".join(lines)


def as_dict(file: GameFile, fault: str | None) -> dict[str, Any]:
    in_ticks = file.distances.tolist()
    return {
        "pairs": file.pairs,
        "tick": str(file.tick),
        "points": list(file.labels),
        "distances": [[str(ticks * file.tick) for ticks in row] for row in in_ticks],
        "positions": {"lower": len(file.lower.positions), "upper": len(file.upper.positions)},
        "covers": _statements(file) if fault is None else [],
        "fault": fault,
    }


def scope_of(file: GameFile) -> str:
    """What a game is about."""
    size = "any number of pairs" if file.pairs is None else f"at most {file.pairs} pair(s)"
    return f"the best ratio on {len(file.labels)} points, {size}, tick {exact_text(file.tick)}"


def _statements(file: GameFile) -> list[str]:
    """What the bounds mean, and what they do not cover."""
    knowing = "" if file.pairs is None else ", even one that knows m"
    return [
        f"lower bound: {_with_decimal(file.lower.ratio)}. No deterministic algorithm does better"
        f"{knowing}, in continuous time",
        f"upper bound: {_with_decimal(file.upper.ratio)}. One algorithm guarantees it for "
        "arrivals at whole ticks, and nothing between them; a finer tick may raise both bounds",
        *caveats_on(file),
    ]


def caveats_on(file: GameFile) -> list[str]:
    """What a reader must be told after the lower and the upper bound."""
    caveats = []
    if file.lower.ratio < file.upper.ratio:
        caveats.append(
            "the two differ only because solving stopped once they were this near. So the lower "
            "one is an approximation: the game's value at this tick lies between them"
        )
    caveats.append("not covered: signs, and randomized algorithms")
    return caveats


def _verdict_line(file: GameFile, fault: str | None) -> str:
    if fault is not None:
        return f"NOT PROVED: {fault}"
    counts = f"{len(file.lower.positions):,} and {len(file.upper.positions):,} positions"
    return f"PROVED: both bounds, on {counts}"


def _with_decimal(ratio: Fraction) -> str:
    return str(ratio) if ratio.denominator == 1 else f"{ratio} (about {float(ratio):.4f})"
