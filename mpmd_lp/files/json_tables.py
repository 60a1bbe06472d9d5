"""A table of requests in JSON or JSON Lines."""

import json
import re
from collections import Counter
from typing import Any

from proofs_check import LimitError
from proofs_check.toolkit import quote

from ..errors import InstanceError
from .headers import names_time
from .sheets import Sheet, from_rows


def looks_like_json(text: str) -> bool:
    return bool(re.match(r'\s*(\{\s*["}]|\[\s*[\[\]{])', text))


def _json_values(text: str, source: str) -> list[Any]:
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


def from_json(text: str, source: str, time_column: str | None) -> Sheet:
    """Records; an object of columns; rows under a header; or any of these under one key."""
    if not (values := _json_values(text, source)):
        raise InstanceError(f"{source} is empty; zero requests are written as []")
    table = values[0] if len(values) == 1 else values
    if isinstance(table, dict) and not names_time(list(table), time_column):
        inner = [each for each in table.values() if isinstance(each, list | dict) and each]
        if isinstance(table.get("columns"), list) and isinstance(table.get("data"), list):
            table = [table["columns"], *table["data"]]
        elif "requests" in table or len(inner) == 1:
            table = table["requests"] if "requests" in table else inner[0]
    if isinstance(table, dict):
        table = _records_of(table, source)
    if not isinstance(table, list):
        raise InstanceError(f"{source} holds no table of requests")
    if table and all(isinstance(row, list) for row in table):
        return from_rows(source, enumerate(table, 1), time_column, "row")
    for number, row in enumerate(table, 1):
        if not isinstance(row, dict):
            raise InstanceError(f"{source}, record {number}: expected an object, not {quote(row)}")
    names = list(dict.fromkeys(key for row in table for key in row)) if table else ["time", "x"]
    numbers = range(1, len(table) + 1)
    return Sheet(source, names, lambda at: [row.get(names[at]) for row in table], numbers, "record")


def _records_of(table: dict[str, Any], source: str) -> list[dict[str, Any]]:
    if all(isinstance(column, dict) for column in table.values()):  # as pandas writes them
        labels = dict.fromkeys(label for column in table.values() for label in column)
        return [{name: column.get(label) for name, column in table.items()} for label in labels]
    if not all(isinstance(column, list) for column in table.values()):
        if columns := [name for name, column in table.items() if isinstance(column, list)]:
            other = next(name for name in table if name not in columns)
            raise InstanceError(
                f"{source}: {quote(other)} is not a list, as {quote(columns[0])} is"
            )
        return [table]
    if len({len(column) for column in table.values()}) > 1:
        lengths = ", ".join(f"{quote(name)} has {len(column)}" for name, column in table.items())
        raise InstanceError(f"{source}: the columns differ in length: {lengths}")
    return [dict(zip(table, row)) for row in zip(*table.values())]
