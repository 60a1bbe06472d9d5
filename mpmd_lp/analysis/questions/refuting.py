"""Search for a counterexample to a statement about an algorithm, and shrink it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

from proofs_check import Certificate, InputError, Report
from proofs_check.toolkit import (
    ANY_ALGORITHM,
    FilePath,
    announce,
    limits,
    note_lines,
    printable,
    progress_by_default,
    readable,
    whole,
)

from ...algorithms.greedy_dual import is_greedy_dual
from ...algorithms.registry import AlgorithmLike, resolve
from ...certification import certify
from ...errors import UnfitError, one_or_several
from ...files.destinations import reserve
from ...instances.instance import Instance
from ...instances.small_instances import SmallInstance
from ...online.delay import Delay
from ...parallel.tasks import Pool
from ...study.guarded_runs import vet
from ...study.named_claims import as_statement, claims_in, text_of
from ...study.posing import pose
from ...study.scope import MOST_PAIRS, Scope
from ...study.spaces import Space
from ...study.statements import Judgement, Sides, Statement, explained
from ...study.studied_code import StudiedCode
from ..search.counterexamples import hunt
from ..search.shrinking import shrink
from .headings import Heading


@dataclass(frozen=True, repr=False)
class Counterexample:
    """An instance on which the statement is false of a fresh run.

    It prints as a refuted lemma does, and goes into `to_latex` and `plots.space_time`.

    Attributes
    ----------
    instance, report
        The instance, and the checker's report on that run.
    sides
        The `left` and `right` of the `at_most` or `equal` that failed; None for a truth value.
    assertion
        The line that failed, and the values of the loops around it.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> found = mp.prove(lambda run: mp.at_most(run.total, run.optimum), 1).counterexample
    >>> found.sides.left > found.sides.right
    True
    """

    instance: Instance
    report: Report
    sides: Sides | None
    assertion: str | None = None
    _sample: SmallInstance | None = field(default=None, compare=False)  # with its points' names
    _heading: Heading | None = field(default=None, compare=False)
    _statement: str = field(default="", compare=False)  # its source
    _notes: tuple[str, ...] = field(default=(), compare=False)

    @property
    def certificate(self) -> Certificate:
        """That of `report`."""
        return self.report.certificate

    @printable
    def __repr__(self) -> str:
        return refutation_of(self).text


class Ruling(NamedTuple):
    """What came of a statement, as a `Lemma` and a `Counterexample` both tell it.

    `statement` is its source. With neither a proof nor a counterexample, it is undecided.
    """

    heading: Heading
    statement: str
    notes: tuple[str, ...]
    counterexample: Counterexample | None
    is_proved: bool = False

    @property
    def text(self) -> str:
        """The outcome and the heading, the notes, and then any counterexample."""
        outcome = "PROVED" if self.is_proved else "REFUTED" if self.counterexample else "UNDECIDED"
        lines = [f"{outcome} for {self.heading.text}", *self.heading.lines_on_the_points]
        lines += [line for note in self.notes for line in note_lines(note)]
        if self.counterexample:
            lines += _lines_on(self.counterexample)
        return "\n".join(lines)


def refutation_of(found: Counterexample) -> Ruling:
    """What a counterexample shows, and about what."""
    heading = found._heading  # noqa: SLF001
    if heading is None:  # a user has made it, so only its run is known
        instance = found.instance
        scope = Scope.of(instance.pairs, instance.bipartite, False, False, None, instance.delay)
        heading = Heading("the algorithm", scope)
    return Ruling(heading, found._statement, found._notes, found)  # noqa: SLF001


def values_of(found: Counterexample) -> dict[str, Fraction]:
    """The run's total and OPT, and its D if it has duals."""
    report = found.report
    dual = report.dual if len(report.certificate.duals) else None
    values = {"total": report.total, "D": dual, "OPT": report.optimum}
    return {name: value for name, value in values.items() if value is not None}


def caveats_on_values(found: Counterexample) -> list[str]:
    """What a reader must be told beside `values_of`."""
    is_infeasible = found.report["dual-feasible"].status == "fails"
    return ["the duals are infeasible, so D is no bound on OPT"] if is_infeasible else []


def _lines_on(found: Counterexample) -> list[str]:
    """What failed, the run's values, and the instance as code."""
    sides = Judgement(False, 1, found.sides, found.assertion).detail
    values = ", ".join(f"{name} = {readable(value)}" for name, value in values_of(found).items())
    return [
        f"Counterexample with m = {found.report.pairs}{sides}",
        "; ".join([values, *caveats_on_values(found)]),
        sample_of(found).code(),
    ]


def sample_of(found: Counterexample) -> SmallInstance:
    return found._sample or SmallInstance.of(found.instance)  # noqa: SLF001


@dataclass(frozen=True, repr=False)
class Trial:
    """What `stress` returns: how a statement fared in a search.

    Attributes
    ----------
    counterexample
        A `Counterexample`; or None, which proves nothing.
    tried
        The number of instances.
    least_slack, least_share
        The least right − left of its `at_most` and `equal`; and the least of that divided by |left|
        + |right|, where the sides are not both 0.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> mp.stress(lambda run: mp.equal(run.cost.waiting, run.dual), 1, budget=9).least_slack
    Fraction(0, 1)
    """

    counterexample: Counterexample | None
    tried: int
    least_slack: Fraction | None
    least_share: Fraction | None

    def __bool__(self) -> bool:
        """Whether the statement survived."""
        return self.counterexample is None

    @printable
    def __repr__(self) -> str:
        if self.counterexample:
            return repr(self.counterexample)
        text = f"no counterexample in {self.tried:,} instances, which proves nothing"
        if self.least_slack is not None:
            text += f"; the least slack was {readable(self.least_slack)}"
        if self.least_share:
            text += f", and {float(self.least_share):.2%} of the two sides"
        return text


def shrunk(
    studied: StudiedCode, sample: SmallInstance, sizes: Sequence[int], space: Space
) -> Counterexample:
    """A small counterexample, of one of the `sizes`, from a sample on which the statement fails."""
    studied = studied.with_fresh_runs()
    vet(studied, sample)  # a counterexample must fail on every fresh run
    sample = shrink(sample, lambda each: space.holds(each) and not studied.judge(each).holds, sizes)
    assert studied.statement is not None
    judged_run = studied.report(sample)
    judgement = explained(studied.statement, judged_run)
    # A second run gives the user's report, and shows that the failure recurs.
    instance = sample.instance()
    studied.runner.empty_caches()
    with studied.runner.one_run(sample):
        report = certify(instance, studied.runner.algorithm, claims=_claims_to_show(studied))
    is_the_same_run = list(report.certificate.matches) == list(judged_run.certificate.matches)
    if judgement.holds or not is_the_same_run:
        why = studied.unprovable or "It keeps something from one run to the next"
        raise UnfitError(f"the code fails on {sample.code()} only now and then. {why}")
    return Counterexample(
        instance,
        report,
        judgement.sides,
        judgement.site,
        _sample=sample,
        _heading=Heading(studied.runner.title, Scope(instance.pairs, instance.bipartite, space)),
        _statement=text_of(studied.statement),
        _notes=tuple(dict.fromkeys((*space.notes, *studied.notes))),
    )


def _claims_to_show(studied: StudiedCode) -> list[str] | None:
    """A rival's report leaves most claims out, but not those that its counterexample is about."""
    named = [claim.name for claim in claims_in(studied.statement)]
    is_a_rival = not is_greedy_dual(resolve(studied.runner.algorithm))
    return [*ANY_ALGORITHM, *named] if named and is_a_rival else None


def stress(
    statement: Statement | str,
    pairs: int | Iterable[int] = (1, 2, 3, 4),
    algorithm: AlgorithmLike = "greedy-dual",
    *,
    bipartite: bool = False,
    metric: Any = None,
    two_points: bool = False,
    line: bool = False,
    delay: Delay | None = None,
    budget: int = 6000,
    seed: int = 0,
    lp: bool = False,
    workers: int | None = None,
) -> Trial:
    """`refute`, with a result also for a statement that survives.

    Parameters
    ----------
    statement, pairs, algorithm, budget, seed, lp
        As for `refute`.
    bipartite, metric, two_points, line, delay, workers
        As for `worst_case`.

    Returns
    -------
    Trial
        With the number of instances that were tried, and the least slack.

    Raises
    ------
    ConjectureError, AlgorithmError
        As for `refute`.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> trial = mp.stress(lambda run: mp.at_most(run.dual, run.optimum), 1, budget=9)
    >>> trial.counterexample is None
    True
    """
    sizes = sorted({whole(size, "pairs", 1) for size in one_or_several(pairs)})
    whole(len(sizes), "the number of sizes", 1)
    limits.require_at_most(sizes[-1], MOST_PAIRS, "pairs")
    budget = whole(budget, "the budget", 1)
    seed = whole(seed, "the seed")
    studied, smallest = pose(
        algorithm,
        as_statement(statement),
        pairs=sizes[0],
        bipartite=bipartite,
        metric=metric,
        two_points=two_points,
        line=line,
        delay=delay,
        lp=lp,
        allows_chance=True,  # until a counterexample rests on it
    )
    scopes = [replace(smallest, pairs=size) for size in sizes]
    with progress_by_default():
        sample, tried, slacks, shares = hunt(studied, scopes, budget, seed, Pool(workers))
        found = shrunk(studied, sample, sizes, scopes[0].space) if sample else None
    return Trial(found, tried, min(slacks, default=None), min(shares, default=None))


def refute(
    statement: Statement | str | None = None,
    pairs: int | Iterable[int] = (1, 2, 3, 4),
    algorithm: AlgorithmLike = "greedy-dual",
    *,
    bipartite: bool = False,
    metric: Any = None,
    two_points: bool = False,
    line: bool = False,
    delay: Delay | None = None,
    budget: int = 6000,
    seed: int = 0,
    lp: bool = False,
    workers: int | None = None,
    out: FilePath | None = None,
    conjecture: Statement | None = None,
) -> Counterexample | None:
    """Search for a small counterexample to a statement. Any Python will do.

    Parameters
    ----------
    statement
        A function of a `Report`. It returns a truth value, `at_most(...)` or `equal(...)`, or
        several of those. A name from `CLAIMS` stands for that lemma of the paper.
    pairs
        The size to search, or several in turn. Shrinking keeps to these sizes.
    algorithm, bipartite, metric, two_points, line, delay, workers
        As for `worst_case`.
    budget, seed
        The number of instances to try, and the search's seed. A third are random, a third lie near
        the worst cases that the search finds, and a third climb on the statement's own slack.
    lp
        Solve the LPs for each report. OPT is always there.
    out
        Where to save the counterexample's certificate.
    conjecture
        Another name for `statement`.

    Returns
    -------
    Counterexample or None
        None proves nothing. It then prints how many instances it tried and the least slack, which
        `stress` returns as values.

    Raises
    ------
    ConjectureError
        If the statement raises, or returns anything else.
    AlgorithmError
        If the algorithm breaks the rules, or draws on chance.

    Examples
    --------
    >>> refute(lambda run: run.dual == run.optimum, 2).report.pairs
    2
    """
    if statement is not None and conjecture is not None:
        raise InputError("`conjecture` is another name for `statement`; give only one")
    out = reserve({"out": out}, [algorithm, statement, conjecture])["out"]
    trial = stress(
        as_statement(conjecture if statement is None else statement),
        pairs,
        algorithm,
        bipartite=bipartite,
        metric=metric,
        two_points=two_points,
        line=line,
        delay=delay,
        budget=budget,
        seed=seed,
        lp=lp,
        workers=workers,
    )
    if trial.counterexample is None:
        announce(repr(trial))
    elif out is not None:
        trial.counterexample.certificate.save(out)
    return trial.counterexample
