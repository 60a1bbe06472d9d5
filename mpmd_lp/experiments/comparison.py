"""Several algorithms on one instance."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from proofs_check import Report, check
from proofs_check.toolkit import (
    Table,
    as_a_task,
    cost_ratio,
    delay_json,
    json_text,
    note_lines,
    positive,
    printable,
    readable,
    requests_of,
)

from ..algorithms.greedy_dual import MoatRules, rules_of
from ..algorithms.mixtures import by_part, by_title, serves_bipartite
from ..algorithms.registry import ALGORITHMS, AlgorithmLike, resolve
from ..algorithms.running import require_instance, run
from ..algorithms.vrm import VRM
from ..certification import certify
from ..inspection import watchdog
from ..instances.instance import Instance, delay_remarks
from ..study.expectations import expected

TIME_LIMIT = 120.0  # seconds
VRM_UP_TO = 2000  # requests; it keeps a weight for every edge


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Table):
    """What `compare` returns. It prints as a table, and goes into `to_latex`.

    Ratios are to `optimum`, or to Greedy Dual's `dual` where OPT is out of reach; they are then
    upper bounds.

    Attributes
    ----------
    reports
        The checker's report on each algorithm's run, by name. A mixture's has its expected `cost`
        and `total`, and the `reports` of its parts.
    skipped, reasons
        The algorithms that did not run, and why.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> mp.compare(mp.Instance(times=[0, 1], positions=[0, 4])).reports["greedy"].total
    Fraction(8, 1)
    """

    reports: dict[str, Report]
    skipped: tuple[str, ...]
    _yardstick: Report
    reasons: dict[str, str]

    @property
    def _notes(self) -> tuple[str, ...]:
        return requests_of(self._yardstick.certificate).notes

    @property
    def optimum(self) -> Fraction | None:
        """OPT, if it is proven."""
        return self._yardstick.optimum

    @property
    def dual(self) -> Fraction | None:
        """Greedy Dual's D, a lower bound on OPT."""
        return self._yardstick.dual if self._yardstick["dual-feasible"].status == "holds" else None

    @property
    def certified(self) -> bool:
        """Whether the checker accepts every schedule and the bound that they are measured by."""
        return all((self._yardstick, *self.reports.values()))

    def ratio(self, name: str) -> Fraction | None:
        """That algorithm's total / OPT. None where a positive total stands against 0."""
        bound = self.dual if self.optimum is None else self.optimum
        return cost_ratio(self.reports[name].total, bound)

    @property
    def columns(self) -> Sequence[str]:  # type: ignore[override]
        """The table's headers."""
        ratio = "total/D" if self.optimum is None else "total/OPT"
        return "algorithm", "waiting", "connection", "total", ratio, "schedule"

    def __len__(self) -> int:
        return len(self.reports)

    def _row(self, position: int) -> Sequence[Any]:
        name, report = list(self.reports.items())[position]
        cost, verdict = report.cost, "valid" if report else "INVALID"
        return name, cost.waiting, cost.connection, cost.total, self.ratio(name), verdict

    def _remarks(self) -> list[str]:
        return delay_remarks(self._yardstick.certificate)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        algorithms = {
            name: {
                **{
                    key: str(getattr(report.cost, key))
                    for key in ("waiting", "connection", "total")
                },
                "ratio": json_text(self.ratio(name)),
                "valid": bool(report),
            }
            for name, report in self.reports.items()
        }
        return {
            **delay_json(requests_of(self._yardstick.certificate).delay),
            "optimum": json_text(self.optimum),
            "dual": json_text(self.dual),
            "algorithms": _ByName(algorithms),
            "skipped": list(self.skipped),
            "reasons": dict(self.reasons),
            "notes": list(self._notes),
        }

    @printable
    def __repr__(self) -> str:
        lines = [line for note in self._notes for line in note_lines(note)]
        if self.optimum is not None:
            lines.append(f"OPT = {readable(self.optimum)} (proven)")
        elif self.dual is not None:
            lines.append(f"OPT was not computed; D = {readable(self.dual)} ≤ OPT bounds the ratios")
        lines += ["", super().__repr__()]
        for reason in dict.fromkeys(self.reasons.values()):
            names = [name for name in self.skipped if self.reasons[name] == reason]
            lines += ["", f"skipped, {reason}: {', '.join(names)}"]
        return "\n".join(lines)


class _ByName(dict[str, Any]):
    """A name without its parameters also finds the one algorithm that it can mean."""

    def __missing__(self, name: str) -> Any:
        if len(found := [key for key in self if key.startswith(f"{name}(")]) != 1:
            raise KeyError(name)
        return self[found[0]]


@as_a_task("comparing")
def compare(
    instance: Instance,
    algorithms: Iterable[AlgorithmLike] | Mapping[str, AlgorithmLike] = ALGORITHMS,
    *,
    optimum_limit: int | None = None,
    time_limit: float | None = None,
) -> Comparison:
    """Run each algorithm, have the checker validate its schedule, and tabulate the costs.

    Parameters
    ----------
    instance
        The requests.
    algorithms
        A list, in which namesakes are numbered; or a dict from names to algorithms.
    optimum_limit
        As for `certify`.
    time_limit
        An algorithm that is still running after this many seconds is skipped, and the result says
        so. By default that is two minutes, and VRM is not started on over 2,000 requests.

    Returns
    -------
    Comparison

    Raises
    ------
    AlgorithmError
        If an algorithm breaks the rules.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> found = mp.compare(mp.Instance(times=[0, 1], positions=[0, 4]), ["greedy", "hemisphere"])
    >>> found.ratio("greedy"), found.ratio("hemisphere")
    (Fraction(8, 5), Fraction(3, 1))
    """
    require_instance(instance)
    chosen = by_title(algorithms)
    seconds = TIME_LIMIT if time_limit is None else float(positive(time_limit, "the time limit"))
    yardstick = certify(
        instance,
        lp=optimum_limit != 0,
        optimum_limit=optimum_limit,
        full_lp_limit=0,
        laminar_lp_limit=0,
    )
    reports, reasons, advice = _ByName(), {}, "--time-limit (time_limit=) allows more"

    def report_on(algorithm: AlgorithmLike) -> Report:
        if rules_of(resolve(algorithm)) == MoatRules():
            return yardstick
        with watchdog.time_limit(seconds):
            record = run(instance, algorithm)
        return check(record, claims=["perfect-matching"], work_limit=None)

    for name, algorithm in chosen.items():
        has_vrm = any(by_part(algorithm, lambda part: isinstance(resolve(part), VRM)))
        if instance.bipartite and not serves_bipartite(algorithm):
            reasons[name] = "not defined for this variant"
        elif has_vrm and time_limit is None and len(instance) > VRM_UP_TO:
            reasons[name] = f"too slow for over {VRM_UP_TO:,} requests; {advice}"
        else:
            try:
                reports[name] = expected(algorithm, report_on)
            except watchdog.Overdue:
                reasons[name] = f"too slow: stopped after {seconds:g} s; {advice}"
    return Comparison(reports, tuple(reasons), yardstick, reasons)
