"""For users' own test suites: an assertion, and Hypothesis strategies for instances."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from proofs_check import Certificate, Report, check
from proofs_check.toolkit import FilePath

from .certification import certify
from .errors import InstanceError, import_extra
from .instances.instance import Instance
from .instances.metric import METRICS
from .instances.named_points import shortest_paths

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

__all__ = ["assert_certified", "instances"]


def assert_certified(
    subject: Instance | Certificate | Report | FilePath,
    *,
    require: Iterable[str] = (),
    **options: Any,
) -> Report:
    """Raise AssertionError, with each failing claim and its witness, unless certified.

    An instance is run first. The claims in `require` must hold: being skipped is not enough.
    Other options go to `certify` or `check`.
    """
    __tracebackhide__ = True
    if isinstance(subject, Report):
        report = subject
    else:
        report = (
            certify(subject, **options)
            if isinstance(subject, Instance)
            else check(subject, **options)
        )
    lines = [f"{claim.name} ({claim.paper}) fails: {claim.witness}" for claim in report.failures]
    required = map(report.__getitem__, [require] if isinstance(require, str) else require)
    lines += [
        f"{each.name} was skipped: {each.reason}" for each in required if each.status == "skipped"
    ]
    if lines or not report.certified:
        raise AssertionError("\n".join(["not certified", *(lines or ["no claim was checked"])]))
    return report


def instances(
    *,
    min_pairs: int = 0,
    max_pairs: int = 5,
    bipartite: bool | None = None,
    metrics: Sequence[str] = (*METRICS, "matrix"),
) -> "SearchStrategy[Instance]":
    """A Hypothesis strategy. Its instances are rich in ties, and shrink to small integers.

    `bipartite=None` draws both variants.
    """
    st = import_extra("hypothesis.strategies", "testing")
    if unknown := set(metrics) - {*METRICS, "matrix"}:
        raise InstanceError(f"unknown metrics: {sorted(unknown)}")
    numbers = st.one_of(
        st.integers(0, 4), st.integers(0, 60), st.fractions(0, 20, max_denominator=6)
    )

    def build(draw: Any) -> Instance:
        count = 2 * draw(st.integers(min_pairs, max_pairs))

        def column(element: Any, length: int = count) -> Any:
            return draw(st.lists(element, min_size=length, max_size=length))

        signed = draw(st.booleans()) if bipartite is None else bipartite
        signs = draw(st.permutations([1, -1] * (count // 2))) if signed else None
        options = {"metric": (metric := draw(st.sampled_from(metrics)))}
        if metric == "matrix":
            size = draw(st.integers(1, max(count, 1)))
            upper = np.triu(np.reshape(column(st.integers(0, 20), size * size), (size, size)), 1)
            options["metric"], place = shortest_paths(upper + upper.T), st.integers(0, size - 1)
        elif metric == "uniform":
            options["distance_weight"], place = draw(st.integers(1, 10)), st.integers(0, 4)
        elif metric == "ring":
            options["circumference"], place = draw(st.integers(1, 30)), numbers
        else:
            axes = 2 if metric == "geographic" else draw(st.integers(1, 3))
            place = st.tuples(*[numbers] * axes)
        return Instance(column(numbers), column(place), signs, **options)

    return st.composite(build)()
