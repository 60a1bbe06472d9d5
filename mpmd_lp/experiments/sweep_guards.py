"""A sweep's runs of a user's algorithm, at the door.

Each row is a real run that the checker has judged, so it is true even of a random algorithm. The
sweep then says that its rows are single draws. But a row that comes out otherwise because of the
rows before it is not the algorithm's run on that instance, and is refused.
"""

from collections.abc import Sequence
from contextlib import suppress

from proofs_check import Match, Report

from ..algorithms.running import run
from ..errors import RandomCodeError, StateError, UnfitError
from ..inspection.door import Door, undone_if_refused
from ..inspection.fingerprints import fingerprint
from ..inspection.user_code import FAILURES
from ..instances.instance import Instance
from ..study.runner import Runner


def notes_on_repeating(runner: Runner, instances: Sequence[Instance]) -> list[str]:
    """Run each instance twice. Return why a row might not come out the same again."""
    notes = runner.by_part(lambda part: _note_on(part, instances) if part.has_own_code else None)
    return list(dict.fromkeys(filter(None, notes)))


def _note_on(runner: Runner, instances: Sequence[Instance]) -> str | None:
    try:
        with undone_if_refused(runner.algorithm):
            _run_twice(runner, instances)
    except RandomCodeError:
        return f"{runner.name} draws on chance, so each row is one draw, and may not recur"
    except StateError as error:
        return f"a row of {runner.name} may depend on the rows before it. {error}"
    except UnfitError:
        raise
    except FAILURES:
        pass  # the row itself will fail, and name its instance
    return None


def _run_twice(runner: Runner, instances: Sequence[Instance]) -> None:
    """Raise `UnfitError` if the matches differ, and `StateError` if only the code's state does."""
    bipartite = instances[0].bipartite
    door = Door(runner.fingerprint(bipartite))
    first_time = []
    kept_state = None
    for instance in instances:
        first_time.append(_matches_without_chance(runner, instance))
        try:
            door.require_same_start(runner.fingerprint(bipartite, as_it_is=True))
        except StateError as error:
            kept_state = kept_state or error
    for instance, matches in zip(instances, first_time):
        runner.empty_caches()
        if _matches_without_chance(runner, instance) != matches:
            raise _depends_on_earlier_rows(runner.name, kept_state)
    if kept_state is not None:
        raise kept_state


def _matches_without_chance(runner: Runner, instance: Instance) -> list[Match]:
    door = Door(fingerprint(runner.algorithm))
    return list(door.call(lambda: run(instance, runner.algorithm)).matches)


def require_same_again(runner: Runner, instance: Instance, reports: Sequence[Report]) -> None:
    """After other rows, and with empty caches, each part matches as its report says that it did."""
    earlier = iter(reports)

    def run_again(part: Runner) -> None:
        matches = list(next(earlier).certificate.matches)
        if part.has_own_code:
            part.empty_caches()
            with suppress(RandomCodeError):
                if _matches_without_chance(part, instance) != matches:
                    raise _depends_on_earlier_rows(part.name)

    runner.by_part(run_again)


def _depends_on_earlier_rows(name: str, why: StateError | None = None) -> UnfitError:
    advice = why or "Reset it in start(), and call cache_clear() there for a cache"
    return UnfitError(
        f"{name} keeps something from one run to the next, and an instance then gets other "
        f"matches. {advice}"
    )
