"""--matrix, --graph, --points and --any-metric: the few points that a question is asked on."""

import functools
from collections.abc import Callable
from typing import Any

import click

from ..files.graph_files import read_graph
from ..files.matrix_files import read_matrix
from ..files.metric_files import MetricFile
from ..instances.any_metric import AnyMetric
from ..instances.named_points import Reading
from ..instances.point_sets import PointSet
from . import options


def metric_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """They reach the command as one argument, `metric`, which is None if none is given."""

    @options.text("--matrix", "FILE", "Given points: their distances, as a matrix.")
    @options.text("--graph", "FILE", "Given points: lines of two points and a length.")
    @options.text("--points", "0,1,2", "Given points: their positions on a line.")
    @options.number(
        "--any-metric",
        None,
        "Every metric on N points: for a StateAlgorithm, with --pairs any.",
        least=2,
    )
    @options.file_options
    @functools.wraps(command)
    def with_a_metric(**given: Any) -> Any:
        matrix, graph, points = (given.pop(name) for name in ("matrix", "graph", "points"))
        count = given.pop("any_metric")
        if sum(each is not None for each in (matrix, graph, points, count)) > 1:
            raise click.UsageError(
                "give only one of --matrix, --graph and --points, or --any-metric"
            )
        reading = {name: given.pop(name) for name in _READING}
        if matrix is None and graph is None:
            if unused := [name for name, value in reading.items() if value not in (None, False)]:
                flag = unused[0].replace("_", "-")
                raise click.UsageError(f"--{flag} goes with --matrix or --graph")
            if count is not None:
                return command(metric=AnyMetric(count), **given)
            return command(metric=None if points is None else points.split(","), **given)
        return command(metric=_read(matrix, graph, reading), **given)

    return with_a_metric


_READING = ("closure", "decimal", "encoding", "comments", "symmetrize", "edge_columns")
_READING += ("edge_length", "first_point", "metric_part")  # type: ignore[assignment]


def _read(matrix: str | None, graph: str | None, given: dict[str, Any]) -> PointSet:
    file = MetricFile(*(given[name] for name in ("decimal", "encoding", "metric_part", "comments")))
    if matrix is not None:
        found = read_matrix(matrix, file, given["first_point"], set())
    else:
        two_way = given["symmetrize"] == "undirected"
        found = read_graph(graph, file, given["edge_columns"], given["edge_length"], two_way)
    return PointSet.of(found, Reading(given["closure"], given["symmetrize"], given["edge_length"]))
