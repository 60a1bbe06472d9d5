"""Several algorithms on one instance."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from proofs_check import Report, check
from proofs_check.toolkit import Table, cost_ratio, json_text, note_lines, readable, requests_of

from ..algorithms.registry import ALGORITHMS, AlgorithmLike, resolve
from ..algorithms.running import require_instance, run
from ..certification import OPTIMUM_LIMIT, certify
from ..errors import AlgorithmError
from ..instances.instance import Instance
from ..online.clock import name_of


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Table):
    """The checker's report on each algorithm's schedule, by name.

    Ratios are to `optimum`, or to Greedy Dual's `dual` where OPT is out of reach; they are then
    upper bounds. `skipped` names the algorithms that do not serve the variant.
    """

    reports: dict[str, Report]
    skipped: tuple[str, ...]
    _yardstick: Report

    @property
    def _notes(self) -> tuple[str, ...]:
        return requests_of(self._yardstick.certificate).notes

    @property
    def optimum(self) -> Fraction | None:
        return self._yardstick.optimum

    @property
    def dual(self) -> Fraction | None:
        return self._yardstick.dual if self._yardstick["dual-feasible"].status == "holds" else None

    @property
    def certified(self) -> bool:
        """Whether the checker accepts every schedule and the bound that they are measured by."""
        return all((self._yardstick, *self.reports.values()))

    def ratio(self, name: str) -> Fraction | None:
        """None where a positive total stands against a bound of 0."""
        bound = self.dual if self.optimum is None else self.optimum
        return cost_ratio(self.reports[name].total, bound)

    @property
    def columns(self) -> Sequence[str]:  # type: ignore[override]
        ratio = "total/D" if self.optimum is None else "total/OPT"
        return "algorithm", "waiting", "connection", "total", ratio, "schedule"

    def __len__(self) -> int:
        return len(self.reports)

    def _row(self, position: int) -> Sequence[Any]:
        name, report = list(self.reports.items())[position]
        cost, verdict = report.cost, "valid" if report else "INVALID"
        return name, cost.waiting, cost.connection, cost.total, self.ratio(name), verdict

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        algorithms = {
            name: {
                **report.to_dict()["cost"],
                "ratio": json_text(self.ratio(name)),
                "valid": bool(report),
            }
            for name, report in self.reports.items()
        }
        return {
            "optimum": json_text(self.optimum),
            "dual": json_text(self.dual),
            "algorithms": algorithms,
            "skipped": list(self.skipped),
            "notes": list(self._notes),
        }

    def __repr__(self) -> str:
        lines = [line for note in self._notes for line in note_lines(note)]
        if self.optimum is not None:
            lines.append(f"OPT = {readable(self.optimum)} (proven)")
        elif self.dual is not None:
            lines.append(f"OPT was not computed; D = {readable(self.dual)} ≤ OPT bounds the ratios")
        lines += ["", super().__repr__()]
        if self.skipped:
            lines += ["", f"skipped, not defined for this variant: {', '.join(self.skipped)}"]
        return "\n".join(lines)


def compare(
    instance: Instance,
    algorithms: Iterable[AlgorithmLike] = ALGORITHMS,
    *,
    optimum_limit: int = OPTIMUM_LIMIT,
) -> Comparison:
    """Run each algorithm, have the checker validate its schedule, and tabulate the costs."""
    require_instance(instance)
    chosen = [
        resolve(each) for each in ([algorithms] if isinstance(algorithms, str) else algorithms)
    ]
    names = list(map(name_of, chosen))
    if twice := [name for name in names if names.count(name) > 1]:
        raise AlgorithmError(f"two algorithms are named {twice[0]!r}; set `name` on one of them")
    yardstick = certify(instance, optimum_limit=optimum_limit, full_lp_limit=0, laminar_lp_limit=0)
    reports = {
        name: check(run(instance, algorithm), claims=["perfect-matching"], work_limit=None)
        for name, algorithm in zip(names, chosen)
        if algorithm.serves_bipartite or not instance.bipartite
    }
    return Comparison(reports, tuple(name for name in names if name not in reports), yardstick)
