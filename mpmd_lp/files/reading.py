"""From a file or a DataFrame to an instance."""

import inspect
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from proofs_check import Certificate
from proofs_check.toolkit import (
    Number,
    budgeted,
    naming,
    read_bytes,
    read_stream,
    requests_from_json,
)

from ..errors import InstanceError
from ..instances.dated_times import since_earliest, unit_name
from ..instances.embedding import Draft, embed
from ..instances.exact_columns import Column, Place, exact_column
from ..instances.instance import AFRESH, Instance, instance_of, noted
from ..instances.metric import Metric, Places
from ..instances.named_points import NamedRows
from . import dates, json_tables, metric_files, sheets
from .decoding import decode
from .headers import plain
from .layout import Cells, Layout, cell_text
from .numerals import number_columns
from .sheets import Sheet


def read_instance(
    source: Any,
    *,
    time_column: str | None = None,
    position_columns: str | Sequence[str] | None = None,
    sign_column: str | None = None,
    id_column: str | None = None,
    negative_time_column: str | None = None,
    negative_position_columns: str | Sequence[str] | None = None,
    metric: Any = None,
    matrix: str | os.PathLike[str] | None = None,
    graph: str | os.PathLike[str] | None = None,
    distance_weight: Number = 1,
    time_unit: str | None = None,
    resolution: Number | None = None,
    circumference: Number | None = None,
    closure: bool = False,
    drop_surplus: bool = False,
    keep_digits: bool = False,
    date_order: str | None = None,
    timezone: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    work_limit: int | None = 1,
) -> Instance:
    """Read requests from a DataFrame, or from CSV, TSV, JSON, JSON Lines, xlsx or Parquet.

    `source` may be "-" for standard input. A saved instance or certificate is read as it is.
    The options are the command line's (docs/input.md), and those of `Instance`. The result's
    `notes` say which columns and units were used.
    """
    options = {
        name: value for name, value in locals().items() if name not in ("source", "work_limit")
    }
    table = _open(source, time_column, encoding, sheet, work_limit)
    if isinstance(table, Instance):
        defaults = inspect.signature(read_instance).parameters
        if given := [
            name for name, value in options.items() if value is not defaults[name].default
        ]:
            raise InstanceError(
                f"{source} holds its own metric and units, so {given[0]} does not apply"
            )
        return table
    metric = _chosen_metric(metric, matrix, graph, decimal, encoding)
    kind = metric if isinstance(metric, str) or metric is None else "matrix"
    layout = Layout.of(
        table,
        kind,
        (time_column, position_columns),
        (negative_time_column, negative_position_columns),
        sign_column,
        id_column,
    )
    metric = layout.suggested_metric if metric is None else metric
    chosen = Metric.of(metric, distance_weight, resolution, circumference, closure)

    times, axes = layout.time_cells(), layout.position_cells()
    numeric = [] if chosen.named else _unpacked(axes)
    has_dates = dates.holds_dates(times[0])
    parsed, remarks = number_columns(
        numeric if has_dates else [*numeric, times], decimal, table.delimiter
    )
    if has_dates:
        counted, said = dates.date_seconds(*times, date_order, timezone)
        time = since_earliest(exact_column(counted, times[1]), time_unit)
        remarks += [f"time is in {unit_name(time_unit)} since the earliest request", *said]
    else:
        time = parsed.pop()
        remarks.append(_about_numbers(time, layout, time_unit))
    if chosen.kind == "geographic":
        remarks.append("distance is in km, in a straight line through the Earth")
    places = _places(chosen, axes, parsed)
    sign, said = layout.signs()
    notes = [layout.note(), *table.notes, "; ".join(remarks + said)]
    draft = Draft(chosen, time, places, sign, layout.ids(), notes)
    return instance_of(embed(draft, keep_digits, "drop" if drop_surplus else "refuse"))


def _about_numbers(time: Column, layout: Layout, unit: str | None) -> str:
    """A spreadsheet may save a date as its count of days, which nobody means as seconds."""
    if unit:
        return f"times are numbers of {unit_name(unit)}, used as they are"
    days = time.numerators.astype(object) // time.denominator
    dated = plain(layout.table.names[layout.times[0][0]]) in ("date", "datetime", "timestamp")
    if dated and len(days) and days.min() > 25_000 and days.max() < 60_000:
        raise InstanceError(
            f"{layout.time_cells()[1](0)}: these numbers may be a spreadsheet's dates, which count "
            "days. Save them as dates, or name their unit with --time-unit"
        )
    return "times are numbers, used as they are"


def _open(
    source: Any,
    time_column: str | None,
    encoding: str | None,
    sheet: str | None,
    work_limit: int | None,
) -> Sheet | Instance:
    if hasattr(source, "iloc") and hasattr(source, "columns"):
        return sheets.from_frame(source, "the DataFrame")
    if not isinstance(source, str | os.PathLike):
        raise InstanceError(f"expected a path or a DataFrame, not a {type(source).__name__}")
    name = "standard input" if source == "-" else str(source)
    data = read_stream(sys.stdin.buffer, name) if source == "-" else read_bytes(source)
    if data.startswith(b"PK\x03\x04"):
        return sheets.from_xlsx(data, name, time_column, sheet)
    if data.startswith(b"PAR1"):
        return sheets.from_parquet(data, name)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InstanceError(
            f"{name} is an old .xls or a protected workbook; save it as xlsx or CSV"
        )
    text, notes = decode(data, name, encoding)
    if not json_tables.looks_like_json(text) and Path(name).suffix.lower() not in (
        ".json",
        ".jsonl",
    ):
        table = sheets.from_text(text, name, time_column)
    elif ours := re.search(r'"format"\s*:\s*"mpmd-lp\\?/(instance|certificate)"', text):
        with naming(name), budgeted(work_limit):
            if ours[1] == "certificate":
                return noted(
                    Instance.from_certificate(Certificate.from_json(text, work_limit=work_limit)),
                    AFRESH,
                )
            return instance_of(requests_from_json(text))
    else:
        table = json_tables.from_json(text, name, time_column)
    table.notes += notes
    return table


def _chosen_metric(
    metric: Any, matrix: Any, graph: Any, decimal: str | None, encoding: str | None
) -> Any:
    if sum(each is not None for each in (metric, matrix, graph)) > 1:
        raise InstanceError("give only one of --metric, --matrix and --graph")
    if matrix is not None:
        return NamedRows(*metric_files.read_matrix(matrix, decimal, encoding))
    return metric if graph is None else metric_files.read_graph(graph, decimal, encoding)


def _unpacked(axes: list[Cells]) -> list[Cells]:
    """One column of coordinate lists, as JSON may have, becomes a column for each axis."""
    cells, place = axes[0]
    sequences = list | tuple | np.ndarray
    if len(axes) > 1 or not len(cells) or not isinstance(cells[0], sequences):
        return axes
    for at, cell in enumerate(cells):
        if not isinstance(cell, sequences) or len(cell) != len(cells[0]):
            raise InstanceError(f"{place(at)}: expected {len(cells[0])} coordinates")
    return [(list(axis), place) for axis in zip(*cells)]


def _places(metric: Metric, axes: list[Cells], parsed: list[Column]) -> Places:
    if not metric.named:
        return metric.coordinates(parsed, lambda row, axis: axes[min(axis, len(axes) - 1)][1](row))
    names = [
        [_point_name(cell, metric, place, at) for at, cell in enumerate(cells)]
        for cells, place in axes
    ]
    return metric.locate(names[0] if len(names) == 1 else list(zip(*names)), axes[0][1])


def _point_name(cell: Any, metric: Metric, place: Place, at: int) -> Any:
    """A file has text where a metric may have integers, and a spreadsheet the reverse."""
    if sheets.is_blank(cell):
        raise InstanceError(f"{place(at)} is empty")
    if isinstance(cell, list | tuple | dict | np.ndarray):
        return cell
    text = cell_text(cell)
    if metric.finite is None:
        return text
    spellings = [str.strip(cell) if isinstance(cell, str) else cell, text]
    spellings += [int(text)] if re.fullmatch(r"-?[0-9]{1,18}", text) else []
    return next(filter(metric.finite.knows, spellings), text)
