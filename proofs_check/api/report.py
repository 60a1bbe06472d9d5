"""The checker's findings with their certificate, as users see them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..display import summary
from ..trusted.findings import Findings
from .certificate import Certificate, record_of, requests_of

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Report(Findings):
    """A verdict on each claim, and the values that the checker recomputed.

    `dual` is D; it is None only if the recorded sets are not a family at all. `optimum` is
    set only when the checker has proven it. `report["dual-feasible"]` gives one verdict,
    and `report.verdict` the whole: "certified", "partial" or "failed".
    """

    certificate: Certificate

    @property
    def requests(self) -> int:
        return len(requests_of(self.certificate))

    @property
    def pairs(self) -> int:
        return self.requests // 2

    @property
    def bipartite(self) -> bool:
        return requests_of(self.certificate).sign is not None

    @property
    def optimal_matching(self) -> list[tuple[int, int]] | None:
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

    def to_networkx(self) -> "nx.Graph":
        """The certificate's graph, where the edges of a proven optimum have `optimal=True`."""
        graph = self.certificate.to_networkx()
        for u, v in self.optimal_matching or ():
            graph.add_edge(u, v, **{"marked": False, "matched": False, **graph[u].get(v, {})})
            graph[u][v]["optimal"] = True
        return graph

    def __repr__(self) -> str:
        return summary.as_text(self, record_of(self.certificate))

    def _repr_html_(self) -> str:
        return summary.as_html(self, record_of(self.certificate))


def report_tables(report: Report) -> tuple[list[Any], list[Any]]:
    """The rows of values, with the verdict last, and the rows of claims."""
    values = summary.value_rows(report, record_of(report.certificate))
    return [*values, ("verdict", summary.headline(report))], summary.claim_rows(report)
