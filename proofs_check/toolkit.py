"""All that `mpmd_lp` takes from this package beyond its public names. `make lint` holds it to that.

These names are not public: they change with `mpmd_lp`. No code for a distance, a load or a
claim may join them for an algorithm's use, since a fault there would hide in its own check.
"""

# isort: off
# Exact numbers
from .trusted.base import limits
from .trusted.base.numbers import Array, Number, Rationals, common_denominator, divide, exact
from .trusted.base.numbers import first, integers, magnitude, positive, quote, ratio, scaled
from .trusted.base.numbers import shifted, whole

# The record: its parts, and the way to them from the public classes
from .trusted.record.parts import ListedDuals, Matches, OptimumProof, Record, Requests, Run, Space
from .trusted.record.shape import require_metric, require_requests
from .api.certificate import HoldsRequests, record_of, requests_of
from .api.checking import FULL_LP_LIMIT, LAMINAR_LP_LIMIT
from .trusted.findings import cost_ratio

# Files
from .trusted.base.budget import budgeted
from .trusted.record.unpacking import FilePath, read_bytes, read_stream
from .api.certificate import naming, requests_from_json
from .api.saving import replacing, requests_json, write_text

# Speed, and solvers
from .trusted.base.kernels import Cells, cells, filled, kernel, prepared
from .trusted.base.partition import nearby_groups
from .trusted.lp.value import SolverError
from .solvers.elimination import Elimination
from .solvers.highs import new_solver, run_solver

# Display. Pictures draw what the checker recomputes, in `Evidence`.
from .trusted.base.progress import track
from .trusted.claims.evidence import Evidence
from .display.rows import DualTable
from .display.spelling import json_text, note_lines, readable
from .display.tables import Table, render, rows_of
from .api.report import report_tables
