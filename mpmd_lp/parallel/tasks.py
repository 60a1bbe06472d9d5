"""Run a function over a list of tasks. The results never depend on who computed them."""

import os
import time
import warnings
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from typing import Any

from proofs_check import InputError
from proofs_check.toolkit import FilePath, announce, track, whole

from ..errors import import_extra
from .journal import open_journal
from .shipping import leave_with, packed, unpacked

Task = tuple[Any, ...]
Numbered = Generator[tuple[int, Any], None, None]
Pending = list[tuple[int, Task]]


@dataclass(frozen=True)
class Pool:
    """`workers` local processes, by default one for each core; or a Dask scheduler's address.
    Results are saved in `journal` as they come.
    """

    workers: int | None = None
    scheduler: str | None = None
    journal: FilePath | None = None

    def __post_init__(self) -> None:
        if self.workers is not None:
            whole(self.workers, "workers", 1)

    def alone(self) -> "Pool":
        """For work that is over before other processes would have started."""
        return replace(self, workers=self.workers or 1)

    def map(
        self,
        function: Callable[..., Any],
        tasks: Sequence[Task],
        job: dict[str, Any],
        revive: Callable[[Task, Any], Any],
        *,
        shared: Any = None,
        until: Callable[[Any], bool] = lambda result: False,
        first: int | None = None,
    ) -> list[Any]:
        """Each task's result (JSON data), in order, up to the first that meets `until`.

        `job` identifies the tasks to a journal, and `revive` vets each result read from one.
        `shared`, which may hold a user's code, goes before each task's arguments. A job in
        several stages numbers the tasks of each from `first`.
        """
        with ExitStack() as stack:
            saved = stack.enter_context(open_journal(self.journal, job)) if self.journal else None
            results, numbered = {}, dict(enumerate(tasks, first or 0))
            stored = [n for n in (saved.results if saved else ()) if first is None or n in numbered]
            for number in track(sorted(stored), "reading the journal"):
                try:
                    results[number] = revive(numbered[number], saved and saved.results.pop(number))
                except (
                    ValueError,
                    TypeError,
                    LookupError,
                    ArithmeticError,
                    AttributeError,
                ) as error:
                    raise InputError(f"{self.journal}: task {number} is damaged: {error}") from None
            pending = [each for each in numbered.items() if each[0] not in results]
            arriving = stack.enter_context(closing(self._run(function, shared, pending)))
            shown, ordered = iter(track(arriving, job["kind"], len(pending))), []
            for wanted in numbered:
                while wanted not in results:
                    number, result = next(shown)
                    results[number] = result
                    if saved:
                        saved.add(number, results[number])
                ordered.append(results[wanted])
                if until(results[wanted]):
                    return ordered
            next(shown, None)
        return ordered

    def _run(self, function: Callable[..., Any], shared: Any, pending: Pending) -> Numbered:
        remote = bool(pending) if self.scheduler else self.workers != 1 and len(pending) > 1
        if remote and (parcel := packed(shared)) is not None:
            calls = [(function, parcel, *each) for each in pending]
            yield from self._on_cluster(calls) if self.scheduler else self._on_cores(calls)
            return
        if remote:
            announce("your code cannot be pickled for other processes, so it runs in this one")
        for number, task in pending:
            yield number, function(*task) if shared is None else function(shared, *task)

    def _on_cores(self, calls: list[Task]) -> Numbered:
        from concurrent.futures import BrokenExecutor

        from joblib import Parallel, cpu_count, delayed

        workers = min(self.workers or cpu_count(), len(calls))
        # A worker that has grown is replaced between tasks, and loses nothing.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs")
        parallel = Parallel(workers, return_as="generator_unordered", batch_size=1)
        results = parallel(delayed(_numbered)(*call, os.getpid()) for call in calls)
        try:
            for result in results:  # noqa: UP028 (closing it must wait for the block below)
                yield result
        except BrokenExecutor:
            kept = (
                f"the same command resumes from {self.journal}"
                if self.journal
                else "--journal keeps results for another try"
            )
            raise InputError(
                f"a worker process was killed, perhaps for lack of memory; {kept}"
            ) from None
        finally:
            with warnings.catch_warnings(action="ignore"):  # that tasks are cancelled is intended
                results.close()

    def _on_cluster(self, calls: list[Task]) -> Numbered:
        distributed = import_extra("distributed", "dask")
        try:
            client = distributed.Client(self.scheduler, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {self.scheduler}: {error}"
            ) from None
        with client:
            futures = [client.submit(_numbered, *call, pure=False) for call in calls]
            # Dask computes again whatever a lost worker held.
            finished, said = distributed.as_completed(futures, loop=client.loop), False
            try:
                while not finished.is_empty():
                    if finished.has_ready():
                        yield next(finished).result()
                    elif client.nthreads() or said:
                        time.sleep(0.05)
                    else:
                        announce(f"the cluster at {self.scheduler} has no workers; waiting for one")
                        said = True
            except (distributed.KilledWorker, distributed.CancelledError, OSError) as error:
                raise InputError(f"the cluster at {self.scheduler} failed: {error}") from None


def _numbered(
    function: Callable[..., Any], parcel: bytes, number: int, task: Task, parent: int | None = None
) -> tuple[int, Any]:
    if parent is not None:
        leave_with(parent)
    shared = unpacked(parcel)
    return number, function(*task) if shared is None else function(shared, *task)
