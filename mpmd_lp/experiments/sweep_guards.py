"""A sweep's runs of a user's algorithm, at the door.

Each row is a real run that the checker has judged, so it is true even of a random algorithm. The
sweep then says that its rows are single draws. But a row that comes out otherwise because of the
rows before it is not the algorithm's run on that instance, and is refused.

Watching each run would slow every sweep down. So the state of the code is compared before and after
a task, and its rows are run again at the door only if something has moved.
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
    """Made before one task's runs of a deterministic algorithm of the user's."""

    def __init__(self, runner: Runner, bipartite: bool) -> None:
        self._runner = runner
        self._bipartite = bipartite
        self._door = Door(runner.fingerprint(bipartite, as_it_is=True))
        self._generators = self._door.generators()
        self._state = state_of(runner.algorithm)

    def note_on(self, runs: Sequence[tuple[Instance, Certificate]]) -> str | None:
        """After the task: why its rows might not come out the same again, if they might not."""
        name = self._runner.name
        try:
            kept_state = self._kept_state()
            may_be_random = self._door.may_have_drawn_since(self._generators)
            if kept_state or may_be_random or self._door.doubtful_cache():
                self._require_same_when_fresh(runs, kept_state)
        except RandomCodeError:
            return f"{name} draws on chance, so each row is one draw, and may not recur"
        if kept_state is None:
            return None
        return f"a row of {name} may depend on the rows before it. {kept_state}"

    def _kept_state(self) -> StateError | None:
        try:
            self._door.require_same_start(self._runner.fingerprint(self._bipartite, as_it_is=True))
        except StateError as error:
            return error
        return None

    def _require_same_when_fresh(
        self, runs: Sequence[tuple[Instance, Certificate]], kept_state: StateError | None
    ) -> None:
        """Whatever the code has collected in the task, such as a tally, is left as it was."""
        algorithm = self._runner.algorithm
        collected = state_of(algorithm)
        door = Door(fingerprint(algorithm))
        differing = 0
        try:
            for instance, made in runs:  # all of them, since chance in any explains a difference
                self._state.restore()
                again = door.call(partial(run, instance, algorithm))
                differing += list(again.matches) != list(made.matches)
        finally:
            collected.restore()
        if differing:
            self._state.restore()
            advice = kept_state or "Reset it in start(), and call cache_clear() there for a cache"
            raise UnfitError(
                f"{self._runner.name} keeps something from one run to the next, and "
                f"{differing} row(s) differ from a fresh run. {advice}"
            )
