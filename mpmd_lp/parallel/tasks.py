"""Run a function over a list of tasks. The results never depend on who computed them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from typing import Any

from proofs_check import InputError
from proofs_check.toolkit import FilePath, track, whole

from ..errors import import_extra
from .journal import open_journal

Task = tuple[Any, ...]
Numbered = Iterator[tuple[int, Any]]


@dataclass(frozen=True)
class Pool:
    """`workers` local processes, by default one for each core; or a Dask scheduler's address."""

    workers: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.workers is not None:
            whole(self.workers, "workers", 1)

    def map(
        self,
        function: Callable[..., Any],
        tasks: Sequence[Task],
        job: dict[str, Any],
        journal: FilePath | None = None,
        revive: Callable[[Task, Any], Any] = lambda task, result: result,
    ) -> list[Any]:
        """Each task's result, which must be JSON data, in order.

        `job` identifies the tasks to a journal, and `revive` vets each result read from one.
        """
        with ExitStack() as stack:
            saved = stack.enter_context(open_journal(journal, job)) if journal else None
            results = {}
            for number in track(sorted(saved.results if saved else ()), "reading the journal"):
                try:
                    results[number] = revive(tasks[number], saved and saved.results.pop(number))
                except (
                    ValueError,
                    TypeError,
                    LookupError,
                    ArithmeticError,
                    AttributeError,
                ) as error:
                    raise InputError(f"{journal}: task {number} is damaged: {error}") from None
            pending = [(number, task) for number, task in enumerate(tasks) if number not in results]
            run = self._on_cluster if self.scheduler and pending else self._on_cores
            arriving = stack.enter_context(closing(run(function, pending)))  # type: ignore[type-var]
            for number, result in track(arriving, job["kind"], len(pending)):
                results[number] = result
                if saved:
                    saved.add(number, result)
        return [results[number] for number in range(len(tasks))]

    def _on_cores(self, function: Callable[..., Any], pending: list[tuple[int, Task]]) -> Numbered:
        if self.workers == 1 or len(pending) <= 1:
            yield from (_numbered(function, *each) for each in pending)
            return
        from joblib import Parallel, cpu_count, delayed

        workers = min(self.workers or cpu_count(), len(pending))
        parallel = Parallel(workers, return_as="generator_unordered", batch_size=1)
        yield from parallel(delayed(_numbered)(function, *each) for each in pending)

    def _on_cluster(
        self, function: Callable[..., Any], pending: list[tuple[int, Task]]
    ) -> Numbered:
        distributed = import_extra("distributed", "dask")
        try:
            client = distributed.Client(self.scheduler, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {self.scheduler}: {error}"
            ) from None
        with client:
            futures = (client.submit(_numbered, function, *each, pure=False) for each in pending)
            try:
                # Dask computes again whatever a lost worker held.
                for future in distributed.as_completed(list(futures), loop=client.loop):
                    yield future.result()
            except (distributed.KilledWorker, distributed.CancelledError, OSError) as error:
                raise InputError(f"the cluster at {self.scheduler} failed: {error}") from None


def _numbered(function: Callable[..., Any], number: int, task: Task) -> tuple[int, Any]:
    return number, function(*task)
