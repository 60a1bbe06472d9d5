"""From a file or a DataFrame to an instance."""

from __future__ import annotations

import inspect
import itertools
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from proofs_check import Certificate
from proofs_check.toolkit import (
    Number,
    as_a_task,
    budgeted,
    names_a_proof,
    naming,
    quote,
    requests_from_json,
    whole,
)

from ..errors import InstanceError
from ..instances.dated_times import SECONDS, since_earliest, unit_name
from ..instances.embedding import Draft, embed
from ..instances.exact_columns import Column, Place, exact_column
from ..instances.header_words import ANGLE_UNITS, LENGTH_UNITS, TIME_UNITS, words
from ..instances.instance import AFRESH, Instance, delayed, instance_of, noted
from ..instances.metric import Metric, Places, coordinate_column
from ..instances.named_points import Reading
from ..instances.numbered_dates import about_numbers, require_format, resemblance
from ..online.delay import Delay
from . import grids, json_tables, sheets, tsplib
from .graph_files import read_graph
from .headers import Wanted, plain
from .layout import Layout
from .matrix_files import read_matrix
from .metric_files import MetricFile
from .numerals import respelled_columns
from .packed_points import holds_coordinates, unpacked
from .point_names import cell_text, point_name
from .sheets import SAMPLE, Sheet
from .time_columns import TimeSearch
from .time_lists import TimeList
from .time_spans import describe_numbers
from .time_values import TimeReader
from .trips import require_choice, rows_to_move


@as_a_task("reading")
def read_instance(
    source: Any,
    *,
    time_column: str | Sequence[str] | None = None,
    position_columns: str | Sequence[str] | None = None,
    sign_column: str | None = None,
    id_column: str | None = None,
    negative_time_column: str | Sequence[str] | None = None,
    negative_position_columns: str | Sequence[str] | None = None,
    early_ends: str | None = None,
    metric: Any = None,
    matrix: Any = None,
    graph: Any = None,
    distance_weight: Number = 1,
    time_unit: str | None = None,
    resolution: Number | None = None,
    circumference: Number | None = None,
    closure: bool = False,
    drop_surplus: bool = False,
    keep_digits: bool = False,
    date_order: str | None = None,
    year: int | None = None,
    timezone: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    time_format: str | None = None,
    no_times: bool = False,
    no_header: bool = False,
    comments: str | None = None,
    drop_incomplete: bool = False,
    keep_na: bool = False,
    symmetrize: str | None = None,
    edge_length: str | None = None,
    edge_columns: str | Sequence[str] | None = None,
    first_point: int | None = None,
    metric_part: str | None = None,
    work_limit: int | None = 1,
    delay: Delay | None = None,
) -> Instance:
    """Read requests from a table in memory, or from CSV, JSON, GeoJSON, xlsx, Parquet or TSPLIB.

    Most files need no option, or only the columns. Where two readings are plausible, the error
    names the option that settles it. docs/input.md has the rules.

    Parameters
    ----------
    source
        A path, "-" for standard input, or a pandas or polars DataFrame. A saved instance or
        certificate is read as it is.
    time_column, position_columns, sign_column, id_column
        Headers, or numbers from 1. By default time; x, y, z or lat, lon or point; sign; and id.
        A time may be any list of parts, such as year, month, day and time of day.
    negative_time_column, negative_position_columns
        Each row also makes a negative request, at this time and position.
    early_ends
        Where that time is before the row's first: "next-day" adds a day to it; "keep" does not.
    matrix, graph
        A file or an object with the distances between the points that the position column names.
    metric, distance_weight, resolution, circumference, keep_digits, drop_surplus, delay
        As for `Instance`.
    time_unit, time_format, closure, symmetrize, edge_length
        As for `Instance`.
    date_order, year, timezone
        What the dates leave open: "dmy", "mdy" or "ymd"; their year; and a zone such as
        "Europe/Berlin".
    no_times
        Put every request at time 0.
    decimal, encoding, sheet, comments
        "point" or "comma"; the text's encoding; a workbook's sheet or a zip's member; and whether
        to "skip" or "keep" lines that start with #, % or //.
    no_header
        The first row is a request.
    drop_incomplete, keep_na
        Leave out, and list, rows with a missing value; or take NA and the like as real.
    edge_columns, first_point, metric_part
        A graph's columns for the two ends and the length; the number of an unnamed matrix's first
        row; and the sheet or key that holds either.
    work_limit
        As for `check`.

    Returns
    -------
    Instance
        Its `notes` say which columns and units were used, and what was rounded or left out.

    Raises
    ------
    InputError
        If the file cannot be read, or has two readings. The message names the line and the cause.

    Examples
    --------
    >>> import pandas as pd
    >>> table = pd.DataFrame({"joined": [0, 1], "rating": [1500, 1540]})
    >>> read_instance(table, time_column="joined", position_columns="rating").cost(0, 1)
    Fraction(41, 1)
    """
    options = {
        name: value
        for name, value in locals().items()
        if name not in ("source", "work_limit", "delay")
    }
    require_format(time_format)
    year = None if year is None else whole(year, "the year", 1000)
    if comments not in (None, "skip", "keep"):
        raise InstanceError(f"comments must be 'skip' or 'keep', not {quote(comments)}")
    if no_times and (time_column or negative_time_column):
        raise InstanceError("give --no-times or a time column, not both")
    require_choice(early_ends, bool(negative_time_column))
    wanted = Wanted(time_column, position_columns, no_times, no_header)
    table = _open(source, wanted, encoding, sheet, comments, work_limit)
    if isinstance(table, Instance):
        defaults = inspect.signature(read_instance).parameters
        if given := [
            name for name, value in options.items() if value is not defaults[name].default
        ]:
            raise InstanceError(
                f"{source} holds its own metric and units, so {given[0]} does not apply"
            )
        return delayed(table, delay)
    if sum(each is not None for each in (metric, matrix, graph)) > 1:
        raise InstanceError("give only one of --metric, --matrix and --graph")
    is_graph = graph is not None or hasattr(metric, "is_directed")
    if not is_graph and (edge_length or edge_columns):
        raise InstanceError("--edge-length and --edge-columns go with --graph")
    kind = None if metric is matrix is graph is None else "matrix"
    kind = metric.lower() if isinstance(metric, str) else kind
    time_names = [("--time-column", time_column)]
    place_names = [position_columns]
    if negative_time_column or negative_position_columns:
        negative = ("--negative-time-column", negative_time_column)
        time_names.append(negative if negative_time_column else time_names[0])
        place_names.append(negative_position_columns or position_columns)
    named = [[] if no_times else table.header.time(names, flag) for flag, names in time_names]
    layout = Layout.of(table, kind, named, place_names, sign_column, id_column)
    sides = [
        TimeSearch(
            table,
            flag,
            names,
            positions=frozenset(at for side in layout.positions for at in side),
            labels=frozenset(at for at in (layout.sign, layout.id) if at is not None),
            form=time_format,
            order=date_order,
            timezone=timezone,
            has_year=year is not None,
            is_one_of_two=bool(negative_time_column),
        ).run()
        for flag, names in ([] if no_times else time_names)
    ]
    if sides:
        layout = replace(layout, times=[[part.at for part in side.parts] for side in sides])
    file = MetricFile(decimal, encoding, metric_part, comments)
    if graph is not None and not hasattr(graph, "is_directed"):
        metric = read_graph(graph, file, edge_columns, edge_length, symmetrize == "undirected")
    elif is_graph:
        metric = metric if graph is None else graph
    elif kind == "matrix" and not callable(metric):
        used = {cell_text(cell) for cells, _ in layout.position_cells() for cell in cells}
        metric = read_matrix(metric if matrix is None else matrix, file, first_point, used)
    metric = layout.suggested_metric if metric is None else metric
    chosen = Metric.of(
        metric,
        distance_weight,
        resolution,
        circumference,
        Reading(closure, symmetrize, edge_length),
    )
    layout = layout.complete(chosen.named, chosen.finite, drop_incomplete, keep_na)
    reader = TimeReader(time_format, date_order, timezone, decimal, year, early_ends)
    time, places, remarks = _values(layout, sides, chosen, reader, time_unit)
    sign, said = layout.signs()
    notes = [layout.note(), *layout.table.notes, "; ".join(remarks + said)]
    draft = Draft(chosen, time, places, sign, layout.ids(), list(filter(None, notes)))
    return delayed(
        instance_of(embed(draft, keep_digits, "drop" if drop_surplus else "refuse")), delay
    )


def _values(
    layout: Layout, sides: list[TimeList], metric: Metric, reader: TimeReader, unit: str | None
) -> tuple[Column, Places, list[str]]:
    """Plain times and coordinates settle their decimal mark between them."""
    table = layout.table
    axes = layout.position_cells()
    numeric = [] if metric.named else axes
    if len(numeric) == 1 and holds_coordinates(numeric[0][0][:SAMPLE]):
        numeric = unpacked(*numeric[0], metric.kind == "geographic")
    is_plain = bool(sides) and reader.is_plain(layout, sides)
    times = [layout.time_cells([side[0] for side in layout.times])] if is_plain else []
    cells, remarks = respelled_columns(numeric + times, reader.decimal, table.delimiter)
    if is_plain:
        time, remark = _plain_time(layout, cells.pop(), times[0][1], reader.form, unit)
        remarks.append(remark)
        rows_to_move(table, sides, time.numerators.tolist(), reader.early_ends, are_plain=True)
        if time.numerators.size:
            table.note(describe_numbers(time))
    elif sides:
        counted, said = reader.seconds(layout, sides)
        time = since_earliest(counted, unit)
        remarks += [f"time is in {unit_name(unit)} since the earliest request", *said]
    else:
        time = Column(np.zeros(len(axes[0][0]), np.int64), 1)
    if metric.named:
        points = [[point_name(cell, metric.finite) for cell in column] for column, _ in axes]
        names = points[0] if len(points) == 1 else list(zip(*points))
        return time, metric.locate(names, axes[0][1]), remarks
    parsed = [coordinate_column(column, place) for column, (_, place) in zip(cells, numeric)]
    units, common = LENGTH_UNITS, layout.first_unit(layout.positions, LENGTH_UNITS)
    if metric.kind == "geographic":
        units, common = ANGLE_UNITS, 1
        remarks.append(
            "latitude comes first; distance is in km, in a straight line through the Earth"
        )
        zeros = int(np.all([axis.numerators == 0 for axis in parsed], axis=0).sum())
        if 0 < zeros < len(time.numerators) / 2:
            remarks.append(
                f"{zeros} request(s) lie at 0°, 0°, which often stands for an unknown place"
            )
    sources = itertools.cycle(zip(*layout.positions))
    parsed = [layout.in_unit(axis, ats, units, common) for axis, ats in zip(parsed, sources)]
    return time, metric.coordinates(parsed, lambda row, axis: numeric[axis][1](row)), remarks


def _plain_time(
    layout: Layout, cells: Any, place: Place, form: str | None, unit: str | None
) -> tuple[Column, str]:
    """Numbers, converted only from a unit that their header states; and the note on them."""
    time, name = exact_column(cells, place), layout.table.names[layout.times[0][0]]
    if form:
        return time, "times are numbers, used as they are"
    stated = layout.first_unit(layout.times, TIME_UNITS)
    if unit and not stated and re.search(r"(?i)[(\[].*(\d ?(m?s|min|h)|months?|years?)\b", name):
        raise InstanceError(
            f"{place(0)}: the header's unit cannot be converted. Leave out --time-unit, and the "
            "numbers are used as they are"
        )
    common = SECONDS[unit_name(unit)] if unit else stated
    converted = layout.in_unit(time, [side[0] for side in layout.times], TIME_UNITS, common)
    if unit and converted is not time and resemblance(time) != "yyyymmdd":
        return converted, f"time is in {unit_name(unit)}"
    is_dated = bool({"date", "datetime", "timestamp"} & {plain(name), *words(name)[-1:]})
    return converted, about_numbers(time, unit and unit_name(unit), is_dated, place)


def _open(
    source: Any,
    wanted: Wanted,
    encoding: str | None,
    sheet: str | None,
    comments: str | None,
    work_limit: int | None,
) -> Sheet | Instance:
    if not isinstance(source, str | os.PathLike):
        if (table := sheets.from_object(source, "the DataFrame")) is None:
            raise InstanceError(
                f"expected a path or a DataFrame, not a {type(source).__name__}; "
                "Instance(times, positions) takes lists and arrays"
            )
        return table
    found = grids.load(source, sheets.fitness(wanted), encoding, ("--sheet", sheet))
    if isinstance(found, grids.Grid):
        return sheets.from_grid(found, wanted, comments)
    name, content = found.source, found.content
    if found.kind == "parquet":
        return sheets.from_parquet(content, name)
    if found.kind == "tsplib":
        return tsplib.as_sheet(content, name)
    if found.kind == "array":
        grid = grids.Grid.of(name, [] if content.dtype.names else content.astype(str))
        return sheets.from_object(content, name) or sheets.from_grid(grid, wanted, comments)
    if own_format := _own_format(content):
        with naming(name), budgeted(work_limit):
            if names_a_proof(own_format):
                raise InstanceError("this is a proof, which check verifies")
            if own_format == "mpmd-lp/instance":
                return instance_of(requests_from_json(content))
            return noted(
                Instance.from_certificate(Certificate.from_json(content, work_limit=work_limit)),
                AFRESH,
            )
    table = json_tables.from_json(content, name, wanted)
    table.notes += found.notes
    return table


def _own_format(text: str) -> str | None:
    """The format that JSON text names, if it is that of an instance, a certificate or a proof."""
    # Some writers of JSON put a backslash before a slash.
    for kind in re.finditer(r'"format"\s*:\s*"mpmd-lp\\?/([\w-]+)"', text):
        name = f"mpmd-lp/{kind[1]}"
        if name in ("mpmd-lp/instance", "mpmd-lp/certificate") or names_a_proof(name):
            return name
    return None
