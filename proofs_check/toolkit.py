"""What `mpmd_lp` takes from this package beyond its public names and `proof_language`.

These names are not public: they change with `mpmd_lp`. No code for a distance, a load or a
claim may join them for an algorithm's use, since a fault there would hide in its own check.
"""

# isort: off
# Exact numbers
from .trusted.base import limits
from .trusted.base.numbers import Array, Number, Rationals, common_denominator, divide, exact
from .trusted.base.numbers import first, integers, magnitude, positive, quote, ratio, scaled
from .trusted.base.numbers import readable, shifted, whole

# The record: its parts, and the way to them from the public classes
from .trusted.record.parts import (
    ListedDuals,
    Matches,
    OptimumProof,
    Record,
    Requests,
    Run,
    StoredDelay,
    StoredSpace,
)
from .trusted.record.shape import require_metric, require_requests
from .api.certificate import HoldsRequests, record_of, requests_of
from .api.checking import FULL_LP_LIMIT, LAMINAR_LP_LIMIT, either_from_json
from .trusted.claims.cost import best_depth, worst_ratio
from .trusted.judging import ANY_ALGORITHM, PAPER_NUMBERS
from .trusted.batches import Part, judge_parts
from .trusted.findings import cost_ratio

# Files
from .trusted.base.budget import budgeted, foresee, grant
from .trusted.record.unpacking import FilePath, read_bytes, read_stream
from .api.certificate import as_certificate, naming, requests_from_json
from .api.proof_formats import names_a_proof
from .api.snapping import ABOUT_FLOATS, propose_runs_with
from .api.saving import Destination, is_a_stream, scratch_beside, target_of
from .api.saving import replacing, requests_json, write_from, write_text

# Speed, and solvers
from .trusted.base.kernels import Cells, apart, can_compile, cells, filled, kernel, pays, prepared
from .trusted.base.partition import nearby_groups
from .trusted.lp.value import SolverError
from .solvers.elimination import Elimination
from .solvers.highs import InfeasibleError, Solver, new_solver, require_accepted, run_solver

# Display. Pictures draw what the checker recomputes, in `Evidence`.
from .trusted.base.progress import announce, progress_by_default, track
from .trusted.claims.evidence import Evidence
from .trusted.edges.marked_paths import Pair, path_between
from .display.nesting import laminar_parents, support_of
from .display.run_views import CertificateViews, RunViews
from .display.rows import UNEVEN_GROWTH, DualTable, MatchTable
from .display.spelling import (
    delay_json,
    delay_text,
    exact_text,
    printable,
    spell_out_errors,
    json_text,
    note_lines,
    one_line,
    scope_text,
)
from .display.tables import Table, cell_text, for_people, remarks_of, render, rows_of
from .api.report import make_instances_with, report_tables
