"""Algorithms that are one rule: the time at which two free requests are matched.

`PairRule` runs any such rule. `Greedy`, `Budget` and `Hemisphere` are rules from the literature.
Each has a method `_time`, which solves the condition in its docstring for the time t. There u
arrived no later than v, and a request's wait is t less its arrival.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from proofs_check.toolkit import Number, Pair, divide, positive, quote

from ..errors import AlgorithmError
from ..online.interface import OnlineAlgorithm, Past, Time, describe, runs_as
from .greedy_dual import Rule, as_time
from .pairing import Appointments
from .primal_dual import PrimalDual


class PairRule(OnlineAlgorithm):
    """Match free requests u < v at the time `ready(u, v, past)`, or never if that is None.

    The rule is asked once, when v arrives. The earliest pair goes first, ties by index.

    Parameters
    ----------
    ready
        A function of two requests and the `Past`. It can be given wherever an algorithm is taken,
        without this class.
    name
        For reports and tables. By default the function's.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> at_once = mp.PairRule(lambda u, v, past: past.now, name="at once")
    >>> mp.certify(mp.Instance(times=[0, 1], positions=[0, 4]), at_once).total
    Fraction(5, 1)
    """

    def __init__(self, ready: Rule, name: str | None = None) -> None:
        if not callable(ready):
            raise AlgorithmError(f"a rule is a function of (u, v, past), not {quote(ready)}")
        self._ready = ready
        self.name = name or self.name or getattr(ready, "__name__", "rule")

    def start(self) -> None:
        self._appointments = Appointments()

    def on_arrival(self, u: int) -> None:
        past = self.past
        for earlier in past.free:
            if not past.can_pair(earlier, u):
                continue
            answer = self._ready(earlier, u, past)
            if answer is not None:
                time = max(past.now, as_time(answer, earlier, u))  # a time gone by means at once
                self._appointments.add(time, earlier, u)

    def next_time(self) -> Time | None:
        return self._appointments.next_time()

    def act(self) -> Iterator[Pair]:
        return self._appointments.due(self.past.now)


class Greedy(PairRule):
    """Match once the two waits add up to the distance (Mari et al., arXiv:2210.07018)."""

    name = "greedy"

    def __init__(self) -> None:
        super().__init__(self._time)

    def _time(self, u: int, v: int, past: Past) -> Time:
        # (t − arrival(u)) + (t − arrival(v)) = distance
        return divide(past.distance(u, v) + past.arrival(u) + past.arrival(v), 2)


class Budget(PairRule):
    """Match once α times the two waits covers the distance, and neither wait exceeds β times the
    other.

    Parameters
    ----------
    alpha, beta
        α and β.
    name
        For reports and tables.

    References
    ----------
    Bienkowski, Kraska and Schmidt, arXiv:1704.06980.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> mp.certify(mp.Instance(times=[0, 1], positions=[0, 4]), mp.Budget()).total
    Fraction(12, 1)
    """

    name = "budget"

    def __init__(self, alpha: Number = "1/2", beta: Number = 2, *, name: str | None = None) -> None:
        super().__init__(self._time)
        self._alpha = positive(alpha, "alpha")
        self._beta = positive(beta, "beta")
        if self._beta <= 1:
            raise AlgorithmError(f"beta must exceed 1, not {self._beta}")
        describe(self, name, alpha=(self._alpha, Fraction(1, 2)), beta=(self._beta, 2))

    def _time(self, u: int, v: int, past: Past) -> Time:
        early, late = past.arrival(u), past.arrival(v)
        # α and β are taken as top / bottom, so that integers stay integers where they can.
        # α·((t − early) + (t − late)) = distance
        top, bottom = self._alpha.as_integer_ratio()
        covered = divide(past.distance(u, v) * bottom + (early + late) * top, 2 * top)
        # t − early = β·(t − late)
        top, bottom = self._beta.as_integer_ratio()
        balanced = divide(top * late - bottom * early, top - bottom)
        return max(covered, balanced)


class Hemisphere(PairRule):
    """Match once the later request has waited opt-cost / ε.

    Parameters
    ----------
    epsilon
        ε, a positive number. The paper's O(m^0.59) needs a small one.
    name
        For reports and tables.

    References
    ----------
    Azar and Jacob-Fanani, arXiv:1806.03708.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> mp.certify(mp.Instance(times=[0, 1], positions=[0, 4]), mp.Hemisphere()).total
    Fraction(15, 1)
    """

    name = "hemisphere"

    def __init__(self, epsilon: Number = 1, *, name: str | None = None) -> None:
        super().__init__(self._time)
        self._epsilon = divide(positive(epsilon, "epsilon"), 1)
        describe(self, name, epsilon=(self._epsilon, 1))

    def _time(self, u: int, v: int, past: Past) -> Time:
        return past.arrival(v) + divide(past.cost(u, v), self._epsilon)


def rule_of(algorithm: OnlineAlgorithm) -> Rule | None:
    """The rule, if the algorithm is nothing but one; otherwise None."""
    is_plain = isinstance(algorithm, PairRule) and runs_as(algorithm, PairRule)
    has_duals = isinstance(algorithm, PrimalDual)  # they would be a memory that no guard sees
    return vars(algorithm)["_ready"] if is_plain and not has_duals else None
