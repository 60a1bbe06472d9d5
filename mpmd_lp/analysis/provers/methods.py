"""The methods by which a result can come about, with all that other code must know of each.

A result, and a proof file for one size, hold only the name of their method. Code that words a
result, or holds such a file to a user's code, looks that name up in `METHODS`, and tests no name
itself. Which method answers which question is in `table`.
"""

from collections.abc import Callable
from typing import NamedTuple

from proofs_check.proof_language import ProofFile

from ...algorithms.greedy_dual import is_greedy_dual
from ...study.runner import Runner
from . import rechecking


def _fits_any_algorithm(file: ProofFile, runner: Runner) -> str | None:
    return None


def _unless_greedy_dual(file: ProofFile, runner: Runner) -> str | None:
    algorithm = runner.made()
    if algorithm is not None and is_greedy_dual(algorithm):
        return None
    return f"the proof is about the built-in Greedy Dual, which {runner.name} is not"


def _unless_a_pair_rule(file: ProofFile, runner: Runner) -> str | None:
    if file.pairs <= rechecking.WHOLE_RUNS_UP_TO or runner.is_a_pair_rule:
        return None
    return f"the proof is about a pair rule, which {runner.name} is not"


class Method(NamedTuple):
    """One way to an answer.

    Attributes
    ----------
    name
        As in `WorstCase.method` and in proof files.
    basis
        How the upper bound was shown, in words. `{orders}` and `{programs}` stand for those counts
        of a `WorstCase`.
    rests_on
        The same in one word, for JSON. None if there is no upper bound.
    caveats
        What to know before citing any result of this method.
    unused
        The arguments of `worst_case` that make no difference to it.
    misfit
        Why a proof file of this method cannot be about an algorithm, or None if it can.
    recheck
        Holds this method's proof for one size to code. None if there is no such proof, or it
        describes no code to trace. A proof for every m is held to code by `questions/every_m.py`.
    """

    name: str
    basis: str
    rests_on: str | None = "programs"
    caveats: tuple[str, ...] = ()
    unused: tuple[str, ...] = ("budget", "seed")
    misfit: Callable[[ProofFile, Runner], str | None] = _fits_any_algorithm
    recheck: rechecking.Recheck | None = None


THEOREM = Method(
    "theorem",
    basis="by the theorem of docs/proofs.md",
    rests_on="theorem",
    caveats=("the upper bound rests on a theorem of this project, which has had no peer review",),
    unused=("budget", "seed", "journal", "scheduler"),
)
SHAPES = Method(
    "shapes",
    basis="by programs (shapes: {orders:,}; verified dual solutions: {programs:,})",
    misfit=_unless_greedy_dual,
)
ORDERS = Method(
    "orders",
    basis="by programs (event orders: {orders:,}; verified dual solutions: {programs:,})",
    misfit=_unless_greedy_dual,
    recheck=rechecking.recheck_totals,  # for a lemma; the proof of a ratio has nothing to trace
)
RULE = Method(
    "rule",
    basis="by programs, for every sequence of matches under the rule",
    misfit=_unless_a_pair_rule,
    recheck=rechecking.recheck_rule,
)
TREE = Method(
    "tree",
    basis="by programs, for every path through the algorithm's code",
    recheck=rechecking.recheck_tree,
)
POTENTIAL = Method(
    "potential",
    basis="by a potential",
    unused=("budget", "seed", "journal", "scheduler"),
)
INDUCTION = Method(
    "induction",
    basis="by induction with the potential V, in continuous time and with no additive constant",
    unused=("budget", "seed", "journal", "scheduler"),
)
SEARCH = Method("search", basis="none, since this was a search", rests_on=None, unused=())

METHODS = {
    each.name: each for each in (THEOREM, SHAPES, ORDERS, RULE, TREE, POTENTIAL, INDUCTION, SEARCH)
}
