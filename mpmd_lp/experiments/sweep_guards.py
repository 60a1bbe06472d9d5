"""Find out whether a sweep's rows of a user's algorithm would come out the same again.

Each row is a real run that the checker has judged, so it is true even of a random algorithm. The
sweep then says that its rows are single draws. But a row that comes out otherwise because of the
rows before it is not the algorithm's run on that instance, and is refused.

Watching each run would slow every sweep down. So the state of the code is compared before and after
a task, and only if something has moved are its rows run again, under the guards of `Door`.
"""

from collections.abc import Sequence
from functools import partial

from proofs_check import Certificate

from ..algorithms.running import run
from ..errors import RandomCodeError, StateError, UnfitError
from ..inspection.door import Door
from ..inspection.fingerprints import fingerprint
from ..inspection.shared_state import state_of
from ..instances.instance import Instance
from ..study.runner import Runner


class TaskGuard:
    """The guard on one task's rows. Make it before the first, and ask it after the last."""

    def __init__(self, runner: Runner, bipartite: bool) -> None:
        self._runner = runner
        guards = runner.by_part(lambda part: _PartGuard(part, bipartite))
        self._guard_of = {id(part): guard for part, guard in zip(runner.parts, guards)}

    def add_row(self, instance: Instance, records: Sequence[Certificate]) -> None:
        """With the record of each part of a mixture, or else the one."""
        for guard, record in zip(self._guard_of.values(), records):
            guard.runs.append((instance, record))

    def verify_rows(self) -> list[str]:
        """Refuse rows that differ from fresh runs. Return notes on why rows might not recur."""
        notes = self._runner.by_part(lambda part: self._guard_of[id(part)].verify())
        return list(filter(None, notes))


class _PartGuard:
    """The same for a deterministic algorithm. A built-in one needs none."""

    def __init__(self, runner: Runner, bipartite: bool) -> None:
        self._runner = runner
        self._bipartite = bipartite
        self.runs: list[tuple[Instance, Certificate]] = []
        if runner.has_own_code:
            self._door = Door(runner.fingerprint(bipartite, as_it_is=True))
            self._first_generators = self._door.generators()
            self._first_state = state_of(runner.algorithm)

    def verify(self) -> str | None:
        if not self._runner.has_own_code:
            return None
        name = self._runner.name
        try:
            complaint = self._complaint_about_state()
            may_be_random = self._door.may_have_drawn_since(self._first_generators)
            if complaint or may_be_random or self._door.doubtful_cache():
                self._require_same_when_fresh(complaint)
        except RandomCodeError:
            return f"{name} draws on chance, so each row is one draw, and may not recur"
        return complaint and f"a row of {name} may depend on the rows before it. {complaint}"

    def _complaint_about_state(self) -> str | None:
        """What a new run would find changed, and what to do about it."""
        try:
            self._door.require_same_start(self._runner.fingerprint(self._bipartite, as_it_is=True))
        except StateError as error:
            return str(error)
        return None

    def _require_same_when_fresh(self, complaint: str | None) -> None:
        """Run each row again from the first state. What the code has collected, it keeps."""
        algorithm = self._runner.algorithm
        collected = state_of(algorithm)
        door = Door(fingerprint(algorithm))
        differing = 0
        try:
            for instance, record in self.runs:  # all, since chance in any explains a difference
                self._first_state.restore()
                again = door.call(partial(run, instance, algorithm))
                differing += _decisions(again) != _decisions(record)
        finally:
            collected.restore()
        if differing:
            self._first_state.restore()
            advice = complaint or "Reset it in start(), and call cache_clear() there for a cache"
            raise UnfitError(
                f"{self._runner.name} keeps something from one run to the next, and {differing} "
                f"row(s) differ from a fresh run. {advice}"
            )


def _decisions(record: Certificate) -> object:
    """All that the algorithm decided: its matches, and its duals."""
    return list(record.matches), [(each.members, each.y) for each in record.duals]
