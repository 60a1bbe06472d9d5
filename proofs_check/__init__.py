"""An exact, independent checker for certificates of runs, and for proofs about all instances.

It imports nothing from `mpmd_lp`, and recomputes every distance, surplus and sum. Only the
names in `__all__` are public.

- `trusted/` is all that a verdict rests on. A referee starts at `judging.py` there.
- `reference.py` is a second, plain checker of certificates, in one file.
- `api/` has `check` and the public classes. To follow a call, start at `checking.py` there.
- `solvers/` proposes solutions of the LPs, and `display/` words the reports.
- `toolkit.py` and `proof_language.py` list what else `mpmd_lp` may use.
"""

from .api.certificate import Certificate
from .api.checking import check
from .api.game_proof import GameReport
from .api.lp_models import LinearProgram, linear_program
from .api.lp_solutions import LPSolution
from .api.proof import Proof
from .api.proof_report import ProofReport
from .api.report import Report
from .display.rows import DualSet, Match
from .trusted.base.errors import CertificateError, InputError, LimitError, MetricError
from .trusted.base.progress import show_progress
from .trusted.claims.verdict import Verdict, Witness
from .trusted.findings import Cost
from .trusted.judging import CLAIMS
from .trusted.lp.value import LPValue

__all__ = [
    "CLAIMS",
    "Certificate",
    "CertificateError",
    "Cost",
    "DualSet",
    "GameReport",
    "InputError",
    "LPSolution",
    "LPValue",
    "LimitError",
    "LinearProgram",
    "Match",
    "MetricError",
    "Proof",
    "ProofReport",
    "Report",
    "Verdict",
    "Witness",
    "check",
    "linear_program",
    "show_progress",
]
