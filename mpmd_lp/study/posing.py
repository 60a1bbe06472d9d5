"""From a user's arguments to a question: the code that it is about, and its instances.

Every question starts here, so each makes its algorithm in the same way, and no method is handed
code that has not been through the door.
"""

from dataclasses import replace
from typing import Any, NamedTuple

from ..algorithms.counters import CounterAlgorithm, executes_a_table, is_only_a_table, renew_table
from ..algorithms.mixtures import parts_of
from ..algorithms.own_points import set_up_constants
from ..algorithms.registry import (
    AlgorithmLike,
    on_points,
    own_metric,
    require_one_metric_in,
    resolve,
)
from ..algorithms.states import StateAlgorithm, require_no_cached_distances
from ..errors import AlgorithmError
from ..inspection.door import Door, undone_if_refused
from ..inspection.fingerprints import fingerprint
from ..inspection.watchdog import watched
from ..instances.point_sets import PointSet
from ..online.delay import Delay
from ..online.interface import Past
from .guarded_runs import admit
from .named_claims import as_statement, claims_in, require_applicable
from .runner import Runner
from .scope import Scope
from .statements import Statement
from .studied_code import StudiedCode


class Question(NamedTuple):
    """Code that has been admitted, and the instances that are asked about."""

    studied: StudiedCode
    scope: Scope


def pose(
    algorithm: AlgorithmLike,
    statement: Statement | None = None,
    *,
    pairs: int,
    bipartite: bool = False,
    metric: Any = None,
    two_points: bool = False,
    line: bool = False,
    delay: Delay | None = None,
    lp: bool = False,
    allows_chance: bool = False,
) -> Question:
    """The arguments are those of `prove`. An algorithm that has points of its own is asked about
    those, unless others are given.

    `allows_chance` is for an answer that is one real run, which is true whatever was drawn.
    """
    algorithm = on_points(algorithm, metric)
    if metric is None and not (two_points or line):
        metric = _shared_metric(algorithm)
    scope = Scope.of(pairs, bipartite, two_points, line, metric, delay)
    return pose_in(scope, algorithm, statement, lp, allows_chance)


def _shared_metric(algorithm: AlgorithmLike) -> PointSet | None:
    """An algorithm's own points; for a mixture, those that all of its parts with points have."""
    metrics = [own_metric(on_points(part, None)) for _, part in parts_of(algorithm)]
    known = [each for each in metrics if each is not None]
    if len({each.distances for each in known}) > 1:
        raise AlgorithmError("the algorithms of the mixture are on different metrics")
    return known[0] if known else None


def pose_in(
    scope: Scope,
    algorithm: AlgorithmLike,
    statement: Statement | None = None,
    lp: bool = False,
    allows_chance: bool = False,
) -> Question:
    """As `pose`, where the scope is known already, as a proof file's is."""
    studied = prepare(algorithm, scope.space.arguments.get("metric"), statement, lp)
    for _, part in parts_of(studied.runner.algorithm):
        require_one_metric_in(part)
    if claims := claims_in(studied.statement):
        require_applicable(claims, resolve(studied.runner.algorithm), scope.space.delay)
    unprovable = admit(studied, scope, allows_chance)
    return Question(replace(studied, unprovable=unprovable), scope)


def prepare(
    algorithm: AlgorithmLike,
    metric: Any = None,
    statement: Statement | None = None,
    lp: bool = False,
) -> StudiedCode:
    """The part of posing that needs no instances: make the algorithm, and examine any table.

    That is all of it for every m, and for a sweep, which has instances of its own.
    """
    runner = Runner(on_points(algorithm, metric))
    notes = [note for notes in runner.by_part(_examine_table) for note in notes]
    checked = None if statement is None else as_statement(statement)
    return StudiedCode(runner, checked, lp, tuple(dict.fromkeys(notes)))


def _examine_table(runner: Runner) -> tuple[str, ...]:
    """Notes on a counter algorithm's table, which is made afresh and held to its methods.

    A state algorithm has no table yet, and only gets its constants set up.
    """
    with runner.blamed():
        algorithm: Any = runner.made()
    if isinstance(algorithm, StateAlgorithm):
        with watched(runner.name), undone_if_refused(algorithm):
            require_no_cached_distances(algorithm)
            Door(fingerprint(algorithm)).call(lambda: set_up_constants(algorithm))
    if not isinstance(algorithm, CounterAlgorithm):
        return ()
    with watched(runner.name):
        if not is_only_a_table(algorithm):  # its own `start` may set up what the methods read
            with runner.blamed():
                algorithm = runner.started(Past(False, max)).algorithm
            if not executes_a_table(algorithm):
                return ()
        return renew_table(algorithm).notes
