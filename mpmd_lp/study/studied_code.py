"""All the code that a question is about: an algorithm, and perhaps a statement."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from proofs_check import Report

from ..algorithms.registry import built_in_named, resolve
from ..certification import certify
from ..errors import StateError
from ..inspection.door import undone_if_refused
from ..inspection.fingerprints import Fingerprint, fingerprint
from ..inspection.sources import described
from ..inspection.watchdog import count_a_run
from ..instances.small_instances import SmallInstance
from .named_claims import text_of
from .runner import Runner
from .statements import Judgement, Statement, judged


@dataclass(frozen=True)
class StudiedCode:
    """An algorithm, and perhaps a statement about it.

    `lp` says whether the statement is shown the LPs. Posing the question adds the rest: `notes` for
    the result, and in `unprovable` the reason why the code can only be searched.
    """

    runner: Runner
    statement: Statement | None = None
    lp: bool = False
    notes: tuple[str, ...] = ()
    unprovable: StateError | None = None

    def __post_init__(self) -> None:
        if self.statement is not None:
            resolve(self.runner.algorithm)  # a statement is about one run, so no mixture

    def __reduce__(self) -> tuple[Any, ...]:
        return StudiedCode, (self.runner, self.statement, self.lp)

    def with_fresh_runs(self) -> "StudiedCode":
        """For an answer that consists of real runs, whatever the algorithm keeps between them."""
        return replace(self, runner=replace(self.runner, puts_state_back=True))

    @contextmanager
    def proving(self) -> Iterator[None]:
        """Around all work on an exact answer."""
        if self.unprovable is not None:
            raise self.unprovable
        with undone_if_refused(self.runner.algorithm, self.statement):
            yield

    def report(self, sample: SmallInstance) -> Report:
        """The checker's, on a fresh run."""
        count_a_run()
        self.runner.empty_caches()
        options: dict[str, Any] = {} if self.lp else {"full_lp_limit": 0, "laminar_lp_limit": 0}
        instance = sample.instance()
        with self.runner.one_run(sample):
            return certify(instance, self.runner.algorithm, **options)

    def judge(self, sample: SmallInstance) -> Judgement:
        """What the statement comes to on a fresh run."""
        assert self.statement is not None
        return judged(self.statement, self.report(sample))

    def failing(self, sample: SmallInstance) -> SmallInstance | None:
        """The sample, in whole numbers if those will do, if the statement fails on a fresh run."""
        candidates = [each for each in (replace(sample, unit=1), sample) if each.is_in_its_metric]
        return next((each for each in candidates if not self.judge(each).holds), None)

    def own_code(self, bipartite: bool) -> dict[str, Fingerprint]:
        """A fingerprint for each role, such as "statement". A built-in is known by name alone."""
        code = {}
        if self.runner.is_mixture:
            parts = self.runner.by_part(lambda part: (part.name, part.fingerprint(bipartite)))
            for number, (name, found) in enumerate(parts, 1):
                code[f"part {number}, {name}"] = found
        else:
            found = self.runner.fingerprint(bipartite)
            if not self._is_its_namesake(found, bipartite):
                code["algorithm"] = found
        if self.statement is not None:
            code["statement"] = fingerprint(self.statement)
        return code

    def _is_its_namesake(self, found: Fingerprint, bipartite: bool) -> bool:
        """Whether it is the very built-in that its name would give to a reader of the proof."""
        namesake = built_in_named(self.runner.name)
        if namesake is None or found.definitions:
            return False
        return found.digest == Runner(namesake).fingerprint(bipartite).digest

    def description(self, bipartite: bool) -> dict[str, Any]:
        """The keys of a proof file that say what it is about."""
        code = StudiedCode(self.runner).own_code(bipartite)
        texts = {role: described(found) for role, found in code.items()}
        source = "\n".join(f"# {role}\n{text}".strip() for role, text in texts.items())
        return {
            "algorithm": self.runner.name,
            "built_in": not texts,
            "source": source.removeprefix("# algorithm").strip() if texts else None,
            "weights": self.runner.weights if self.runner.is_mixture else None,
            "statement": None if self.statement is None else text_of(self.statement),
        }
