"""The least ratio that a state algorithm's potential proves, with the lines that prove it.

The invariant is proven first, since that needs no weights. Then one loop finds the ratio and the
weights: take the best that the counterexamples so far allow, try to prove it, and add what fails.
"""

import random
from collections.abc import Hashable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from proofs_check.proof_language import conditions, state_files, state_tables
from proofs_check.toolkit import track

from .refuting import FalseClaim, PartProver
from .weights import Proposal, WeightRow, best_under, row_from
from .witnesses import TracedWitnesses
from .work import Workload

WEIGHTS_A_COUNTEREXAMPLE = 4  # with many weights, counterexamples are gathered before each LP


class _Stop(Exception):
    """Enough claims have been found false, and the part in hand is given up."""


class Refuted(NamedTuple):
    """No ratio is proven. `claim` fails under this ratio and these weights, which go by name.

    With the `rivals`, it leaves no weights that could do better.
    """

    claim: FalseClaim
    ratio: Fraction
    weights: dict[Hashable, Fraction]
    rivals: Sequence[FalseClaim] = ()


class Inductor:
    """Proves the parts of one algorithm's proof."""

    def __init__(
        self, rules: state_tables.StateRules, traced: TracedWitnesses, workload: Workload
    ) -> None:
        self._rules = rules
        self._traced = traced
        self._workload = workload
        self._count = len(traced.weights.names)
        self.proposal = Proposal(Fraction(1), [Fraction(1)] + [Fraction(0)] * (self._count - 1))
        self._topics = conditions.all_topics(rules)
        self._parts: dict[conditions.Topic, list[str]] = {}

    def run(self) -> state_files.Induction | Refuted:
        refuted = self._prove_the_invariant() or self._prove_the_potential()
        if refuted is not None:
            return refuted
        return state_files.Induction(
            self.proposal.ratio,
            tuple(each.text() for each in self._traced.invariants),
            self._traced.potentials_as_text(self.proposal.weights),
            tuple(tuple(self._parts[topic]) for topic in self._topics),
        )

    @property
    def weights(self) -> dict[Hashable, Fraction]:
        """Those of the present proposal, by name."""
        return dict(zip(self._traced.weights.names, self.proposal.weights))

    def _refuted(self, claim: FalseClaim, rivals: Sequence[FalseClaim] = ()) -> Refuted:
        return Refuted(claim, self.proposal.ratio, self.weights, rivals)

    def _prove_the_invariant(self) -> Refuted | None:
        topics = [topic for topic in self._topics if topic.offline is None]
        false = self._false_claims(topics, enough=1)
        return self._refuted(false[0]) if false else None

    def _prove_the_potential(self) -> Refuted | None:
        topics = [topic for topic in self._topics if topic.offline is not None]
        random.Random(0).shuffle(topics)  # so that the first few tell the work of all
        enough = 1 + self._count // WEIGHTS_A_COUNTEREXAMPLE
        claims: list[FalseClaim] = []
        rows: list[WeightRow] = []
        while false := self._false_claims(topics, enough):
            for claim in false:
                if claim.obligation.payment is None:  # the potential raises an exception
                    return self._refuted(claim)
            claims += false
            rows += map(row_from, false)
            best = best_under(rows, self._count)
            if not isinstance(best, Proposal):
                # The present weights obey all the earlier rows, so the last of these is a new one.
                *rivals, last = (claims[number] for number in best.rows)
                return self._refuted(last, rivals)
            self.proposal = best
            # The next pass starts where this one ended. What it has passed is likely to hold still.
            stop = topics.index(false[-1].topic)
            topics = topics[stop:] + topics[:stop]
        return None

    def _false_claims(self, topics: list[conditions.Topic], enough: int) -> list[FalseClaim]:
        """One pass under the present proposal. If it finds none, all these parts are proven."""
        witnesses = self._traced.under(self.proposal.ratio, self.proposal.weights)
        false: list[FalseClaim] = []

        def on_false(claim: FalseClaim) -> None:
            false.append(claim)
            if len(false) == enough:
                raise _Stop

        since = self._workload.cells
        with suppress(_Stop):
            for done, topic in enumerate(track(topics, "proving"), 1):
                self._workload.keep_on_course(since, done / len(topics))
                prover = PartProver(topic, self._workload, on_false)
                conditions.Conditions(self._rules, witnesses, topic, prover).require_all()
                self._parts[topic] = prover.lines
        return false
