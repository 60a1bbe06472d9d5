"""What headers say about coordinates: which is the latitude, and which the longitude."""

import re
from collections.abc import Sequence
from typing import Any

from ..errors import InstanceError

_LATITUDE = {"lat", "lats", "breite", "breitengrad"}
_LONGITUDE = {"lon", "lons", "lng", "long", "lonx", "laengengrad", "längengrad"}


def words(name: Any) -> list[str]:
    """
    >>> words("startLat2 (deg)"), words("PULocationID")
    (['start', 'lat', '2', 'deg'], ['pu', 'location', 'id'])
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", str(name))
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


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

    `kind` is the metric that the user chose, if any. Degrees never silently become a plane.
    """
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
