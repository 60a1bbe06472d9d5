"""Online min-cost perfect matching with delays: certify a run, prove a lemma, find a worst case.

Only the names in `__all__` are public, here and in `mpmd_lp.plots` and `mpmd_lp.testing`.

Examples
--------
>>> import mpmd_lp as mp
>>> mp.certify(mp.random_instance(pairs=6, seed=1)).certified
True
"""

from proofs_check import (
    CLAIMS,
    Certificate,
    CertificateError,
    DualSet,
    GameReport,
    InputError,
    LimitError,
    LinearProgram,
    LPSolution,
    LPValue,
    Match,
    MetricError,
    Proof,
    ProofReport,
    Report,
    linear_program,
    show_progress,
)

from . import plots, testing
from .algorithms.counter_rules import TreeCounters, TwoSources
from .algorithms.counter_tables import Step
from .algorithms.counters import CounterAlgorithm
from .algorithms.greedy_dual import GreedyDual, MoatGrowth
from .algorithms.mixtures import Mixture
from .algorithms.primal_dual import PrimalDual
from .algorithms.registry import ALGORITHMS
from .algorithms.rules import Budget, Hemisphere, PairRule
from .algorithms.running import run
from .algorithms.states import StateAlgorithm
from .algorithms.vrm import VRM
from .algorithms.work_function import WorkFunction
from .analysis.questions.best_ratios import Game, best_ratio
from .analysis.questions.checking import check
from .analysis.questions.lemma_tables import Lemmas
from .analysis.questions.lemmas import Lemma
from .analysis.questions.proving import prove
from .analysis.questions.refuting import Counterexample, Trial, refute, stress
from .analysis.questions.results import WorstCase
from .analysis.questions.same_order import worst_instance
from .analysis.questions.tabulating import WorstCases, worst_cases
from .analysis.questions.tuning import Tuning, tune
from .analysis.questions.worst_cases import worst_case
from .certification import certify
from .errors import (
    AlgorithmError,
    InstanceError,
    MissingExtraError,
    NotLinearError,
    OnlineError,
    RandomCodeError,
)
from .experiments.adversary import ring_adversary
from .experiments.comparison import Comparison, compare
from .experiments.reproduction import reproduce
from .experiments.summaries import summarize
from .experiments.sweep_instances import sweep_instance
from .experiments.sweeps import sweep
from .exports.latex import to_latex
from .exports.writing import export
from .files.reading import read_instance
from .inspection.sides import at_most, equal
from .instances.any_metric import AnyMetric
from .instances.families import chain_instance, nested_instance, tight_instance
from .instances.generators import GENERATORS, random_instance
from .instances.instance import Instance
from .online.delay import Delay
from .online.extremes import greatest, least
from .online.interface import OnlineAlgorithm, Past
from .session import Session
from .study.statements import ConjectureError

__all__ = [
    "ALGORITHMS",
    "CLAIMS",
    "GENERATORS",
    "VRM",
    "AlgorithmError",
    "AnyMetric",
    "Budget",
    "Certificate",
    "CertificateError",
    "Comparison",
    "ConjectureError",
    "CounterAlgorithm",
    "Counterexample",
    "Delay",
    "DualSet",
    "Game",
    "GameReport",
    "GreedyDual",
    "Hemisphere",
    "InputError",
    "Instance",
    "InstanceError",
    "LPSolution",
    "LPValue",
    "Lemma",
    "Lemmas",
    "LimitError",
    "LinearProgram",
    "Match",
    "MetricError",
    "MissingExtraError",
    "Mixture",
    "MoatGrowth",
    "NotLinearError",
    "OnlineAlgorithm",
    "OnlineError",
    "PairRule",
    "Past",
    "PrimalDual",
    "Proof",
    "ProofReport",
    "RandomCodeError",
    "Report",
    "Session",
    "StateAlgorithm",
    "Step",
    "TreeCounters",
    "Trial",
    "Tuning",
    "TwoSources",
    "WorkFunction",
    "WorstCase",
    "WorstCases",
    "at_most",
    "best_ratio",
    "certify",
    "chain_instance",
    "check",
    "compare",
    "equal",
    "export",
    "greatest",
    "least",
    "linear_program",
    "nested_instance",
    "plots",
    "prove",
    "random_instance",
    "read_instance",
    "refute",
    "reproduce",
    "ring_adversary",
    "run",
    "show_progress",
    "stress",
    "summarize",
    "sweep",
    "sweep_instance",
    "testing",
    "tight_instance",
    "to_latex",
    "tune",
    "worst_case",
    "worst_cases",
    "worst_instance",
]
