"""A sweep's small instances one after another, as one instance for the compiled algorithms."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from proofs_check.toolkit import Part, judge_parts, pays, record_of

from ..algorithms.running import run
from ..instances.generators import Drawn
from ..instances.instance import Instance
from ..offline import many_trees
from ..offline.optimum import prove_optimum

MATRIX_POINTS = 200  # in one batch, since a matrix is checked in cubic time


def batches_pay(instances: int) -> bool:
    """They need the compiled run, OPT and checker. One instance alone takes about 3 ms."""
    return pays(many_trees.advance, instances * 3e-3, 18)


def certified_together(drawn: Sequence[Drawn]) -> list[Part] | None:
    """Greedy Dual's findings on instances of one generator. None unless all are certified."""
    size, metric = len(drawn[0].times), drawn[0].options["metric"]
    if not isinstance(metric, str) and len(drawn) > (most := max(1, MATRIX_POINTS // size)):
        parts = [certified_together(drawn[at : at + most]) for at in range(0, len(drawn), most)]
        return None if None in parts else [each for part in parts for each in part or ()]
    points = np.concatenate([each.points for each in drawn])
    if isinstance(metric, str):
        diameter = int(np.ptp(points, axis=0).sum())
    else:
        diameter = max(int(each.options["metric"].max()) for each in drawn)
        points, metric = np.arange(len(points)), np.full((len(points),) * 2, diameter)
        for at, each in zip(range(0, len(points), size), drawn):
            metric[at : at + size, at : at + size] = each.options["metric"][
                np.ix_(each.points, each.points)
            ]
    times = np.array([each.times for each in drawn])
    times += 4 * (times.max() + size * diameter + 1) * np.arange(len(drawn))[:, None]
    signs = None if drawn[0].signs is None else np.concatenate([each.signs for each in drawn])
    record = record_of(
        run(
            Instance(times.ravel(), points, signs, metric=metric, keep_digits=True),
            engine="compiled",
        )
    )
    return judge_parts(
        replace(record, optimum=prove_optimum(record.requests, compile_now=True)), size
    )
