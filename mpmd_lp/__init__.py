"""Online min-cost perfect matching with delays: run Greedy Dual, and certify its proof exactly.

>>> import mpmd_lp as mp
>>> mp.certify(mp.random_instance(pairs=6, seed=1)).certified
True

Only the names in `__all__` are public, here and in `mpmd_lp.plots` and `mpmd_lp.testing`.
"""

from proofs_check import (
    CLAIMS,
    Certificate,
    CertificateError,
    InputError,
    LimitError,
    Match,
    MetricError,
    Report,
    check,
    linear_program,
    show_progress,
)

from . import plots, testing
from .algorithms.greedy_dual import GreedyDual, MoatGrowth
from .algorithms.registry import ALGORITHMS
from .algorithms.rules import Budget, Hemisphere, PairRule
from .algorithms.running import run
from .certification import certify
from .errors import AlgorithmError, InstanceError, MissingExtraError, OnlineError
from .experiments.adversary import ring_adversary
from .experiments.comparison import Comparison, compare
from .experiments.conjectures import ConjectureError, Counterexample, at_most, equal, refute
from .experiments.reproduction import reproduce
from .experiments.sweeps import summarize, sweep, sweep_instance
from .exports.latex import to_latex
from .exports.writing import export
from .extremal.worst_cases import WorstCase, worst_case, worst_instance
from .files.reading import read_instance
from .instances.families import chain_instance, tight_instance
from .instances.generators import GENERATORS, random_instance
from .instances.instance import Instance
from .online.interface import OnlineAlgorithm, Past
from .session import Session

__all__ = [
    "ALGORITHMS",
    "CLAIMS",
    "GENERATORS",
    "AlgorithmError",
    "Budget",
    "Certificate",
    "CertificateError",
    "Comparison",
    "ConjectureError",
    "Counterexample",
    "GreedyDual",
    "Hemisphere",
    "InputError",
    "Instance",
    "InstanceError",
    "LimitError",
    "Match",
    "MetricError",
    "MissingExtraError",
    "MoatGrowth",
    "OnlineAlgorithm",
    "OnlineError",
    "PairRule",
    "Past",
    "Report",
    "Session",
    "WorstCase",
    "at_most",
    "certify",
    "chain_instance",
    "check",
    "compare",
    "equal",
    "export",
    "linear_program",
    "plots",
    "random_instance",
    "read_instance",
    "refute",
    "reproduce",
    "ring_adversary",
    "run",
    "show_progress",
    "summarize",
    "sweep",
    "sweep_instance",
    "testing",
    "tight_instance",
    "to_latex",
    "worst_case",
    "worst_instance",
]
