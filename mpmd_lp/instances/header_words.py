"""What a header says about its column: an identifier, a unit, a latitude or a longitude."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ..errors import InstanceError

_LATITUDE = {"lat", "lats", "breite", "breitengrad"}
_LONGITUDE = {"lon", "lons", "lng", "long", "lonx", "laengengrad", "längengrad"}
_IDENTIFIER = re.compile(
    r"(?!(gr|m|centro|val|b|pa|rap|sol|flu)id$).*ids?|identifier|key|(zip|post)?code|zip"
)
MINUTES_FIRST = re.compile(r"(?i)(?<![a-z:.])(mmss|(mm?|min\w*)[:._](ss?|sec\w*))\b")  # as mm:ss
Units = dict[str, Fraction]  # by each spelling, the size


def _units(sizes: dict[str, Any]) -> Units:
    return {word: Fraction(size) for names, size in sizes.items() for word in names.split()}


TIME_UNITS = _units(
    {"ns nsec nanosec nanosecond": "1e-9", "us μs usec microsec microsecond": "1e-6"}
    | {"ms msec milli millisecond": "1e-3"}
    | {"s sec second": 1, "m min minute": 60, "h hr hour": 3600, "d day": 86_400, "week": 604_800}
)
LENGTH_UNITS = _units(
    {"mm": "1e-3", "cm": "1e-2", "m meter metre": 1, "km kilometer kilometre": 1000}
    | {"ft feet": "0.3048", "mi mile": "1609.344"}
)
ANGLE_UNITS = _units({"deg degree": 1, "rad radian": math.degrees(1)})


def words(name: Any) -> list[str]:
    """
    >>> words("startLat2 (deg)"), words("PULocationID")
    (['start', 'lat', '2', 'deg'], ['pu', 'location', 'id'])
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", str(name))
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def is_identifier(name: Any) -> bool:
    """
    >>> [is_identifier(name) for name in ("PULocationID", "osmid", "grid_x")]
    [True, True, False]
    """
    return any(map(_IDENTIFIER.fullmatch, words(name)))


def unit_in(name: Any, units: Units) -> Fraction | None:
    """The size of the unit with which a header ends, or its brackets start."""
    before, *bracketed = re.split(r"[(\[]", str(name))
    for word in (*words("".join(bracketed).removeprefix("in "))[:1], *words(before)[-1:]):
        if size := units.get(word) or units.get(word.removesuffix("s")):
            return size
    return None


def angle_of(name: Any) -> str | None:
    """ "lat" or "lon", if the header says so."""
    found, whole = set(words(name)), str(name).casefold()
    lat, lon = found & _LATITUDE or "latitud" in whole, found & _LONGITUDE or "longitud" in whole
    return None if bool(lat) == bool(lon) else "lat" if lat else "lon"


def are_twins(lat: Any, lon: Any) -> bool:
    """Whether two headers differ only in naming the latitude and the longitude."""
    first, second = ("".join(words(each)) for each in (lat, lon))
    spellings = [("latitude", "longitude"), *(("lat", each) for each in ("lon", "lng", "long"))]
    return any(
        first[:at] + other + first[at + len(own) :] == second
        for own, other in spellings
        for at in range(len(first))
        if first.startswith(own, at)
    )


def on_the_globe(names: Sequence[Any], kind: str | None) -> list[int] | None:
    """Where the latitude and the longitude are among these headers, if that is what they hold.

    `kind` is the metric that the user chose, if any. Degrees never silently become a plane, nor
    do identifiers.
    """
    for name in filter(is_identifier, names) if kind is None else ():
        raise InstanceError(
            f"the position column {name} calls itself an id. --metric uniform (metric=), a matrix "
            "or a graph takes its values as names, and --metric euclidean as numbers"
        )
    angles = list(map(angle_of, names))
    if len(names) == 2:
        for order in ([0, 1], [1, 0]):
            lat, lon = (names[at] for at in order)
            told = (angles[order[0]], angles[order[1]])
            mapped = told in (("lat", None), (None, "lon")) or (
                "y" in words(lat) and "x" in words(lon)
            )
            if told == ("lat", "lon") or are_twins(lat, lon) or (kind == "geographic" and mapped):
                return order
    if any(angles) and kind in (None, "geographic"):
        raise InstanceError(
            f"the position columns {', '.join(map(str, names))} look like degrees, but are not one "
            "latitude and one longitude. Choose those two, or name a metric with --metric (metric=)"
        )
    return None
