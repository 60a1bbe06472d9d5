"""A table of requests in JSON or JSON Lines."""

import json
import re
from collections import Counter
from dataclasses import replace
from typing import Any

from proofs_check import LimitError
from proofs_check.toolkit import quote

from ..errors import InstanceError
from .grids import Grid
from .headers import Wanted
from .sheets import Sheet, from_grid


def json_values(text: str, source: str) -> list[Any]:
    """One JSON document, or one after another as in JSON Lines. Numbers stay as typed."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(entries := dict(pairs)) < len(pairs):
            twice = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InstanceError(f"{source}: the key {quote(twice)} appears twice in one object")
        return entries

    decoder = json.JSONDecoder(
        parse_float=JsonNumber, parse_int=JsonNumber, object_pairs_hook=unique
    )
    values, end, start = [], 0, re.compile(r"\S")
    try:
        while found := start.search(text, end):
            value, end = decoder.raw_decode(text, found.start())
            values.append(value)
    except json.JSONDecodeError as error:
        raise InstanceError(
            f"{source}, line {error.lineno}, column {error.colno}: "
            f"truncated or invalid JSON: {error.msg}"
        ) from None
    except RecursionError:
        raise LimitError(f"{source} is nested too deeply to be a table") from None
    return values


class JsonNumber(str):
    """A number as typed in JSON, where a point is always the decimal mark."""


def from_json(text: str, source: str, wanted: Wanted) -> Sheet:
    if not (values := json_values(text, source)):
        raise InstanceError(f"{source} is empty; zero requests are written as []")
    return table_of(values[0] if len(values) == 1 else values, source, wanted)


def table_of(table: Any, source: str, wanted: Wanted) -> Sheet:
    """Records; an object of columns; rows under a header; any of these under one key; GeoJSON."""
    if isinstance(table, dict) and table.get("type") == "FeatureCollection":
        return _from_features(table.get("features"), table.get("crs"), source)
    first = table[0] if isinstance(table, list) and table else None
    if isinstance(first, dict) and first.get("type") == "Feature":
        return _from_features(table, None, source)
    if isinstance(table, dict) and not wanted.named_in(list(table)):
        inner = [each for each in table.values() if isinstance(each, list | dict) and each]
        if isinstance(table.get("columns"), list) and isinstance(table.get("data"), list):
            table = [table["columns"], *table["data"]]
        elif isinstance(table.get("schema"), dict) and "data" in table:
            table = table["data"]
        elif "requests" in table or len(inner) == 1:
            table = table["requests"] if "requests" in table else inner[0]
    labels: list[str] = []
    if isinstance(table, dict):
        table, labels = _records_of(table, source)
    if not isinstance(table, list):
        raise InstanceError(f"{source} holds no table of requests")
    if table and all(isinstance(row, list) for row in table):
        return from_grid(Grid(source, enumerate(table, 1), "row"), wanted, "keep")
    for number, row in enumerate(table, 1):
        if not isinstance(row, dict):
            raise InstanceError(f"{source}, record {number}: expected an object, not {quote(row)}")
    sheet = _from_records(table, [] if table else ["time", "x"], source, "record")
    return replace(sheet, numbers=labels or sheet.numbers)


def _from_records(records: list[Any], first: list[str], source: str, unit: str) -> Sheet:
    names = list(dict.fromkeys([*first, *(key for row in records for key in row)]))
    numbers = range(1, len(records) + 1)
    return Sheet(source, names, lambda at: [row.get(names[at]) for row in records], numbers, unit)


def _from_features(features: Any, system: Any, source: str) -> Sheet:
    """GeoJSON has the longitude first. An older file may name a flat system of coordinates."""
    on_globe = not system or bool(re.search(r"CRS84|\b4326\b", json.dumps(system)))
    axes = [f"geometry.{axis}" for axis in (("longitude", "latitude") if on_globe else "xy")]
    records = []
    for number, feature in enumerate(features if isinstance(features, list) else [features], 1):
        place = f"{source}, feature {number}"
        try:
            geometry = feature["geometry"] or {"type": "Point", "coordinates": []}
            if geometry["type"] != "Point":
                raise InstanceError(f"{place} is a {quote(geometry['type'])}, not a Point")
            own = {"id": feature["id"]} if "id" in feature else {}
            position = dict(zip(axes, geometry["coordinates"]))
            records.append(own | (feature.get("properties") or {}) | position)
        except (TypeError, LookupError):
            raise InstanceError(f"{place} is not a GeoJSON feature") from None
    sheet = _from_records(records, axes, source, "feature")
    sheet.position, sheet.metric = ([1, 0], "geographic") if on_globe else ([0, 1], "euclidean")
    return sheet


def _records_of(table: dict[str, Any], source: str) -> tuple[list[Any], list[str]]:
    """And their labels, if they have any."""
    if all(isinstance(column, dict) for column in table.values()):  # as pandas writes them
        labels = dict.fromkeys(label for column in table.values() for label in column)
        records = [{name: column.get(label) for name, column in table.items()} for label in labels]
        return records, list(labels)
    if not all(isinstance(column, list) for column in table.values()):
        if columns := [name for name, column in table.items() if isinstance(column, list)]:
            other = next(name for name in table if name not in columns)
            raise InstanceError(
                f"{source}: {quote(other)} is not a list, as {quote(columns[0])} is"
            )
        return [table], []
    if len({len(column) for column in table.values()}) > 1:
        lengths = ", ".join(f"{quote(name)} has {len(column)}" for name, column in table.items())
        raise InstanceError(f"{source}: the columns differ in length: {lengths}")
    return [dict(zip(table, row)) for row in zip(*table.values())], []
