"""What a search for the worst case returns."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, cast

from proofs_check import Certificate, Proof, Report
from proofs_check.toolkit import delay_json, note_lines, printable, readable, render

from ...instances.any_metric import AnyMetric
from ...instances.instance import Instance
from ...instances.small_instances import SmallInstance
from ...online.delay import Delay, stored
from ...study.checked_runs import ratio_in
from ...study.scope import Scope
from ..induction.failures import Failure
from ..induction.listing import FoundPotential
from ..potentials.formulas import Potential
from ..potentials.replaying import Play
from ..provers.methods import METHODS, SEARCH, Method
from ..search.limit_instances import LimitInstance
from .headings import EVERY_M, Heading, KnownRatio


@dataclass(frozen=True, repr=False)
class WorstCase:
    """What `worst_case` returns. Most readers want `supremum`, `lower_bound` and `witness`.

    It prints with its worst instance, and goes into `to_latex` and `plots.space_time`.

    Attributes
    ----------
    report
        The checker's report on one run. For Greedy Dual it attains the value exactly, under the
        ties that it needs; for other algorithms it is the run on `witness`. For a mixture it has
        the expected `total` and `ratio`, and the `reports` of the parts.
    upper_bound
        No instance of this size has a higher ratio. None after a search, or a `failure`.
    orders, programs
        For Greedy Dual: how many event orders or shapes were covered, by how many verified duals.
    metric, any_metric, two_points, line
        The restriction on the metric, if any.
    witness
        An instance on which a fresh run of the algorithm is within 0.1% of the value. For an
        unbounded ratio, one on which it is above a million, or OPT is 0.
    method
        What the upper bound rests on: "theorem"; the programs of "orders", "shapes", a "tree" of
        traced runs or a traced "rule"; a counter algorithm's "potential"; a state algorithm's
        "induction"; or nothing, after a "search".
    algorithm, notes
        The algorithm's name, and what to know before you cite the result.
    proof
        For `Proof.save`. None after a search, and for the theorem.
    potential, play
        For every m: the potential V that proves the upper bound, and the play that shows the lower
        one. Both print as tables. For a counter algorithm, `potential(waiting, memory, offline,
        counters)` is V's value. A state algorithm has `potential.weights`, and no play.
    failure
        Where a state algorithm's potential proves nothing: the step that fails, with a `metric`, a
        `state`, the sets `waiting` and `offline`, and the sides `left` and `right`.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> worst = mp.worst_case(1, "hemisphere")
    >>> worst.supremum, mp.certify(worst.witness, "hemisphere").ratio > 2.997
    (Fraction(3, 1), True)
    """

    report: Report
    upper_bound: Fraction | float | None = None
    orders: int = 0
    programs: int = 0
    two_points: bool = False
    line: bool = False
    algorithm: str = "greedy-dual"
    witness: Instance | None = None
    method: str = SEARCH.name
    proof: Proof | None = None
    notes: tuple[str, ...] = ()
    _limit: Fraction | float = 0
    metric: dict[str, dict[str, Fraction]] | None = None
    _in_limit: LimitInstance | None = None
    _parts: tuple[str, ...] = ()
    potential: Potential | FoundPotential | None = None
    play: Play | None = None
    _identity: str | None = None  # of the algorithm, whatever its name
    _parameters: str = ""  # what its heading adds to that name
    any_metric: AnyMetric | None = None
    failure: Failure | None = None

    @property
    def pairs(self) -> int | None:
        """m; or None, for every m."""
        return self.report.pairs

    @property
    def ratio(self) -> Any:
        """total / OPT in `report`: a Fraction, or `math.inf` where only OPT is 0."""
        return ratio_in(self.report)

    @property
    def lower_bound(self) -> Any:
        """Real runs come as near to this as one likes. It is `ratio`, or a little more."""
        return max(self.ratio, self._limit)

    @property
    def supremum(self) -> Any:
        """The competitive ratio on m pairs, or `math.inf`, if it is proven; otherwise None."""
        return self.lower_bound if self.lower_bound in (self.upper_bound, math.inf) else None

    @property
    def exhaustive(self) -> bool:
        """Whether the competitive ratio is proven."""
        return self.supremum is not None

    @property
    def certificate(self) -> Certificate:
        """That of `report`."""
        return self.report.certificate

    @property
    def instance(self) -> Instance:
        """That of `report`. To run the algorithm again, take `witness`."""
        return cast(Instance, self.report.instance)

    @property
    def delay(self) -> Delay | None:
        """None for linear waiting."""
        return self.instance.delay

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        values = {
            name: getattr(self, name)
            for name in ("ratio", "supremum", "lower_bound", "upper_bound")
        }
        return {
            "algorithm": self.algorithm,
            **{name: None if each is None else str(each) for name, each in values.items()},
            "exhaustive": self.exhaustive,
            "rests_on": method_of(self).rests_on,
            "method": self.method,
            "pairs": self.pairs,
            "bipartite": self.report.bipartite,
            "two_points": self.two_points,
            "line": self.line,
            "metric": self.metric
            and {a: {b: str(x) for b, x in row.items()} for a, row in self.metric.items()},
            **delay_json(stored(self.delay)),
            "orders": self.orders,
            "programs": self.programs,
            "total": str(self.report.total),
            "optimum": str(self.report.optimum),
            "notes": list(self.notes),
            "limit": self._limit_as_dict(),
        }

    def _limit_as_dict(self) -> dict[str, Any] | None:
        if (tables := limit_tables(self)) is None:
            return None
        header, rows = tables.requests
        costs = [dict(zip(("of", "matches", "cost"), row)) for row in tables.costs[1]]
        requests = [dict(zip(header, row)) for row in rows]
        return {"heading": tables.heading, "requests": requests, "costs": costs}

    @printable
    def __repr__(self) -> str:
        report = self.report
        value = self.lower_bound
        heading = heading_of(self)
        optimum = readable(report.optimum or Fraction(0))
        runs = (
            "a certified run with" if isinstance(report, Report) else "certified runs with expected"
        )
        run = f"{runs} total {readable(report.total)} and OPT {optimum}"
        lines = [
            f"{heading.text}: the worst ratio {bound_of(self).predicate()}",
            *heading.lines_on_the_points,
            f"lower bound: {run}{'' if self.ratio == value else ', on the way to that limit'}",
        ]
        if self.upper_bound not in (None, math.inf):
            basis = method_of(self).basis.format(orders=self.orders, programs=self.programs)
            lines.append(f"upper bound: {self.upper_bound}, {basis}")
        elif value != math.inf:
            lines.append(f"upper bound: {SEARCH.basis}")
        lines += [text for note in caveats_on(self) for text in note_lines(note)]
        if tables := limit_tables(self):
            lines += ["", f"{tables.heading}:", render(*tables.requests), "", render(*tables.costs)]
        elif self.delay is not None and self.witness is not None and len(self.witness) <= 12:
            lines.append(f"witness: {SmallInstance.of(self.witness).code()}")
        return "\n".join(lines)


def method_of(worst: WorstCase) -> Method:
    """The method that the result names."""
    return METHODS[worst.method]


def heading_of(worst: WorstCase) -> Heading:
    report = worst.report
    scope = Scope.of(
        report.pairs, report.bipartite, worst.two_points, worst.line, worst.metric, worst.delay
    )
    is_for_every_m = worst.pairs is None
    return Heading(worst.algorithm + worst._parameters, scope, is_for_every_m, worst.any_metric)


def bound_of(worst: WorstCase) -> KnownRatio:
    return KnownRatio(
        worst.lower_bound, math.inf if worst.upper_bound is None else worst.upper_bound
    )


def caveats_on(worst: WorstCase) -> list[str]:
    """What a reader must be told beside the heading and the bound."""
    on_the_size = [EVERY_M] if worst.pairs is None else []
    return [*on_the_size, *method_of(worst).caveats, *worst.notes]


def identity_of(worst: WorstCase) -> str | None:
    return worst._identity


class LimitTables(NamedTuple):
    """Each table is a header and rows."""

    heading: str
    requests: tuple[list[str], list[list[str]]]
    costs: tuple[list[str], list[list[str]]]


def limit_tables(worst: WorstCase) -> LimitTables | None:
    """The worst instance in terms of ε, with the costs on it, if it is known in that form."""
    in_limit = worst._in_limit
    if in_limit is None:
        return None
    idle = worst.report.pairs - len(in_limit.times) // 2
    heading = (
        f"{in_limit.heading}; {idle} more pair(s) cost OPT nothing" if idle else in_limit.heading
    )
    costs = ["", "matches", "cost"], in_limit.cost_rows(worst._parts)
    return LimitTables(heading, in_limit.request_rows(), costs)


def limit_instance_in(value: object) -> LimitInstance | None:
    return value._in_limit if isinstance(value, WorstCase) else None
