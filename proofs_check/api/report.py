"""The checker's findings with their certificate, as users see them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..display import summary
from ..display.run_views import RunViews
from ..display.spelling import printable
from ..trusted.findings import Findings
from .certificate import Certificate, record_of, requests_of

if TYPE_CHECKING:
    import pandas as pd

_instance_makers: list[Callable[[Certificate], Any]] = []


def make_instances_with(maker: Callable[[Certificate], Any]) -> None:
    """Say how `Report.instance` is made. The checker cannot import the toolkit's `Instance`."""
    _instance_makers.append(maker)


@dataclass(frozen=True, eq=False, repr=False)
class Report(Findings, RunViews):
    """What `certify` and `check` return: a verdict on each claim, and the recomputed values.

    `report.verdict` is the whole, and `report["dual-feasible"]` one claim's `Verdict`. A statement
    gets a report as its argument.

    Attributes
    ----------
    claims
        A `Verdict` for each of `CLAIMS`.
    cost
        The run's `waiting`, `connection` and `total`.
    dual
        D. It is None only if the recorded sets are not a family at all.
    optimum
        OPT, if the checker has proven it; otherwise None.
    restricted_lp, full_lp
        An `LPValue` over the recorded sets, and one over all; or None.
    omitted
        Why each of those three was left out, if it was.
    certificate
        What was checked.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> report = mp.certify(mp.Instance(times=[0, 1], positions=[0, 4]))
    >>> report.verdict, report.ratio, report["dual-feasible"].status
    ('certified', Fraction(9, 5), 'holds')
    """

    certificate: Certificate

    @cached_property
    def instance(self) -> Any:
        """The `mpmd_lp.Instance` that the certificate is about."""
        if not _instance_makers:
            raise ImportError("an Instance belongs to the toolkit: import mpmd_lp first")
        return _instance_makers[-1](self.certificate)

    @property
    def requests(self) -> int:
        """The number of requests, n = 2m."""
        return len(requests_of(self.certificate))

    @property
    def pairs(self) -> int:
        """The number of pairs, m."""
        return self.requests // 2

    @property
    def bipartite(self) -> bool:
        """Whether requests have signs."""
        return requests_of(self.certificate).sign is not None

    @property
    def optimal_matching(self) -> list[tuple[int, int]] | None:
        """OPT's pairs, if OPT is proven."""
        proof = record_of(self.certificate).optimum
        if self.optimum is None or proof is None:
            return None
        return list(zip(proof.u.tolist(), proof.v.tolist()))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints. Exact values are strings such as "7/2"."""
        return summary.as_dict(self, record_of(self.certificate))

    def to_frame(self) -> "pd.DataFrame":
        """A row for each claim."""
        import pandas as pd

        return pd.DataFrame([vars(claim) for claim in self.claims])

    @printable
    def __repr__(self) -> str:
        return summary.as_text(self, record_of(self.certificate))

    def _repr_html_(self) -> str:
        return summary.as_html(self, record_of(self.certificate))


def report_tables(report: Report) -> tuple[list[summary.ValueRow], list[summary.ClaimRow]]:
    """The rows of values, with the verdict last, and the rows of claims."""
    record = record_of(report.certificate)
    values = summary.value_rows(report, record)
    values.append(("verdict", summary.headline(report, record)))
    return values, summary.claim_rows(report, record)
