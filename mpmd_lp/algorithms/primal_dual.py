"""A user's own primal-dual algorithm, whose y_S go into its certificate."""

from typing import NoReturn

from ..errors import AlgorithmError
from ..online.interface import OnlineAlgorithm, ledger_of
from .dual_values import DualValues
from .greedy_dual import MoatGrowth


class PrimalDual(OnlineAlgorithm):
    """Subclass this for an algorithm that grows dual variables y_S of its own, in `self.y`.

    The values at the last match go into the certificate. Nothing is enforced while the algorithm
    runs: an infeasible dual is for the checker to find. A set S is any iterable of requests that
    have arrived, and the sets need not be laminar.

    Attributes
    ----------
    y
        The y_S of the present run, which all start at 0.

        - `y[S]` is y_S now, and `y[S] = value` sets it.
        - `y.grow(S, rate=1)` lets it change at a rate, which may be negative, until `y.stop(S)`.
        - `y.load(u)` is Y_u, and `y.load(u, v)` an edge's load.
        - `y.slack(u, v)` is the edge's opt-cost less its load.
        - `y.tight_at(u, v)` is when the edge is tight, at today's rates. That is now if it has no
          slack, and None if never, as for two requests of one sign.

    Raises
    ------
    AlgorithmError
        From `y`, for a request that has not arrived, or a rate that is no number.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> class OnePair(mp.PrimalDual):
    ...     def on_arrival(self, u):
    ...         self.y.grow([u])
    ...     def next_time(self):
    ...         return self.y.tight_at(0, 1) if len(self.past.free) == 2 else None
    ...     def act(self):
    ...         return [(0, 1)]
    >>> report = mp.certify(mp.Instance(times=[0, 1], positions=[0, 4]), OnePair)
    >>> [int(each.y) for each in report.certificate.duals], report.certified_ratio
    ([3, 2], Fraction(9, 5))
    """

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        if issubclass(cls, MoatGrowth):
            raise AlgorithmError(f"{cls.__name__} cannot be both a PrimalDual and a MoatGrowth")

    @property
    def y(self) -> DualValues:
        """The y_S of the present run."""
        if "past" not in vars(self):
            raise AlgorithmError("self.y exists only during a run; use it from start() on")
        ledger = ledger_of(self.past)  # each run has a new one
        if ledger.duals is None:
            ledger.duals = DualValues(self.past)
        return ledger.duals

    @y.setter
    def y(self, value: object) -> NoReturn:
        raise AlgorithmError(
            f"{type(self).__name__} assigns to self.y, which a PrimalDual is given afresh for each "
            "run. Set one value with self.y[S] = value"
        )
