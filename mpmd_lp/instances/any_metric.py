"""`AnyMetric`, which stands for all metrics on a few points."""

from dataclasses import dataclass

from proofs_check import MetricError
from proofs_check.toolkit import whole


@dataclass(frozen=True, repr=False)
class AnyMetric:
    """Every metric on a given number of points, for a `StateAlgorithm`.

    `worst_case(None, algorithm)` is then about all of them at once. A run takes its metric from
    the instance, which may name at most that many points.

    Parameters
    ----------
    points
        K, the number of points.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> algorithm = mp.WorkFunction(mp.AnyMetric(3))
    >>> mp.certify(mp.Instance(times=[0, 0], positions=[0, 4]), algorithm).total
    Fraction(12, 1)
    """

    points: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", whole(self.points, "the number of points", 2))

    def __len__(self) -> int:
        return self.points

    def __repr__(self) -> str:
        return f"AnyMetric({self.points})"


def require_one_metric(metric: object) -> None:
    """Refuse `AnyMetric`, where the distances themselves are needed."""
    if isinstance(metric, AnyMetric):
        raise MetricError(
            f"{metric} (--any-metric) stands for many metrics. It serves only a StateAlgorithm's "
            "ratio for every m, worst_case(None, ...) (--pairs any). Here, give one metric: a "
            "matrix, a graph, or positions on a line"
        )
