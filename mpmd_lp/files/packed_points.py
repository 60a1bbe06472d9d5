"""Coordinates that share one cell: a list, `[3, 4]`, `3; 4` or `POINT (3 4)`."""

import re
from typing import Any

import numpy as np

from ..errors import InstanceError
from ..instances.exact_columns import Place
from .numerals import is_numeral

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_OPENING = r"(?:SRID=\d+;)?<?(?:POINT ?Z? ?|c|array)?[(\[{]*"
_PACKED = re.compile(rf"(?i){_OPENING}\s*({_NUMBER}(?:[,;| ]+{_NUMBER})+)\s*[)\]}}>]*")


def _coordinates(cell: Any) -> list[Any] | None:
    if isinstance(cell, dict):
        cell = cell.get("coordinates", [cell[key] for key in "xyz" if key in cell] or None)
    if isinstance(cell, list | tuple | np.ndarray):
        return list(cell)
    found = _PACKED.fullmatch(cell.strip()) if isinstance(cell, str) else None
    return re.split("[,;| ]+", found[1]) if found else None


def holds_coordinates(cells: Any) -> bool:
    """Whether most do. 3,4 alone may be a decimal."""
    found = map(_coordinates, cells)
    are_numbers = [each for each in found if each and all(is_numeral(str(part)) for part in each)]
    return 2 * len(are_numbers) > len(cells) and not all(is_numeral(str(cell)) for cell in cells)


def unpacked(cells: Any, place: Place, on_the_globe: bool) -> list[tuple[Any, Place]]:
    """A column for each axis. WKT and GeoJSON have the longitude first."""
    rows = list(map(_coordinates, cells))
    for at, row in enumerate(rows):
        if row is None or len(row) != len(rows[0] or ()):
            raise InstanceError(f"{place(at)}: expected {len(rows[0] or ())} coordinates")
    is_east_first = on_the_globe and re.search(r"(?i)point|'x'", str(cells[0]))
    return [(list(axis), place) for axis in zip(*rows)][:: -1 if is_east_first else 1]
