"""What `mpmd_lp` takes from this package beyond its public names and `proof_language`.

These names are not public: they change with `mpmd_lp`. No code for a distance, a load or a
claim may join them for an algorithm's use, since a fault there would hide in its own check.
"""

# isort: off
# Exact numbers, one at a time: reading an argument, dividing, and quoting a value in a message
from .trusted.base.numbers import Number, exact, positive, ratio, whole
from .trusted.base.numbers import common_denominator, divide, quote

# Arrays of integers that never wrap
from .trusted.base.numbers import Array, Rationals, first, integers, magnitude, scaled, shifted

# Limits on size, and the budget of work
from .trusted.base import limits
from .trusted.base.budget import budgeted, foresee, grant
from .api.checking import FULL_LP_LIMIT, LAMINAR_LP_LIMIT

# The parts of a record, and what makes them well formed
from .trusted.record.parts import ListedDuals, Matches, OptimumProof, Record, Requests, Run
from .trusted.record.parts import StoredDelay, StoredSpace
from .trusted.base.errors import AsymmetryError, TriangleError
from .trusted.record.shape import require_metric, require_requests

# From a public object to its record
from .api.certificate import HoldsRequests, as_certificate, record_of, requests_of

# The claims, their ratios, and judging many small runs at once
from .trusted.judging import ANY_ALGORITHM, PAPER_NUMBERS
from .trusted.claims.cost import best_depth, worst_ratio
from .trusted.findings import cost_ratio
from .trusted.batches import Part, judge_parts

# What the toolkit lends to the checker, which cannot import it
from .api.report import make_instances_with
from .api.snapping import propose_runs_with

# Reading files
from .trusted.record.unpacking import FilePath, read_bytes, read_stream
from .api.certificate import naming, requests_from_json
from .api.checking import either_from_json
from .api.proof_formats import names_a_proof

# Writing files, whole or not at all
from .api.saving import Destination, is_a_stream, scratch_beside, target_of
from .api.saving import replacing, requests_json, write_from, write_text

# Speed: loops that numba may compile, and groups of nearby points
from .trusted.base.kernels import Cells, apart, can_compile, cells, filled, kernel, pays, prepared
from .trusted.base.partition import nearby_groups

# Solving linear programs and linear systems
from .trusted.lp.value import SolverError
from .solvers.elimination import Elimination
from .solvers.highs import InfeasibleError, Solver, new_solver, require_accepted, run_solver

# Looking into a run. Pictures draw what the checker recomputes, in `Evidence`.
from .trusted.claims.evidence import Evidence
from .trusted.edges.marked_paths import Pair, path_between
from .display.nesting import laminar_parents, support_of
from .display.rows import UNEVEN_GROWTH, DualTable, MatchTable
from .display.run_views import CertificateViews, RunViews

# Numbers, scopes and notes as text
from .trusted.base.numbers import readable
from .display.spelling import delay_json, delay_text, exact_text, json_text, scope_text
from .display.spelling import note_lines, one_line, printable, ratio_predicate, spell_out_errors
from .api.note_tags import ABOUT_FLOATS, WITNESS_FOR

# Tables
from .display.tables import Table, cell_text, for_people, remarks_of, render, rows_of
from .api.report import report_tables

# Progress
from .trusted.base.progress import (
    announce,
    progress_by_default,
    track,
    working,
    as_a_task,
    without_its_task,
)
