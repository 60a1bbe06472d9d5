"""At which of its own points an algorithm that knows its metric finds a request.

A request's position may be a point's coordinates, its label, or its number counted from 0. Labels
and numbers can clash: on the line 0, 2, 4, the name "2" is the label of one point and the number of
another. Then all names of a run are read in one way, which the instance's names and distances
decide. However a position was read, its distances to the earlier points must be the algorithm's.
"""

from proofs_check import LimitError
from proofs_check.toolkit import quote

from ..errors import AlgorithmError
from ..online.interface import NamedPoints, Past, ledger_of
from .point_sets import PointSet, name_of_place


def point_of_request(
    u: int, past: Past, points: PointSet, first_at: dict[int, int], owner: str
) -> int:
    """The number of the point at which request u has arrived.

    `first_at` has the first request at each point of this run. It starts empty, and is kept up to
    date here. `owner` says whose points they are, for the error if the instance has another metric.
    """
    is_on_another = f"the instance is on another metric than {owner}"
    point = _point_at_position(u, past, points, first_at)
    if point is None:
        position = past.position(u)
        place = position if isinstance(position, str) else name_of_place(position)
        raise AlgorithmError(
            f"{is_on_another}: request {u} is at {quote(place)}, but {owner}'s points are "
            f"{', '.join(points.labels)}"
        )
    for other, v in first_at.items():
        length = points.distances[point][other]
        if past.distance(u, v) != length:
            raise AlgorithmError(
                f"{is_on_another}: requests {v} and {u} are not as far apart as its points {other} "
                f"and {point}, where it takes them to be. Those are {length} apart"
            )
    first_at.setdefault(point, u)
    return point


def _point_at_position(
    u: int, past: Past, points: PointSet, first_at: dict[int, int]
) -> int | None:
    position = past.position(u)
    # To read a name may take a pass over the whole instance, so one that has come up is not reread.
    for point, v in first_at.items():
        if past.position(v) == position:
            return point
    if isinstance(position, str):
        return _points_by_name(points, past).get(position)
    return _points_by_label(points).get(name_of_place(position))


def _points_by_label(points: PointSet) -> dict[str, int]:
    return {label: point for point, label in enumerate(points.labels)}


def _points_by_name(points: PointSet, past: Past) -> dict[str, int]:
    """What each name means in this run. If nothing else decides, a label goes before a number."""
    by_label = _points_by_label(points)
    by_number = {str(point): point for point in range(len(points))}
    do_clash = any(by_label.get(name, point) != point for name, point in by_number.items())
    list_named_points = ledger_of(past).named_points
    if not do_clash or list_named_points is None:
        return by_number | by_label
    try:
        named = list_named_points()
    except LimitError:  # they are too many to list, and so too many to be the numbers
        return by_label
    if named.are_numbers:
        return by_number
    if _fit_as_labels(named, points):
        return by_label
    return by_number if named.distances.keys() <= by_number.keys() else by_label


def _fit_as_labels(named: NamedPoints, points: PointSet) -> bool:
    """Whether the names are all labels, of points that have the same distances."""
    matrix = points.matrix
    return named.distances.keys() <= matrix.keys() and all(
        length == matrix[a][b] for a, row in named.distances.items() for b, length in row.items()
    )
