"""`prove`: decide a statement for all instances of one size."""

import inspect
import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np

from proofs_check import LimitError, Proof
from proofs_check.toolkit import (
    Case,
    FilePath,
    Form,
    Row,
    negated,
    note_lines,
    printable,
    progress_by_default,
    scope,
    trees,
)

from ..algorithms.greedy_dual import MoatRules, rules_of
from ..algorithms.registry import AlgorithmLike, resolve
from ..instances.sketches import Sketch, random_sketch
from ..parallel.tasks import Pool
from ..provers import forests, totals
from ..provers.exact_ratios import TRACE_UP_TO
from ..provers.forests import Question, Scope, scope_of
from ..study.contender import Contender, matches_of
from ..study.statements import Judgement, Statement, require_statement
from ..symbolic.branching import Explorer, line
from ..symbolic.claims import claims_of, failing
from ..symbolic.linear import FLOATS
from ..symbolic.stand_ins import TracedRun
from .refuting import Counterexample, Tester

SPOT_CHECKS = 100


@dataclass(frozen=True, repr=False)
class Lemma:
    """A statement, decided. It is true as a value only if it is `proved`.

    Very rarely there is neither a proof nor a `counterexample`: the statement then fails only
    under a tie order, or an optimal matching, that a fresh run does not choose.
    """

    proof: Proof | None
    counterexample: Counterexample | None
    notes: tuple[str, ...]
    _about: str

    @property
    def proved(self) -> bool:
        return self.proof is not None

    def __bool__(self) -> bool:
        return self.proved

    @printable
    def __repr__(self) -> str:
        notes = [text for note in self.notes for text in note_lines(note)]
        if self.counterexample:
            return "\n".join([f"REFUTED for {self._about}", *notes, repr(self.counterexample)])
        return "\n".join([f"{'PROVED' if self.proved else 'UNDECIDED'} for {self._about}", *notes])


@dataclass
class _Asking(Question):
    tester: Tester | None = None

    def compute(self, case: Case, explorer: Explorer) -> tuple[list[trees.Match], list[Form]]:
        assert self.tester is not None
        clock, forms, choice, choices = self.contender.traced_run(case, explorer), [], 0, 1
        while choice < choices:
            forms += claims_of(
                self.tester.statement, run := TracedRun(case, clock, explorer, choice), explorer
            )
            choice, choices = choice + 1, run.choices
        return matches_of(clock, explorer), forms

    def afresh(self, sketch: Sketch) -> Any:
        assert self.tester is not None
        return self.tester(sketch)

    def settle(
        self, case: Case, explorer: Explorer, matches: list[trees.Match], forms: list[Form]
    ) -> bool:
        for form in forms:
            multipliers = explorer.region.ray(negated(form)).multipliers
            explorer.lines += [line("claim", form), line("empty", multipliers)]
            if not multipliers:
                self.findings["doubt"] = True
                point = explorer.region.interior(Row(negated(form), strict=True)).point
                assert self.tester is not None
                if sketch := failing(self.tester, Sketch.at(case, point or ())):
                    self.findings["counterexample"] = sketch.to_json()
                    return False
        explorer.lines.append("end")
        return True


def prove(
    statement: Statement,
    pairs: int = 2,
    *,
    algorithm: AlgorithmLike = "greedy-dual",
    bipartite: bool = False,
    two_points: bool = False,
    line: bool = False,
    proof: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    journal: FilePath | None = None,
) -> Lemma:
    """Prove a statement for every instance of m pairs, or find a small counterexample.

    Parameters
    ----------
    statement
        A function of a run, as for `refute` and `sweep`. It may add, compare and take constant
        multiples of the run's values.
    pairs
        1 or 2. For Greedy Dual also 3, if the statement uses only `total`, `cost`, `dual`,
        `optimum` and the ratios; that takes minutes, and covers every tie order.
    proof
        Where to save the proof, if there is one. The other arguments are as for `worst_case`.

    Examples
    --------
    >>> prove(lambda run: run.total <= 2 * run.optimum, pairs=1).proved
    True
    """
    size, pool = scope_of(pairs, bipartite, two_points, line), Pool(workers, scheduler, journal)
    tester = Tester(require_statement(statement), contender := Contender(algorithm))
    by_orders = (
        size.pairs == 3 and size.space == "any" and rules_of(resolve(algorithm)) == MoatRules()
    )
    if size.pairs > TRACE_UP_TO and not by_orders:
        raise LimitError(
            f"prove decides up to {TRACE_UP_TO} pairs, and 3 for Greedy Dual's totals in any "
            "metric. At other sizes, refute searches for a counterexample"
        )
    contender.require_repeatable(size.pairs, size.bipartite, size.space)
    with progress_by_default():
        decide = totals.decide if by_orders else _decide
        found, sketch, notes = decide(tester, size, pool, _text(statement))
        samples = _samples(tester, size) if found else []
        if samples and not any(outcome.asserted for _, outcome in samples):
            notes = [*notes, f"it asserted nothing on {len(samples)} sample instances"]
        if FLOATS not in notes and (false := [x for x, outcome in samples if not outcome.holds]):
            found, sketch = None, false[0]  # it acts otherwise on plain numbers, and those count
        counterexample = tester.counterexample(sketch, [size.pairs], size.space) if sketch else None
    if found and proof is not None:
        found.save(proof)
    if not found and not counterexample:
        notes = [
            *notes,
            "it fails only under ties, an optimal matching or exact decimals that a fresh run does "
            "not use",
        ]
    about = scope(contender.name, size.pairs, size.bipartite, size.space)
    return Lemma(found, counterexample, tuple(notes), about)


def _decide(
    tester: Tester, size: Scope, pool: Pool, text: str
) -> tuple[Proof | None, Sketch | None, list[str]]:
    contender = tester.contender
    job = size.job("lemma", algorithm=contender.name)
    forest = forests.grow(_Asking(contender, tester=tester), size, pool, job)
    if doubts := [found for _, found in forest.findings if found]:
        sketches = (
            Sketch.from_json(each["counterexample"]) for each in doubts if "counterexample" in each
        )
        return None, next(sketches, None), forest.remarks
    theorem = size.theorem(
        contender.name, "tree", forest.parts, statement=text, notes=forest.remarks
    )
    return forests.checked(theorem, contender), None, forest.remarks


def _samples(tester: Tester, size: Scope) -> list[tuple[Sketch, Judgement]]:
    draw = np.random.default_rng(0)
    sketches = (
        random_sketch(draw, size.pairs, size.bipartite, size.space) for _ in range(SPOT_CHECKS)
    )
    return [(each, tester(each)) for each in sketches]


def _text(statement: Statement) -> str:
    """Its source, for the reader of the proof file."""
    try:
        return textwrap.dedent(inspect.getsource(statement)).strip()
    except (OSError, TypeError):
        return getattr(statement, "__name__", "a statement")
