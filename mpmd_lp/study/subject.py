"""All the code that a question is about: an algorithm, and perhaps a statement."""

from dataclasses import dataclass, replace
from typing import Any

from proofs_check import Report

from ..algorithms.registry import built_in_named
from ..certification import certify
from ..instances.sketches import Sketch
from .contender import Contender
from .fingerprints import Fingerprint, fingerprint
from .sources import described
from .statements import Judgement, Statement, judged
from .watchdog import count_a_run


@dataclass(frozen=True)
class Subject:
    """`lp` says whether the statement is shown the LPs."""

    contender: Contender
    statement: Statement | None = None
    lp: bool = False

    def report(self, sketch: Sketch) -> Report:
        """The checker's, on a fresh run."""
        count_a_run()
        self.contender.empty_caches()
        options: dict[str, Any] = {} if self.lp else {"full_lp_limit": 0, "laminar_lp_limit": 0}
        instance = sketch.instance()
        with self.contender.blamed(sketch):
            return certify(instance, self.contender.algorithm, **options)

    def judge(self, sketch: Sketch) -> Judgement:
        assert self.statement is not None
        return judged(self.statement, self.report(sketch))

    def failing(self, sketch: Sketch) -> Sketch | None:
        """The sketch, in whole numbers if those will do, if the statement fails on a fresh run."""
        candidates = [each for each in (replace(sketch, unit=1), sketch) if each.is_in_its_metric]
        return next((each for each in candidates if not self.judge(each).holds), None)

    def own_code(self, bipartite: bool) -> dict[str, Fingerprint]:
        """By role. A built-in algorithm is known by its name alone."""
        code = {}
        found, namesake = self.contender.fingerprint(bipartite), built_in_named(self.contender.name)
        may_be_built_in = namesake is not None and not found.definitions
        if not may_be_built_in or found.digest != Contender(namesake).fingerprint(bipartite).digest:  # type: ignore[arg-type]
            code["algorithm"] = found
        if self.statement is not None:
            code["statement"] = fingerprint(self.statement)
        return code

    def description(self, bipartite: bool) -> dict[str, Any]:
        """The keys of a proof file that say what it is about."""
        texts = {role: described(found) for role, found in self.own_code(bipartite).items()}
        return {
            "algorithm": self.contender.name,
            "built_in": "algorithm" not in texts,
            "source": texts.get("algorithm"),
            "statement": texts.get("statement"),
        }
