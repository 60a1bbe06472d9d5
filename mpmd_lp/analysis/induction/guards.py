"""Single calls of a state algorithm's methods, each through the door (`inspection/door.py`).

A proof calls each method once for each mode, where a run calls it once for each event. The two
agree only if no call draws on chance, leaves anything behind, or reads the run's past. So each call
is checked for all three.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, Generic, NamedTuple, TypeVar

from ...algorithms.own_points import apart_from_its_runs
from ...algorithms.states import StateAlgorithm
from ...errors import NotLinearError, UnfitError
from ...inspection.door import Door, undone_if_refused
from ...inspection.fingerprints import fingerprint
from ...inspection.identities import Identities
from ...inspection.observing import Instructions, Recording
from ...inspection.user_code import FAILURES, raised_at, where
from ...inspection.watchdog import count_a_run, watched
from ...online.interface import Past, name_of
from .shapes import StateShape

Answer = TypeVar("Answer")


class CallOutcome(NamedTuple, Generic[Answer]):
    """What a call returned or raised, and the steps that it took through the user's bytecode."""

    answer: Answer | BaseException
    steps: Instructions


class _NoPast(Past):
    """Stands for `self.past`. It raises at any use, and notes that, since code may catch it."""

    def __init__(self) -> None:
        pass

    def __getattribute__(self, name: str) -> Any:
        if name.startswith("__"):  # Python's own, which a fingerprint needs
            return object.__getattribute__(self, name)
        error = UnfitError("a method reads self.past")
        vars(self)["was_read"] = error
        raise error


class CallGuard:
    """Makes the calls of one algorithm. Get one from `guarding`."""

    def __init__(self, algorithm: StateAlgorithm) -> None:
        self.algorithm = algorithm
        self._door = Door(fingerprint(algorithm))
        self._door.require_visible()
        self.is_users = self._door.is_users  # a built-in algorithm is trusted, and runs unguarded
        self.identities = Identities(self._door.code)
        self.tests_types = self._door.code.tests_types

    def call(
        self, method: str, shape: StateShape, ask: Callable[[], Answer]
    ) -> CallOutcome[Answer]:
        """`ask` calls that method, on a state of this shape."""
        if not self.is_users:
            return self._outcome_of(ask)
        # The shape holds the very objects that are the state's values, so a change in one shows.
        look = shape.look
        try:
            outcome = self._door.without_chance(lambda: self._outcome_of(ask))
        finally:
            self._require_no_look_at_the_past()
        changed = self._door.kept_state(fingerprint(self.algorithm))
        if changed is not None or shape.look != look:
            name = changed or "state"
            raise UnfitError(
                f"{self._door.use_of(name)}: {method} changes `{name}`, or keeps something in its "
                "cache. The methods are called once for each mode, so they must change nothing. "
                "Keep what the algorithm remembers in the state that it returns, and take off a "
                "cache that holds more than constants"
            )
        return outcome

    def _outcome_of(self, ask: Callable[[], Answer]) -> CallOutcome[Answer]:
        count_a_run()
        self._door.code.empty_caches()
        steps = Instructions()
        recording = Recording(steps, self._door.code) if self.is_users else nullcontext()
        try:
            with self._door.calling(), recording:
                return CallOutcome(ask(), steps)
        except (NotLinearError, UnfitError):  # these refuse the code, and are not its own
            raise
        except FAILURES as error:
            return CallOutcome(error, steps)

    def _require_no_look_at_the_past(self) -> None:
        error = vars(self.algorithm.past).get("was_read")
        if error is not None:
            raise UnfitError(
                f"{where(raised_at(error))}: a state algorithm may not read self.past in a proof "
                "for every m. Keep what it needs to know in its state"
            )


@contextmanager
def guarding(algorithm: StateAlgorithm) -> Iterator[CallGuard]:
    """A guard, under a watch for hangs. It leaves no unknown number in the user's objects.

    The algorithm must have been through `prepare`, which sets up its cached properties.
    """
    with apart_from_its_runs(algorithm), undone_if_refused(algorithm), watched(name_of(algorithm)):
        algorithm.past = _NoPast()
        try:
            yield CallGuard(algorithm)
        finally:
            del algorithm.past
            fingerprint(algorithm).empty_caches()
