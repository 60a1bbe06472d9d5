"""Run a function over a list of tasks. The results never depend on who computed them."""

import os
import re
import time
import warnings
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from typing import Any

from proofs_check import InputError
from proofs_check.toolkit import FilePath, announce, track, whole

from ..errors import import_extra
from .journal import Job, Task, open_journal
from .shipping import OTHER_CODE, in_a_worker, packed

Numbered = Generator[tuple[int, Any], None, None]


@dataclass(frozen=True)
class Pool:
    """Where tasks run, and where their results are kept.

    They run in `workers` local processes, by default one for each core; or on the Dask cluster
    whose address is `scheduler`. Results are saved in `journal` as they come.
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
        shared: Any,
        tasks: Sequence[Task],
        job: Job,
        until: Callable[[Any], bool] = lambda result: False,
        first: int | None = None,
    ) -> list[Any]:
        """The results of `each`, up to the first that meets `until`."""
        results = []
        with closing(self.each(function, shared, tasks, job, first)) as arriving:
            for result in arriving:
                results.append(result)
                if until(result):
                    break
        return results

    def each(
        self,
        function: Callable[..., Any],
        shared: Any,
        tasks: Sequence[Task],
        job: Job,
        first: int | None = None,
    ) -> Generator[Any, None, None]:
        """`function(shared, *task)`, which is JSON data, for each task in order.

        `shared` may hold a user's code. A job in several stages numbers the tasks of each from
        `first`.
        """
        numbered = dict(enumerate(tasks, first or 0))
        with ExitStack() as stack:
            saved = stack.enter_context(open_journal(self.journal, job)) if self.journal else None
            stored = saved.offsets.keys() if saved else set[int]()
            if saved and first is None and (strays := stored - numbered.keys()):
                saved.revived(min(strays), None)
            pending = {number: task for number, task in numbered.items() if number not in stored}
            arriving = stack.enter_context(closing(self._run(function, shared, pending)))
            early: dict[int, Any] = {}
            for wanted in track(numbered, job.fields["kind"]):
                if saved and wanted in stored:
                    result = saved.revived(wanted, numbered[wanted])
                    yield function(shared, *numbered[wanted]) if result is None else result
                    continue
                while wanted not in early:
                    number, result = next(arriving)
                    early[number] = result
                    if saved:
                        saved.add(number, result)
                if wanted == next(reversed(pending)):
                    next(arriving, None)  # the workers end in peace, and are kept
                yield early.pop(wanted)

    def _run(self, function: Callable[..., Any], shared: Any, pending: dict[int, Task]) -> Numbered:
        left = dict(pending)
        if self.scheduler or (self.workers != 1 and len(pending) > 1):
            if (parcel := packed(shared)) is None:
                announce("your code cannot be pickled for other processes, so it runs in this one")
            else:
                calls = [(function, parcel, *each) for each in pending.items()]
                remote = self._on_cluster(calls) if self.scheduler else self._on_cores(calls)
                with closing(remote):
                    for number, result in remote:
                        if result == OTHER_CODE:
                            announce("a worker's copy of your code differs, so the code runs here")
                            break
                        del left[number]
                        yield number, result
        for number, task in left.items():
            yield number, function(shared, *task)

    def _on_cores(self, calls: list[Task]) -> Numbered:
        from concurrent.futures import BrokenExecutor

        from joblib import Parallel, cpu_count, delayed

        workers = min(self.workers or cpu_count(), len(calls))
        # A worker that has grown is replaced between tasks, and loses nothing.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs")
        # Threads would share the user's state and the tracer's, whatever joblib is configured to.
        processes = {"backend": "loky", "prefer": None, "require": None}
        parallel = Parallel(workers, **processes, return_as="generator_unordered", batch_size=1)
        results = parallel(delayed(in_a_worker)(*call, os.getpid()) for call in calls)
        try:
            for result in results:  # noqa: UP028 (closing it must wait for the block below)
                yield result
        except BrokenExecutor as error:
            raise self._lost(f"a worker process {_fate(str(error))}") from None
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
            # Dask computes again whatever a lost worker held.
            futures = (client.submit(in_a_worker, *call, pure=False) for call in calls)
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
            except distributed.KilledWorker:
                raise self._lost(
                    f"every worker of the cluster at {self.scheduler} that took one task died of "
                    "it, from a crash, os._exit or lack of memory"
                ) from None
            except (distributed.CancelledError, OSError) as error:
                raise self._lost(f"the cluster at {self.scheduler} failed: {error}") from None

    def _lost(self, cause: str) -> InputError:
        if self.journal:
            return InputError(f"{cause}; the same command resumes from {self.journal}")
        return InputError(f"{cause}; --journal keeps results for another try")


def _fate(message: str) -> str:
    """From joblib's message, which lists the workers' exit codes."""
    found = re.search(r"exit codes of the workers are \{(\w+)\((-?\d+)\)", message)
    if found is None:
        return "died"
    if found[1] == "SIGKILL":
        return "was killed, perhaps for lack of memory"
    if found[1].startswith("SIG"):
        return f"died of the signal {found[1]}"
    return f"died with the exit status {found[2]}, as os._exit would make it"
