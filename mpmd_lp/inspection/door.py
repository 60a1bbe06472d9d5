"""The one door to a user's code, and the guards that stand at it.

An answer about code is an answer about a function from instances to matches. Python code is such a
function only if three things hold, and each has its guard here:

1. It draws on no chance: `call`. Draws are heard by a profiler's hook, which is slow. So work that
   is mostly the toolkit's goes in `without_chance`, and turns the hook on only in `calling`.
2. Its state is unchanged where it must be: `require_same_start` between two runs, and `kept_state`
   between two calls of what must be a pure function. Both need `require_visible`.
3. It takes no point's name for a coordinate: `require_names_as_names`.

Tabulation uses a door directly. All that runs whole algorithms uses `study.guarded_runs`, which
has one. The linter lets no other module reach the guards.
"""

import random
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from types import FrameType
from typing import Any, TypeVar

from ..errors import AlgorithmError, RandomCodeError, StateError, UnfitError
from .caches import Caches
from .chance import Chance, NumpysSeeding, numpy_global_state, random_code
from .fingerprints import Fingerprint, fingerprint
from .observing import profiling
from .point_names import Naming as Naming  # for those who show names at the door
from .point_names import misuse_in
from .shared_state import state_of
from .user_code import where

Result = TypeVar("Result")

CACHE_NOTE = "a cache holds more than constants, so this is about runs that start with it empty"
# Modules and names through which code can get at fresh entropy or a clock.
_SOURCES_OF_CHANCE = {"random", "Random", "SystemRandom", "default_rng", "RandomState", "urandom"}
_SOURCES_OF_CHANCE |= {"secrets", "uuid", "uuid4", "time", "datetime", "perf_counter", "monotonic"}
_NUMPYS_OWN = "random"  # the word by which code reaches numpy's global generator


class Door:
    """Guards one piece of code, whose state at first is the fingerprint `code`.

    The toolkit's own algorithms are trusted. Where `code` holds nothing of the user's, no guard
    costs anything.
    """

    def __init__(self, code: Fingerprint) -> None:
        self.code = code
        self.is_users = bool(code.definitions)
        # A seed can bring numpy's generator back to where it was, and so hide a draw before it.
        self._may_seed_numpy = "seed" in code.words and _reaches_numpy(code)
        self._caches = Caches(code)
        self._chance: Chance | None = None  # that of the innermost `without_chance`

    def use_of(self, name: str) -> str:
        """A line of the code that uses this name, for a message."""
        return where(self.code.use_of(name))

    # Chance

    def call(self, work: Callable[[], Result]) -> Result:
        """The result of `work`, which calls the code. It may have to be done twice."""

        def watched_throughout() -> Result:
            with self.calling():
                return work()

        return self.without_chance(watched_throughout)

    def without_chance(self, work: Callable[[], Result]) -> Result:
        """As `call`, but `work` puts each call of the code in a block of `calling` itself."""
        if not self.is_users:
            return work()
        before = self._unheard_generators()
        result = self._listening(work)
        after = self._unheard_generators()
        if after == before and not self._may_seed_numpy:
            return result
        # A generator may have moved. That is no chance if the work seeds it, and then it ends up
        # in the same state each time.
        with NumpysSeeding() as seeding:
            result = self._listening(work)
        for (name, once), (_, twice) in zip(after, self._unheard_generators()):
            if once != twice:
                raise self._running_on(name)
        if seeding.came_first is False:
            raise self._running_on(_NUMPYS_OWN)
        return result

    def calling(self) -> AbstractContextManager[None]:
        """Around a call of the code. Its hook slows all Python down, so keep the block short."""
        if self._chance is None:
            return nullcontext()
        return profiling(self._on_event if self._caches else self._chance.on_event)

    def _on_event(self, frame: FrameType, event: str, argument: Any) -> None:
        assert self._chance is not None
        self._chance.on_event(frame, event, argument)
        self._caches.on_event(frame, event, argument)

    def _listening(self, work: Callable[[], Result]) -> Result:
        with self._new_chance() as chance:
            try:
                result = work()
            except AlgorithmError:
                chance.require_none()  # a draw is the better explanation of any fault
                raise
        chance.require_none()
        return result

    @contextmanager
    def _new_chance(self) -> Iterator[Chance]:
        outer = self._chance
        self._chance = Chance()
        try:
            yield self._chance
        finally:
            self._chance = outer

    def generators(self) -> object:
        """The state of every generator that the code can draw from, for `may_have_drawn_since`."""
        return self._unheard_generators(), random.getstate()

    def may_have_drawn_since(self, generators: object) -> bool:
        """A quick test for runs that were not watched. Only `call` can tell whether they did."""
        modules = {text.removeprefix("module ") for _, text in self.code.entries}
        words = self.code.words - {"time"}  # as a word, it is mostly the time of a match
        has_a_source = not _SOURCES_OF_CHANCE.isdisjoint(modules | words)
        return has_a_source or self.generators() != generators

    def _unheard_generators(self) -> list[tuple[str, object]]:
        """The state of each generator, by name. The hook cannot hear numpy's compiled ones."""
        own = [(name, fingerprint(each).entries) for name, each, _ in self.code.generators]
        return [*own, (_NUMPYS_OWN, numpy_global_state())]

    def _running_on(self, name: str) -> RandomCodeError:
        deed = f"`{name}` is a generator that runs on"
        if name == _NUMPYS_OWN:
            deed = "it draws from numpy's global generator"
        return random_code(self.code.use_of(name), deed)

    # State

    def require_visible(self) -> None:
        """All that the code reaches can be looked into, so that a change of it would be seen."""
        if self.code.obstacle:
            name, what = self.code.obstacle
            raise StateError(
                f"{self.use_of(name)}: the code reaches {what}, whose state cannot be seen, so "
                "nothing can be proven. Give it plain values in its place"
            )

    def require_same_start(self, now: Fingerprint) -> None:
        """A new run finds the code as the first one did. `now` is its fingerprint at this start."""
        name = now.change_since(self.code)
        if name is not None:
            self.require_no_generator_ran_on(now)
            raise StateError(
                f"{self.use_of(name)}: `{name}` is not the same at the start of each run, so one "
                "run can depend on another. Reset it in start(), keep it in an attribute of a "
                "class, or use functools.cache for a table of constants"
            )
        if not self._caches.are_those_of(now):  # a new object has made caches of its own
            self._caches = Caches(now)

    def require_no_generator_ran_on(self, now: Fingerprint) -> None:
        """The one change of state that is chance, and so is refused even in a search."""
        name = now.generator_changed_since(self.code)
        if name is not None:
            raise self._running_on(name)

    def kept_state(self, now: Fingerprint) -> str | None:
        """The name of something in which the code has kept a trace of its calls, or None."""
        return now.change_since(self.code) or self.doubtful_cache()

    def doubtful_cache(self) -> str | None:
        """The name of a cache that may hold more than a table of constants, if there is any."""
        return self._caches.doubtful()

    # Names

    def require_names_as_names(self, work: Callable[[Naming], object]) -> None:
        """`work` runs the code, shows it each point's name as `Naming` makes it, and returns all
        that the code decided.
        """
        misuse = misuse_in(work)
        if misuse is not None:
            location = misuse.location or self.code.use_of("position", "positions")
            raise UnfitError(f"{where(location)}: {misuse.explanation}")


def _reaches_numpy(code: Fingerprint) -> bool:
    return any("numpy" in text for _, text in code.entries)


@contextmanager
def undone_if_refused(*code: object) -> Iterator[None]:
    """If the block refuses the code, put back what the code has changed in it.

    Otherwise a second try would find a flag set already, and answer for other code.
    """
    state = state_of(code)
    try:
        yield
    except AlgorithmError:
        state.restore()
        raise


def made_without_chance(maker: Callable[[], Result]) -> Result:
    """What a class or a function of the user's makes, if chance has no part in that."""
    return Door(fingerprint(maker)).call(maker)


def made_repeatably(maker: Callable[[], Result]) -> Result:
    """An object that stands for its class, since the next one would be made just like it."""
    door = Door(fingerprint(maker))
    made = door.call(maker)
    if door.is_users and fingerprint(maker).change_since(door.code) is not None:
        another = door.call(maker)
        name = fingerprint(another).change_since(fingerprint(made))
        if name is not None:
            raise UnfitError(
                f"{door.use_of(name)}: `{name}` is not the same in each object of the class. Make "
                "one object yourself, and ask about that"
            )
    return made
