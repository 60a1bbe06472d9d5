"""Verifies a state algorithm's proof for every m. `conditions.py` says what it must show.

The checker lists the parts, and within each part the claims, so a file can leave out none. For each
claim it adds the opposite as a row, and the file's tree must show the result to be empty. That is a
tree as in `trees.py`, with one more kind of leaf: `below K`, on a branch that puts minimum K below
each of its arguments.
"""

from bisect import bisect_left
from collections.abc import Sequence

from ..base import budget
from ..base.progress import track
from .conditions import Conditions, Obligation, Witnesses, all_topics
from .forms import Row
from .lines import Gap, Lines, require
from .long_numbers import CHECKING
from .scenes import Scene
from .state_files import Induction, StateFile
from .state_plays import verify_state_play
from .state_tables import StateRules, read_quantities
from .sums import form_of
from .trees import tips
from .verifying import Tally

STEPS_A_LINE = 10_000
STEPS_A_MODE = 1_000_000  # to list OPT's sets, and to start on a function for each
STEPS_AN_ENTRY = 150  # of a row that is multiplied
STEPS_A_COMPARISON = 300  # of two rows, and then for each entry:
STEPS_A_COMPARED_ENTRY = 20
BYTES_A_LINE = 1500  # of a function, once it is read: a comparison makes up to three nodes
BYTES_A_NUMBER = 250  # in such a line: a comparison makes up to four rows


def verify_state_proof(file: StateFile) -> Tally:
    """Verify both bounds. A gap is reported in the tally, and not raised."""
    budget.spend(STEPS_A_MODE * len(file.table.modes), CHECKING)
    _reserve_for_functions(file)
    place = "the table"
    try:
        rules = StateRules(file.table)
        place = "the play"
        verify_state_play(rules, file.lower)
        place = "the invariant and the potential"
        witnesses = _read_witnesses(rules, file.upper)
        topics = all_topics(rules)
        require(len(file.upper.parts) == len(topics), f"they need {len(topics)} parts")
        refutations = 0
        for number, topic in enumerate(track(topics, "checking")):
            place = f"part {number}"
            budget.spend(STEPS_A_LINE * len(file.upper.parts[number]), CHECKING)
            lines = _ChargedLines(file.upper.parts[number])
            Conditions(rules, witnesses, topic, _Reader(lines)).require_all()
            lines.require_end()
            refutations += lines.refutations
    except Gap as gap:
        return Tally(f"{place}: {gap}")
    return Tally(None, len(topics), refutations)


def _reserve_for_functions(file: StateFile) -> None:
    """All the functions are held at once, and take far more memory than their text."""
    texts = [file.table.first_state, *file.upper.invariants]
    for mode in file.table.modes:
        texts += [*mode.after_request, mode.after_waiting, mode.time_left, mode.fire]
    for potentials in file.upper.potentials:
        texts += potentials
    sizes = (BYTES_A_LINE + BYTES_A_NUMBER * line.count(" ") for text in texts for line in text)
    budget.reserve(sum(sizes), CHECKING)


def _read_witnesses(rules: StateRules, stated: Induction) -> Witnesses:
    count = len(rules.modes)
    require(len(stated.invariants) == len(stated.potentials) == count, "each mode needs its own")
    invariants = []
    potentials = []
    for number, mode in enumerate(rules.modes):
        width = rules.metric_width + mode.size
        invariants.append(read_quantities(stated.invariants[number], width))
        offline_sets = rules.offline_sets(number)
        functions = [read_quantities(text, width) for text in stated.potentials[number]]
        require(len(functions) == len(offline_sets), "each set of OPT's needs its potential")
        results = (result for function in functions for result in function.results)
        require(all(len(result.values) == 1 for result in results), "a potential is one number")
        potentials.append(dict(zip(offline_sets, functions)))
    return Witnesses(stated.ratio, invariants, potentials)


class _ChargedLines(Lines):
    """The lines of a part. Its rows can be far wider than the flat rate for a line allows for."""

    def require_empty(self, rows: Sequence[Row], multipliers: Sequence[int]) -> None:
        entries = len(multipliers) // 2 * len(rows[0].form)
        budget.spend(STEPS_AN_ENTRY * entries, CHECKING)
        super().require_empty(rows, multipliers)


class _Reader:
    """The checker's `Judge`. It takes all that it is asked from the lines of one part."""

    def __init__(self, lines: Lines) -> None:
        self._lines = lines

    def enters(self, scene: Scene) -> bool:
        word, multipliers = self._lines.take("enter", "empty")
        if word == "empty":
            self._lines.require_empty(scene.full_rows(), multipliers)
        else:
            require(not multipliers, "`enter` takes no numbers")
        return word == "enter"

    def require(self, scene: Scene, obligation: Obligation) -> None:
        opposite = Row(form_of(obligation.excess, scene.width), strict=True)
        try:
            for tip in tips(self._lines, [*scene.full_rows(), opposite], "below"):
                _require_below(scene, tip.numbers, tip.rows[len(scene.rows) :])
        except Gap as gap:
            step = obligation.occurrence.kind.value
            claim = f"where {obligation.demand.value} ({step})"
            raise Gap(f"after line {self._lines.position}, {claim}: {gap}") from None


def _require_below(scene: Scene, numbers: list[int], rows: list[Row]) -> None:
    """Require that the rows put a minimum strictly below each of its arguments, which is false."""
    minima = scene.minima
    require(len(numbers) == 1 and 0 <= numbers[0] < len(minima), "the line names no minimum")
    gaps = minima[numbers[0]].gaps
    comparisons = (len(rows) + len(gaps)) * len(rows).bit_length()
    steps_each = STEPS_A_COMPARISON + STEPS_A_COMPARED_ENTRY * scene.width
    budget.spend(comparisons * steps_each, CHECKING)
    in_order = sorted(rows)  # not a set, since a file could give all its rows one hash
    for gap in gaps:
        needed = Row(scene.widened(gap), strict=True)
        place = bisect_left(in_order, needed)
        require(in_order[place : place + 1] == [needed], "an argument of a minimum is left out")
