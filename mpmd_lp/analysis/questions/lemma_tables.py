"""Several statements, decided together: which of the paper's lemmas survive an algorithm.

The rows share their tracing. All that are still open are proven as one statement. If that fails,
the rows that its counterexample refutes leave, and the rest are tried again. A few plain runs come
first, and settle most rows that are false.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from proofs_check import InputError, Proof
from proofs_check.toolkit import note_lines, printable, quote, render

from ...algorithms.registry import resolve
from ...errors import AbsentError, NotLinearError
from ...inspection.watchdog import watched
from ...instances.small_instances import SmallInstance
from ...study.named_claims import AllOf, NamedClaim, text_of
from ...study.posing import Question, pose_in
from ...study.statements import ConjectureError, Statement, judged
from ..provers.work import Resources
from ..symbolic.tracer import VACUOUS
from .headings import HeadedTable, Heading
from .lemmas import Lemma, decide
from .refuting import sample_of, shrunk

PLAIN_RUNS_FIRST = 100
RowAnswer = Lemma | InputError  # the error with which a statement was refused
# What one statement can be refused with, while the others still get their answers.
_REFUSALS = AbsentError, NotLinearError, ConjectureError


class _TableRow(NamedTuple):
    lemma: str
    paper: str | None
    outcome: str
    why: str | None
    counterexample: str | None  # as Python


class Lemmas(HeadedTable):
    """What `prove` returns for several statements: a row for each.

    A row's outcome is "proved", "refuted" or "does not apply"; seldom "undecided", as for a
    `Lemma`; or "refused", if the code cannot be traced. `table[name]` is that row's `Lemma`, or
    raises the error with which it was refused. The table is true as a value only if every row is
    proved.

    It prints, shows in Jupyter, and goes into `to_latex`.

    Attributes
    ----------
    outcomes
        A dict from each name to its outcome.
    proof
        The one `Proof` of all the rows that are proved, or None.
    notes
        What to know before you cite it.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> table = mp.prove(["dual-feasible", "waiting-equals-dual"], 1, mp.MoatGrowth(rate="1/2"))
    >>> table.outcomes
    {'dual-feasible': 'proved', 'waiting-equals-dual': 'refuted'}
    """

    columns = _TableRow._fields

    def __init__(
        self,
        heading: Heading,
        statements: Mapping[str, Statement],
        rows: Mapping[str, RowAnswer],
    ) -> None:
        self._heading = heading
        self._statements = dict(statements)
        self._by_name = {name: rows[name] for name in statements}
        self.outcomes = {name: _outcome(row) for name, row in self._by_name.items()}
        self.proof: Proof | None = next((each.proof for each in self._lemmas() if each), None)
        self.notes = tuple(dict.fromkeys(note for each in self._lemmas() for note in each.notes))

    def _lemmas(self) -> list[Lemma]:
        return [row for row in self._by_name.values() if isinstance(row, Lemma)]

    def __getitem__(self, name: str) -> Lemma:
        if name not in self._by_name:
            raise KeyError(f"{quote(name)} is none of {', '.join(self._by_name)}")
        row = self._by_name[name]
        if isinstance(row, InputError):
            raise row
        return row

    def __contains__(self, name: object) -> bool:
        return name in self._by_name

    __iter__ = None  # or else Python would ask for table[0]; `outcomes` has the names

    @property
    def proved(self) -> bool:
        """Whether every row is proved."""
        return set(self.outcomes.values()) == {"proved"}

    def __bool__(self) -> bool:
        return self.proved

    def __len__(self) -> int:
        return len(self._by_name)

    def _row(self, position: int) -> _TableRow:
        name, row = list(self._by_name.items())[position]
        statement = self._statements[name]
        claim = statement if isinstance(statement, NamedClaim) else None
        why = code = None
        if isinstance(row, InputError):
            why = str(row)
        elif (found := row.counterexample) is not None:
            sides = None if found.sides is None else f"{found.sides} is false"
            why = ", but ".join(filter(None, (found.assertion, sides)))
            code = sample_of(found).code()
        elif row.proved and claim is not None:
            why = claim.words
        paper = None if claim is None else claim.paper
        return _TableRow(name, paper, self.outcomes[name], why, code)

    def _remarks(self) -> list[str]:
        return [self._heading.text, *self._heading.lines_on_the_points]

    def _caveats(self) -> tuple[str, ...]:
        return self.notes

    @printable
    def __repr__(self) -> str:
        """The reasons and the counterexamples are too long for a terminal's columns."""
        rows = list(map(self._row, range(len(self))))
        short = [(*row[:3], row.why if row.outcome == "proved" else "") for row in rows]
        lines = [*self._remarks(), "", render((*self.columns[:3], "what"), short)]
        lines += [line for note in self.notes for line in note_lines(note)]
        unanswered = [row for row in rows if isinstance(self._by_name[row.lemma], InputError)]
        for why in dict.fromkeys(row.why for row in unanswered):
            names = ", ".join(row.lemma for row in unanswered if row.why == why)
            lines += ["", f"{names}:", f"  {why}"]
        for row in rows:
            if row.counterexample is not None:
                lines += ["", f"{row.lemma} is refuted by {row.counterexample}:", f"  {row.why}"]
        return "\n".join(lines)


def subject_of(table: Lemmas) -> Heading:
    return table._heading  # noqa: SLF001


def _outcome(row: RowAnswer) -> str:
    if isinstance(row, InputError):
        return "does not apply" if isinstance(row, AbsentError) else "refused"
    return "proved" if row.proved else "refuted" if row.counterexample else "undecided"


def decide_together(
    statements: Mapping[str, Statement], question: Question, resources: Resources
) -> Lemmas:
    """Decide each statement. `question` has the algorithm and the scope, and no statement."""
    work = _Deciding(statements, question, resources)
    work.leave_out_the_inapplicable()
    random = np.random.default_rng(0)
    for _ in range(PLAIN_RUNS_FIRST):
        work.settle_on(question.scope.random_sample(random))
    work.prove_the_rest()
    return Lemmas(work.heading, statements, work.rows)


class _Deciding:
    """The rows that are settled so far, and the ways to settle more."""

    def __init__(
        self, statements: Mapping[str, Statement], question: Question, resources: Resources
    ) -> None:
        if question.studied.unprovable is not None:
            raise question.studied.unprovable
        self._statements = statements
        self._algorithm = question.studied.with_fresh_runs()
        self._scope = question.scope
        self._resources = resources
        self.heading = Heading(question.studied.runner.title, question.scope)
        self._has_asserted: set[str] = set()  # the rows that did on some plain run
        self.rows: dict[str, RowAnswer] = {}

    def _open(self) -> list[str]:
        return [name for name in self._statements if name not in self.rows]

    def leave_out_the_inapplicable(self) -> None:
        algorithm = resolve(self._algorithm.runner.algorithm)
        for name, statement in self._statements.items():
            if isinstance(statement, NamedClaim):
                reason = statement.why_inapplicable(algorithm, self._scope.space.delay)
                if reason is not None:
                    self.rows[name] = AbsentError(reason)

    def settle_on(self, sample: SmallInstance) -> None:
        """Run the algorithm on this instance, and settle each open row that fails or is refused."""
        if not self._open():
            return
        with watched(self._algorithm.runner.name):
            report = self._algorithm.report(sample)
        for name in self._open():
            try:
                with watched(name):
                    found = judged(self._statements[name], report)
                if found.asserted:
                    self._has_asserted.add(name)
                if not found.holds:
                    self.rows[name] = self._refuted(self._statements[name], sample)
            except _REFUSALS as error:
                self.rows[name] = error

    def _refuted(self, statement: Statement, sample: SmallInstance) -> Lemma:
        scope = self._scope
        found = shrunk(
            replace(self._algorithm, statement=statement), sample, [scope.pairs], scope.space
        )
        return Lemma(None, found, scope.space.notes, self.heading, text_of(statement))

    def prove_the_rest(self) -> None:
        while names := self._open():
            outcome = self._decided(names)
            if isinstance(outcome, Lemma) and outcome.proved:
                for name in names:
                    self.rows[name] = self._as_row(name, outcome)
                return
            if isinstance(outcome, Lemma) and outcome.counterexample:
                self.settle_on(sample_of(outcome.counterexample))
            if self._open() == names:
                self._settle_the_culprit(names, outcome)

    def _as_row(self, name: str, together: Lemma) -> Lemma:
        """One of the rows that are proved together. The others hide it if it asserts nothing."""
        notes = [note for note in together.notes if note != VACUOUS]
        if name not in self._has_asserted:
            alone = self._decided([name])
            if isinstance(alone, Lemma) and VACUOUS in alone.notes:
                notes.append(f"{name}: {VACUOUS}")
        return replace(together, notes=tuple(notes), _statement=text_of(self._statements[name]))

    def _settle_the_culprit(self, names: list[str], outcome: RowAnswer) -> None:
        """These are not proved together, and no run shows which is why. Find one by halving."""
        while len(names) > 1:
            first, second = names[: len(names) // 2], names[len(names) // 2 :]
            found = self._decided(first)
            is_proved = isinstance(found, Lemma) and found.proved
            names, outcome = (second, self._decided(second)) if is_proved else (first, found)
        if isinstance(outcome, Lemma) and outcome.proved:  # its proof would not be the table's
            outcome = NotLinearError("it is proved alone, but cannot be traced with the others")
        self.rows[names[0]] = outcome

    def _decided(self, names: list[str]) -> RowAnswer:
        together = AllOf(tuple(self._statements[name] for name in names))
        try:
            studied, scope = pose_in(self._scope, self._algorithm.runner.algorithm, together)
            return decide(studied, scope, self._resources)
        except _REFUSALS as error:
            return error
