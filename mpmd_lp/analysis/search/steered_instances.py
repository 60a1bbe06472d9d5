"""Greedy Dual under a chosen tie order, which its worst cases need to be attained exactly."""

from dataclasses import replace

from proofs_check import Certificate
from proofs_check.proof_language import Order

from ...algorithms.greedy_dual import SteeredGreedyDual
from ...algorithms.running import run
from ...instances.instance import STEERED, noted
from ...instances.small_instances import SmallInstance
from .recorded_orders import recorded


def following(order: Order) -> SteeredGreedyDual:
    """Greedy Dual that prefers, of tight edges and of free pairs, those of this order."""
    rank = {step[:2]: at for at, step in enumerate(order.steps)}
    pairs = {pair for step in order.steps for pair in step.pairs}
    return SteeredGreedyDual(
        lambda u, v: rank.get((u, v), len(rank)), lambda u, v, past: (u, v) not in pairs
    )


def steered_run(sample: SmallInstance, order: Order) -> Certificate:
    """The run that follows the order as far as ties allow, with a note if it is not the default."""
    instance = replace(sample, unit=1).instance()
    default = run(instance)
    steered = run(instance, following(order))
    if recorded(default) == recorded(steered):
        return default
    return run(noted(instance, STEERED), following(order))
