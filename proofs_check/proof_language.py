"""The language of proof files, which a prover must speak exactly as the checker does.

Only the parts of `mpmd_lp` that make or recheck proofs may import it. Like `toolkit`, it is not
public.
"""

# isort: off
# Cases: the instances of one size, as cones
from .trusted.proofs.cases import AnyGeometry, Geometry, GivenGeometry, LineGeometry
from .trusted.proofs.cases import TwoPointGeometry, Case, Placement, Signs
from .trusted.proofs.cases import all_cases, count_cases, matchings, triangles

# Linear forms, and the lines of a proof
from .trusted.proofs.forms import Form, Row, contains, negated, value
from .trusted.proofs.lines import Gap, Lines, refutes
from .trusted.proofs.pieces import Total, part_at
from .trusted.proofs.runs import TimedPair

# The methods for one size
from .trusted.proofs import order_bounds, pair_rules, runs, shapes, totals, trees
from .trusted.proofs.order_program import Program
from .trusted.proofs.orders import Order, OrderStep, all_orders
from .trusted.proofs.files import MOST_TRACED_PAIRS, ProofFile
from .trusted.proofs.verifying import Tally, verify
from .api.predictions import Predictions, names_its_runs
from .api.one_size_proof import OneSizeReport

# Every m
from .trusted.proofs import counter_files
from .api.every_m_proof import EveryMReport
from .display.every_m_text import any_metric_text, every_m_scope

# Every m, by induction
from .trusted.proofs import conditions, state_files, state_plays, state_tables, sums
from .trusted.proofs.conditions import Demand, StepKind
from .trusted.proofs.scenes import Scene
from .trusted.proofs.sums import Sum

# Games
from .trusted.proofs import game_files, games
from .display import game_text

# Any format
from .api.proof import StandsForProof
from .api.proof_report import parts_of
