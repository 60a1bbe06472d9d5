"""The two modes, and what they return."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from proofs_check import Certificate, InputError, Report, check
from proofs_check.toolkit import FilePath, json_text, limits, quote, whole

from ..certification import certify
from ..instances.instance import Instance
from ..parallel.tasks import Pool, Task
from . import exhaustive
from .orders import Order, Pair, all_orders, matchings, recorded
from .search import climb, random_scene
from .steered_instances import Scene, worst_scene

EXHAUSTIVE_UP_TO = 3
SEARCH_UP_TO = 20
CLIMBS = 4
ALL_MATCHINGS_UP_TO = 5  # pairs


@dataclass(frozen=True, repr=False)
class WorstCase:
    """A certified run of Greedy Dual, and what is known about anything worse.

    `ratio` is that run's total over its proven OPT, so it is a lower bound on the competitive
    ratio. After an exhaustive search, `upper_bound` holds for every instance with as many pairs;
    `orders` event orders were covered by `programs` verified dual solutions.
    """

    report: Report
    upper_bound: Fraction | None = None
    orders: int = 0
    programs: int = 0
    two_points: bool = False

    @property
    def ratio(self) -> Fraction:
        return _ratio(self.report)

    @property
    def exhaustive(self) -> bool:
        """Whether `ratio` is proven to be the competitive ratio."""
        return self.upper_bound == self.ratio

    @property
    def certificate(self) -> Certificate:
        return self.report.certificate

    @property
    def instance(self) -> Instance:
        return Instance.from_certificate(self.certificate)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "ratio": str(self.ratio),
            "exhaustive": self.exhaustive,
            "pairs": self.report.pairs,
            "bipartite": self.report.bipartite,
            "two_points": self.two_points,
            "upper_bound": json_text(self.upper_bound),
            "orders": self.orders,
            "programs": self.programs,
            "total": str(self.report.total),
            "optimum": str(self.report.optimum),
        }

    def __repr__(self) -> str:
        report = self.report
        variant = "bipartite" if report.bipartite else "non-bipartite"
        variant += ", on two points" * self.two_points
        claim = "exactly" if self.exhaustive else "at least"
        lines = [
            f"m = {report.pairs}, {variant}: the worst ratio is {claim} {self.ratio}",
            f"lower bound: a certified run with total {report.total} and OPT {report.optimum}",
        ]
        if self.upper_bound is not None:
            lines.append(
                f"upper bound: {self.upper_bound} (event orders: {self.orders:,}; "
                f"verified dual solutions: {self.programs:,})"
            )
        return "\n".join(lines)


def worst_case(
    pairs: int,
    *,
    bipartite: bool = False,
    two_points: bool = False,
    mode: str = "auto",
    budget: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    journal: FilePath | None = None,
) -> WorstCase:
    """Greedy Dual's worst ratio on m pairs, over every metric, tie order and pairing rule.

    Parameters
    ----------
    two_points
        Allow only metrics of two points.
    mode
        "exhaustive" (m ≤ 3) proves the ratio. "search" (m ≤ 20) finds a lower bound. "auto" is
        exhaustive for m ≤ 2.
    budget
        The search's number of moves. The default takes under a minute.
    workers, scheduler, journal
        As for `sweep`. An exhaustive journal holds every dual solution, and resuming from it
        verifies them again.

    Examples
    --------
    >>> worst_case(1).ratio
    Fraction(2, 1)
    """
    limits.require_at_most(whole(pairs, "pairs", 1), SEARCH_UP_TO, "pairs")
    if mode not in ("auto", "exhaustive", "search"):
        raise InputError(f"the mode {quote(mode)} is none of auto, exhaustive, search")
    pool, shape = Pool(workers, scheduler), (int(pairs), bool(bipartite), bool(two_points))
    job: dict[str, Any] = dict(zip(("pairs", "bipartite", "two_points"), shape))
    whole(seed, "the seed")
    moves = (
        CLIMBS * min(500 * pairs, 10**8 // pairs**5)
        if budget is None
        else whole(budget, "the budget", 1)
    )
    if mode == "exhaustive" or (mode == "auto" and pairs <= 2):
        limits.require_at_most(pairs, EXHAUSTIVE_UP_TO, "pairs for an exhaustive search")
        return _exhaust(shape, job, pool, journal)
    climbs = max(CLIMBS, moves // (1500 * pairs))
    tasks = [(*shape, int(seed), number, -(-moves // climbs)) for number in range(climbs)]
    job |= {"kind": "worst-case search", "seed": int(seed), "budget": moves}
    found = pool.map(_climb, tasks, job, journal, _certified_again)
    return WorstCase(
        max((_certified(Certificate.from_json(text)) for text in found), key=_ratio),
        two_points=shape[2],
    )


def _ratio(report: Report) -> Fraction:
    return report.ratio or Fraction(1)


def _certified(certificate: Certificate) -> Report:
    report = certify(certificate)
    if report["greedy-dual-run"].status != "holds" or not report or report.optimum is None:
        raise InputError(f"the checker rejects a worst case:\n{report}")
    return report


def _certified_again(task: Task, text: str) -> str:
    report = _certified(Certificate.from_json(text))
    if (report.pairs, report.bipartite) != task[:2]:
        raise ValueError("it is about another size or variant")
    if task[2] and len(set(Instance.from_certificate(report.certificate).positions)) > 2:
        raise ValueError("its instance is not on two points")
    return text


def _climb(
    pairs: int, bipartite: bool, two_points: bool, seed: int, number: int, moves: int
) -> str:
    random = np.random.default_rng([seed, number])
    start = random_scene(random, pairs, bipartite, two_points)
    *_, (_, scene) = climb(random, start, moves, two_points)
    return scene.certificate().to_json()


def _exhaust(
    shape: tuple[int, bool, bool], job: dict[str, Any], pool: Pool, journal: FilePath | None
) -> WorstCase:
    pairs, bipartite, _ = shape
    best = _certified(Certificate.from_json(_climb(*shape, 0, 0, 100 * pairs**2)))
    orders, floor = all_orders(pairs, bipartite), str(_ratio(best))
    tasks = [(*shape, floor, start) for start in range(0, len(orders), exhaustive.ORDERS_A_TASK)]
    job |= {"kind": "exhaustive worst case", "floor": floor}
    results = pool.map(exhaustive.settle, tasks, job, journal, exhaustive.verify)
    bound = max(Fraction(result["bound"]) for result in results)
    leads = (lead for each in results if Fraction(each["bound"]) == bound for lead in each["leads"])
    for number, matching, sides in leads:
        if _ratio(best) < bound and (scene := worst_scene(orders[number], matching, sides)[1]):
            best = max(best, _certified(scene.certificate()), key=_ratio)
    return WorstCase(
        best, bound, len(orders), sum(len(result["proofs"]) for result in results), shape[2]
    )


def worst_instance(run: Report | Certificate) -> WorstCase:
    """The worst instance on which Greedy Dual goes through the same events in the same order.

    Up to 5 pairs every offline matching is tried. Beyond, the search starts from the run's
    optimal matching and swaps partners while that helps. Events may coincide in the result.
    """
    certificate = run.certificate if isinstance(run, Report) else run
    if not isinstance(certificate, Certificate) or not check(
        certificate, claims=["greedy-dual-run"]
    ):
        raise InputError("worst_instance needs the report or certificate of a run of Greedy Dual")
    original = _certified(certificate)
    limits.require_at_most(whole(original.pairs, "the number of pairs", 1), SEARCH_UP_TO, "pairs")
    order, sequence = recorded(certificate), _sequence(certificate)
    for _, scene in sorted(_scenes(order, sequence, original), key=lambda found: -found[0]):
        # At a limit point an extra edge can be tight, and then this order cannot be followed.
        if scene and scene.play()[0].steps[: len(order.steps)] == order.steps:
            worst = _certified(scene.certificate(any_order=False))
            return WorstCase(max(worst, original, key=_ratio))
    return WorstCase(original)


def _sequence(certificate: Certificate) -> list[int]:
    """The sets in order of birth: arrivals and merges, as the program numbers their times."""
    return [each.index for each in sorted(certificate.duals, key=lambda each: each.born or 0)]


def _scenes(
    order: Order, sequence: list[int], report: Report
) -> Iterator[tuple[float, Scene | None]]:
    if report.pairs <= ALL_MATCHINGS_UP_TO:
        yield from (worst_scene(order, each, None, sequence) for each in matchings(order.signs))
        return
    best = report.optimal_matching or []
    height, scene = worst_scene(order, best, None, sequence)
    yield height, scene
    candidates = _swaps(order, best)
    while (matching := next(candidates, None)) is not None:
        value, scene = worst_scene(order, matching, None, sequence)
        if value > height + 1e-9:
            height, candidates = value, _swaps(order, matching)
            yield value, scene


def _swaps(order: Order, matching: list[Pair]) -> Iterator[list[Pair]]:
    for one, other in itertools.combinations(matching, 2):
        rest = [pair for pair in matching if pair not in (one, other)]
        for swapped in matchings(order.signs, tuple(sorted(one + other))):
            if set(swapped) != {one, other}:
                yield [*rest, *swapped]
